"""Reads a study's TOML file, and reports each mistake with its line and column."""

import math
from typing import Any

from refugia.errors import InputError, LimitError
from refugia.kinds.request import Sources
from refugia.kinds.study.checks import resolve_study
from refugia.kinds.study.format import FORMAT, StudyFile, WrittenFloat
from refugia.kinds.study.places import Places
from refugia.models.toml_text import file_text, read_toml
from refugia.validation import InvalidFields, validate

_DEEPEST = 12


def _plain(value: Any, path: tuple[str, ...] = ()) -> Any:
    """The data as JSON can hold it. Only what is printed keeps its digits."""
    if len(path) > _DEEPEST:
        raise LimitError("The file nests too deeply to be a study. Flatten it.", "file")
    if isinstance(value, dict):
        return {key: _plain(item, (*path, key)) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item, (*path, str(index))) for index, item in enumerate(value)]
    if isinstance(value, float) and math.isfinite(value):
        return value if path[2:3] == ("printed",) else float(value)
    if isinstance(value, str) or (isinstance(value, int) and abs(value) < 2**63):
        return value
    raise InputError("Give a finite number of ordinary size, or text in quotes.", ".".join(path))


def _placed(error: InputError, places: Places) -> InputError:
    field = error.field
    # A job's fault may lie in a setting that it inherits.
    table, _, rest = field.partition(".")
    job, _, own = rest.partition(".")
    setting = own.partition(".")[0]
    if (
        table == "jobs"
        and f"jobs.{job}.{setting}" not in places
        and f"simulation.{setting}" in places
    ):
        field = f"simulation.{own}"
    place = places.of(field, error.place)
    message = error.message
    if error.place:  # Its own words count from the start of the formula, not of the file.
        message = message.removeprefix(f"Line {error.place.line}, column {error.place.column}: ")
    where = f"Line {place.line}, column {place.column}: " if place else ""
    return type(error)(where + message, field, place)


def read_study(data: bytes | str, sources: Sources | None = None) -> tuple[StudyFile, str]:
    """A study and its text. With `sources`, its jobs, formulas and paths are checked too."""
    text = file_text(data, "study")
    content = read_toml(text, "study", FORMAT, WrittenFloat)
    try:
        study = validate(StudyFile, _plain(content))
        if sources is not None:
            resolve_study(study, sources)
    except InputError as error:
        if error.field == "file":
            raise
        places = Places(text)
        found = error.errors if isinstance(error, InvalidFields) else [error]
        placed = (_placed(each, places) for each in found)
        raise InvalidFields(list({each.message: each for each in placed}.values())) from None
    return study, text
