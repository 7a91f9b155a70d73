"""How the commands that compute show their progress, print their result and save it."""

import json
import os
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from refugia.errors import InputError
from refugia.kinds.registry import job_kind
from refugia.library import RefugiaWarning, Result
from refugia.library.saving import format_for, is_folder
from refugia.schema import Progress, no_progress

_DOUBTFUL = 3

Json = Annotated[bool, typer.Option("--json", help="Print the result and its request as JSON.")]
Out = Annotated[
    list[Path] | None,
    typer.Option(
        "--out",
        "-o",
        metavar="PATH",
        help="A file, in the format of its name or ending, or a folder for all. Repeatable.",
    ),
]
View = Annotated[str | None, typer.Option(help="One picture, in place of the whole figure.")]
Strict = Annotated[bool, typer.Option("--strict", help="Exit with 3 if the result has warnings.")]


@contextmanager
def _progress_bar(title: str) -> Iterator[Progress]:
    """A bar on a terminal's standard error, and nothing in a pipe or a log."""
    if not sys.stderr.isatty():
        yield no_progress
        return
    from rich import progress
    from rich.console import Console

    columns = (*progress.Progress.get_default_columns(), progress.TimeElapsedColumn())
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        # Until the first report, as while a model compiles, the bar only pulses.
        task = bar.add_task(title, total=None)
        yield lambda fraction: bar.update(task, total=1, completed=fraction)


def _check_destination(path: Path, kind: str) -> None:
    """Refuse now what would lose a long run at its end."""
    try:
        if not is_folder(path):
            format_for(path, kind)
        folder = path.absolute() if is_folder(path) else path.absolute().parent
        existing = next(it for it in (folder, *folder.parents) if it.exists())
    except OSError as error:
        raise InputError(f"{path} cannot be written ({error.strerror}).") from None
    if not (existing.is_dir() and os.access(existing, os.W_OK | os.X_OK)):
        raise InputError(f"{path} cannot be written, as {existing} is not a writable folder.")


def show(text: str) -> None:
    """Print text that may come from a file, without its control codes, on any terminal."""
    safe = "".join(it if it.isprintable() or it in "\n\t" else " " for it in text)
    encoding = sys.stdout.encoding or "utf-8"
    print(safe.encode(encoding, "replace").decode(encoding))


def report(
    kind: str,
    compute: Callable[[Progress], Result],
    as_json: bool,
    out: list[Path] | None,
    strict: bool,
    options: Mapping[str, Any] | None = None,
) -> None:
    """Compute, print and save."""
    if view := (options or {}).get("view"):
        job_kind(kind).view(view)
    for path in out or ():
        _check_destination(path, kind)
    with _progress_bar(kind.capitalize()) as progress, warnings.catch_warnings():
        warnings.simplefilter("ignore", RefugiaWarning)
        result = compute(progress)
    try:
        for path in out or ():
            saved = result.save(path, **options or {})
            print(f"Saved {f'{len(saved)} files in ' if saved[1:] else ''}{path}", file=sys.stderr)
    finally:
        if as_json:
            print(json.dumps({**result.to_dict(), "request": result.request}))
        else:
            show(repr(result))
    if as_json:
        for caution in result.warnings:
            print(f"Warning: {caution.message}", file=sys.stderr)
    if strict and result.warnings:
        raise typer.Exit(_DOUBTFUL)
