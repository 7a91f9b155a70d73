"""A result's numbers as tables, and as the parts of a dataset."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from refugia.kinds.finished import Data, FinishedJob, result_of
from refugia.kinds.options import ExportOptions

Rows = Iterator[Sequence[Any]]
"""The header, and then the rows. None is an empty cell."""


@dataclass(frozen=True)
class Table:
    label: str
    rows: Callable[[FinishedJob, ExportOptions], Rows]

    @classmethod
    def of_result(cls, label: str, rows: Callable[[Data], Rows]) -> Self:
        return cls(label, lambda job, _: rows(result_of(job)))

    @classmethod
    def of_list(cls, label: str, part: str, *names: str) -> Self:
        """These fields of each item in one of the result's lists."""
        return cls.of_result(
            label, lambda result: iter([names, *(picked(it, names) for it in result[part])])
        )

    def columns(self, job: FinishedJob) -> list[tuple[str, NDArray[Any]]]:
        header, *rows = self.rows(job, ExportOptions())
        return [(name, _array([row[index] for row in rows])) for index, name in enumerate(header)]


@dataclass(frozen=True)
class Glance:
    """The table that stands for a result in a terminal or a notebook."""

    table: str
    hidden: Sequence[str] = ()
    """The columns that a glance does without. `*` stands for any letters."""
    last: Callable[[Data], bool] = lambda row: False
    """Whether a row, given by its columns' names, is of less interest than the others."""


@dataclass(frozen=True)
class Dataset:
    """What `xarray.Dataset` takes: variables as `(dimensions, values)`, and coordinates."""

    variables: Mapping[str, Any]
    coordinates: Mapping[str, Any] = field(default_factory=dict)


def picked(item: Data | None, names: Iterable[str]) -> list[Any]:
    return [item[name] if item else None for name in names]


def rows_of_columns(columns: Data) -> Rows:
    yield list(columns)
    yield from zip(*columns.values(), strict=True)


def equilibria_table(*names: str) -> Table:
    def rows(result: Data) -> Rows:
        yield [*result["species"], *names]
        for it in result["equilibria"]:
            yield [*picked(it["state"], result["species"]), *picked(it, names)]

    return Table.of_result("Equilibria", rows)


def _array(values: Sequence[Any]) -> NDArray[Any]:
    """Missing numbers become NaN, and missing words empty."""
    if any(isinstance(value, str) for value in values):
        return np.array(["" if value is None else str(value) for value in values])
    return np.array([np.nan if value is None else value for value in values])


def free_name(name: str, taken: Collection[str]) -> str:
    """A model's own name, which gets an underscore if the dataset uses it for something else."""
    while name in taken:
        name += "_"
    return name


def along(dimension: str, table: Table, job: FinishedJob, prefix: str = "") -> dict[str, Any]:
    """A table's columns as the variables of a dataset."""
    variables: dict[str, Any] = {}
    for name, values in table.columns(job):
        variables[free_name(prefix + name, [dimension, *variables])] = (dimension, values)
    return variables


def dataset_of_tables(**tables: Table) -> Callable[[FinishedJob], Dataset]:
    """Each table lies along its own dimension, whose name leads its columns after the first."""

    def dataset(job: FinishedJob) -> Dataset:
        variables: dict[str, Any] = {}
        for dimension, table in tables.items():
            variables |= along(dimension, table, job, f"{dimension}_" if variables else "")
        return Dataset(variables)

    return dataset
