"""A paper's figures and claims as data, and what checks them. Nothing here knows a paper."""

from refugia.kinds.contract import JobKind
from refugia.kinds.study import figure, job, report, text
from refugia.kinds.study.results import StudyResult
from refugia.kinds.tabulation import Glance, Table, dataset_of_tables

_SAID = ("id", "place", "statement", "printed_text")
_CLAIMS = Table.of_list("Claims", "claims", *_SAID, "computed_text", "tolerance", "verdict", "note")

KIND = JobKind(
    name="study",
    title="Study",
    order=80,
    request_type=job.StudyRequest,
    result_type=StudyResult,
    resolve=job.resolve,
    run=job.run,
    estimate_seconds=job.estimate_seconds,
    children=job.children,
    figure=figure.chosen_figure,
    figure_count=lambda finished: len(finished.request["study"]["figures"]),
    draws_unfinished=True,
    tables={"claims": _CLAIMS},
    dataset=dataset_of_tables(claim=_CLAIMS),
    glance=Glance(
        "claims", ("statement", "tolerance", "note"), lambda row: row["verdict"] == "confirmed"
    ),
    files={"report.html": report.REPORT},
    methods=text.methods,
    subject_field="study",
)
