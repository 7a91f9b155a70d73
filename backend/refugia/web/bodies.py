"""Reads a request's body: bounded in size, and as JSON that every later layer can hold."""

import json
import math
import re
from collections import Counter
from collections.abc import AsyncGenerator
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request

from refugia.web.problems import Refusal

_DEEPEST = 32
_PARSED_AT_ONCE_BYTES = 64 * 1024
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_TOO_DEEP = f"The JSON is nested more than {_DEEPEST} levels deep. Check its brackets."


def _invalid(message: str, path: tuple[str | int, ...] = ()) -> Refusal:
    field = ".".join(str(part)[:80] for part in path)
    return Refusal(422, message, field)


def check_text(text: str, *path: str | int) -> None:
    """Refuse the characters that a database or UTF-8 cannot hold."""
    if found := _UNSTORABLE.search(text):
        code = ord(found.group())
        what = "half of a surrogate pair" if code else "a NUL character"
        raise _invalid(f"The text holds {what} (U+{code:04X}). Remove it.", path)


def _all_finite_numbers(values: list[Any]) -> bool:
    """One pass in C over a row of a large array."""
    try:
        return math.isfinite(sum(values, 0.0))
    except (TypeError, OverflowError):
        return False


def _check(value: object, path: tuple[str | int, ...]) -> None:
    if len(path) > _DEEPEST:
        raise _invalid(_TOO_DEEP, path[:1])
    if isinstance(value, str):
        check_text(value, *path)
    elif isinstance(value, dict):
        for key, item in value.items():
            check_text(key, *path)
            _check(item, (*path, key))
    elif isinstance(value, list):
        if not _all_finite_numbers(value):
            for index, item in enumerate(value):
                _check(item, (*path, index))
    elif value is not None and not _all_finite_numbers([value]):
        raise _invalid("Give a finite number, not NaN, infinity or one past 1e308.", path)


def _object_of(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        name = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise _invalid(f"The field '{name[:80]}' is given twice. Keep one.", (name,))
    return members


def parse_json(body: bytes) -> Any:
    """The data in a body, or a refusal that says where it is wrong."""
    try:
        data = json.loads(body, object_pairs_hook=_object_of)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise _invalid(f"The body is not valid JSON ({error.msg}: {place}). Mend it.") from None
    except UnicodeDecodeError:
        raise _invalid("The body is not valid UTF-8. Send it in that encoding.") from None
    except ValueError:
        raise _invalid("A number has thousands of digits. Give a shorter one.") from None
    except RecursionError:
        raise _invalid(_TOO_DEEP) from None
    _check(data, ())
    return data


class BoundedRequest(Request):
    """A request whose body is refused past a size, whether or not it declares its length."""

    def __init__(self, request: Request, most_bytes: int, remedy: str) -> None:
        super().__init__(request.scope, request.receive)
        self._most_bytes = most_bytes
        self._remedy = remedy

    def _check_size(self, size: int) -> None:
        if size > self._most_bytes:
            limit = f"{self._most_bytes:,} bytes"
            raise Refusal(413, f"The request is larger than the limit of {limit}. {self._remedy}")

    async def stream(self) -> AsyncGenerator[bytes, None]:
        declared = self.headers.get("content-length", "")
        if declared.isdecimal():
            self._check_size(int(declared))
        size = 0
        async for chunk in super().stream():
            size += len(chunk)
            self._check_size(size)
            yield chunk

    async def json(self) -> Any:
        body = await self.body()
        if len(body) <= _PARSED_AT_ONCE_BYTES:
            return parse_json(body)
        return await run_in_threadpool(parse_json, body)
