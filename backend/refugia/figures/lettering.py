"""Sets a figure's words, legends and colour bars in Matplotlib."""

import math
import re
import textwrap
from collections.abc import Mapping
from typing import Any, cast

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.transforms import Affine2DBase, ScaledTranslation, blended_transform_factory

from refugia.figures.words import Symbol, Words, parts_of
from refugia.models import name_latex
from refugia.models.names import GREEK

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,29}")
_LETTERS_PER_INCH = 17
_COLOUR_BAR_INCHES = 0.08


def _plain(text: str) -> str:
    """A user's text, which Matplotlib prints as it stands and never reads as mathematics."""
    return "".join(it if it.isprintable() or it == "\n" else " " for it in text).replace("$", r"\$")


def _symbol(name: str) -> str:
    if not _NAME.fullmatch(name):
        return _plain(name[:30])
    # Matplotlib's \epsilon is not the letter that the pages show.
    return f"${name_latex(name)}$".replace(r"\epsilon", GREEK["epsilon"])


def typeset(words: Words, width: int = 40) -> str:
    """The words for Matplotlib, in lines of about this many letters."""
    text, used = "", 0
    for part in parts_of(words):
        if isinstance(part, Symbol):
            if used + len(part.symbol) > width:
                text, used = text.rstrip() + "\n", 0
            text, used = text + _symbol(part.symbol), used + len(part.symbol)
            continue
        lines = (it if len(it) <= width else textwrap.fill(it, width) for it in part.split("\n"))
        wrapped = "\n".join(lines)
        last = wrapped.rpartition("\n")[2]
        text, used = text + _plain(wrapped), len(last) + (used if last == wrapped else 0)
    return text


def letters_across(panel: Axes, margin_inches: float) -> int:
    """How many small letters fit the panel's column."""
    place, figure = panel.get_subplotspec(), panel.get_figure(root=True)
    assert figure is not None
    inches = figure.get_figwidth() / (place.get_gridspec().ncols if place else 1)
    return max(10, int((inches - margin_inches) * _LETTERS_PER_INCH))


def legend(panel: Axes, entries: Mapping[Words, Artist]) -> None:
    """A key under the panel, where it hides nothing."""
    if not entries:
        return
    labels = [typeset(words) for words in entries]
    lines = (line for label in labels for line in label.split("\n"))
    longest = max(len(re.sub(r"\\[a-zA-Z]+|[$_^{}]", "", line)) for line in lines)
    fitting = max(1, letters_across(panel, 0.4) // (longest + 7))
    key = panel.legend(
        list(entries.values()),
        ["-"] * len(labels),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=3.6,
        ncols=math.ceil(len(labels) / math.ceil(len(labels) / fitting)),
    )
    # Set afterwards, because Matplotlib drops a label that starts with an underscore.
    for text, label in zip(key.get_texts(), labels, strict=True):
        text.set_text(label)


def colour_bar(panel: Axes, image: ScalarMappable, label: Words, **options: Any) -> None:
    """A bar as tall as the panel. A symbol stands upright on top of it, and words beside it."""
    figure = panel.get_figure(root=True)
    assert figure is not None
    # Inches across, from the panel's right edge, so that the bar is as wide on any panel.
    inches, whole = figure.dpi_scale_trans, cast(Affine2DBase, panel.transAxes)
    beside = blended_transform_factory(inches + ScaledTranslation(1, 0, whole), whole)
    place = panel.inset_axes((0.06, 0, _COLOUR_BAR_INCHES, 1), transform=beside)
    bar = figure.colorbar(image, cax=place, **options)
    place.yaxis.set_offset_position("left")
    text = typeset(label)
    if isinstance(label, Symbol) and "mathit" not in text:
        place.set_title(text)
    else:
        bar.set_label(text)
