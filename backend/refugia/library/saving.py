"""Picks a file's format from its name."""

from pathlib import Path

from refugia.errors import InputError
from refugia.exports.formats import all_formats, formats_of


def is_folder(path: Path) -> bool:
    return path.is_dir() or not path.suffix


def format_for(path: Path, kind: str) -> str:
    """The format whose name the file's ends with, or else the main one with its ending."""
    names, wanted = formats_of(kind), path.name.lower()
    named = [name for name in all_formats() if wanted.endswith(name)]
    alike = [name for name in names if Path(name).suffix == path.suffix.lower()]
    # `map.csv` of a sweep is refused, and not filled with some other table.
    exact = [wanted] if wanted in named else []
    for name in exact or [*named, *alike]:
        if name in names:
            return name
    raise InputError(
        f"A {kind} result cannot be saved as {path.name}. Use a folder, or one of these names or "
        f"its ending: {', '.join(names)}.",
        "path",
    )
