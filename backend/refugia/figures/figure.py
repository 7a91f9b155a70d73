"""A figure as data: panels of marks between axes."""

import base64
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any

import numpy as np

from refugia.figures.marks import Line, Mark, Span, Styled
from refugia.figures.words import Words, joined_words


@dataclass(frozen=True)
class Axis:
    label: Words = ""
    range: Span | None = None
    """By default it holds the marks."""
    log: bool = False
    ticks: Sequence[tuple[float, str]] | None = None
    zero_line: bool = False

    def holds(self, value: float) -> bool:
        return self.range is None or self.range[0] <= value <= self.range[1]


@dataclass(frozen=True)
class Row:
    y: Axis
    marks: Sequence[Mark]
    """Later marks lie on top of earlier ones of their sort."""


@dataclass(frozen=True)
class Panel:
    """Rows share the x axis. Species get one each, since their sizes can differ by far."""

    x: Axis = Axis()
    rows: Sequence[Row] = ()
    description: str = ""
    """For those who cannot see it."""
    title: Words = ""
    heading: Words = ""
    """What a study calls the panel. It stands above the title."""
    letter: str = ""
    """In place of a, b, c."""
    aspect: float | None = None
    """Its height over its width, where that has a meaning."""
    bare: bool = False
    """Whether it does without a frame."""
    message: str = ""
    """Why there is nothing to draw."""
    caption: str = ""
    warnings: Sequence[str] = ()
    """A page or a report shows these and the caption under the picture."""


@dataclass(frozen=True)
class Figure:
    panels: Sequence[Panel]
    columns: int = 1
    aspect: float = 0.8
    """A panel's height over its width, in print."""


def overlaid(panel: Panel) -> Panel:
    """The panel with its rows on one y axis, where each row's lines take a colour of their own."""
    if len(panel.rows) < 2:
        return panel
    marks = [
        replace(mark, series=index, label=row.y.label if isinstance(mark, Line) else "")
        if isinstance(mark, Styled) and mark.series is not None
        else mark
        for index, row in enumerate(panel.rows)
        for mark in row.marks
    ]
    ends = [end for row in panel.rows for end in row.y.range or ()]
    label = joined_words(", ", *(row.y.label for row in panel.rows))
    return replace(panel, rows=[Row(Axis(label, (min(ends), max(ends)) if ends else None), marks)])


def padded(low: float, high: float, share: float = 0.05) -> Span:
    """A range with a little room at both ends."""
    margin = share * (high - low or abs(high) or 1)
    return low - margin, high + margin


def as_json(part: Any) -> Any:
    """A figure or a part of one as plain data. A mark names its class in `type`."""
    if is_dataclass(part):
        values = ((field.name, getattr(part, field.name)) for field in fields(part))
        data = {name: as_json(value) for name, value in values if not callable(value)}
        return {"type": type(part).__name__.lower(), **data} if isinstance(part, Mark) else data
    if isinstance(part, np.ndarray) and part.ndim == 2:
        with np.errstate(over="ignore"):
            return base64.b64encode(part.astype("<f4").tobytes()).decode()
    if isinstance(part, np.ndarray):
        return np.where(np.isfinite(part), part, np.array(None)).tolist()
    if isinstance(part, Mapping):
        return {name: as_json(value) for name, value in part.items()}
    if isinstance(part, list | tuple):
        return [it if isinstance(it, float) else as_json(it) for it in part]
    return part


def json_text(figure: Figure) -> str:
    return json.dumps(as_json(figure), separators=(",", ":"), allow_nan=False)
