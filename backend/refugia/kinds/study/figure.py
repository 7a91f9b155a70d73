"""One panel of a study's figure, drawn from the job that it names."""

from matplotlib.axes import Axes

from refugia.figures.labels import plain
from refugia.jobs.local import FinishedJob
from refugia.kinds.curves.figure import draw_curves
from refugia.kinds.finished import kind_of, result_of
from refugia.kinds.map.figure import draw_map
from refugia.kinds.simulation.figure import draw_field
from refugia.kinds.study.format import Panel
from refugia.kinds.thresholds.figure import draw_bifurcation
from refugia.kinds.trajectory.figure import draw_phase_plane, draw_time_series


def frame_at(job: FinishedJob, time: float | None) -> int:
    """A run that stopped at a steady state has no later frames, and its last stands for them."""
    last = len(job.times) - 1
    if time is None:
        return last
    return next((index for index, kept in enumerate(job.times) if kept >= time), last)


def draw_study_panel(axes: Axes, panel: Panel, job: FinishedJob, colormap: str = "viridis") -> None:
    result = result_of(job)
    match kind_of(job):
        case "simulation":
            draw_field(axes, job, panel.species, frame_at(job, panel.time), colormap)
        case "thresholds":
            draw_bifurcation(axes, result, panel.species)
        case "trajectory" if panel.time_series or len(result["species"]) < 2:
            draw_time_series(axes, result)
        case "trajectory":
            draw_phase_plane(axes, result)
        case "map":
            draw_map(axes, result)
        case _:
            draw_curves(axes, result)
    for words in panel.annotations:
        text, at = plain(words.text), (words.x, words.y)
        axes.annotate(text, at, ha="center", va="center", fontsize="x-large", fontweight="bold")
