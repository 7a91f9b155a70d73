"""The figures of the analyses that are answered at once."""

import pytest

from tests.web.sites import ok

POINT = {"model": "bazykin-refuge"}
FAMILY = POINT | {"vary": "d2", "values": [5, 40]}


def lines_of(answer):
    (panel,) = answer["figure"]["panels"]
    return [mark for mark in panel["rows"][0]["marks"] if mark["type"] == "line"]


def test_an_answer_holds_its_figure_only_if_asked(client):
    plain = ok(client.post("/analysis", json=POINT))
    drawn = ok(client.post("/analysis?figure=true", json=POINT))
    assert "figure" not in plain and drawn == plain | {"figure": drawn["figure"]}
    assert lines_of(drawn)[0]["y"][-1] == plain["dispersion"]["growth"][-1]
    family = ok(client.post("/analysis/dispersions?figure=true", json=FAMILY))
    assert [it["y"] for it in lines_of(family)] == [it["growth"] for it in family["curves"]]


@pytest.mark.parametrize(
    ("path", "body"), [("/analysis", POINT), ("/analysis/dispersions", FAMILY)]
)
def test_the_curves_are_printed_at_the_width_asked_for(client, path, body):
    picture = client.post(f"{path}/figure.png?width=127&dpi=100", json=body).content
    assert int.from_bytes(picture[16:20]) == 500
