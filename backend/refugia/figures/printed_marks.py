"""Draws each sort of mark with Matplotlib."""

import io
from functools import partial
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm, Normalize, TwoSlopeNorm, to_rgb
from matplotlib.image import BboxImage, imread
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox, TransformedBbox

from refugia.figures import marks
from refugia.figures.lettering import colour_bar, typeset
from refugia.figures.styles import AREAS, FAINT, Style
from refugia.figures.words import Words
from refugia.schema import Array

Keys = dict[Words, Artist]
"""What a mark adds to the legend."""

_SHAPES = {
    "circle": "o",
    "square": "s",
    "diamond": "D",
    "triangle-up": "^",
    "triangle-down": "v",
    "cross": "P",
    "x": "X",
    "star": "*",
}
_MOST_LARGE_POINTS = 150


def _numbers(values: marks.Values) -> Array:
    return np.array(values, dtype=np.float64)


def _stroke(style: Style, faint: bool = False) -> dict[str, Any]:
    return {
        "color": style.colour.light,
        "alpha": style.opacity,
        "linewidth": style.size * (FAINT if faint else 1),
        "linestyle": (0, style.dashes) if style.dashes else "-",
        "solid_capstyle": "butt",
    }


def _swatch(colour: Any) -> Patch:
    return Patch(facecolor=colour, edgecolor="0.4", linewidth=0.4)


def _edges(centres: Array, log: bool) -> Array:
    places = np.log(centres) if log else centres
    outer = np.concatenate([2 * places[:1] - places[1], places, 2 * places[-1:] - places[-2]])
    edges = (outer[1:] + outer[:-1]) / 2
    return np.asarray(np.exp(edges) if log else edges)


def _cells(axes: Axes, mark: marks.Image | marks.Regions, **colours: Any) -> ScalarMappable:
    logs = axes.get_xscale() == "log", axes.get_yscale() == "log"
    x, y = map(_edges, (_numbers(mark.x), _numbers(mark.y)), logs)
    if any(logs) or not all(np.allclose(np.diff(it), it[1] - it[0], atol=0) for it in (x, y)):
        return axes.pcolormesh(x, y, mark.values, rasterized=True, **colours)
    extent = (x[0], x[-1], y[0], y[-1])
    return axes.imshow(
        mark.values, origin="lower", extent=extent, aspect="auto", interpolation="none", **colours
    )


def _image(axes: Axes, mark: marks.Image) -> Keys:
    scale, values = mark.scale, mark.values
    low, high = scale.range
    norm = {"linear": Normalize, "log": LogNorm, "diverging": partial(TwoSlopeNorm, 0)}
    missing = AREAS[scale.missing].colour.light
    colours = colormaps[scale.colormap].with_extremes(bad=missing)
    image = _cells(axes, mark, cmap=colours, norm=norm[scale.spacing](low, high))  # type: ignore[operator]
    if scale.label:
        # The bar's ends are pointed where the values go past them.
        slack = 1e-6 * (high - low)
        below, above = (values < low - slack).any(), (values > high + slack).any()
        extend = "both" if below and above else "min" if below else "max" if above else "neither"
        colour_bar(axes, image, scale.label, extend=extend, ticks=scale.ticks or None)
    return {mark.gaps: _swatch(missing)}


def _regions(axes: Axes, mark: marks.Regions) -> Keys:
    strength = FAINT if mark.faint else 1
    styles = [AREAS[meaning] for meaning in mark.meanings]
    shades = 1 - strength * (1 - np.array([to_rgb(style.colour.light) for style in styles]))
    _cells(axes, mark, cmap=ListedColormap(shades), norm=Normalize(-0.5, len(shades) - 0.5))
    return {style.label: _swatch(shade) for style, shade in zip(styles, shades, strict=True)}


def _thumbnails(axes: Axes, mark: marks.Thumbnails) -> None:
    def box(centre: Array, aspect: float, _renderer: object) -> Bbox:
        corners = axes.transScale.transform(centre) + np.outer([-0.5, 0.5], mark.size)
        whole = Bbox((axes.transLimits + axes.transAxes).transform(corners))
        return whole.shrunk_to_aspect(aspect).anchored("C", whole)

    for index, centre in enumerate(np.column_stack([_numbers(mark.x), _numbers(mark.y)])):
        picture = imread(io.BytesIO(mark.png(index)))
        place = partial(box, centre, picture.shape[0] / picture.shape[1])
        axes.add_artist(BboxImage(place, data=picture, zorder=3)).set_in_layout(False)


def _text(axes: Axes, mark: marks.Text) -> None:
    look: dict[str, Any] = {"va": "center", "size": "x-large", "weight": "bold", "xytext": (0, 0)}
    if mark.role == "caption":
        backing = {"facecolor": "w", "alpha": 0.85, "linewidth": 0, "pad": 0.6}
        look = {"va": "top", "size": 6, "xytext": (0, -1.5), "bbox": backing}
    at = (mark.x, mark.y)
    axes.annotate(typeset(mark.words), at, textcoords="offset points", ha="center", **look)


def _styled(axes: Axes, mark: marks.Styled) -> Artist:
    x, y, style = _numbers(mark.x), _numbers(mark.y), mark.style
    colour = style.colour.light
    match mark:
        case marks.Line():
            (line,) = axes.plot(x, y, **_stroke(style, mark.faint))
            if any(child.colorbar for child in (*axes.images, *axes.collections)):
                # No ink shows on every part of a colour scale.
                line.set_path_effects([withStroke(linewidth=2 * style.size, foreground="w")])
            return line
        case marks.Rule():
            return [axes.axvline(at, **_stroke(style)) for at in x].pop()
        case marks.Band():
            top = _numbers(mark.top)
            return axes.fill_between(x, y, top, color=colour, alpha=style.opacity, linewidth=0)
        case marks.Arrow():
            head = {"arrowstyle": "-|>", "color": colour, "lw": 0, "shrinkA": 0, "shrinkB": 0}
            arrow = axes.annotate("", (x[1], y[1]), (x[0], y[0]), arrowprops=head, size=11)
            arrow.set_in_layout(False)
            return arrow
    size = style.size if len(x) <= _MOST_LARGE_POINTS else min(style.size, 2.5)
    face = "w" if style.hollow else colour
    (points,) = axes.plot(x, y, _SHAPES[style.shape], color=colour, mfc=face, ms=size, zorder=4)
    # A marker on the frame is shown whole.
    points.set_clip_box(TransformedBbox(Bbox.unit().padded(0.02), axes.transAxes))
    points.set_in_layout(False)
    return points


def draw_mark(axes: Axes, mark: marks.Mark) -> Keys:
    match mark:
        case marks.Image():
            return _image(axes, mark)
        case marks.Regions():
            return _regions(axes, mark)
        case marks.Thumbnails():
            _thumbnails(axes, mark)
        case marks.Text():
            _text(axes, mark)
        case _:
            return {mark.label or "": _styled(axes, mark)}
    return {}
