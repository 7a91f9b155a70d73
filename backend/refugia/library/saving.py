"""Picks a file's format from its name."""

from pathlib import Path

from refugia.errors import InputError
from refugia.exports.formats import FORMATS
from refugia.exports.tables import TABLES


def formats_of(kind: str) -> list[str]:
    """The names of the files that a kind of result can have."""
    return [name for name, offered in FORMATS.items() if kind in offered.kinds]


def is_folder(path: Path) -> bool:
    return path.is_dir() or not path.suffix


def format_for(path: Path, kind: str) -> str:
    """The format whose name the file's ends with, or else the main one with its ending."""
    names, wanted = formats_of(kind), path.name.lower()
    main_table = [f"{table}.csv" for table in TABLES.get(kind, ())][:1]
    named = [name for name in FORMATS if wanted.endswith(name)]
    alike = [name for name in (*main_table, *names) if Path(name).suffix == path.suffix.lower()]
    # `map.csv` of a sweep is refused, and not filled with some other table.
    exact = [wanted] if wanted in FORMATS else []
    for name in exact or [*named, *alike]:
        if name in names:
            return name
    raise InputError(
        f"A {kind} result cannot be saved as {path.name}. Use a folder, or one of these names or "
        f"its ending: {', '.join(names)}.",
        "path",
    )
