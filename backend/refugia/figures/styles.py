"""What each line, marker and area of a figure looks like. Both renderers read these tables alone.

A dash has one meaning, on a branch as on a map: solid is stable, long is Turing, short is Hopf or
an oscillation, and a dash with a dot is a wave. Curves that are merely numbered take their colour
from `SERIES`, and also their dash if their meaning is `series`.
"""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

Shape = Literal["circle", "square", "diamond", "triangle-up", "triangle-down", "cross", "x", "star"]


class Colour(NamedTuple):
    light: str
    """On paper, and on a light page."""
    dark: str


@dataclass(frozen=True)
class Style:
    label: str
    """Its name in a legend."""
    colour: Colour
    size: float = 1.1
    """A line's width or a marker's diameter, in points."""
    dashes: tuple[float, ...] = ()
    """Lengths of ink and gap in turn, in line widths."""
    shape: Shape = "circle"
    hollow: bool = False
    opacity: float = 1


INK, GREY = Colour("#1b2423", "#e4eae8"), Colour("#6b7573", "#a0aeab")
# After Okabe and Ito, so that colour-blind readers can tell them apart.
SERIES = BLUE, RED, GREEN, PURPLE, YELLOW, *_ = (
    Colour("#0072b2", "#56b4e9"),
    Colour("#d55e00", "#f5873c"),
    Colour("#009e73", "#35c79f"),
    Colour("#b8578f", "#e39ac4"),
    Colour("#b97f00", "#f0c040"),
    Colour("#3a9ad1", "#a6d8f5"),
    Colour("#555555", "#c0c0c0"),
)
SERIES_DASHES = ((), (4, 1), (1, 1), (4, 1, 1, 1))
"""They keep numbered curves apart in black and white."""
FAINT = 0.55
"""The share of its width that a faint line keeps, and of its colour that a faint area keeps."""

_TURING, _HOPF, _WAVE, _DOTS = (6, 2), (2.5, 1.8), (6, 2, 1, 2), (1, 1.8)

LINES = {
    "series": Style("", BLUE),
    "solid": Style("", BLUE),
    "range": Style("", BLUE, 3, opacity=0.45),
    "stable": Style("Stable", INK, 1.4),
    "turing": Style("Turing", GREEN, 1.4, _TURING),
    "wave": Style("Wave", BLUE, 1.4, _WAVE),
    "hopf": Style("Hopf", YELLOW, 1.4, _HOPF),
    "turing-hopf": Style("Turing–Hopf", RED, 1.4, (*_TURING, *_HOPF)),
    "unstable": Style("Unstable", PURPLE, 1.4, _DOTS),
    "undefined": Style("Undefined", GREY, 1.4, (0.6, 4)),
    "turing-curve": Style("Turing curve", INK, 0.9, _TURING),
    "hopf-curve": Style("Hopf curve", INK, 0.9, _HOPF),
    "wave-curve": Style("Wave curve", INK, 0.9, _WAVE),
    "crossover-curve": Style("Crossover", GREY, 0.7),
    "fold-curve": Style("Fold", INK, 0.9, _DOTS),
    "existence-curve": Style("Limit of coexistence", INK, 0.9, (*_WAVE, 1, 2)),
    "stationary": Style("Stationary", BLUE, 1.3),
    "oscillating": Style("Oscillating", BLUE, 1.3, _HOPF),
    "orbit": Style("", BLUE, 0.7),
    "cycle": Style("Limit cycle", INK, 1.8),
    "first-nullcline": Style("", GREY, 0.8, (12, 3)),
    "second-nullcline": Style("", GREY, 0.8, (1, 3)),
    "picked": Style("", RED, 1.3),
    "measured": Style("Measured", INK, 0.7),
    "predicted": Style("Fastest linear mode", INK, 0.7, _TURING),
}

MARKERS = {
    "dot": Style("", BLUE, 4),
    "picked": Style("", RED, 8, hollow=True),
    "mode": Style("Modes of the domain", INK, 2.5),
    "turing-point": Style("Turing point", GREEN, 5.5, hollow=True),
    "hopf-point": Style("Hopf point", YELLOW, 5.5, shape="square", hollow=True),
    "wave-point": Style("Wave point", BLUE, 5.5, shape="diamond", hollow=True),
    "fold-point": Style("Fold point", GREY, 5.5, shape="triangle-up", hollow=True),
    "transcritical-point": Style("Transcritical point", GREY, 5.5, (), "triangle-down", True),
    "crossover-point": Style("Crossover", GREY, 5.5, shape="x"),
    "turing-hopf-point": Style("Turing–Hopf point", INK, 7.5, shape="star"),
    "extreme": Style("Peak or trough", GREY, 4, shape="diamond"),
    "stable": Style("Stable state", INK, 6),
    "unstable": Style("Unstable state", INK, 6, hollow=True),
    "saddle": Style("Saddle", INK, 6, shape="x"),
    "neutral": Style("Neutral state", GREY, 6, shape="square"),
    "singular": Style("Singular point", GREY, 6, shape="square", hollow=True),
    "uniform": Style("Uniform", GREY, 5, hollow=True),
    "spots": Style("Spots", INK, 5),
    "spots-stripes": Style("Spots and stripes", INK, 5, shape="diamond"),
    "stripes": Style("Stripes", INK, 5, shape="square"),
    "labyrinth": Style("Labyrinth", INK, 5, shape="cross"),
    "holes-stripes": Style("Holes and stripes", INK, 5, shape="diamond", hollow=True),
    "holes": Style("Holes", INK, 5, shape="square", hollow=True),
    "oscillating": Style("Uniform oscillation", INK, 5, shape="triangle-up", hollow=True),
    "waves": Style("Waves", INK, 5, shape="triangle-up"),
    "localized": Style("Localized", INK, 5, shape="triangle-down"),
    "no-result": Style("No result", RED, 5, shape="x"),
}

# Patterned regimes are strong colours and the rest are quiet.
AREAS = {
    "stable": Style("Stable", Colour("#e3e9ee", "#34414b")),
    "turing": Style("Turing", Colour("#2fae8f", "#1f9e80")),
    "wave": Style("Wave", Colour("#4d94dd", "#4d94dd")),
    "hopf": Style("Hopf", Colour("#f7cd70", "#c79a32")),
    "turing-hopf": Style("Turing–Hopf", Colour("#d9682e", "#b34d1a")),
    "unstable": Style("Unstable", Colour("#c9a3cb", "#9470a0")),
    "none": Style("No coexistence", Colour("#9aa1a4", "#0b0f0f")),
    "undefined": Style("Undefined", Colour("#5d6466", "#7d8587")),
    "range": Style("", BLUE, opacity=0.2),
    "growing": Style("Growing band", GREEN, opacity=0.15),
    "missing": Style("", Colour("#c8c8c8", "#555555")),
    # On a grey scale, grey would pass for a value.
    "missing-on-grey": Style("", Colour("#e8d9b5", "#8a7a50")),
}

STYLES = {"lines": LINES, "markers": MARKERS, "areas": AREAS}


def style_of(table: dict[str, Style], meaning: str, series: int | None = None) -> Style:
    """The style of a meaning, as the curve with this number wears it."""
    if series is None:
        return table[meaning]
    style = replace(table[meaning], colour=SERIES[series % len(SERIES)])
    dashes = SERIES_DASHES[series % len(SERIES_DASHES)]
    return replace(style, dashes=dashes) if meaning == "series" else style
