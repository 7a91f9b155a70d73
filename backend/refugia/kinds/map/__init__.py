"""The regime over two parameters."""

from refugia.analysis import RegimeMap
from refugia.kinds.contract import JobKind
from refugia.kinds.map import figure, job, tables, text
from refugia.kinds.wording import axis_spans

KIND = JobKind(
    name="map",
    title="Turing-space map",
    order=30,
    request_type=job.MapRequest,
    result_type=RegimeMap,
    resolve=job.resolve,
    run=job.run,
    estimate_seconds=job.estimate_seconds,
    figure=figure.regime_map,
    tables=tables.TABLES,
    dataset=tables.dataset,
    methods=text.methods,
    varied=lambda finished: axis_spans(finished.request["x"], finished.request["y"]),
)
