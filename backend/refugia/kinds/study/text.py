"""How a study was run."""

from collections.abc import Iterator

from refugia.kinds.finished import FinishedJob, result_of


def methods(job: FinishedJob) -> Iterator[str]:
    study, result = job.request["study"], result_of(job)
    yield (
        f"For the study “{study['title']}”, {len(study['jobs'])} computations were run, each with "
        f"its own changes to these values, and {len(result['claims'])} printed statements were "
        "compared with computed values."
    )
    yield result["summary"]
