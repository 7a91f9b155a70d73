"""Reads and writes the caller's files, and says in words why it cannot."""

import os
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import IO

from refugia.errors import InputError, RefugiaError
from refugia.limits import Limits

FilePath = str | os.PathLike[str]


def read_file(path: FilePath) -> bytes:
    limits = Limits()
    try:
        with Path(path).expanduser().open("rb") as file:
            limits.check("max_body_bytes", os.fstat(file.fileno()).st_size, "bytes", "file")
            return file.read(limits.max_body_bytes)
    except OSError as error:
        raise InputError(f"{os.fspath(path)} cannot be read ({error.strerror}).", "file") from None


def write_file(path: Path, write: Callable[[IO[bytes]], object]) -> None:
    """A file that is already there is replaced only once the new one is whole."""
    target = path.resolve()
    partial = target.with_name(f".refugia-{secrets.token_hex(4)}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("xb") as file:
                write(file)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise RefugiaError(f"{path} cannot be written ({error.strerror}).") from None
