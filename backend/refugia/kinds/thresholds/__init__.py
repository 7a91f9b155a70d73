"""A bifurcation diagram along one parameter."""

from refugia.analysis import BifurcationDiagram
from refugia.kinds.contract import JobKind, View
from refugia.kinds.tabulation import dataset_of_tables
from refugia.kinds.thresholds import figure, job, tables, text

KIND = JobKind(
    name="thresholds",
    title="Thresholds",
    order=40,
    request_type=job.ThresholdsRequest,
    result_type=BifurcationDiagram,
    resolve=job.resolve,
    run=job.run,
    estimate_seconds=job.estimate_seconds,
    figure=figure.diagrams,
    views={"branches": View(figure.diagrams)},
    tables=tables.TABLES,
    dataset=dataset_of_tables(
        point=tables.TABLES["branches"], threshold=tables.TABLES["thresholds"]
    ),
    glance=tables.GLANCE,
    methods=text.methods,
    varied=text.varied,
)
