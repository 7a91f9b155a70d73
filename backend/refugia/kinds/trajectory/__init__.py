"""Time series and a phase portrait, without diffusion."""

from refugia.analysis import PhasePortrait
from refugia.kinds.contract import JobKind, View
from refugia.kinds.tabulation import Glance, dataset_of_tables
from refugia.kinds.trajectory import figure, job, tables, text

KIND = JobKind(
    name="trajectory",
    title="Trajectories",
    order=50,
    request_type=job.TrajectoryRequest,
    result_type=PhasePortrait,
    resolve=job.resolve,
    run=job.run,
    estimate_seconds=job.estimate_seconds,
    figure=figure.portrait,
    views={"plane": View(figure.phase_plane), "time-series": View(figure.time_series)},
    tables=tables.TABLES,
    dataset=dataset_of_tables(
        point=tables.TABLES["series"], equilibrium=tables.TABLES["equilibria"]
    ),
    glance=Glance("equilibria", ("positive",)),
    methods=text.methods,
)
