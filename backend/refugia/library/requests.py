"""Turns what a caller has, such as arrays, models and files, into a plain request."""

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from refugia.errors import InputError
from refugia.library.disk import FilePath, read_file

RequestSource = Mapping[str, Any] | FilePath


def plain(value: Any) -> Any:
    """The value with lists in place of arrays, tuples and ranges."""
    if isinstance(value, Mapping):
        return {name: plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [item if type(item) is float else plain(item) for item in value]
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        return (array.astype(np.uint8) if array.dtype == bool and array.ndim else array).tolist()
    return value


def request_from(source: RequestSource) -> dict[str, Any]:
    """A request, from a mapping or a JSON file."""
    if isinstance(source, str | os.PathLike):
        name = os.fspath(source)
        try:
            source = json.loads(read_file(source))
        except InputError:
            raise
        except (ValueError, RecursionError) as error:
            raise InputError(f"{name} is not JSON ({error}).", "file") from None
    if not isinstance(source, Mapping):
        raise InputError("A request is an object with 'kind' and 'model'.")
    return dict(plain(source))
