"""Whether a simulation's outcome holds with half the cell."""

from refugia.kinds.contract import JobKind, View
from refugia.kinds.refinement import figure, job, text
from refugia.kinds.simulation.comparison import RefinementCheck
from refugia.kinds.tabulation import Glance, Table, dataset_of_tables

_CHECKS = Table.of_list("Checks", "checks", *RefinementCheck.model_fields)

KIND = JobKind(
    name="refinement",
    title="Refinement check",
    order=60,
    request_type=job.RefinementRequest,
    result_type=job.RefinementResult,
    resolve=job.resolve,
    run=job.run,
    children=job.children,
    figure=figure.both_runs,
    views={key: View(figure.one_run(key)) for key in ("refined", "original")},
    tables={"checks": _CHECKS},
    dataset=dataset_of_tables(check=_CHECKS),
    glance=Glance("checks"),
    methods=text.methods,
)
