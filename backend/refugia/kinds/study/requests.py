"""The ordinary job requests that a study's jobs stand for."""

from typing import Any

from refugia.kinds.registry import job_kind
from refugia.kinds.request import JobRequest, ModelText
from refugia.kinds.study.format import StudyFile, StudyJob
from refugia.simulation.problem.options import SimulationOptions


def _model_data(study: StudyFile) -> Any:
    return study.model.model_dump() if isinstance(study.model, ModelText) else study.model


def request_of(study: StudyFile, job: StudyJob) -> dict[str, Any]:
    """A job's request. One with a model of its own inherits no parameters."""
    own = job.model_dump(exclude={"title", "may_fail"})
    inherited = {} if "model" in own else study.parameters
    simulates = issubclass(job_kind(job.kind).request_type, SimulationOptions)
    shared = study.simulation if simulates else {}
    parameters = {**inherited, **job.parameters}
    return {"model": _model_data(study), **shared, **own, "parameters": parameters}


def job_of(study: StudyFile, job: StudyJob, resolved: JobRequest) -> StudyJob:
    """A job with every choice written out. The study's model is not repeated in it."""
    data = resolved.model_dump(mode="json", exclude={"refugia_version"})
    if data["model"] == _model_data(study):
        del data["model"]
    return StudyJob(**data, title=job.title, may_fail=job.may_fail)
