"""Reads a versioned TOML file of a user's, in any Unicode encoding and within bounds."""

import codecs
import re
import tomllib
import unicodedata
from collections.abc import Callable
from typing import Any

from refugia.errors import InputError, LimitError, Place
from refugia.models.bounds import MAX_FILE_BYTES

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _decoded(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data.startswith(b"\0") else "utf-16-le"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        # A code page is not guessed: the byte of a Greek α is á in a Western one.
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"Line {line} is not Unicode text. Save the file with the encoding UTF-8.",
            "file",
            Place(line),
        ) from None


def file_text(data: str | bytes, what: str) -> str:
    """The text of the file of a `what`, with plain line ends."""
    if len(data) > MAX_FILE_BYTES:
        raise LimitError(f"A {what}'s file may have {MAX_FILE_BYTES:,} bytes. Shorten it.", "file")
    text = data if isinstance(data, str) else _decoded(data)
    return re.sub(r"\r\n?", "\n", text.lstrip("\ufeff"))


def _remedy(text: str, place: Place | None) -> str:
    """Text from a word processor or a web page has characters that only look like TOML's."""
    found = text.split("\n")[place.line - 1][place.column - 1 :][:1] if place else ""
    if not found.isascii():
        name = unicodedata.name(found, "special character").lower()
        return f"The character there is a {name}. Type a plain one, or put the text in quotes."
    return (
        "Correct it there. Equations in LaTeX go between three single quotes, which keep "
        "backslashes."
    )


def _toml(text: str, what: str, parse_float: Callable[[str], Any]) -> dict[str, Any]:
    too_deep = LimitError(f"The file nests too deeply to be a {what}. Flatten it.", "file")
    # The TOML reader's memory grows with the square of the parts in a dotted key.
    if re.search(r"(?m)^[^=\n.]*(?:\.[^=\n.]*){200}", text):
        raise too_deep
    try:
        return tomllib.loads(text, parse_float=parse_float)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        at = re.search(r"line (\d+), column (\d+)", str(error))
        end = Place(text.rstrip().count("\n") + 1) if "end of document" in str(error) else None
        place = Place(int(at[1]), int(at[2])) if at else end
        message = f"The file is not valid TOML: {str(error)[:200]}. {_remedy(text, place)}"
        raise InputError(message, "file", place) from None


def read_toml(
    text: str, what: str, known_format: int, parse_float: Callable[[str], Any] = float
) -> dict[str, Any]:
    """The data of a `file_text`, once its line `format` is found to be the known one."""
    data = _toml(text, what, parse_float)
    version = data.get("format")
    if type(version) is int and version > known_format:
        raise InputError(
            f"This file has a newer format than {known_format}. Upgrade Refugia to read it.",
            "format",
        )
    if type(version) is not int or version != known_format:
        raise InputError(
            f"A {what}'s file starts with the line 'format = {known_format}'.", "format"
        )
    return data
