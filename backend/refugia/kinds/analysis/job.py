"""A point analysis in the form of a finished job."""

from refugia.analysis import Domain, Equilibrium, analyze
from refugia.kinds.finished import FinishedJob, result_of
from refugia.kinds.request import ModelRequest, pinned
from refugia.models import Model


class PointRequest(ModelRequest):
    kind: str = "analysis"
    parameters: dict[str, float]
    equilibrium: int | None
    domain: Domain | None
    near: dict[str, float] | None


def run(request: PointRequest, model: Model) -> FinishedJob:
    model = model.with_signed(request.signed)
    found = analyze(
        model,
        request.parameters,
        equilibrium=request.equilibrium,
        domain=request.domain,
        near=request.near,
    )
    resolved = pinned(request, model, parameters=found.parameters)
    return FinishedJob(resolved.model_dump(mode="json"), found.model_dump(mode="json"))


def equilibrium(job: FinishedJob, model: Model) -> Equilibrium | None:
    result = result_of(job)
    chosen = result["selected"]
    return None if chosen is None else Equilibrium.model_validate(result["equilibria"][chosen])
