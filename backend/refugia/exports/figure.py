"""The panels that make up each kind's figure."""

import math
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import IO

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from refugia.errors import InputError, LimitError
from refugia.figures.canvas import letter_panels, new_figure, rendered, settle
from refugia.figures.labels import caption, note, panel_inches
from refugia.jobs.local import FinishedJob
from refugia.kinds.curves.figure import draw_curves, draw_dispersion
from refugia.kinds.finished import ANALYSIS, is_plane, kind_of, result_of
from refugia.kinds.map.figure import draw_map
from refugia.kinds.options import ExportOptions, chosen_frames, chosen_species
from refugia.kinds.simulation.figure import (
    box_aspect,
    colour_range_of,
    draw_field,
    draw_history,
    draw_profiles,
    has_space_time,
    picture_of,
)
from refugia.kinds.study.figure import draw_study_panel
from refugia.kinds.study.format import Panel, StudyFile
from refugia.kinds.sweep.figure import Atlas, draw_outcomes
from refugia.kinds.thresholds.figure import draw_bifurcation
from refugia.kinds.trajectory.figure import draw_phase_plane, draw_time_series

Draw = Callable[[Axes], None]

_MOST_PANELS = 24
_NARROWEST_PANEL_MM = 50


@dataclass(frozen=True)
class Layout:
    panels: Sequence[Draw]
    columns: int = 1
    aspect: float = 0.8
    marks: Sequence[str] = ()
    """In place of a, b, c."""


def _columns(count: int) -> int:
    return count if count <= 3 else 2 if count == 4 else 3


def _simulation(job: FinishedJob, options: ExportOptions) -> Layout:
    result = result_of(job)
    names = chosen_species(options.species, result["species"])
    frames = chosen_frames(options.frame or [-1], len(job.frames))
    field = partial(draw_field, job=job, colormap=options.colormap)
    panels: list[Draw] = []
    if not is_plane(result):
        for name in names:
            if has_space_time(job):
                panels.append(partial(field, species=name, colour_range=options.colour_range))
            panels.append(partial(draw_profiles, job=job, name=name, frames=frames))
        return Layout(panels, min(len(panels), 2), 0.7)
    if len(names) * len(frames) > _MOST_PANELS:
        message = f"A figure has at most {_MOST_PANELS} panels. Choose fewer frames or species."
        raise LimitError(message, "frame")
    for name in names:
        pictures = (picture_of(job, name, index) for index in frames)
        span = options.colour_range or colour_range_of(result, name, pictures)
        panels += [partial(field, species=name, frame=it, colour_range=span) for it in frames]
    if not frames[1:] and result["pattern"]["kind"] in ("uniform", "oscillating"):
        # A flat field's story is in time.
        panels.append(partial(draw_history, result=result, species=names))
    return Layout(panels, _columns(len(frames) if frames[1:] else len(panels)), box_aspect(result))


def _refinement(job: FinishedJob, options: ExportOptions) -> Layout:
    runs = [job.children["original"], job.children["refined"]]
    result = result_of(runs[0])

    def draw(panel: Axes, run: FinishedJob, name: str) -> None:
        lows, highs = zip(*(colour_range_of(result_of(it), name) for it in runs), strict=True)
        shared = (min(lows), max(highs)) if is_plane(result) else None
        draw_field(panel, run, name, -1, options.colormap, options.colour_range or shared)
        cell = rf"$\Delta x$ = {result_of(run)['grid']['dx']:.6g}"
        panel.set_title(", ".join(filter(None, [cell, panel.get_title()])))

    names = chosen_species(options.species or result["species"][:1], result["species"])
    panels = [partial(draw, run=run, name=name) for name in names for run in runs]
    return Layout(panels, 2, box_aspect(result))


def _thresholds(job: FinishedJob, options: ExportOptions) -> Layout:
    result = result_of(job)
    names = chosen_species(options.species, result["species"])
    panels = [partial(draw_bifurcation, result=result, species=name) for name in names]
    return Layout(panels, min(len(names), 2))


def _trajectory(job: FinishedJob, options: ExportOptions) -> Layout:
    result = result_of(job)
    names = chosen_species(options.species, result["species"])
    drawers = [draw_phase_plane, draw_time_series] if names[1:] else [draw_time_series]
    return Layout([partial(draw, result=result, species=names) for draw in drawers], len(drawers))


def _sweep(job: FinishedJob, options: ExportOptions) -> Layout:
    atlas = Atlas(job, options.species, options.colormap, options.colour_range)
    outcomes = partial(draw_outcomes, result=result_of(job), species=options.species)
    return Layout([atlas.draw, outcomes], 2, 0.9)


def _map(job: FinishedJob, options: ExportOptions) -> Layout:
    draw = partial(draw_map, result=result_of(job), layer=options.layer, colormap=options.colormap)
    return Layout([draw], aspect=0.9)


def _study(job: FinishedJob, options: ExportOptions) -> Layout:
    study = StudyFile.model_validate(job.request["study"])
    if options.figure >= len(study.figures):
        last = len(study.figures) - 1
        raise InputError(f"There is no figure {options.figure}. Choose from 0 to {last}.", "figure")

    def draw(axes: Axes, panel: Panel) -> None:
        child = job.children.get(panel.job)
        if child is None or child.result is None:
            note(axes, textwrap.shorten((child and child.error) or "No result.", 200))
        else:
            draw_study_panel(axes, panel, child, options.colormap)
        # The panel's own title goes above the time that a field has written there.
        title = textwrap.shorten(panel.title or study.jobs[panel.job].title, 100)
        if panel.settings in ("adjusted", "added"):
            title = f"{title} ({panel.settings})"
        words = caption(title, int(14 * (panel_inches(axes) - 1.2)) + 6)
        axes.set_title("\n".join(filter(None, [words, axes.get_title()])), size=7)

    figure = study.figures[options.figure]
    panels = [partial(draw, panel=panel) for panel in figure.panels]
    marks = [panel.label.strip("()")[:12] for panel in figure.panels]
    return Layout(panels, min(figure.columns, len(panels)), 0.9, marks if all(marks) else ())


_LAYOUTS: Mapping[str, Callable[[FinishedJob, ExportOptions], Layout]] = {
    "simulation": _simulation,
    "refinement": _refinement,
    "thresholds": _thresholds,
    "trajectory": _trajectory,
    "sweep": _sweep,
    "map": _map,
    "study": _study,
    "curves": lambda job, _: Layout([partial(draw_curves, result=result_of(job))]),
    ANALYSIS: lambda job, _: Layout([partial(draw_dispersion, analysis=result_of(job))]),
}


def layout_of(job: FinishedJob, options: ExportOptions) -> Layout:
    return _LAYOUTS[kind_of(job)](job, options)


def figure_of(job: FinishedJob, options: ExportOptions) -> Figure:
    """The job's whole figure, with its panels lettered."""
    layout = layout_of(job, options)
    columns = layout.columns
    if options.width:
        columns = min(columns, int(options.width / _NARROWEST_PANEL_MM))
    count = len(layout.panels)
    shape = (math.ceil(count / columns), columns)
    with new_figure(*shape, options.width, layout.aspect) as (figure, panels):
        for draw, panel in zip(layout.panels, panels, strict=False):
            draw(panel)
        for spare in panels[count:]:
            spare.remove()
        letter_panels(panels[:count], layout.marks)
        settle(figure)
    return figure


def write_figure(job: FinishedJob, options: ExportOptions, file: IO[bytes], suffix: str) -> None:
    file.write(rendered(figure_of(job, options), suffix, options.dpi))
