"""Finds a study's mistakes before anything runs, and writes out what it leaves open."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from refugia.errors import InputError, LimitError, unknown_name
from refugia.kinds.registry import job_kind, read_request, resolve_request
from refugia.kinds.request import ModelText, Sources, model_of
from refugia.kinds.study.claim_checks import check_claim, inside
from refugia.kinds.study.format import Panel, StudyFile, StudyJob
from refugia.kinds.study.requests import job_of, request_of
from refugia.models import Model
from refugia.validation import InvalidFields

_MOST_REPORTED = 20
_LARGEST_GRIDS = 4
"""Checking a simulation sets up its grid, so all together may have this many times the limit."""
_MOST_PANELS = 100
_MOST_OTHER_MODELS = 5
_MOST_FORMULAS = 2000
_MOST_FORMULA_CHARACTERS = 100_000


@contextmanager
def _collected(errors: list[InputError], field: str) -> Iterator[None]:
    """Note a mistake and go on, so that one reading reports them all."""
    try:
        with inside(field):
            yield
    except InvalidFields as error:
        errors += error.errors
    except InputError as error:
        errors.append(error)
    if len(errors) >= _MOST_REPORTED:
        raise InvalidFields(errors[:_MOST_REPORTED])


def _resolved_job(study: StudyFile, job: StudyJob, sources: Sources) -> StudyJob:
    request = request_of(study, job)
    read_request(request)
    if isinstance(start := request.get("initial"), dict) and start.get("type") == "job":
        raise InputError("A study stands alone. Start from a formula or an array.", "initial")
    model = model_of(_reference(request), sources)
    for name in job.parameters:
        model.parameter_index(name, f"parameters.{name}")
    try:
        return job_of(study, job, resolve_request(request, sources))
    except InputError:
        if not job.may_fail:
            raise
    if "model" not in (job.model_extra or {}):
        return job
    signed = list(model.signed) if request.get("signed") is None else request["signed"]
    return job.model_copy(update={"model": _pinned(model).model_dump(), "signed": signed})


def _reference(request: dict[str, Any]) -> str | ModelText:
    named = request["model"]
    return named if isinstance(named, str) else ModelText(**named)


def _pinned(model: Model) -> ModelText:
    return ModelText(equations=model.equations, id=model.id, name=model.name)


def _spelled(job: StudyJob, model: Model) -> StudyJob:
    """The job with its parameters spelled as the study's are, so that they replace them."""
    if "model" in (job.model_extra or {}):
        return job
    spelled: dict[str, Any] = {}
    for spelling, value in job.parameters.items():
        path = f"parameters.{spelling}"
        name = model.parameter_names[model.parameter_index(spelling, path)]
        if name in spelled:
            raise InputError(f"{name} is given in two spellings. Keep one.", path)
        spelled[name] = value
    return job.model_copy(update={"parameters": spelled})


def _children_count(request: dict[str, Any], sources: Sources) -> int:
    children = job_kind(request["kind"]).children
    with suppress(InputError):  # A job that may fail is refused again when it runs.
        return len(children(resolve_request(request, sources))) if children else 0
    return 0


def _resolved_jobs(
    study: StudyFile, model: Model, sources: Sources, errors: list[InputError]
) -> dict[str, StudyJob]:
    jobs, cells, count = {}, 0, len(study.jobs)
    allowed = _LARGEST_GRIDS * sources.limits.max_cells
    for name, job in study.jobs.items():
        with _collected(errors, f"jobs.{name}"):
            jobs[name] = _resolved_job(study, _spelled(job, model), sources)
            request = request_of(study, jobs[name])
            count += _children_count(request, sources)
            grid = request.get("grid") or {}
            cells += min(int(grid.get("nx") or 0) * int(grid.get("ny") or 0), allowed)
        sources.limits.check("max_sweep_points", count, "jobs", f"jobs.{name}")
        if cells > allowed:
            raise LimitError(
                f"The simulations have more than {allowed:,} cells together. Use smaller grids, "
                "split the study, or raise REFUGIA_MAX_CELLS.",
                f"jobs.{name}",
            )
    return jobs


