"""Finds where a value stands in TOML text that is already known to be valid."""

import re
import tomllib
from collections import Counter

from refugia.errors import Place

_STRING = r'"(?:[^"\\\n]|\\.)*"|\'[^\'\n]*\''
_BLANK = re.compile(r"(?:\s|#[^\n]*)*")
_KEY = re.compile(rf"[ \t]*({_STRING}|[A-Za-z0-9_-]+)[ \t]*(\.?)")
_SCALAR = re.compile(
    r'"""(?:[^"\\]|\\.|""?(?!"))*"{3,5}|\'\'\'.*?\'{3,5}|' + _STRING + r"|[^,\]}\n#]*[^,\]}\s#]",
    re.DOTALL,
)
_OPENING = re.compile(r"(?:\"\"\"|''')\n?|[\"']")


class Places:
    """The places of a file's values, by dotted paths such as `claims.3.printed`."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._at = 0
        self._spans: dict[str, tuple[int, int]] = {}
        self._tables: Counter[str] = Counter()
        table = ""
        while self._skip():
            if text[self._at] == "[":
                table = self._header()
            else:
                self._pair(table)

    def of(self, field: str, inside: Place | None = None) -> Place | None:
        """The place of a field, or else of the nearest table that should hold it.

        `inside` is a place within the field's own text, as in a formula.
        """
        path = ""
        for part in field.split("."):
            if f"{path}.{part}" in self._spans:
                path += f".{part}"
            elif part != "0":  # A single value may stand for a list of one.
                inside = None
                break
        if not path:
            return None
        start, end = self._spans[path]
        written = self._text[start:end]
        opening = _OPENING.match(written)
        # Escapes shift the columns, so then the whole text is marked.
        if inside and opening and (written[0] == "'" or "\\" not in written):
            first = self._place(start + opening.end(), end)
            shift = first.column - 1 if inside.line == 1 else 0
            return Place(first.line + inside.line - 1, inside.column + shift, inside.length)
        return self._place(start, end)

    def __contains__(self, field: str) -> bool:
        return f".{field}" in self._spans

    def _place(self, start: int, end: int) -> Place:
        line = self._text.count("\n", 0, start) + 1
        column = start - self._text.rfind("\n", 0, start)
        return Place(line, column, max(1, len(self._text[start:end].partition("\n")[0])))

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str]:
        match = pattern.match(self._text, self._at)
        assert match is not None
        self._at = match.end()
        return match

    def _skip(self) -> str:
        """Pass blanks and comments, and give the next character."""
        self._take(_BLANK)
        return self._text[self._at : self._at + 1]

    def _key(self, path: str) -> str:
        while True:
            match = self._take(_KEY)
            name = tomllib.loads(f"key = {match[1]}")["key"] if match[1][0] in "\"'" else match[1]
            path += f".{name}"
            self._spans.setdefault(path, match.span(1))
            if not match[2]:
                return path
            if path in self._tables:
                path += f".{self._tables[path] - 1}"

    def _header(self) -> str:
        start = self._at
        brackets = 2 if self._text.startswith("[[", start) else 1
        self._at += brackets
        path = self._key("")
        self._at += brackets
        if brackets == 2:
            self._tables[path] += 1
            path += f".{self._tables[path] - 1}"
        self._spans[path] = (start, self._at)
        return path

    def _pair(self, table: str) -> None:
        path = self._key(table)
        self._at += len("=")
        self._value(path)

    def _value(self, path: str) -> None:
        opening = self._skip()
        start = self._at
        if opening in "[{":
            self._at += 1
            index = 0
            while (ahead := self._skip()) not in "]}":
                if ahead == ",":
                    self._at += 1
                    index += 1
                elif opening == "[":
                    self._value(f"{path}.{index}")
                else:
                    self._pair(path)
            self._at += 1
        else:
            self._take(_SCALAR)
        self._spans[path] = (start, self._at)
