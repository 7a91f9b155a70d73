"""The thresholds and the branches as numbers."""

from refugia.kinds.finished import Data
from refugia.kinds.tabulation import Glance, Rows, Table, picked

_AMPLITUDE = ("linear", "quadratic", "cubic_self", "cubic_cross")
_CYCLE = ("lyapunov_coefficient", "criticality", "period")


def _thresholds(result: Data) -> Rows:
    own = ("k", "omega", "positive", "primary", "branch")
    yield ["kind", result["vary"], *result["species"], *own, *_AMPLITUDE, *_CYCLE, "description"]
    for it in result["thresholds"]:
        yield [
            *(it["kind"], it["value"], *picked(it["state"], result["species"]), *picked(it, own)),
            *(*picked(it["amplitude"], _AMPLITUDE), *picked(it["cycle"], _CYCLE)),
            it["description"],
        ]


def _branches(result: Data) -> Rows:
    yield ["branch", result["vary"], *result["species"], "regime"]
    for index, branch in enumerate(result["branches"]):
        regimes = [*branch["regimes"], None][: len(branch["values"])]
        states = picked(branch["states"], result["species"])
        for row in zip(branch["values"], *states, regimes, strict=True):
            yield [index, *row]


TABLES = {
    "thresholds": Table.of_result("Thresholds", _thresholds),
    "branches": Table.of_result("Branches", _branches),
}
GLANCE = Glance("thresholds", ("branch", *_AMPLITUDE, *_CYCLE, "description"))
