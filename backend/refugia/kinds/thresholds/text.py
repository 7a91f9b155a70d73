"""How a bifurcation diagram was made."""

from collections.abc import Iterator

from refugia.kinds.finished import FinishedJob, result_of
from refugia.kinds.wording import (
    STABILITY,
    span_words,
)


def varied(job: FinishedJob) -> dict[str, str]:
    return {job.request["vary"]: span_words(job.request["range"])}


def methods(job: FinishedJob) -> Iterator[str]:
    found = result_of(job)["thresholds"]
    yield (
        f"The branches of non-negative equilibria were followed in {job.request['vary']} by "
        f"numerical continuation, and changes of stability were located {STABILITY}."
    )
    if any(it["amplitude"] for it in found):
        yield "At Turing points, amplitude equations were derived to third order."
    if any(it["cycle"] for it in found):
        yield "Hopf points were classified by the first Lyapunov coefficient."
