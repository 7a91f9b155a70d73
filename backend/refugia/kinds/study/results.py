"""What a run of a study finds."""

from typing import Literal

from refugia.kinds.contract import Status
from refugia.schema import Caution, Schema

Verdict = Literal["confirmed", "differs", "unchecked"]
Value = float | str


class CheckedClaim(Schema):
    """A claim, with what the run computed for it."""

    id: str
    place: str
    statement: str
    printed: Value | list[Value]
    """A number, the value of a printed formula, or words. A list if there are several."""
    computed: Value | list[Value] | None
    """`none` if nothing of the kind was found. None if the claim is unchecked."""
    verdict: Verdict
    """`unchecked` only if a job or an analysis that it needs has no result."""
    printed_text: str
    computed_text: str
    points: str
    """The parameter values at which it was computed, where they are not the study's."""
    tolerance: str
    note: str
    jobs: list[str]
    """The names of the jobs that it reads."""
    warnings: list[Caution]
    """Those of its jobs and analyses."""


class StudyPart(Schema):
    """How one of the study's jobs ended."""

    job_id: str | None
    status: Status
    error: str | None


class StudyResult(Schema):
    """The verdicts. The figures are drawn from the jobs, as the request lays them out."""

    title: str
    summary: str
    counts: dict[Verdict, int]
    claims: list[CheckedClaim]
    jobs: dict[str, StudyPart]
    warnings: list[Caution]
