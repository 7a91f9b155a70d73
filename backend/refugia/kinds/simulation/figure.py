"""A simulation's fields, profiles, history and spectrum."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from refugia.errors import LimitError
from refugia.figures.figure import Axis, Figure, Panel, Row, padded
from refugia.figures.marks import Band, ColourScale, Image, Line, Mark, Points, Rule, Span
from refugia.figures.styles import MARKERS
from refugia.figures.words import Symbol, setting
from refugia.kinds.finished import Data, FinishedJob, result_of
from refugia.kinds.frames import cell_centres, is_plane
from refugia.kinds.options import ExportOptions, chosen_frames, chosen_species
from refugia.kinds.simulation.pictures import colour_range_of, picture_of, shrunk, space_time

_MOST_PANELS = 24
_MOST_PLACES = 8192
_MOST_TIMES = 500
_FEWEST_TIMES = 6
"""With fewer frames than this, a line is drawn as profiles and not as a space-time picture."""
_SHOWN_VARIANCE = 0.995


def box_aspect(result: Data) -> float:
    """The true shape of a plane, unless it is so thin that nothing could be seen."""
    grid = result["grid"]
    return float(np.clip(grid["ny"] / grid["nx"], 0.1, 4)) if is_plane(result) else 0.8


def _extent(result: Data, axis: str) -> Span:
    return 0.0, float(result["grid"][f"n{axis}"] * result["grid"]["dx"])


def _line_axis(result: Data) -> str:
    return "y" if result["grid"]["ny"] > 1 else "x"


def plane(job: FinishedJob, name: str, frame: int, colormap: str, span: Span) -> Panel:
    result, time = result_of(job), job.times[frame]
    across, up = _extent(result, "x"), _extent(result, "y")
    scale = ColourScale(colormap, span, Symbol(name))
    return Panel(
        Axis(Symbol("x"), across),
        [Row(Axis(Symbol("y"), up), [Image.over(across, up, picture_of(job, name, frame), scale)])],
        f"Density of {name} at t = {time:.6g}",
        title=setting("t", time),
        aspect=box_aspect(result),
    )


def _space_time(job: FinishedJob, name: str, options: ExportOptions) -> Panel:
    result = result_of(job)
    (times, values), axis = space_time(job, name, _MOST_TIMES), _line_axis(result)
    span = options.colour_range or colour_range_of(result, name, [values])
    scale = ColourScale(options.colormap, span, Symbol(name))
    extent, duration = _extent(result, axis), (times[0], times[-1])
    image = replace(Image.over(extent, duration, values, scale), y=times)
    row = Row(Axis(Symbol("t"), duration), [image])
    return Panel(Axis(Symbol(axis), extent), [row], f"Density of {name} along the line, over time")


def _profiles(job: FinishedJob, name: str, frames: Sequence[int]) -> Panel:
    result = result_of(job)
    axis, several = _line_axis(result), len(frames) > 1
    places = shrunk(cell_centres(result, axis)[np.newaxis], _MOST_PLACES).ravel()
    pictures = [picture_of(job, name, index, _MOST_PLACES).ravel() for index in frames]
    times = [setting("t", job.times[index]) for index in frames]
    mark, meaning = (Line, "series") if places.size > 1 else (Points, "dot")
    marks: list[Mark] = [
        mark(places, values, meaning, series=order, label=times[order] if several else "")
        for order, values in enumerate(pictures)
    ]
    return Panel(
        Axis(Symbol(axis), _extent(result, axis)),
        [Row(Axis(Symbol(name), padded(*colour_range_of(result, name, pictures))), marks)],
        f"Density of {name} along the line",
        title="" if several else times[0],
    )


def _species_panels(job: FinishedJob, name: str, options: ExportOptions) -> list[Panel]:
    result, frames = result_of(job), chosen_frames(options.frame or [-1], len(job.frames))
    if not is_plane(result):
        film = [_space_time(job, name, options)] if len(job.frames) >= _FEWEST_TIMES else []
        return [*film, _profiles(job, name, frames)]
    pictures = (picture_of(job, name, index) for index in frames)
    span = options.colour_range or colour_range_of(result, name, pictures)
    return [plane(job, name, index, options.colormap, span) for index in frames]


def _class_caption(job: FinishedJob, name: str, options: ExportOptions) -> str:
    """The class is of the first species at the end, and means little without room for a pattern."""
    result, count = result_of(job), len(job.frames)
    cramped = any(caution["code"] == "small-domain" for caution in result["warnings"])
    at_end = chosen_frames(options.frame or [-1], count) == [count - 1]
    classified = at_end and name == result["species"][0] and not cramped
    return MARKERS[result["pattern"]["kind"]].label if classified else ""


def fields(job: FinishedJob, options: ExportOptions) -> Figure:
    """Frames of a plane, or a line against time with its profiles."""
    result = result_of(job)
    names = chosen_species(options.species, result["species"])
    frames = chosen_frames(options.frame or [-1], len(job.frames))
    if is_plane(result) and len(names) * len(frames) > _MOST_PANELS:
        message = f"A figure has at most {_MOST_PANELS} panels. Choose fewer frames or species."
        raise LimitError(message, "frame")
    panels = [
        replace(panel, caption=_class_caption(job, name, options))
        for name in names
        for panel in _species_panels(job, name, options)
    ]
    if not is_plane(result):
        return Figure(panels, 2, 0.7)
    return Figure(panels, _columns(len(frames) if frames[1:] else len(panels)), box_aspect(result))


def _columns(count: int) -> int:
    return 2 if count == 4 else min(count, 3)


def history(job: FinishedJob, options: ExportOptions) -> Figure:
    """Each species' mean over the habitat, inside a band from its least to its greatest."""
    result = result_of(job)
    times, rows = result["history"]["times"], []
    for name in chosen_species(options.species, result["species"]):
        mean, least, most = (result["history"][it][name] for it in ("mean", "min", "max"))
        series, details = result["species"].index(name), {"least": least, "most": most}
        marks: list[Mark] = [
            Band(times, least, "range", series=series, top=most),
            Line(times, mean, "solid", series=series, hint="Mean", details=details),
        ]
        span = colour_range_of(result, name, [np.array([least, most])])
        rows.append(Row(Axis(Symbol(name), padded(*span)), marks))
    time = Axis(("Time ", Symbol("t")), (times[0], times[-1]))
    description = "Mean and range of each species over time"
    return Figure([Panel(time, rows, description, title="Mean and range")])


