"""A simulation's fields, profiles and history."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap
from matplotlib.image import AxesImage
from numpy.typing import NDArray

from refugia.figures.labels import colour, colour_bar, dashes, legend, symbol
from refugia.jobs.local import FinishedJob
from refugia.kinds.finished import Data, cell_centres, habitat_of, is_plane, result_of
from refugia.kinds.options import chosen_frames, chosen_species

Span = tuple[float, float]
Picture = NDArray[np.floating[Any]]

_OUTSIDE = "#c8c8c8"
_MOST_CELLS = 1024
_MOST_TIMES = 500
_FEWEST_TIMES = 6
"""With fewer frames than this, a line is drawn as profiles and not as a space-time picture."""


def spread(count: int, most: int) -> list[int]:
    """Up to `most` evenly spread positions, with the first and the last."""
    return [int(it) for it in np.linspace(0, count - 1, min(count, most)).round()]


def _shrunk(values: Picture, most: int) -> Picture:
    """Averages over blocks, as skipping cells would draw patterns that are not there."""
    for axis, count in enumerate(values.shape):
        if count > most:
            edges = np.linspace(0, count, most + 1).round().astype(np.intp)
            sizes = np.expand_dims(np.diff(edges), 1 - axis)
            values = np.add.reduceat(values, edges[:-1], axis) / sizes
    return values


def picture_of(job: FinishedJob, name: str, frame: int, most: int = _MOST_CELLS) -> Picture:
    """One species as `[y, x]`, with NaN outside the habitat."""
    result = result_of(job)
    values, habitat = job.frames[frame][result["species"].index(name)], habitat_of(result)
    return _shrunk(values if habitat is None else np.where(habitat, values, np.nan), most)


def colour_range_of(result: Data, name: str, pictures: Iterable[Picture] = ()) -> Span:
    """The final field's range, on which a flat field looks flat, widened to hold these too."""
    low, high = result["pattern"]["colour_ranges"][result["species"].index(name)]
    for values in pictures:
        if (inside := values[np.isfinite(values)]).size:
            low, high = min(low, float(inside.min())), max(high, float(inside.max()))
    return (low, high) if low < high else (low, low + (abs(low) or 1.0))


def field_colours(colormap: str) -> Colormap:
    # On a grey scale, grey would pass for a density.
    outside = "#e8d9b5" if colormap in ("grey", "gray") else _OUTSIDE
    return colormaps[colormap].with_extremes(bad=outside)


def time_label(time: float) -> str:
    return f"$t$ = {time:.6g}"


def _bar(panel: Axes, image: ScalarMappable, values: Picture, name: str) -> None:
    """Its ends are pointed where the field goes past them."""
    low, high = image.get_clim()
    slack = 1e-6 * (high - low)
    below, above = (values < low - slack).any(), (values > high + slack).any()
    extend = "both" if below and above else "min" if below else "max" if above else "neither"
    colour_bar(panel, image, symbol(name), extend=extend)


def box_aspect(result: Data) -> float:
    """The true shape of a plane, unless it is so thin that nothing could be seen."""
    grid = result["grid"]
    return float(np.clip(grid["ny"] / grid["nx"], 0.1, 4)) if is_plane(result) else 0.8


def _line_axis(result: Data) -> str:
    return "y" if result["grid"]["ny"] > 1 else "x"


def _length(result: Data, axis: str) -> float:
    return float(result["grid"][f"n{axis}"] * result["grid"]["dx"])


def has_space_time(job: FinishedJob) -> bool:
    return not is_plane(result_of(job)) and len(job.frames) >= _FEWEST_TIMES


def _draw_space_time(
    panel: Axes, job: FinishedJob, name: str, colormap: str, colour_range: Span | None
) -> None:
    result, shown = result_of(job), spread(len(job.frames), _MOST_TIMES)
    values = np.array([picture_of(job, name, index).ravel() for index in shown])
    times, axis = np.array(job.times)[shown], _line_axis(result)
    low, high = colour_range or colour_range_of(result, name, [values])
    mesh = panel.pcolormesh(
        np.linspace(0, _length(result, axis), values.shape[1] + 1),
        np.concatenate([times[:1], (times[1:] + times[:-1]) / 2, times[-1:]]),
        values,
        cmap=field_colours(colormap),
        vmin=low,
        vmax=high,
        rasterized=True,
    )
    panel.set(xlabel=f"${axis}$", ylabel="$t$")
    _bar(panel, mesh, values, name)


def draw_profiles(panel: Axes, job: FinishedJob, name: str, frames: Sequence[int]) -> None:
    """One species along a line, at some times."""
    result, entries = result_of(job), []
    axis = _line_axis(result)
    pictures = [picture_of(job, name, index, 8 * _MOST_CELLS) for index in frames]
    places = _shrunk(cell_centres(result, axis)[np.newaxis], 8 * _MOST_CELLS).ravel()
    for order, (index, values) in enumerate(zip(frames, pictures, strict=True)):
        marker = "o" if places.size == 1 else ""
        (line,) = panel.plot(
            places, values.ravel(), c=colour(order), ls=dashes(order), marker=marker
        )
        entries.append((time_label(job.times[index]), line))
    low, high = colour_range_of(result, name, pictures)
    margin = 0.05 * (high - low)
    panel.set(xlim=(0, _length(result, axis)), ylim=(low - margin, high + margin))
    panel.set(xlabel=f"${axis}$", ylabel=symbol(name))
    if len(entries) > 1:
        legend(panel, list(entries))
    else:
        panel.set_title(entries[0][0])


def draw_plane(
    panel: Axes, job: FinishedJob, name: str, frame: int, colormap: str, colour_range: Span | None
) -> AxesImage:
    result, values = result_of(job), picture_of(job, name, frame)
    low, high = colour_range or colour_range_of(result, name, [values])
    image = panel.imshow(
        values,
        cmap=field_colours(colormap),
        vmin=low,
        vmax=high,
        origin="lower",
        extent=(0, _length(result, "x"), 0, _length(result, "y")),
        aspect="auto",
        interpolation="none",
    )
    panel.set_box_aspect(box_aspect(result))
    panel.set(xlabel="$x$", ylabel="$y$", title=time_label(job.times[frame]))
    panel.locator_params(nbins=5)
    _bar(panel, image, values, name)
    return image


def draw_field(
    panel: Axes,
    job: FinishedJob,
    species: str | None = None,
    frame: int = -1,
    colormap: str = "viridis",
    colour_range: Span | None = None,
) -> None:
    """One species: a frame of a plane, or a line against time."""
    result = result_of(job)
    name = chosen_species([species] if species else None, result["species"])[0]
    (index,) = chosen_frames([frame], len(job.frames))
    if is_plane(result):
        draw_plane(panel, job, name, index, colormap, colour_range)
    elif has_space_time(job):
        _draw_space_time(panel, job, name, colormap, colour_range)
    else:
        draw_profiles(panel, job, name, [index])


def draw_history(panel: Axes, result: Data, species: Sequence[str] | None = None) -> None:
    """Each species' mean over the habitat, inside a band from its least to its greatest."""
    history, entries = result["history"], {}
    for name in chosen_species(species, result["species"]):
        index = result["species"].index(name)
        band = (history["times"], history["min"][name], history["max"][name])
        panel.fill_between(*band, color=colour(index), alpha=0.2, linewidth=0)
        (entries[symbol(name)],) = panel.plot(
            history["times"], history["mean"][name], c=colour(index), ls=dashes(index)
        )
    panel.margins(x=0)
    panel.set(xlabel="$t$", ylabel="Mean density and range")
    legend(panel, entries)
