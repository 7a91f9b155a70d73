"""The comparisons themselves: each sort of break is found, and no addition is taken for one."""

from typing import Annotated, Literal

import pytest
import typer
from fastapi import FastAPI
from pydantic import BaseModel, Field, create_model
from typer.main import get_command

from tests.promises.names import flags_of, name_breaks, signature_of
from tests.promises.releases import losses, read_json
from tests.promises.rest_changes import rest_breaks


class Tree(BaseModel):
    branches: list["Tree"] = []


FIELDS = {
    "cells": (int, Field(8, ge=1, le=100)),
    "method": (Literal["auto", "euler"], ...),
    "rates": (dict[str, list[float]], ...),
    "span": (tuple[float, float], ...),
    "seed": (int | None, ...),
    "tree": (Tree, ...),
}


def _schema(name, changes):
    inner = create_model(f"Inner{name}", **{k: v for k, v in (FIELDS | changes).items() if v})
    return create_model(name, grid=(inner | str, ...))


def document(sent=None, received=None, path="/runs", status=200, name="", query=int):
    app = FastAPI()

    @app.post(path, status_code=status)
    def run(body: _schema(f"Sent{name}", sent or {}), limit: query = 5) -> _schema(
        f"Received{name}", received or {}
    ): ...

    return app.openapi()


@pytest.mark.parametrize(
    ("changes", "line"),
    [
        ({"path": "/jobs"}, "is gone"),
        ({"status": 201}, "answer 200: is gone"),
        ({"query": bool}, "query.limit: can no longer be integer"),
        ({"sent": {"seed": None}}, "body.grid.seed: is gone"),
        ({"sent": {"seed": (int, ...)}}, "body.grid.seed: can no longer be null"),
        ({"sent": {"dx": (float, ...)}}, "body.grid.dx: is now required"),
        ({"sent": {"cells": (int, Field(9, ge=1, le=100))}}, "the default is no longer 8"),
        ({"sent": {"cells": (int, Field(8, ge=2, le=100))}}, "cells: minimum is now 2"),
        ({"sent": {"cells": (int, Field(8, ge=1, le=99))}}, "cells: maximum is now 99"),
        ({"sent": {"method": (Literal["auto"], ...)}}, "method: 'euler' is gone"),
        ({"sent": {"rates": (dict[str, list[int]], ...)}}, "rates[][]: can no longer be number"),
        ({"sent": {"span": (tuple[float, str], ...)}}, "span[1]: can no longer be number"),
        ({"received": {"tree": None}}, "answer 200.grid.tree: is gone"),
        ({"received": {"cells": (int | None, 8)}}, "cells: may now be null"),
        ({"received": {"cells": (float, 8)}}, "cells: may now be number"),
        ({"received": {"seed": (int | None, None)}}, "seed: may now be missing"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_break_in_rest_is_named(changes, line):
    (found,) = rest_breaks(document(), document(**changes))
    assert found.startswith("POST /runs ") and line in found


@pytest.mark.parametrize(
    "changes",
    [
        {"name": "Renamed"},
        {"query": int | None},
        {"sent": {"dx": (float, 1.0), "seed": (int | None, None)}},
        {"sent": {"cells": (float, Field(8, ge=0, description="New words"))}},
        {"sent": {"method": (Literal["auto", "euler", "implicit"], ...)}},
        {"received": {"dx": (float, ...), "seed": (int, ...)}},
        {"received": {"method": (Literal["auto", "euler", "implicit"], ...)}},
    ],
)
def test_an_addition_to_rest_passes(changes):
    assert rest_breaks(document(), document(**changes)) == []


def test_a_break_is_found_deep_in_the_real_document(release):
    old, new = (read_json(release / "openapi.json") for _ in range(2))
    schemas = new["components"]["schemas"]
    del (
        schemas["MapSubmission"]["properties"]["x"],
        schemas["SimulationResult"]["properties"]["mask"],
    )
    assert rest_breaks(old, new) == [
        "POST /api/v1/jobs body.x: is gone",
        "GET /api/v1/jobs/{}/result answer 200.mask: is gone",
    ]
    assert rest_breaks({**old, "paths": {}}, new) == []


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        (lambda model, end=5, seed=None, more=1, **rest: 0, []),
        (lambda model="a", end=5, *, seed=None: 0, []),
        (lambda model, end=5: 0, ["seed is gone"]),
        (lambda model, end=6, *, seed=None: 0, ["end had the default 5, and now has 6"]),
        (lambda model, seed=None, end=5: 0, ["end has moved"]),
        (lambda model, /, end=5, *, seed=None: 0, ["model cannot be given by name"]),
        (lambda model, end=5, *, seed=None, dx: 0, ["dx is new and required"]),
    ],
)
def test_python_signatures(later, expected):
    old = {"run": signature_of(lambda model, end=5, *, seed=None: 0)}
    assert name_breaks(old, {"run": signature_of(later)}) == [f"run: {each}" for each in expected]
    assert (name_breaks(old, {}), name_breaks({}, old)) == (["run is gone"], [])


def command(spellings=("--out", "-o"), out=str, method=Literal["auto", "euler"]):
    application = typer.Typer(add_completion=False)

    @application.command()
    def run(model: str, out: Annotated[out, typer.Option(*spellings)], method: method = "auto"): ...

    return {"run": flags_of(get_command(application))}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"method": Literal["auto", "euler", "implicit"]}, []),
        ({"spellings": ["--out"]}, ["-o is gone"]),
        ({"method": Literal["auto", "stencil"]}, ["--method takes only auto, stencil"]),
        ({"out": bool}, [f"{flag} takes another number of values" for flag in ("--out", "-o")]),
    ],
)
def test_flags(changes, expected):
    assert name_breaks(command(), command(**changes)) == [f"run: {each}" for each in expected]


def test_stored_answers_may_gain_fields_and_nothing_else():
    old = {"items": [{"id": 1, "tags": ["a"]}]}
    assert losses(old, {"items": [{"id": 1, "tags": ["a"], "more": 2}], "next": None}) == []
    assert losses(old, {"items": [{"tags": ["b"]}]}) == [
        ".items[0].id is gone",
        ".items[0].tags[0] was 'a', and is 'b'",
    ]
    assert losses(old, {"items": []})
