"""`refugia models`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from refugia import library
from refugia.cli.arguments import AllSigned, SignedSpecies, signed_from
from refugia.cli.reporting import show
from refugia.errors import InputError
from refugia.kinds.wording import number
from refugia.library.display import aligned
from refugia.library.models import file_of
from refugia.models import ModelDescription, describe_model


def _list(as_json: bool) -> None:
    listed = library.catalog().values()
    if as_json:
        items = [
            {"id": it.id, "name": it.name, "species": it.species, "parameters": it.parameters}
            for it in listed
        ]
        print(json.dumps({"items": items}))
    else:
        rows = [[it.id or "", ", ".join(it.species), it.name] for it in listed]
        show(aligned([["id", "species", "name"], *rows]))


def _as_text(model: ModelDescription) -> str:
    sorts = {
        name: "signed species" if name in model.signed else "species" for name in model.species
    }
    rows = [[name, sort, model.species_meanings.get(name, "")] for name, sort in sorts.items()]
    rows += [
        [it.name, "no value" if it.default is None else number(it.default), it.meaning]
        for it in model.parameters
    ]
    parts = [f"{model.name}\n{model.description}", model.equations, aligned(rows), *model.notes]
    return "\n\n".join(part.strip() for part in parts)


def models(
    model: Annotated[
        str | None, typer.Argument(metavar="[MODEL]", help="A catalog id, or a file to check.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    out: Annotated[
        list[Path] | None,
        typer.Option("--out", "-o", metavar="FILE", help="Save it as .toml, .tex or .bib."),
    ] = None,
    signed: AllSigned = None,
    signed_species: SignedSpecies = None,
) -> None:
    """List the built-in models, or show one model."""
    if model is None:
        if out:
            raise InputError("Name the model to save, as in: refugia models brusselator -o b.toml")
        _list(as_json)
        return
    loaded = library.load_model(model, signed=signed_from(signed, signed_species))
    for path in out or ():
        loaded.save(path)
    description = describe_model(file_of(loaded))
    if as_json:
        print(json.dumps(description.model_dump(mode="json")))
    else:
        show(_as_text(description))
