"""What can be chosen about a file, and what those choices pick from a job."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self, TypeVar

from pydantic import Field, PrivateAttr

from refugia.errors import InputError, unknown_name
from refugia.models import ModelFile
from refugia.models.names import find_name
from refugia.schema import Schema

Colormap = Literal["viridis", "cividis", "magma", "inferno", "plasma", "grey", "gray"]
Layer = Literal["regime", "growth", "wavelength", "equilibrium_count"]
_Item = TypeVar("_Item")
_Level = Annotated[float, Field(ge=-1e30, le=1e30)]


class ExportOptions(Schema):
    """Choices about a file. A format ignores those that mean nothing to it."""

    species: list[Annotated[str, Field(max_length=100)]] = Field(default=[], max_length=12)
    """The species to draw. By default all, or the first where there is room for one."""
    frame: list[int] = Field(default=[], max_length=12)
    """Frames, counting from 0; -1 is the last. By default the last, but all in `fields.*`."""
    colormap: Colormap = "viridis"
    min: _Level | None = None
    """With `max`, the ends of a field's colour scale. By default they fit the frames shown."""
    max: _Level | None = None
    layer: Layer = "regime"
    """What a map shows."""
    figure: int = Field(default=0, ge=0)
    """Which figure of a study, counting from 0."""
    view: str | None = Field(default=None, max_length=100)
    """One of the pictures on the job's page, in place of the whole figure."""
    panel: int | None = Field(default=None, ge=0)
    """One panel of the figure alone, counting from 0."""
    seed: int | None = None
    """Which of a sweep's seeds is shown on a plane of points. By default the first."""
    width: float | None = Field(default=None, ge=60, le=300)
    """In millimetres. By default 85 for one column of panels, and otherwise 174."""
    dpi: int = Field(default=300, ge=72, le=600)

    # Private, so that no link can make a script name another server.
    _server: str | None = PrivateAttr(default=None)
    _model_file: ModelFile | None = PrivateAttr(default=None)

    def knowing(self, server: str | None, model_file: ModelFile | None = None) -> Self:
        """A copy that knows what a request leaves out: where it ran, and its model's file."""
        copy = self.model_copy()
        copy._server, copy._model_file = server, model_file
        return copy

    @property
    def server(self) -> str | None:
        return self._server

    @property
    def model_file(self) -> ModelFile | None:
        return self._model_file

    @property
    def colour_range(self) -> tuple[float, float] | None:
        if self.min is None and self.max is None:
            return None
        if self.min is None or self.max is None or self.min >= self.max:
            raise InputError("Give both min and max, with min the smaller.", "min")
        return self.min, self.max


def chosen_species(asked: Sequence[str] | None, species: Sequence[str]) -> list[str]:
    """The species that were asked for, in any spelling, or else all."""
    chosen = []
    for spelling in asked or species:
        index = find_name(spelling, species)
        if index is None:
            raise unknown_name("species", spelling, species, "species")
        chosen.append(species[index])
    return list(dict.fromkeys(chosen))


def chosen_frames(asked: Sequence[int], count: int) -> list[int]:
    """Positions from 0, in order of time."""
    for index in asked:
        if not -count <= index < count:
            raise InputError(
                f"There is no frame {index}. Choose from 0 to {count - 1}, or -1 for the last.",
                "frame",
            )
    return sorted({index % count for index in asked})


def chosen_item(items: Sequence[_Item], index: int, option: str) -> _Item:
    if not items:
        raise InputError(f"This result has no {option}.", option)
    if index >= len(items):
        raise InputError(
            f"There is no {option} {index}. Choose from 0 to {len(items) - 1}.", option
        )
    return items[index]
