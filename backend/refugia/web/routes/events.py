"""A job's progress as server-sent events."""

import asyncio
import time
from collections.abc import AsyncIterator

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse

from refugia.store.database import Database, DatabaseUnavailable
from refugia.store.jobs import Job
from refugia.web.access import VisibleJob, Who, visible_job
from refugia.web.callers import Caller
from refugia.web.downloads import binary
from refugia.web.gate import admit
from refugia.web.job_views import summary
from refugia.web.problems import Refusal
from refugia.web.routing import api_router
from refugia.web.services import Db

router = api_router("Jobs")

_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.1, 1.0
_KEEP_ALIVE_SECONDS = 15


def _current(request: Request, database: Database, caller: Caller, job_id: str) -> Job:
    """Access is checked each time, so that revoking it ends a stream that is open."""
    return visible_job(job_id, admit(request) if caller.accounts else caller, database)


async def _events(
    request: Request, database: Database, caller: Caller, job: Job
) -> AsyncIterator[str]:
    sent = None
    opened = written = time.monotonic()
    try:
        while True:
            now = time.monotonic()
            if job != sent:
                shown = await run_in_threadpool(summary, database, caller, job)
                yield f"data: {shown.model_dump_json()}\n\n"
                sent, written = job, now
            elif now - written > _KEEP_ALIVE_SECONDS:
                yield ": waiting\n\n"
                written = now
            if job.ended:
                return
            # A short job is seen to end at once, and a long one costs few queries.
            await asyncio.sleep(min(_LONGEST_PAUSE, _SHORTEST_PAUSE + (now - opened) / 30))
            job = await run_in_threadpool(_current, request, database, caller, job.id)
    except (Refusal, DatabaseUnavailable):
        return  # The client connects again, and is then told why.


@router.get("/jobs/{job_id}/events", **binary("text/event-stream"))
async def watch_job(request: Request, job: VisibleJob, caller: Who, database: Db) -> Response:
    """Each message is the job without its request. The stream closes when the job has ended."""
    return StreamingResponse(
        _events(request, database, caller, job),
        media_type="text/event-stream",
        headers={"X-Accel-Buffering": "no"},
    )
