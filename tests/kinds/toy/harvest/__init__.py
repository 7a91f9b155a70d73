"""A whole kind of job in one folder: the yield of a logistic stock against the fishing effort."""

from typing import Literal

from pydantic import Field

from refugia.figures.figure import Axis, Figure, Panel, Row
from refugia.figures.marks import Line
from refugia.figures.words import Symbol
from refugia.kinds.contract import JobKind, Outcome
from refugia.kinds.request import ModelRequest, model_of, pinned
from refugia.kinds.tabulation import Table, dataset_of_tables, rows_of_columns
from refugia.schema import Caution, Schema


class HarvestRequest(ModelRequest):
    kind: Literal["harvest"] = "harvest"
    parameters: dict[str, float] = Field(default_factory=dict)


class HarvestResult(Schema):
    effort: list[float]
    catch: list[float]
    summary: str
    warnings: list[Caution] = Field(default_factory=list)


def resolve(request, sources):
    model = model_of(request.model, sources)
    return pinned(request, model, parameters=model.resolve_parameters(request.parameters))


def run(request, context):
    r = request.parameters["r"]
    effort = [r * step / 4 for step in range(5)]
    catch = [each * (1 - each / r) for each in effort]
    return Outcome(HarvestResult(effort=effort, catch=catch, summary=f"At most {max(catch)}."))


def figure(job, options):
    curve = Line(job.result["effort"], job.result["catch"], "stable")
    return Figure([Panel(Axis(Symbol("E")), [Row(Axis("Catch"), [curve])], "Catch against effort")])


YIELDS = Table.of_result(
    "Yields", lambda result: rows_of_columns({it: result[it] for it in ("effort", "catch")})
)

KIND = JobKind(
    name="harvest",
    title="Harvest curve",
    request_type=HarvestRequest,
    result_type=HarvestResult,
    resolve=resolve,
    run=run,
    figure=figure,
    tables={"yields": YIELDS},
    dataset=dataset_of_tables(step=YIELDS),
    methods=lambda job: ["The catch was taken at equilibrium."],
)