def _checked_panel(panel: Panel, request: dict[str, Any], sources: Sources) -> Panel:
    kind = job_kind(request["kind"])
    if panel.time_series and (panel.view or panel.chosen_view not in kind.views):
        raise InputError("This panel has no such option. Remove it.", "time_series")
    heeded = kind.panel_view(panel.chosen_view).heeds
    for key, option in (("species", "species"), ("time", "frame")):
        if getattr(panel, key) is not None and option not in heeded:
            raise InputError(f"This picture of a {kind.name} job has no such option.", key)
    times = request.get("snapshots")
    if times is not None and panel.time not in (None, request.get("t_end"), *times):
        raise InputError(
            f"The job keeps no frame at t = {panel.time:g}. Add that time to its 'snapshots'.",
            "time",
        )
    if panel.species is None:
        return panel
    model = model_of(_reference(request), sources)
    name = model.species[model.species_index(panel.species, "species")]
    return panel.model_copy(update={"species": name})


def _check_size(study: StudyFile) -> None:
    """A server reads models and formulas, and draws a report's panels, while the caller waits."""
    if sum(len(figure.panels) for figure in study.figures) > _MOST_PANELS:
        raise LimitError(f"A study may have {_MOST_PANELS} panels. Split it.", "figures")
    requests = [job.model_extra or {} for job in study.jobs.values()]
    if len({str(own["model"]) for own in requests if "model" in own}) > _MOST_OTHER_MODELS:
        message = f"The jobs may have {_MOST_OTHER_MODELS} models of their own. Split the study."
        raise LimitError(message, "jobs")
    formulas = []
    for claim in study.claims:
        formulas += [*claim.formula, *claim.let, *claim.printed]
        formulas += [text for quantity in claim.given.values() for text in quantity.formula]
    for own in requests:
        if isinstance(curves := own.get("curves"), list):
            formulas += map(str, curves)
    if len(formulas) > _MOST_FORMULAS or sum(map(len, formulas)) > _MOST_FORMULA_CHARACTERS:
        raise LimitError(
            f"A study may have {_MOST_FORMULAS:,} formulas and printed values, with "
            f"{_MOST_FORMULA_CHARACTERS:,} characters in all. Split it.",
            "claims",
        )


def resolve_study(study: StudyFile, sources: Sources) -> StudyFile:
    """The study with its model and every job pinned down. All mistakes are raised together."""
    if not study.claims and not study.figures:
        raise InputError("The study has nothing to show. Add [[claims]] or [[figures]].", "claims")
    sources.limits.check("max_sweep_points", len(study.jobs), "jobs", "jobs")
    _check_size(study)
    for name in ("kind", "model", "parameters", "signed"):
        if name in study.simulation:
            raise InputError("Give this for the whole study or for one job.", f"simulation.{name}")
    model = model_of(study.model, sources).with_signed(study.signed)
    parameters = model.resolve_parameters(study.parameters)
    for name in study.near or ():
        model.species_index(name, f"near.{name}")
    fixed = {"model": _pinned(model), "signed": list(model.signed), "parameters": parameters}
    study = study.model_copy(update=fixed, deep=True)
    errors: list[InputError] = []
    jobs = _resolved_jobs(study, model, sources, errors)
    requests = {name: request_of(study, job) for name, job in jobs.items()}
    for number, figure in enumerate(study.figures):
        for index, panel in enumerate(figure.panels):
            with _collected(errors, f"figures.{number}.panels.{index}"):
                if panel.job not in study.jobs:
                    raise unknown_name("job", panel.job, study.jobs, "job")
                if panel.job in requests:
                    figure.panels[index] = _checked_panel(panel, requests[panel.job], sources)
    models = {name: model_of(_reference(request), sources) for name, request in requests.items()}
    for index, claim in enumerate(study.claims):
        with _collected(errors, f"claims.{index}"):
            if any(claim.id == earlier.id for earlier in study.claims[:index]):
                raise InputError(f"Two claims have the id '{claim.id}'. Change one.", "id")
            check_claim(claim, study, model, models)
    if errors:
        raise InvalidFields(errors)
    return study.model_copy(update={"jobs": jobs})
