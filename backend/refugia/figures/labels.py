"""The words, colours, legends and colour bars that all figures share."""

import math
import re
import textwrap
from collections.abc import Mapping
from typing import Any, cast

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.transforms import Affine2DBase, ScaledTranslation, blended_transform_factory

from refugia.models import name_latex
from refugia.models.names import GREEK

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("-", "--", "-.", ":")
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,29}")
_SETTING = re.compile(r"([A-Za-z]\w*) = (-?[0-9.]+(?:e[+-]?[0-9]+)?)")
_LETTERS_PER_INCH = 17
_COLOUR_BAR_INCHES = 0.08

REGIMES = {
    "stable": ("Stable", "#e3e9ee"),
    "turing": ("Turing", "#2fae8f"),
    "wave": ("Wave", "#4d94dd"),
    "hopf": ("Hopf", "#f7cd70"),
    "turing-hopf": ("Turing–Hopf", "#d9682e"),
    "unstable": ("Unstable", "#c9a3cb"),
    "none": ("No coexistence", "#9aa1a4"),
    "undefined": ("Undefined", "#5d6466"),
}
"""Each regime's name and colour, as on the pages."""


def colour(index: int) -> str:
    """Okabe and Ito's colours, which colour-blind readers can tell apart."""
    return _COLOURS[index % len(_COLOURS)]


def dashes(index: int) -> Any:
    """Line styles that keep curves apart in black and white."""
    return _DASHES[index % len(_DASHES)]


def plain(text: str) -> str:
    """A user's text, which Matplotlib prints as it stands and never reads as mathematics."""
    return "".join(it if it.isprintable() or it == "\n" else " " for it in text).replace("$", r"\$")


def symbol(name: str) -> str:
    """A species or a parameter, set as mathematics."""
    if not _NAME.fullmatch(name):
        return plain(name[:30])
    # Matplotlib's \epsilon is not the letter that the pages show.
    return f"${name_latex(name)}$".replace(r"\epsilon", GREEK["epsilon"])


def caption(text: str, width: int = 40) -> str:
    """A user's label, wrapped. One such as `d2 = 40, m = 0.2` is set as mathematics."""
    settings = [found for part in text.split(", ") if (found := _SETTING.fullmatch(part))]
    if len(settings) == text.count(", ") + 1 and len(text) <= width:
        return ", ".join(f"{symbol(it[1])} = {it[2].replace('-', '−')}" for it in settings)
    return plain(textwrap.fill(text, width))


def panel_inches(panel: Axes) -> float:
    """The width of the panel's column."""
    place, figure = panel.get_subplotspec(), panel.get_figure(root=True)
    assert figure is not None
    return float(figure.get_figwidth() / (place.get_gridspec().ncols if place else 1))


def legend(panel: Axes, entries: Mapping[str, Artist] | list[tuple[str, Artist]]) -> None:
    """A key under the panel, where it hides nothing."""
    pairs = list(entries.items()) if isinstance(entries, Mapping) else entries
    if not pairs:
        return
    lines = (line for label, _ in pairs for line in label.split("\n"))
    longest = max(len(re.sub(r"\\[a-zA-Z]+|[$_^{}]", "", line)) for line in lines)
    fitting = max(1, int((panel_inches(panel) - 0.4) * _LETTERS_PER_INCH / (longest + 6)))
    key = panel.legend(
        [handle for _, handle in pairs],
        ["-"] * len(pairs),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=3.6,
        ncols=math.ceil(len(pairs) / math.ceil(len(pairs) / fitting)),
    )
    # Set afterwards, because Matplotlib drops a label that starts with an underscore.
    for text, (label, _) in zip(key.get_texts(), pairs, strict=True):
        text.set_text(label)


def colour_bar(panel: Axes, image: ScalarMappable, label: str = "", **options: Any) -> Colorbar:
    """A bar as tall as the panel. A symbol stands upright on top of it, and words beside it."""
    figure = panel.get_figure(root=True)
    assert figure is not None
    # Inches across, from the panel's right edge, so that the bar is as wide on any panel.
    inches, whole = figure.dpi_scale_trans, cast(Affine2DBase, panel.transAxes)
    beside = blended_transform_factory(inches + ScaledTranslation(1, 0, whole), whole)
    place = panel.inset_axes((0.06, 0, _COLOUR_BAR_INCHES, 1), transform=beside)
    bar = figure.colorbar(image, cax=place, **options)
    place.yaxis.set_offset_position("left")
    if len(label) <= 3 or (label.startswith("$") and "mathit" not in label):
        place.set_title(label)
    else:
        bar.set_label(label)
    return bar


def note(panel: Axes, text: str) -> None:
    """Words in place of a picture."""
    words = caption(text, int(0.6 * panel_inches(panel) * _LETTERS_PER_INCH))
    panel.text(0.5, 0.5, words, size=7, ha="center", va="center", transform=panel.transAxes)
    panel.set(xticks=[], yticks=[])
