"""The shell and Python lines that run a job again."""

import json
import shlex
from collections.abc import Callable

from refugia.kinds.finished import Data, FinishedJob
from refugia.kinds.options import ExportOptions

_USUAL_SERVER = "http://127.0.0.1:8000"
_LONGEST_INLINE = 8000
_BESIDE = "# The request is long. Save the job's request.json in this folder first.\n"


def _laid_out(request: Data, spell: Callable[[object], str]) -> str | None:
    """One field a line, unless the request is too long to read."""
    text = ",\n".join(f"    {spell(name)}: {spell(value)}" for name, value in request.items())
    return f"{{\n{text}\n}}" if len(text) <= _LONGEST_INLINE else None


def shell_lines(job: FinishedJob, options: ExportOptions) -> str:
    body = _laid_out(job.request, json.dumps)
    address = shlex.quote(f"{options.server or _USUAL_SERVER}/api/v1/jobs")
    source = f"@- <<'REQUEST'\n{body}\nREQUEST" if body else "@request.json"
    return (
        "# If the server has accounts, set REFUGIA_TOKEN to an API token.\n"
        f"{'' if body else _BESIDE}"
        f"curl -sS {address} \\\n"
        '  ${REFUGIA_TOKEN:+-H} ${REFUGIA_TOKEN:+"Authorization: Bearer $REFUGIA_TOKEN"} \\\n'
        f"  -H 'Content-Type: application/json' --data-binary {source}\n"
    )


def python_lines(job: FinishedJob, options: ExportOptions) -> str:
    body = _laid_out(job.request, ascii)
    request = f"request = {body}" if body else f"{_BESIDE}request = 'request.json'"
    server = ascii(options.server or _USUAL_SERVER)
    return (
        f"import refugia\n\n{request}\n"
        f"result = refugia.run(request)  # On the server: refugia.Client({server}).run(request)\n"
        "print(result)\n"
    )
