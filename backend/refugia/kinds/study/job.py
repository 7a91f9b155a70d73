"""The `study` job: run a paper's figures as child jobs, and then check its claims."""

from typing import Annotated, Literal, get_args

from pydantic import Discriminator, Tag

from refugia.errors import unknown_name
from refugia.figures.thumbnails import regions_thumbnail, tiles_thumbnail
from refugia.kinds.contract import Child, Outcome, RunContext
from refugia.kinds.request import JobRequest, Sources, model_of
from refugia.kinds.study.catalog import builtin_studies
from refugia.kinds.study.checks import resolve_study
from refugia.kinds.study.claim_checks import inside
from refugia.kinds.study.claims import compute_claim
from refugia.kinds.study.format import StudyFile
from refugia.kinds.study.reader import read_study
from refugia.kinds.study.requests import request_of
from refugia.kinds.study.results import CheckedClaim, StudyPart, StudyResult, Verdict
from refugia.schema import Caution
from refugia.version import VERSION

_TILES = 9
_VERDICT_AREAS = {"confirmed": "turing", "differs": "turing-hopf", "unchecked": "none"}
"""The map's green, orange and grey."""


class StudyRequest(JobRequest):
    """Recompute a paper's figures, and check which of its printed statements hold."""

    kind: Literal["study"] = "study"
    study: Annotated[
        Annotated[str, Tag("<id>")] | Annotated[StudyFile, Tag("<file>")],
        Discriminator(lambda value: "<id>" if isinstance(value, str) else "<file>"),
    ]
    """A study's id, or the content of its file."""


def _named(study_id: str, sources: Sources) -> StudyFile:
    if study_id in builtin_studies():
        return builtin_studies()[study_id]
    text = sources.study_text(study_id)
    if text is None:
        raise unknown_name("study", study_id, builtin_studies(), "study")
    return read_study(text)[0].model_copy(update={"id": study_id})


def resolve(request: StudyRequest, sources: Sources) -> StudyRequest:
    study = _named(request.study, sources) if isinstance(request.study, str) else request.study
    with inside("study"):
        return StudyRequest(study=resolve_study(study, sources), refugia_version=VERSION)


def _study(resolved: StudyRequest) -> StudyFile:
    assert isinstance(resolved.study, StudyFile)
    return resolved.study


def children(request: StudyRequest) -> list[Child]:
    study = _study(request)
    return [
        Child(name, job.title or name, request_of(study, job)) for name, job in study.jobs.items()
    ]


def _summary(counts: dict[Verdict, int]) -> str:
    total = sum(counts.values())
    if not total:
        return "The study makes no claims."
    unchecked = f" Could not be checked: {counts['unchecked']}." if counts["unchecked"] else ""
    return (
        f"Confirmed: {counts['confirmed']} of {total}. Different: {counts['differs']}.{unchecked}"
    )


def _verdict_tiles(claims: list[CheckedClaim]) -> bytes:
    """The thumbnail of a study with no picture: one tile for each claim."""
    verdicts = [claim.verdict for claim in claims] or ["unchecked"]
    tiles = {verdict: regions_thumbnail([[area]]) for verdict, area in _VERDICT_AREAS.items()}
    return tiles_thumbnail([tiles[verdict] for verdict in verdicts])


def run(request: StudyRequest, context: RunContext) -> Outcome[StudyResult]:
    study, jobs = _study(request), context.children()
    model = model_of(study.model).with_signed(study.signed)
    claims = []
    for index, claim in enumerate(study.claims):
        context.progress(index / len(study.claims))
        claims.append(compute_claim(claim, study, model, jobs))
    counts = {it: sum(claim.verdict == it for claim in claims) for it in get_args(Verdict)}
    result = StudyResult(
        title=study.title,
        summary=_summary(counts),
        counts=counts,
        claims=claims,
        jobs={
            name: StudyPart(job_id=job.job_id, status=job.status, error=job.error)
            for name, job in jobs.items()
        },
        warnings=[
            Caution(
                code="missing-job",
                message=f"The job '{name}' has no result. {job.error or 'It was cancelled.'}",
            )
            for name, job in jobs.items()
            if job.result is None and not (study.jobs[name].may_fail and job.status == "failed")
        ],
    )
    shown = dict.fromkeys(panel.job for figure in study.figures for panel in figure.panels)
    pictures = [jobs[name].thumbnail for name in shown if jobs[name].thumbnail][-_TILES:]
    return Outcome(result, tiles_thumbnail(pictures) if pictures else _verdict_tiles(claims))


def estimate_seconds(request: StudyRequest) -> float:
    return 0.02 * sum(len(claim.at) + len(claim.given) + 1 for claim in _study(request).claims)
