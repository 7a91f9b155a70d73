"""Every file that a result can be taken away as, by its name."""

import json
from collections.abc import Callable, Mapping
from functools import cache
from typing import IO

from refugia.exports.fields import write_mat, write_netcdf, write_npz
from refugia.exports.figure import PICTURE_TYPES, figure_of, write_figure
from refugia.exports.latex import job_bibtex, job_latex
from refugia.exports.methods import methods_text
from refugia.exports.repeat import python_lines, shell_lines
from refugia.exports.tables import write_csv
from refugia.kinds.contract import Format, JobKind
from refugia.kinds.finished import FinishedJob
from refugia.kinds.options import ExportOptions
from refugia.kinds.registry import kind_of, result_kinds
from refugia.kinds.tabulation import Table


def _text(
    label: str, media_type: str, compose: Callable[[FinishedJob, ExportOptions], str]
) -> Format:
    def write(job: FinishedJob, options: ExportOptions, file: IO[bytes]) -> None:
        file.write(compose(job, options).encode(errors="replace"))

    return Format(label, media_type, write)


def _table(table: Table) -> Format:
    return Format(
        table.label,
        "text/csv",
        lambda job, options, file: write_csv(table.rows(job, options), file),
    )


def _figure(suffix: str, media_type: str) -> Format:
    return Format(
        f"Figure as {suffix.upper()}",
        media_type,
        lambda job, options, file: write_figure(figure_of(job, options), suffix, options, file),
        lambda job: kind_of(job).figure_count(job) > 0,
    )


_PICTURES = {f"figure.{suffix}": _figure(suffix, it) for suffix, it in PICTURE_TYPES.items()}
_FIELDS = {
    "fields.npz": Format("Fields for NumPy", "application/zip", write_npz),
    "fields.mat": Format("Fields for MATLAB", "application/x-matlab-data", write_mat),
    "fields.nc": Format("Fields as NetCDF", "application/x-netcdf", write_netcdf),
}
_TEXTS = {
    "model.tex": _text("Equations, Jacobian and parameters", "text/x-tex", job_latex),
    "methods.txt": _text("Methods paragraph", "text/plain", methods_text),
    "references.bib": _text("References", "text/x-bibtex", job_bibtex),
    "result.json": _text("Result", "application/json", lambda job, _: json.dumps(job.result)),
    "figure.json": _figure("json", "application/json"),
}
_REPEATS = {
    "request.json": _text("Request", "application/json", lambda job, _: json.dumps(job.request)),
    "repeat.sh": _text("Repeat with curl", "text/x-shellscript", shell_lines),
    "repeat.py": _text("Repeat in Python", "text/x-python", python_lines),
}


@cache
def formats_of(kind_name: str) -> Mapping[str, Format]:
    """The files that a kind of result can have. The first with an ending is the main one."""
    kind = result_kinds()[kind_name]
    return {
        **_PICTURES,
        **kind.files,
        **(_FIELDS if kind.has_frames else {}),
        **{f"{name}.csv": _table(table) for name, table in kind.tables.items()},
        **_TEXTS,
        **(_REPEATS if isinstance(kind, JobKind) else {}),
    }


def all_formats() -> Mapping[str, Format]:
    return {name: it for kind in result_kinds() for name, it in formats_of(kind).items()}


def files_of(job: FinishedJob) -> Mapping[str, Format]:
    """Those that this job has."""
    return {name: it for name, it in formats_of(kind_of(job).name).items() if it.needs(job)}
