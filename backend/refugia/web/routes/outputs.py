"""What a job has produced: its result, picture, frames and files."""

import operator
from functools import partial, reduce
from typing import Annotated

import numpy as np
from fastapi import Depends, Query
from starlette.requests import Request
from starlette.responses import Response

from refugia.exports.figure import figure_of
from refugia.exports.formats import all_formats, files_of
from refugia.figures.figure import json_text
from refugia.kinds.contract import Format
from refugia.kinds.options import ExportOptions
from refugia.kinds.registry import job_kind, job_kinds
from refugia.models import parse_model
from refugia.schema import Schema
from refugia.store.documents import get_document
from refugia.store.jobs import Job
from refugia.store.outputs import frame_of, frame_times, request_of, result_json, thumbnail_of
from refugia.web.access import SucceededJob, VisibleJob, existing, succeeded_job
from refugia.web.downloads import IMMUTABLE, binary, spooled_download
from refugia.web.problems import Refusal
from refugia.web.routing import Items, api_router
from refugia.web.services import COMPUTES, CONVERTS, Db, site_address
from refugia.web.sources import saved_model_file
from refugia.web.stored_jobs import finished_job

router = api_router("Results")

_RESULTS = reduce(operator.or_, (kind.result_type for kind in job_kinds().values()))
_RAW = "application/octet-stream"


class Frames(Schema):
    """The frames that a simulation has stored so far."""

    times: list[float]
    species: list[str]
    nx: int
    ny: int


class Download(Schema):
    """A file at `/jobs/{job_id}/{name}`."""

    name: str
    label: str
    media_type: str


@router.get("/jobs/{job_id}/result", responses={200: {"model": _RESULTS}})
def get_result(job: SucceededJob, database: Db) -> Response:
    """The result, in the schema of the job's kind. Until it has succeeded, the answer is 409."""
    return Response(existing(result_json(database, job.id), "job"), media_type="application/json")


@router.get("/jobs/{job_id}/thumbnail.png", **binary("image/png"))
def get_thumbnail(job: VisibleJob, database: Db) -> Response:
    picture = existing(thumbnail_of(database, job.id), "thumbnail")
    return Response(picture, headers=IMMUTABLE, media_type="image/png")


@router.get("/jobs/{job_id}/frames")
def list_frames(job: VisibleJob, database: Db) -> Frames:
    if not job_kind(job.kind).has_frames:
        raise Refusal(404, f"A {job.kind} job has no frames. Ask for its result.")
    request = existing(request_of(database, job.id), "job")
    try:
        species = parse_model(request["model"]["equations"]).species
        nx, ny = request["grid"]["nx"], request["grid"]["ny"]
    except (KeyError, TypeError):
        raise Refusal(404, f"This job's request was refused. {job.error}") from None
    return Frames(times=frame_times(database, job.id), species=list(species), nx=nx, ny=ny)


@router.get("/jobs/{job_id}/frames/{index}", **binary(_RAW))
def get_frame(job: VisibleJob, index: int, database: Db) -> Response:
    """Little-endian float32 in the order `[species, y, x]`. The index -1 is the latest frame."""
    times = frame_times(database, job.id)
    if not -len(times) <= index < len(times):
        raise Refusal(404, f"The job has {len(times)} frames so far, counted from 0. Pick one.")
    frame = existing(frame_of(database, job.id, index % len(times)), "frame")
    headers = {"X-Shape": ",".join(map(str, frame.shape)), "X-Time": repr(times[index])}
    if job.status == "succeeded":
        headers |= IMMUTABLE
    with np.errstate(over="ignore"):
        return Response(frame.astype("<f4").tobytes(), headers=headers, media_type=_RAW)


@router.get("/jobs/{job_id}/downloads")
def list_downloads(job: VisibleJob, database: Db) -> Items[Download]:
    """The files that this job offers. There are none until it has succeeded."""
    files = files_of(finished_job(database, job)) if job.status == "succeeded" else {}
    return Items(
        items=[
            Download(name=name, label=it.label, media_type=it.media_type)
            for name, it in files.items()
        ]
    )


async def _drawable_job(job: VisibleJob, request: Request) -> Job:
    early = job_kind(job.kind).draws_unfinished and "panel" in request.query_params
    return job if early else await succeeded_job(job)


@router.get("/jobs/{job_id}/figure.json", dependencies=[COMPUTES])
def get_figure(
    job: Annotated[Job, Depends(_drawable_job)],
    options: Annotated[ExportOptions, Query()],
    database: Db,
) -> Response:
    """The figure as data, which the pages draw. A study's `panel` needs only its own job."""
    figure = figure_of(finished_job(database, job), options)
    return Response(json_text(figure), media_type="application/json")


def _add_download(name: str, described: Format) -> None:
    def download(
        job: Annotated[
            Job, Depends(_drawable_job if name.startswith("figure.") else succeeded_job)
        ],
        options: Annotated[ExportOptions, Query()],
        database: Db,
        request: Request,
    ) -> Response:
        finished = finished_job(database, job)
        files = files_of(finished)
        if name not in files:
            raise Refusal(404, f"This {job.kind} job has no {name}. It has: {', '.join(files)}.")
        saved = get_document(database, "model", job.model_id) if job.model_id else None
        model_file = saved_model_file(saved.text) if saved else None
        known = options.knowing(site_address(request), model_file)
        title = job.title or job.model_name or job.kind
        write = partial(files[name].write, finished, known)
        return spooled_download(write, title, f"-{job.id[:6]}-{name}", files[name].media_type)

    router.add_api_route(
        f"/jobs/{{job_id}}/{name}",
        download,
        name="download_" + name.replace(".", "_").replace("-", "_"),
        summary=described.label,
        dependencies=[CONVERTS],
        **binary(described.media_type),
    )


for _name, _format in all_formats().items():
    if _name != "figure.json":
        _add_download(_name, _format)
