"""A model's densities through space and time."""

from refugia.kinds.contract import JobKind, View
from refugia.kinds.simulation import animation, figure, job, tables, text

KIND = JobKind(
    name="simulation",
    title="Simulation",
    order=10,
    request_type=job.SimulationRequest,
    result_type=job.SimulationResult,
    resolve=job.resolve,
    run=job.run,
    estimate_seconds=job.estimate_seconds,
    figure=figure.overview,
    views={
        "field": View(figure.fields, ("species", "frame")),
        "history": View(figure.history),
        "spectrum": View(figure.spectrum, ()),
    },
    has_frames=True,
    tables=tables.TABLES,
    dataset=tables.dataset,
    files={"animation.gif": animation.GIF},
    summary=text.summary,
    methods=text.methods,
    equilibrium=job.equilibrium,
)
