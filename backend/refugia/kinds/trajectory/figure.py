"""Phase planes and time series of the kinetics."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from refugia.errors import InputError
from refugia.figures.labels import colour, dashes, legend, symbol
from refugia.kinds.finished import Data
from refugia.kinds.options import chosen_species

_RESTS: dict[str, dict[str, Any]] = {
    "stable": {"marker": "o", "mfc": "k"},
    "unstable": {"marker": "o", "mfc": "w"},
    "saddle": {"marker": "o", "mfc": "k", "fillstyle": "left", "markerfacecoloralt": "w"},
    "neutral": {"marker": "s", "mfc": "0.7"},
    "singular": {"marker": "x"},
}
_ORBIT = "0.45"


def _arrow(panel: Axes, x: Sequence[float], y: Sequence[float]) -> None:
    """An arrowhead a little way along an orbit."""
    (left, right), (bottom, top) = panel.get_xlim(), panel.get_ylim()
    steps = np.hypot(np.diff(x) / (right - left), np.diff(y) / (top - bottom))
    if steps.sum() > 0.05:
        index = int(np.searchsorted(np.cumsum(steps), min(0.15, steps.sum() / 2)))
        head = {"arrowstyle": "-|>", "color": _ORBIT, "lw": 0, "shrinkA": 0, "shrinkB": 0}
        ends = (x[index + 1], y[index + 1]), (x[index], y[index])
        panel.annotate("", *ends, arrowprops=head | {"mutation_scale": 8}).set_in_layout(False)


def _padded(low: float, high: float) -> tuple[float, float]:
    return low - 0.03 * (high - low), high + 0.03 * (high - low)


def draw_phase_plane(panel: Axes, result: Data, species: Sequence[str] | None = None) -> None:
    """Orbits, cycles and equilibria in the plane of two species, with nullclines if that is all."""
    names = chosen_species(species, result["species"])
    if len(names) < 2:
        raise InputError("A phase plane needs two species. Draw the time series.", "species")
    x, y = names[:2]
    spans = result["axis_ranges"]
    panel.set(xlim=_padded(*spans[x]), ylim=_padded(*spans[y]), xlabel=symbol(x), ylabel=symbol(y))
    entries: dict[str, Artist] = {}
    for piece in result["nullclines"]:
        along = dict(zip(result["species"], (piece["x"], piece["y"]), strict=True))
        index = result["species"].index(piece["species"])
        (entries[f"{symbol(piece['species'])} nullcline"],) = panel.plot(
            along[x], along[y], c=colour(index), ls=dashes(index + 1), lw=0.9
        )
    for run in result["trajectories"]:
        states = run["states"][x], run["states"][y]
        (entries["Orbit"],) = panel.plot(*states, c=_ORBIT, lw=0.6)
        panel.plot(run["start"][x], run["start"][y], ".", c=_ORBIT, ms=4)
        _arrow(panel, *states)
    for cycle in result["cycles"]:
        (entries["Limit cycle"],) = panel.plot(
            cycle["states"][x], cycle["states"][y], c="k", lw=1.5
        )
    for rest in result["equilibria"]:
        at = {name: rest["state"][name] for name in (x, y)}
        if all(
            _padded(*spans[name])[0] <= it <= _padded(*spans[name])[1] for name, it in at.items()
        ):
            (entries[rest["stability"].capitalize()],) = panel.plot(
                at[x], at[y], ls="", c="k", zorder=4, **_RESTS[rest["stability"]]
            )
    legend(panel, entries)


def draw_time_series(panel: Axes, result: Data, species: Sequence[str] | None = None) -> None:
    """The first start in full colour, and the others faintly behind it."""
    names, runs = chosen_species(species, result["species"]), result["trajectories"]
    entries: dict[str, Artist] = {}
    for name in names:
        index = result["species"].index(name)
        for run in runs[1:]:
            panel.plot(run["times"], run["states"][name], c=colour(index), lw=0.5, alpha=0.25)
        (entries[symbol(name)],) = panel.plot(
            runs[0]["times"], runs[0]["states"][name], c=colour(index), lw=1, zorder=3
        )
    if len(runs) > 1:
        entries["Other starts"] = Line2D([], [], c="k", lw=0.5, alpha=0.3)
    if any(run["fate"] == "blow-up" for run in runs):
        lows, highs = zip(*(result["axis_ranges"][name] for name in names), strict=True)
        panel.set_ylim(_padded(min(lows), max(highs)))
    panel.margins(x=0)
    panel.set(xlabel="$t$", ylabel="Density")
    legend(panel, entries)
