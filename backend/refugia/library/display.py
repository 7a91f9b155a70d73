"""A result in a few lines, for a terminal or a notebook."""

import base64
import struct
import textwrap
from fnmatch import fnmatchcase
from html import escape
from typing import Any

from refugia.kinds.finished import FinishedJob, result_of
from refugia.kinds.options import ExportOptions
from refugia.kinds.registry import kind_of

_MOST_ROWS = 30
_LONGEST_CELL = 32


def _heading(job: FinishedJob) -> str:
    kind = kind_of(job)
    subject = kind.subject(job.request)
    name = subject.get("title") or subject["model"]["name"]
    return kind.name.capitalize() + (f": {name}" if name and name != "Model" else "")


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    text = "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)
    return text if len(text) <= _LONGEST_CELL else text[: _LONGEST_CELL - 1] + "…"


def _table(job: FinishedJob) -> tuple[list[list[str]], str]:
    """The header and the first rows, and words about the rest."""
    kind = kind_of(job)
    if not (glance := kind.glance):
        return [], ""
    header, *rows = kind.tables[glance.table].rows(job, ExportOptions())
    rows.sort(key=lambda row: glance.last(dict(zip(header, row, strict=True))))
    kept = [
        index
        for index, column in enumerate(header)
        if not any(fnmatchcase(column, pattern) for pattern in glance.hidden)
        and any(row[index] not in (None, "") for row in rows)
    ]
    table = [[_cell(row[index]) for index in kept] for row in (header, *rows[:_MOST_ROWS])]
    more = f"{glance.table}.csv has all {len(rows)} rows." if len(rows) > _MOST_ROWS else ""
    return (table if rows else []), more


def aligned(table: list[list[str]]) -> str:
    """Rows of cells, padded into columns."""
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)
    return "\n".join(lines)


def as_text(job: FinishedJob) -> str:
    table, more = _table(job)
    doubts = [f"Warning: {caution['message']}" for caution in result_of(job)["warnings"]]
    parts = [
        f"{_heading(job)}\n{textwrap.fill(kind_of(job).summary(job), 100)}",
        "\n".join(filter(None, [aligned(table), more])),
        "\n".join(textwrap.fill(doubt, 100) for doubt in doubts),
    ]
    return "\n\n".join(filter(None, parts))


def as_html(job: FinishedJob, png: bytes | None) -> str:
    """`png` is shown at half its size, so that it is sharp on a fine screen."""
    parts = [f"<p><b>{escape(_heading(job))}</b><br>{escape(kind_of(job).summary(job))}</p>"]
    parts += [
        '<p style="border-left:4px solid #d55e00;padding-left:.6em">'
        f"<b>Warning:</b> {escape(caution['message'])}</p>"
        for caution in result_of(job)["warnings"]
    ]
    if png:
        (width,) = struct.unpack_from(">I", png, 16)
        source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
        parts.append(f'<img src="{source}" width="{width // 2}" alt="{escape(_heading(job))}">')
    table, more = _table(job)
    if table:
        rows = (
            "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row)
            for row, tag in zip(table, ["th", *["td"] * len(table)], strict=False)
        )
        parts.append(f"<table><tr>{'</tr><tr>'.join(rows)}</tr></table>{more}")
    return f"<div>{''.join(parts)}</div>"
