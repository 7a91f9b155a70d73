"""What a request may refer to on a server: saved models, uploaded studies and earlier results."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Annotated, Any

import numpy as np
from fastapi import Depends

from refugia.errors import InputError, unknown_name
from refugia.kinds.registry import job_kind
from refugia.kinds.request import Sources
from refugia.models import Model, ModelFile, catalog, read_model_file
from refugia.schema import Array
from refugia.store.documents import entries, get_document
from refugia.store.outputs import frame_of, request_of
from refugia.web.access import Who, job_for_member
from refugia.web.callers import Caller
from refugia.web.services import App, Services

_MOST_LISTED = 50


@lru_cache(maxsize=256)
def saved_model_file(text: str) -> ModelFile:
    """A stored file, read once however often a slider asks for its model."""
    return read_model_file(text)


class StoredSources(Sources):
    """The server's data, as far as one caller may see it."""

    def __init__(self, services: Services, caller: Caller) -> None:
        super().__init__(services.settings.limits)
        self._database = services.database
        self._caller = caller

    def model(self, model_id: str) -> Model:
        if model_id in catalog():
            return super().model(model_id)
        if saved := get_document(self._database, "model", model_id):
            return saved_model_file(saved.text).model
        recent = [entry.id for entry in entries(self._database, "model")[-_MOST_LISTED:]]
        raise unknown_name("model", model_id, [*catalog(), *recent], "model")

    def study_text(self, study_id: str) -> str | None:
        uploaded = get_document(self._database, "study", study_id)
        return uploaded.text if uploaded else None

    def final_field(self, job_id: str) -> tuple[Mapping[str, Any], Array]:
        job = job_for_member(self._database, self._caller, job_id)
        if job is not None and job.status == "succeeded" and job_kind(job.kind).has_frames:
            request = request_of(self._database, job_id)
            final = frame_of(self._database, job_id, job.frame_count - 1)
            if request is not None and final is not None:
                return request, np.asarray(final, dtype=np.float64)
        found = (
            f"That is a {job.kind} job, and it is {job.status}" if job else "There is no such job"
        )
        raise InputError(f"{found}. Give the id of a simulation that has succeeded.", "initial.job")


async def _sources(services: App, caller: Who) -> StoredSources:
    return StoredSources(services, caller)


CallerSources = Annotated[StoredSources, Depends(_sources)]
