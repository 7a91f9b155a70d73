"""The point analysis. It is answered at once and is no job, but it is exported like one."""

from refugia.analysis import PointAnalysis
from refugia.kinds.analysis import figure, job, tables, text
from refugia.kinds.contract import ResultKind
from refugia.kinds.finished import result_of
from refugia.kinds.tabulation import Glance

KIND = ResultKind(
    name="analysis",
    title="Point analysis",
    result_type=PointAnalysis,
    figure=lambda finished, _: figure.dispersion(result_of(finished)),
    tables=tables.TABLES,
    dataset=tables.dataset,
    glance=Glance("equilibria", ("positive", "trace", "determinant")),
    summary=lambda finished: str(result_of(finished)["verdict"]),
    methods=text.methods,
    equilibrium=job.equilibrium,
)
