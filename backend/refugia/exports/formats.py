"""Every file that a finished job can be taken away as, by its name."""

import json
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import IO

from refugia.exports.fields import write_mat, write_netcdf, write_npz
from refugia.exports.latex import job_bibtex, job_latex
from refugia.exports.methods import DESCRIBED_KINDS, methods_text
from refugia.exports.repeat import python_lines, shell_lines
from refugia.exports.tables import TABLES, write_csv
from refugia.jobs.local import FinishedJob
from refugia.kinds.finished import ANALYSIS, is_plane, kind_of, result_of
from refugia.kinds.options import ExportOptions
from refugia.kinds.registry import job_kinds

__all__ = ["FORMATS", "ExportOptions", "Format"]

Writer = Callable[[FinishedJob, ExportOptions, IO[bytes]], None]


@dataclass(frozen=True)
class Format:
    """One kind of file, and the jobs that have it."""

    label: str
    media_type: str
    kinds: Collection[str]
    write: Writer
    needs: Callable[[FinishedJob], bool] = lambda job: True
    """What else a job of those kinds must have."""

    def applies(self, job: FinishedJob) -> bool:
        return job.result is not None and kind_of(job) in self.kinds and self.needs(job)


def _drawn(module: str, function: str, *arguments: str) -> Writer:
    """Matplotlib is slow to import, so it waits for the first picture."""
    return lambda job, options, file: getattr(import_module(f"refugia.{module}"), function)(
        job, options, file, *arguments
    )


def _text(
    label: str,
    media_type: str,
    kinds: Collection[str],
    compose: Callable[[FinishedJob, ExportOptions], str],
) -> Format:
    def write(job: FinishedJob, options: ExportOptions, file: IO[bytes]) -> None:
        file.write(compose(job, options).encode(errors="replace"))

    return Format(label, media_type, kinds, write)


def _table(name: str, label: str) -> Format:
    def write(job: FinishedJob, options: ExportOptions, file: IO[bytes]) -> None:
        write_csv(TABLES[kind_of(job)][name](job, options), file)

    return Format(label, "text/csv", [kind for kind in TABLES if name in TABLES[kind]], write)


def _figure(suffix: str, media_type: str) -> Format:
    write = _drawn("exports.figure", "write_figure", suffix)
    return Format(f"Figure as {suffix.upper()}", media_type, DESCRIBED_KINDS, write, _has_figure)


def _has_figure(job: FinishedJob) -> bool:
    return kind_of(job) != "study" or bool(job.request["study"]["figures"])


def _moves(job: FinishedJob) -> bool:
    return len(job.frames) > 1 and is_plane(result_of(job))


def _write_report(job: FinishedJob, options: ExportOptions, file: IO[bytes]) -> None:
    from refugia.kinds.study.report import write_report

    write_report(job, file)


_JOBS = tuple(job_kinds())
_ALL = (*_JOBS, ANALYSIS)
_FIELDS = ("simulation",)
_TABLE_LABELS = {
    "history": "Means and ranges over time",
    "spectrum": "Power spectrum",
    "field": "One frame, cell by cell",
    "map": "Map, cell by cell",
    "curves": "Curves",
    "thresholds": "Thresholds",
    "branches": "Branches",
    "series": "Time series",
    "equilibria": "Equilibria",
    "points": "Points",
    "checks": "Checks",
    "claims": "Claims",
}

FORMATS: Mapping[str, Format] = {
    "report.html": Format("Report", "text/html", ["study"], _write_report),
    "figure.png": _figure("png", "image/png"),
    "figure.svg": _figure("svg", "image/svg+xml"),
    "figure.pdf": _figure("pdf", "application/pdf"),
    "animation.gif": Format(
        "Animation",
        "image/gif",
        _FIELDS,
        _drawn("kinds.simulation.animation", "write_animation"),
        _moves,
    ),
    "fields.npz": Format("Fields for NumPy", "application/zip", _FIELDS, write_npz),
    "fields.mat": Format("Fields for MATLAB", "application/x-matlab-data", _FIELDS, write_mat),
    "fields.nc": Format("Fields as NetCDF", "application/x-netcdf", _FIELDS, write_netcdf),
    **{f"{name}.csv": _table(name, label) for name, label in _TABLE_LABELS.items()},
    "model.tex": _text("Equations, Jacobian and parameters", "text/x-tex", _ALL, job_latex),
    "methods.txt": _text("Methods paragraph", "text/plain", DESCRIBED_KINDS, methods_text),
    "references.bib": _text("References", "text/x-bibtex", _ALL, job_bibtex),
    "result.json": _text("Result", "application/json", _ALL, lambda job, _: json.dumps(job.result)),
    "request.json": _text(
        "Request", "application/json", _JOBS, lambda job, _: json.dumps(job.request)
    ),
    "repeat.sh": _text("Repeat with curl", "text/x-shellscript", _JOBS, shell_lines),
    "repeat.py": _text("Repeat in Python", "text/x-python", _JOBS, python_lines),
}
