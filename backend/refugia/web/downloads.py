"""Answers that are files: safe names, and bodies that need not fit in memory."""

import errno
import re
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import suppress
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from starlette.responses import Response, StreamingResponse

from refugia.web.problems import Refusal

_KEPT_IN_MEMORY_BYTES = 16 * 2**20
_CHUNK_BYTES = 2**20
_LONGEST_STEM = 60

IMMUTABLE = {"Cache-Control": "private, max-age=31536000, immutable"}
"""Headers for what never changes at its address. No shared cache may keep it."""


def attachment(title: str, suffix: str) -> dict[str, str]:
    """The header that offers a download. Only letters and digits of the title reach it."""
    plain = unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode()
    stem = "-".join(re.findall("[a-z0-9]+", plain.lower()))[:_LONGEST_STEM].rstrip("-")
    return {"Content-Disposition": f'attachment; filename="{stem or "refugia"}{suffix}"'}


def binary(media_type: str) -> dict[str, Any]:
    """Route options that describe a file answer in the OpenAPI document."""
    content = {media_type: {"schema": {"type": "string", "format": "binary"}}}
    return {"response_class": Response, "responses": {200: {"content": content}}}


def _chunks(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        while chunk := file.read(_CHUNK_BYTES):
            yield chunk


def spooled_download(
    write: Callable[[IO[bytes]], None], title: str, suffix: str, media_type: str
) -> Response:
    """Write the whole file first, so that a failure is an error and never a cut-off file."""
    file = SpooledTemporaryFile(_KEPT_IN_MEMORY_BYTES)  # noqa: SIM115 (closed once it is sent)
    try:
        write(file)
        size = file.seek(0, 2)
    except BaseException as error:
        with suppress(OSError):
            file.close()
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise Refusal(
                507,
                "The server's temporary folder has no room for this file. Ask for fewer frames, "
                "or point TMPDIR at a larger disk.",
            ) from error
        raise
    headers = {**attachment(title, suffix), "Content-Length": str(size)}
    file.seek(0)
    return StreamingResponse(_chunks(file), headers=headers, media_type=media_type)


def toml_download(text: str, title: str) -> Response:
    return Response(text, headers=attachment(title, ".toml"), media_type="application/toml")
