"""What every computation returns."""

import io
import json
import warnings
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from refugia.errors import InputError, unknown_name
from refugia.exports.figure import figure_of
from refugia.exports.formats import files_of
from refugia.figures.figure import overlaid
from refugia.kinds.finished import FinishedJob, result_of
from refugia.kinds.options import ExportOptions
from refugia.kinds.registry import kind_of
from refugia.library import display
from refugia.library.disk import FilePath, write_file
from refugia.library.requests import plain
from refugia.library.saving import format_for, is_folder
from refugia.models import ModelFile
from refugia.schema import Schema
from refugia.validation import validate

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from xarray import Dataset


class RefugiaWarning(UserWarning):
    """A reason to doubt a result. The result's `warnings` holds it too."""


class Result:
    """The outcome of an analysis or a job.

    Each field of the REST result is an attribute, as in `run.pattern.kind` or
    `diagram.thresholds[0].value`.
    """

    def __init__(
        self, job: FinishedJob, server: str | None = None, model_file: ModelFile | None = None
    ) -> None:
        self._job, self._server, self._model_file = job, server, model_file

    @property
    def kind(self) -> str:
        """The job's kind, or `analysis`."""
        return str(self._job.request["kind"])

    @property
    def request(self) -> dict[str, Any]:
        """The request with every choice written out. Running a job's again repeats it."""
        return dict(plain(self._job.request))

    @property
    def summary(self) -> str:
        """The outcome in words."""
        return kind_of(self._job).summary(self._job)

    @property
    def files(self) -> list[str]:
        """The names that `read` takes."""
        return list(files_of(self._job))

    @cached_property
    def fields(self) -> NDArray[Any]:
        """A simulation's densities as `[frame, species, y, x]`, with 0 outside a mask."""
        if not kind_of(self._job).has_frames:
            raise InputError(f"A {self.kind} result has no fields. Only a simulation has.")
        return np.stack(list(self._job.frames))

    @property
    def children(self) -> Mapping[str, "Result"]:
        """The jobs of a sweep, refinement or study that succeeded, by key."""
        return _Children(self)

    def to_dict(self) -> dict[str, Any]:
        """The result as REST gives it."""
        return dict(plain(result_of(self._job)))

    def to_xarray(self) -> "Dataset":
        """The result's numbers, with named dimensions. The attribute `request` holds JSON."""
        from xarray import Dataset

        parts = kind_of(self._job).dataset(self._job)
        return Dataset(
            parts.variables, parts.coordinates, {"request": json.dumps(self._job.request)}
        )

    def plot(self, ax: "Axes | Sequence[Axes] | None" = None, **options: Any) -> "Figure":
        """The result's figure. Given Matplotlib axes of your own, it draws its first panels there.

        The options are `species`, `frame`, `colormap`, `min`, `max`, `layer`, `figure`, `view`,
        `panel`, `seed` and `width`.
        """
        from refugia.figures.printing import draw_panel, printed

        chosen = self._options("figure.png", options)
        data = figure_of(self._job, chosen)
        if ax is None:
            return printed(data, chosen.width)
        panels = np.ravel(np.array(ax, dtype=object))
        for axes, panel in zip(panels, data.panels, strict=False):
            draw_panel(axes, overlaid(panel))  # So that the caller can add to the same axes.
        figure: Figure = panels[0].get_figure(root=True)
        return figure

    def read(self, name: str, **options: Any) -> bytes:
        """The content of one of `files`. It takes the options of `plot`, and `dpi`."""
        chosen, content = self._options(name, options), io.BytesIO()
        files_of(self._job)[name].write(self._job, chosen, content)
        return content.getvalue()

    def save(self, path: FilePath, **options: Any) -> list[Path]:
        """Write the file that the name or ending calls for, or all `files` into a folder."""
        target = Path(path).expanduser()
        if is_folder(target):
            targets = {name: target / name for name in self.files}
        else:
            targets = {format_for(target, self.kind): target}
        # The numbers go first, so that a figure which cannot be drawn loses nothing.
        for name in sorted(targets, key=lambda it: it.startswith(("figure.", "animation."))):
            chosen = self._options(name, options)
            write_file(targets[name], partial(files_of(self._job)[name].write, self._job, chosen))
        return list(targets.values())

    def _options(self, name: str, given: Mapping[str, Any]) -> ExportOptions:
        if name not in self.files:
            raise unknown_name("file", name, self.files, "name")
        return export_options(given).knowing(self._server, self._model_file)

    @cached_property
    def _typed(self) -> Schema:
        schema: type[Schema] = kind_of(self._job).result_type
        # A newer server may add fields.
        return schema.model_validate(result_of(self._job), extra="ignore")

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in type(self._typed).model_fields:
            known = ", ".join(type(self._typed).model_fields)
            raise AttributeError(f"A {self.kind} result has no '{name}'. Its fields are: {known}.")
        return getattr(self._typed, name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *type(self._typed).model_fields]

    def __repr__(self) -> str:
        return display.as_text(self._job)

    def _repr_html_(self) -> str:
        drawn = kind_of(self._job).figure_count(self._job) == 1
        return display.as_html(self._job, self.read("figure.png", dpi=200) if drawn else None)


class _Children(Mapping[str, Result]):
    def __init__(self, parent: Result) -> None:
        self._parent, self._jobs = parent, parent._job.children

    def __getitem__(self, key: str) -> Result:
        job = self._jobs[key]
        if job.result is None:
            raise KeyError(f"The job '{key}' has no result. {job.error}")
        return Result(job, self._parent._server, self._parent._model_file)

    def __iter__(self) -> Iterator[str]:
        return (key for key, job in self._jobs.items() if job.result is not None)

    def __len__(self) -> int:
        return sum(1 for _ in self)


def export_options(given: Mapping[str, Any]) -> ExportOptions:
    """Checked options, in which one species or frame needs no list."""
    options = plain(given)
    for name in ("species", "frame"):
        if name in options and not isinstance(options[name], list):
            options[name] = [options[name]]
    return validate(ExportOptions, options)


def announced(result: Result) -> Result:
    """Issue the result's warnings at the line that called the public function."""
    for caution in result_of(result._job)["warnings"]:
        warnings.warn(caution["message"], RefugiaWarning, stacklevel=3)
    return result
