"""The dispersion curve and the equilibria as numbers."""

from refugia.kinds.finished import FinishedJob, result_of
from refugia.kinds.tabulation import Dataset, Table, along, equilibria_table, rows_of_columns

_LINEAR = ("trace", "determinant", "regime", "k_max", "growth_max", "wavelength")
TABLES = {
    "curves": Table.of_result("Curves", lambda result: rows_of_columns(result["dispersion"])),
    "equilibria": equilibria_table("positive", "stability", *_LINEAR),
}


def dataset(job: FinishedJob) -> Dataset:
    curve = result_of(job)["dispersion"]
    variables = {name: ("k", curve[name]) for name in ("growth", "frequency")}
    rests = along("equilibrium", TABLES["equilibria"], job, "equilibrium_")
    return Dataset(variables | rests, {"k": curve["k"]})
