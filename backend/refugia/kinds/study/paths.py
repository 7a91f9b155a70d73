"""Paths into a result, such as `thresholds[kind=hopf].value`: checked by schema, then followed."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from refugia.errors import InputError, unknown_name
from refugia.kinds.study.results import Value

NOTHING = "none"
"""Stands for a value that is absent, and for a list with nothing in it."""

_STEP = re.compile(r"(?:^|\.)(\w+)|\[(-?[0-9]{1,6})\]|\[\s*(\w+)\s*=\s*([\w-]+)\s*\]")
_LENGTH = "length"


@dataclass(frozen=True)
class _Filter:
    key: str
    word: str


_Step = str | int | _Filter


def _steps(path: str) -> list[_Step]:
    steps: list[_Step] = []
    at = 0
    while at < len(path) or not steps:
        match = _STEP.match(path, at)
        if match is None:
            raise InputError(
                f"The path cannot be read from character {at + 1}. Write it like "
                "'pattern.kind', 'cycles[0].period' or 'thresholds[kind=hopf].value'."
            )
        steps.append(match[1] or (int(match[2]) if match[2] else _Filter(match[3], match[4])))
        at = match.end()
    return steps


def _bare(annotation: Any) -> Any:
    """A type without its metadata and its None. Of a union, the first."""
    while get_origin(annotation) in (Annotated, Union, UnionType):
        annotation = next(it for it in get_args(annotation) if it is not NoneType)
    return annotation


def _is_list(annotation: Any) -> bool:
    return get_origin(annotation) in (list, tuple)


def _item(annotation: Any) -> Any:
    return _bare(get_args(annotation)[0])


def _member(annotation: Any, name: str, keys: Sequence[str]) -> Any:
    if _is_list(annotation):
        return int if name == _LENGTH else list[_member(_item(annotation), name, keys)]  # type: ignore[misc]
    if get_origin(annotation) is dict:
        valid = get_args(get_args(annotation)[0]) or keys
        if name not in valid:
            raise unknown_name("name", name, valid)
        return _bare(get_args(annotation)[1])
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        annotation = {key: field.annotation for key, field in annotation.model_fields.items()}
    if not isinstance(annotation, Mapping):
        raise InputError(f"The path reaches a single value before '{name}'. End it there.")
    if name not in annotation:
        raise unknown_name("field", name, annotation)
    return _bare(annotation[name])


@dataclass(frozen=True)
class Leaf:
    """What a path leads to."""

    numeric: bool
    words: tuple[str, ...] = ()
    """The only words that can stand there, where the schema lists them."""

    def check_word(self, word: str) -> None:
        if self.words and word not in (*self.words, NOTHING):
            raise unknown_name("word", word, [*self.words, NOTHING])


def _leaf(annotation: Any) -> Leaf:
    while _is_list(annotation):
        annotation = _item(annotation)
    if annotation is bool:
        return Leaf(False, ("true", "false"))
    if get_origin(annotation) is Literal:
        return Leaf(False, tuple(map(str, get_args(annotation))))
    if annotation not in (int, float, str):
        choices = ", ".join(getattr(annotation, "model_fields", ())) or "a name"
        raise InputError(f"The path ends at a table, not at a value. Go on with: {choices}.")
    return Leaf(annotation is not str)


def check_path(path: str, fields: Mapping[str, Any], keys: Sequence[str]) -> Leaf:
    """Follow a path through the types of `fields`. `keys` are the species and parameters."""
    annotation: Any = fields
    for step in _steps(path):
        if isinstance(step, str):
            annotation = _member(annotation, step, keys)
        elif not _is_list(annotation):
            raise InputError("Square brackets follow something that is no list. Remove them.")
        elif isinstance(step, int):
            annotation = _item(annotation)
        else:
            leaf = _leaf(_member(_item(annotation), step.key, keys))
            if leaf.numeric:
                raise InputError(f"'{step.key}' is a number. Filter by a word, or give an index.")
            leaf.check_word(step.word)
    return _leaf(annotation)


def _values(data: Any) -> list[Value]:
    if isinstance(data, list):
        return [value for item in data for value in _values(item)] or [NOTHING]
    if data is None or isinstance(data, bool):
        return [NOTHING if data is None else str(data).lower()]
    return [float(data) if isinstance(data, int | float) else str(data)]


def _follow(data: Any, step: _Step) -> Any:
    if isinstance(data, Mapping):
        return data.get(step)
    if not isinstance(data, list):
        return None
    if isinstance(step, _Filter):
        return [item for item in data if step.word in _values(_follow(item, step.key))]
    if isinstance(step, int):
        return data[step] if -len(data) <= step < len(data) else None
    return len(data) if step == _LENGTH else [_follow(item, step) for item in data]


def read_path(path: str, data: Mapping[str, Any]) -> list[Value]:
    """Every value at the end of a path. A name after a list applies to each of its items."""
    found: Any = data
    for step in _steps(path):
        found = _follow(found, step)
    return _values(found)
