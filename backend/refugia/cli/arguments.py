"""The arguments that the commands which compute share, and how their text is read."""

from typing import Annotated, Any

import typer

from refugia.errors import InputError
from refugia.files import parse_number

ModelName = Annotated[
    str,
    typer.Argument(metavar="MODEL", help="A catalog id, a model file, or a file of equations."),
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--parameter", "-p", metavar="NAME=VALUE", help="Set a parameter. Repeatable."),
]
Near = Annotated[
    list[str] | None,
    typer.Option(
        "--near",
        metavar="SPECIES=VALUE",
        help="Hold conserved totals at their values in this state. Repeatable.",
    ),
]
AllSigned = Annotated[
    bool | None,
    typer.Option(
        "--signed/--no-signed",
        help="Let every species be negative. By default, as the model's file says.",
        show_default=False,
    ),
]
SignedSpecies = Annotated[
    list[str] | None,
    typer.Option("--signed-species", metavar="NAME", help="Let this one be negative. Repeatable."),
]


def signed_from(every: bool | None, species: list[str] | None) -> bool | list[str] | None:
    if species and every is not None:
        flag = "--signed" if every else "--no-signed"
        raise InputError(f"Give {flag} or --signed-species, not both.")
    return [name.strip() for names in species for name in names.split(",")] if species else every


def near_from(settings: list[str] | None) -> dict[str, Any] | None:
    return _values_from(settings, "--near as SPECIES=VALUE, such as u=2", formulas=False) or None


def parameters_from(settings: list[str] | None, formulas: bool = False) -> dict[str, Any]:
    """With `formulas`, a value that is no number is passed on as a formula."""
    return _values_from(settings, "a parameter as NAME=VALUE, such as m=0.2", formulas)


def _values_from(settings: list[str] | None, form: str, formulas: bool) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for setting in settings or ():
        name, equals, text = (part.strip() for part in setting.partition("="))
        if not (name and equals and text):
            raise InputError(f"Write {form}, not '{setting}'.")
        if name in values:
            raise InputError(f"{name} is set twice. Keep one.")
        try:
            values[name] = parse_number(text)
        except InputError as error:
            if not formulas:
                raise InputError(f"{name}: {error}") from None
            values[name] = text
    return values


def axis_from(text: str | None) -> dict[str, Any] | None:
    """Read `NAME[:MIN:MAX[:N]][:log]`."""
    if text is None:
        return None
    name, *parts = text.split(":")
    log = parts[-1:] == ["log"]
    numbers = [parse_number(part) for part in parts[: len(parts) - log]]
    if len(numbers) not in (0, 2, 3):
        raise InputError(f"Write an axis as NAME:MIN:MAX[:N][:log], such as m:0:0.6, not '{text}'.")
    return {"name": name, "log": log, **dict(zip(("min", "max", "n"), numbers, strict=False))}


def given(**fields: Any) -> dict[str, Any]:
    """The fields whose flags were used."""
    return {name: value for name, value in fields.items() if value is not None and value != {}}
