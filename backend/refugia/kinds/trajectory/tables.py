"""The time series and the equilibria as numbers."""

from refugia.kinds.finished import Data
from refugia.kinds.tabulation import Rows, Table, equilibria_table, picked


def _series(result: Data) -> Rows:
    yield ["trajectory", "time", *result["species"]]
    for index, run in enumerate(result["trajectories"]):
        for row in zip(run["times"], *picked(run["states"], result["species"]), strict=True):
            yield [index, *row]


TABLES = {
    "series": Table.of_result("Time series", _series),
    "equilibria": equilibria_table("positive", "stability", "spiral"),
}
