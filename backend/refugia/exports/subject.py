"""The model and the parameters that a result is about."""

from refugia.kinds.finished import FinishedJob
from refugia.kinds.registry import kind_of
from refugia.models import ModelFile, catalog


def model_file_of(job: FinishedJob, known: ModelFile | None = None) -> ModelFile:
    """The job's model. Its meanings and source count only if the equations are still the same."""
    subject = kind_of(job).subject(job.request)
    text, signed = subject["model"], subject.get("signed") or False
    for file in (known, catalog().get(text["id"])):
        if file is not None and file.equations == text["equations"]:
            return file.model_copy(update={"signed": signed}).with_canonical_names()
    return ModelFile(name=text["name"] or "Model", equations=text["equations"], signed=signed)


def parameters_of(job: FinishedJob) -> dict[str, float | str]:
    """Each parameter's value, or words where it had several."""
    kind = kind_of(job)
    varied = kind.varied(job)
    return {
        name: varied.get(name, "given cell by cell" if isinstance(value, list) else value)
        for name, value in kind.subject(job.request).get("parameters", {}).items()
    }
