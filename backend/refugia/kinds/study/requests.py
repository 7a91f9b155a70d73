"""The ordinary job requests that a study's jobs stand for."""

from typing import Any

from refugia.kinds.registry import job_kind
from refugia.kinds.request import JobRequest, ModelText
from refugia.kinds.study.format import StudyFile, StudyJob
from refugia.simulation.problem.options import SimulationOptions


def _model_data(study: StudyFile) -> Any:
    return study.model.model_dump() if isinstance(study.model, ModelText) else study.model


def request_of(study: StudyFile, job: StudyJob) -> dict[str, Any]:
    """A job's request. One with a model of its own inherits nothing that names the study's."""
    own = job.model_dump(exclude={"title", "may_fail"})
    inherited = {} if "model" in own else study.parameters
    request_type = job_kind(job.kind).request_type
    shared = study.simulation if issubclass(request_type, SimulationOptions) else {}
    if "model" not in own:
        choices = study.model_dump(include={"signed", "near"}, exclude_none=True)
        shared = {k: v for k, v in choices.items() if k in request_type.model_fields} | shared
    parameters = {**inherited, **job.parameters}
    return {"model": _model_data(study), **shared, **own, "parameters": parameters}


def job_of(study: StudyFile, job: StudyJob, resolved: JobRequest) -> StudyJob:
    """A job with every choice written out. The study's model is not repeated in it."""
    data = resolved.model_dump(mode="json", exclude={"refugia_version"})
    if data["model"] == _model_data(study):
        del data["model"]
    return StudyJob(**data, title=job.title, may_fail=job.may_fail)
