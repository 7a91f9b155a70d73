"""What a panel is drawn from. A mark has a meaning from `styles`, and never a colour."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar, Literal, Self

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from numpy.typing import NDArray

from refugia.figures.styles import AREAS, LINES, MARKERS, Style, style_of
from refugia.figures.words import Words

Span = tuple[float, float]
Values = Sequence[float | None] | NDArray[Any]
"""None and NaN are gaps."""

_ANCHORS = 17


@dataclass
class Styled:
    """A mark that one style describes. The legend lists each label once."""

    styles: ClassVar[dict[str, Style]]
    x: Values
    y: Values
    meaning: str
    _: KW_ONLY
    series: int | None = None
    """Its number among curves that differ in nothing else. It picks the colour."""
    label: Words | None = None
    """By default the meaning's name. An empty one stays out of the legend."""
    details: Mapping[str, Values] = field(default_factory=dict)
    """Further numbers at each point, for the pointer."""

    def __post_init__(self) -> None:
        if self.label is None:
            self.label = self.style.label

    @property
    def style(self) -> Style:
        return style_of(self.styles, self.meaning, self.series)


@dataclass(kw_only=True)
class Line(Styled):
    styles = LINES
    faint: bool = False
    hint: str | None = ""
    """What the pointer shows, in place of the label. With None, the pointer passes over it."""


@dataclass
class Arrow(Styled):
    """An arrowhead at the second of two points, pointing away from the first."""

    styles = LINES


@dataclass
class Rule(Styled):
    """Lines from the bottom to the top at each x. It has no y."""

    styles = LINES


@dataclass(kw_only=True)
class Points(Styled):
    styles = MARKERS
    hints: Sequence[str] = ()
    job_ids: Sequence[str | None] = ()
    """The job that a click on each point opens."""


@dataclass(kw_only=True)
class Band(Styled):
    """The area from `y` up to `top`."""

    styles = AREAS
    top: Values


@dataclass
class Regions:
    """Cells `[y, x]` around these centres. Each holds the position of its meaning."""

    x: Values
    y: Values
    values: NDArray[Any]
    meanings: Sequence[str]
    faint: bool = False
    details: Mapping[str, NDArray[Any]] = field(default_factory=dict)


@dataclass
class ColourScale:
    """A diverging scale is white at 0, and each of its sides has its own slope."""

    colormap: str
    range: Span
    label: Words = ""
    """Without one, there is no colour bar."""
    spacing: Literal["linear", "log", "diverging"] = "linear"
    ticks: Sequence[float] = ()
    colours: Sequence[str] = field(init=False)
    """Evenly spaced samples of the colormap."""
    missing: str = field(init=False)
    """The area style of cells without a value."""

    def __post_init__(self) -> None:
        self.colours = [to_hex(it) for it in colormaps[self.colormap](np.linspace(0, 1, _ANCHORS))]
        self.missing = "missing-on-grey" if self.colormap in ("grey", "gray") else "missing"


@dataclass
class Image:
    """Cells `[y, x]` around these centres, of which there are at least two each way."""

    x: Values
    y: Values
    values: NDArray[Any]
    scale: ColourScale
    gaps: str = ""
    """What the legend calls the cells that hold NaN."""
    regions: Regions | None = None
    """What the pointer calls each cell. They are not drawn."""

    @classmethod
    def over(cls, across: Span, up: Span, values: NDArray[Any], scale: ColourScale) -> Self:
        """Equal cells that fill a rectangle."""
        if 1 in values.shape:
            values = np.kron(values, np.ones([2 if count == 1 else 1 for count in values.shape]))
        y, x = (
            np.linspace(*span, 2 * count + 1)[1::2]
            for span, count in zip((up, across), values.shape, strict=True)
        )
        return cls(x, y, values, scale)


@dataclass
class Thumbnails:
    """The gallery's pictures of some jobs, each fitted into a box around its point."""

    x: Values
    y: Values
    size: tuple[float, float]
    """The box's width and height. On a logarithmic axis it is in powers of ten."""
    job_ids: Sequence[str | None]
    hints: Sequence[str]
    png: Callable[[int], bytes]
    """The picture at a position in the list. A page fetches it from the job."""


@dataclass
class Text:
    """An annotation is large and centred. A caption hangs below its point."""

    x: float
    y: float
    words: Words
    role: Literal["annotation", "caption"] = "annotation"


Mark = Line | Arrow | Rule | Points | Band | Regions | Image | Thumbnails | Text
