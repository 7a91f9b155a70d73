"""Every file that a finished job can be taken away as, by its name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import IO

from refugia.exports.fields import Fields, write_npz
from refugia.jobs.local import FinishedJob
from refugia.schema import Schema


class ExportOptions(Schema):
    """Choices about a file. A format ignores those that mean nothing to it."""


@dataclass(frozen=True)
class Format:
    """One kind of file, and the jobs that have it."""

    label: str
    media_type: str
    applies: Callable[[FinishedJob], bool]
    write: Callable[[FinishedJob, ExportOptions, IO[bytes]], None]


def _has_frames(job: FinishedJob) -> bool:
    return len(job.frames) > 0


def _write_npz(job: FinishedJob, options: ExportOptions, file: IO[bytes]) -> None:
    assert job.result is not None
    write_npz(Fields(job.request, job.result["species"], job.times, job.frames), file)


FORMATS: Mapping[str, Format] = {
    "fields.npz": Format("Fields for NumPy", "application/zip", _has_frames, _write_npz),
}
