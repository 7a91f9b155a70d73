"""Formulas of the linear analysis, against the wavenumber or a parameter."""

from refugia.kinds.contract import JobKind
from refugia.kinds.curves import figure, job, tables, text

KIND = JobKind(
    name="curves",
    title="Curves",
    order=70,
    request_type=job.CurvesRequest,
    result_type=job.CurvesResult,
    resolve=job.resolve,
    run=job.run,
    estimate_seconds=job.estimate_seconds,
    figure=figure.curves,
    tables=tables.TABLES,
    dataset=tables.dataset,
    summary=text.summary,
    methods=text.methods,
    varied=text.varied,
)
