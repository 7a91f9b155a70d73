"""Many simulations as child jobs, gathered into an atlas."""

from refugia.figures.figure import Figure
from refugia.kinds.contract import JobKind, View
from refugia.kinds.sweep import job, tables, text
from refugia.kinds.sweep.fields import final_fields
from refugia.kinds.sweep.figure import atlas, outcomes
from refugia.kinds.sweep.plan import SweepRequest

KIND = JobKind(
    name="sweep",
    title="Sweep",
    order=20,
    request_type=SweepRequest,
    result_type=job.SweepResult,
    resolve=job.resolve,
    run=job.run,
    children=job.children,
    figure=lambda *asked: Figure([*final_fields(*asked).panels, *outcomes(*asked).panels], 2, 0.9),
    views={"outcomes": View(outcomes), "atlas": View(atlas, ()), "fields": View(final_fields)},
    tables=tables.TABLES,
    dataset=tables.dataset,
    glance=tables.GLANCE,
    summary=text.summary,
    methods=text.methods,
    varied=text.varied,
)