def spectrum(job: FinishedJob, options: ExportOptions) -> Figure:
    """How the final pattern's variance is shared among wavenumbers."""
    pattern = result_of(job)["pattern"]
    if not pattern["spectrum"]:
        return Figure([Panel(message="A uniform field has no spectrum.")])
    k, power = np.array(pattern["spectrum"]["k"]), np.array(pattern["spectrum"]["power"])
    lengths = {"measured": pattern["wavelength"], "predicted": pattern["predicted_wavelength"]}
    marked = {meaning: 2 * math.pi / length for meaning, length in lengths.items() if length}
    with np.errstate(divide="ignore"):
        marks: list[Mark] = [
            Band(k, 0 * power, "range", top=power),
            Line(k, power, "solid", details={"wavelength": 2 * math.pi / k}),
            *(Rule([at], [], meaning) for meaning, at in marked.items()),
        ]
    # Far enough to hold nearly all the variance, and the marked wavenumbers.
    last = min(int(np.searchsorted(np.cumsum(power), _SHOWN_VARIANCE)), k.size - 1)
    right = max([float(k[last]), *(1.5 * at for at in marked.values())])
    share = Axis("Share of the variance", (0, 1.08 * float(power.max())))
    wavenumber = Axis(("Wavenumber ", Symbol("k")), (0, right))
    title = ("Final pattern of ", Symbol(result_of(job)["species"][0]))
    description = "Radial power spectrum of the final pattern"
    return Figure([Panel(wavenumber, [Row(share, marks)], description, title)])


def overview(job: FinishedJob, options: ExportOptions) -> Figure:
    """The fields. A flat one's story is in time, so it comes with its history."""
    result, figure = result_of(job), fields(job, options)
    flat = is_plane(result) and result["pattern"]["kind"] in ("uniform", "oscillating")
    if not flat or len(chosen_frames(options.frame or [-1], len(job.frames))) > 1:
        return figure
    panels = [*figure.panels, *history(job, options).panels]
    return replace(figure, panels=panels, columns=_columns(len(panels)))
