"""A result in a few lines, for a terminal or a notebook."""

import base64
import struct
import textwrap
from html import escape
from typing import Any

from refugia.exports.tables import TABLES
from refugia.jobs.local import FinishedJob
from refugia.kinds.finished import ANALYSIS, Data, kind_of, result_of
from refugia.kinds.options import ExportOptions
from refugia.kinds.simulation.text import class_name

_MOST_ROWS = 30
_LONGEST_CELL = 32
_SHOWN = {
    ANALYSIS: ("equilibria", {"positive", "trace", "determinant"}),
    "thresholds": (
        "thresholds",
        {"branch", "linear", "quadratic", "cubic_self", "cubic_cross", "description"}
        | {"lyapunov_coefficient", "criticality", "period"},
    ),
    "trajectory": ("equilibria", {"positive"}),
    "sweep": ("points", {"seed", "predicted_wavelength", "error", "job_id"}),
    "refinement": ("checks", set()),
    "study": ("claims", {"statement", "tolerance", "note"}),
}
"""The table that stands for a kind of result, and the columns that a glance does without."""


def _simulation_summary(request: Data, result: Data) -> str:
    pattern, grid, solver = result["pattern"], result["grid"], result["solver"]
    wavelength = f", wavelength {pattern['wavelength']:.4g}" if pattern["wavelength"] else ""
    seed = request["initial"].get("seed") if request["initial"].get("amplitude") else None
    return (
        f"At t = {result['times'][-1]:g}{' (steady)' if result['steady'] else ''}: "
        f"{class_name(pattern['kind'])}{wavelength}. {grid['nx']} × {grid['ny']} cells of side "
        f"{grid['dx']:g}, {solver['steps']:,} {solver['method']} steps"
        f"{'' if seed is None else f', seed {seed}'}."
    )


def summary_of(job: FinishedJob) -> str:
    result = result_of(job)
    match kind_of(job):
        case "simulation":
            return _simulation_summary(job.request, result)
        case "sweep":
            counts = ", ".join(f"{n} {class_name(kind)}" for kind, n in result["counts"].items())
            return f"Of {len(result['points'])} runs: {counts}."
        case "curves":
            labels = "; ".join(curve["label"] for curve in result["curves"])
            return f"Against {result['x_name']}: {labels}."
    return str(result.get("summary") or result["verdict"])


def _heading(job: FinishedJob) -> str:
    request = job.request
    name = request["study"]["title"] if "study" in request else request["model"]["name"]
    return kind_of(job).capitalize() + (f": {name}" if name and name != "Model" else "")


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    text = "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)
    return text if len(text) <= _LONGEST_CELL else text[: _LONGEST_CELL - 1] + "…"


def _table(job: FinishedJob) -> tuple[list[list[str]], str]:
    """The header and the first rows, and words about the rest."""
    if kind_of(job) not in _SHOWN:
        return [], ""
    name, hidden = _SHOWN[kind_of(job)]
    header, *rows = TABLES[kind_of(job)][name](job, ExportOptions())
    if kind_of(job) == "study":
        rows.sort(key=lambda row: row[header.index("verdict")] == "confirmed")
    kept = [
        index
        for index, column in enumerate(header)
        if column not in hidden
        and not (kind_of(job) == "sweep" and column.startswith(("min_", "max_")))
        and any(row[index] not in (None, "") for row in rows)
    ]
    table = [[_cell(row[index]) for index in kept] for row in (header, *rows[:_MOST_ROWS])]
    more = f"{name}.csv has all {len(rows)} rows." if len(rows) > _MOST_ROWS else ""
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
        f"{_heading(job)}\n{textwrap.fill(summary_of(job), 100)}",
        "\n".join(filter(None, [aligned(table), more])),
        "\n".join(textwrap.fill(doubt, 100) for doubt in doubts),
    ]
    return "\n\n".join(filter(None, parts))


def as_html(job: FinishedJob, png: bytes | None) -> str:
    """`png` is shown at half its size, so that it is sharp on a fine screen."""
    parts = [f"<p><b>{escape(_heading(job))}</b><br>{escape(summary_of(job))}</p>"]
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
