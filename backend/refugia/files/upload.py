"""One file being read: its bytes, its format, and the limits and notes that all readers share."""

import io
import math
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from refugia.errors import InputError, RefugiaError
from refugia.files.options import ReadOptions
from refugia.limits import Limits

Format = Literal["text", "xlsx", "npy", "npz", "mat", "mat-hdf5", "png"]

_MOST_MEMBERS = 1000
_FORMATS = "Save it as CSV, xlsx, .npy, .npz or .mat (version 6 or later), or a mask as PNG."
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office file",
    b"\xff\xd8\xff": "a JPEG picture",
    b"GIF8": "a GIF picture",
    b"II*\0": "a TIFF picture",
    b"MM\0*": "a TIFF picture",
    b"%PDF": "a PDF document",
    b"\x1f\x8b": "compressed with gzip",
    b"CDF\x01": "a NetCDF file",
    b"CDF\x02": "a NetCDF file",
    b"\x89HDF": "an HDF5 or NetCDF file",
    b"\x80\x04\x95": "a Python pickle, which is never opened",
    b"\x80\x05\x95": "a Python pickle, which is never opened",
    b"{\\rtf": "rich text",
}
_BINARY_SUFFIXES = (".xlsx", ".npy", ".npz", ".png")


def refusal(message: str, option: str = "file") -> InputError:
    """The error for a file, filed under the option that would settle it, if there is one."""
    return InputError(message, option)


@contextmanager
def damage_reported(kind: str) -> Iterator[None]:
    """Libraries raise errors of every type on a broken file. All mean the same to its owner."""
    try:
        yield
    except RefugiaError:
        raise
    except Exception as error:
        raise refusal(f"This {kind} is damaged or cut short. Save it again.") from error


@dataclass
class Upload:
    """A file's content decides its format. Its name only improves messages."""

    data: bytes
    filename: str
    options: ReadOptions
    limits: Limits
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.check_bytes(len(self.data))
        if not self.data:
            raise refusal("The file is empty. Choose another.")

    def check_bytes(self, count: float) -> None:
        self.limits.check("max_body_bytes", count, "bytes once unpacked", "file")

    def check_cells(self, shape: Sequence[int]) -> None:
        self.limits.check("max_cells", math.prod(shape), "cells", "file")

    @cached_property
    def format(self) -> Format:
        data = self.data
        if data.startswith(b"\x93NUMPY"):
            return "npy"
        if data.startswith(b"\x89PNG"):
            return "png"
        if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            if "xl/workbook.xml" in self.members:
                return "xlsx"
            if any(name.endswith(".npy") for name in self.members):
                return "npz"
            raise refusal(f"This archive is not an xlsx workbook or a .npz file. {_FORMATS}")
        if data[124:128] in (b"\0\x02IM", b"\x02\0MI"):
            return "mat-hdf5"
        if data[124:128] in (b"\0\x01IM", b"\x01\0MI"):
            return "mat"
        for start, kind in _FOREIGN.items():
            if data.startswith(start):
                raise refusal(f"The file is {kind}. {_FORMATS}")
        if self.filename.lower().endswith(_BINARY_SUFFIXES) and b"\0" in data[:1000]:
            raise refusal(f"The file does not hold what its name says. {_FORMATS}")
        return "text"

    @cached_property
    def members(self) -> dict[str, bytes]:
        """The files of a zip archive, never unpacked past the size that it declares."""
        with damage_reported("archive"), zipfile.ZipFile(io.BytesIO(self.data)) as archive:
            entries = archive.infolist()
            self.check_bytes(sum(entry.file_size for entry in entries))
            if len(entries) > _MOST_MEMBERS:
                raise refusal(f"The archive has over {_MOST_MEMBERS} parts. Keep those needed.")
            members = {}
            for entry in entries:
                # Only these two methods can be unpacked a bounded amount at a time.
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise refusal("The archive has an unusual compression. Save it again.")
                with archive.open(entry) as member:
                    members[entry.filename] = member.read(entry.file_size)
            return members


def choose(wanted: str, names: Sequence[str], option: str) -> str:
    """The sheet or variable that an option names, in any letter case."""
    found = [name for name in names if name == wanted] or [
        name for name in names if name.strip().casefold() == wanted.strip().casefold()
    ]
    if len(found) != 1:
        raise refusal(f"The file has no {option} '{wanted}'. Choose from: {listed(names)}.", option)
    return found[0]


def listed(names: Sequence[str]) -> str:
    """Names for a message."""
    return ", ".join(name[:40] for name in names[:20]) + (", …" if len(names) > 20 else "")
