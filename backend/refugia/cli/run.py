"""`refugia run` and `refugia study`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from refugia import library
from refugia.cli.arguments import AllSigned, Near, SignedSpecies, given, near_from, signed_from
from refugia.cli.reporting import Json, Out, Strict, View, report, show
from refugia.kinds.registry import job_kind
from refugia.kinds.study.catalog import builtin_studies
from refugia.library.display import aligned
from refugia.library.requests import request_from

study_app = typer.Typer(help="Recompute a paper's figures, and check its claims.")


def run(
    file: Annotated[Path, typer.Argument(help="A request in JSON, such as a job's request.json.")],
    server: Annotated[
        str | None,
        typer.Option(metavar="URL", help="Run it there, with the token in REFUGIA_TOKEN."),
    ] = None,
    near: Near = None,
    signed: AllSigned = None,
    signed_species: SignedSpecies = None,
    view: View = None,
    as_json: Json = False,
    out: Out = None,
    strict: Strict = False,
) -> None:
    """Run a request of any kind, here or on a server. A flag wins over the file."""
    choices = given(near=near_from(near), signed=signed_from(signed, signed_species))
    request = request_from(file) | choices
    runner = library.run if server is None else library.Client(server).run
    kind = job_kind(request.get("kind")).name
    options = {"view": view}
    report(kind, lambda it: runner(request, progress=it), as_json, out, strict, options)


@study_app.command("list")
def list_studies(
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """List the built-in studies."""
    rows = [[study_id, study.title] for study_id, study in builtin_studies().items()]
    if as_json:
        print(json.dumps({"items": [{"id": study_id, "title": title} for study_id, title in rows]}))
    else:
        show(aligned([["id", "title"], *rows]))


@study_app.command("run")
def run_study(
    study: Annotated[str, typer.Argument(help="A built-in study's id, or a study file.")],
    as_json: Json = False,
    out: Out = None,
    strict: Strict = False,
) -> None:
    """Run a study. A folder given to --out gets report.html, claims.csv and result.json."""
    report(
        "study", lambda progress: library.run_study(study, progress=progress), as_json, out, strict
    )
