"""The bifurcation diagram of one species."""

from itertools import groupby
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from refugia.figures.labels import REGIMES, legend, symbol
from refugia.kinds.finished import Data
from refugia.kinds.options import chosen_species

# The map's pale colours would vanish as lines. Solid means stable without diffusion.
_LINES: dict[str, dict[str, Any]] = {
    "stable": {"color": "k", "linestyle": "-"},
    "turing": {"color": "#009e73", "linestyle": "-", "linewidth": 2.2},
    "wave": {"color": "#0072b2", "linestyle": "-", "linewidth": 2.2},
    "hopf": {"color": "#e69f00", "linestyle": "--"},
    "turing-hopf": {"color": "#d55e00", "linestyle": "-."},
    "unstable": {"color": "#9470a0", "linestyle": ":"},
    "undefined": {"color": "0.6", "linestyle": ":", "linewidth": 0.6},
}
_MARKERS = {"turing": "o", "hopf": "s", "wave": "D", "fold": "^", "transcritical": "v"}


def draw_bifurcation(panel: Axes, result: Data, species: str | None = None) -> None:
    """The branches, styled by regime, and the thresholds of those with every species present."""
    name = chosen_species([species] if species else None, result["species"])[0]
    lines: dict[str, Artist] = {}
    for branch in reversed(result["branches"]):
        start = 0
        for regime, stretch in groupby(branch["regimes"][: len(branch["values"]) - 1]):
            part = slice(start, (start := start + len(list(stretch))) + 1)
            (lines[regime],) = panel.plot(
                branch["values"][part],
                branch["states"][name][part],
                solid_capstyle="butt",
                **_LINES[regime],
            )
    entries = {REGIMES[regime][0]: lines[regime] for regime in _LINES if regime in lines}
    for it in result["thresholds"]:
        if it["positive"] or it["primary"]:
            (entries[f"{it['kind'].capitalize()} point"],) = panel.plot(
                it["value"], it["state"][name], _MARKERS[it["kind"]], c="k", mfc="w", zorder=3
            )
    low, high = result["axis_ranges"][name]
    margin = 0.04 * (high - low)
    panel.set(xlim=result["range"], ylim=(low - margin, high + margin))
    panel.set(xlabel=symbol(result["vary"]), ylabel=f"{symbol(name)} at equilibrium")
    legend(panel, entries)
