"""`signed` and `near` reach the computation by each way in, and come back out in each export."""

import json
import runpy

import pytest

import refugia
from refugia.cli.main import main
from refugia.models import read_model_file
from tests.kinds.study.support import run_text
from tests.support.results import quietly
from tests.web.conftest import client, laptop
from tests.web.sites import ok, refused, upload

__all__ = ["client", "laptop"]

pytestmark = pytest.mark.filterwarnings("ignore::refugia.RefugiaWarning")

# It rests at u = a + b, v = 1.
SHIFTED = "du/dt = a + b - u + lap(u)\ndv/dt = 1 - v + lap(v)\na = -3\nb = 1"
FILE = f'format = 1\nname = "Shifted"\nsigned = ["u"]\nequations = """\n{SHIFTED}"""\n'
REST = {"u": pytest.approx(-2), "v": pytest.approx(1)}
EXCHANGE = "X_t = Y - 2*X + lap(X)\nY_t = 2*X - Y + lap(Y)"


def states(analysis):
    return [dict(equilibrium.state) for equilibrium in analysis.equilibria]


@pytest.fixture
def file(tmp_path):
    (tmp_path / "shifted.toml").write_text(FILE)
    return tmp_path / "shifted.toml"


def test_a_file_sets_the_signs_and_a_call_overrules_it(file):
    assert states(refugia.analyze(file)) == states(refugia.analyze(SHIFTED, signed=True)) == [REST]
    assert states(refugia.analyze(file, signed=False)) == states(refugia.analyze(SHIFTED)) == []


@pytest.mark.parametrize("signed, names", [(True, ("u", "v")), (("v",), ("v",)), (False, ())])
def test_a_saved_file_keeps_the_signs(file, signed, names):
    refugia.load_model(file, signed=signed).save(file)
    assert refugia.load_model(file).signed == names
    assert ("signed" in file.read_text()) == bool(names)


def test_an_unknown_species_in_a_file_is_named():
    with pytest.raises(refugia.InputError, match="'w'") as error:
        read_model_file(FILE.replace('["u"]', '["w"]'))
    assert error.value.field == "signed"


def test_each_function_takes_the_signs():
    axes = {"x": ("a", -5, -4, 3), "y": ("b", 0, 1, 3)}
    assert refugia.regime_map(SHIFTED, **axes, signed=["u"]).fractions == {"stable": 1}
    assert refugia.trajectories(SHIFTED, signed=["u"]).equilibria[0].state == REST
    diagram = refugia.thresholds(SHIFTED, vary="a", range=(-5, -4), signed=["u"])
    assert diagram.request["signed"] == ["u"] and diagram.branches
    run = refugia.simulate(SHIFTED, signed=["u"], grid={"nx": 8, "ny": 1}, t_end=20)
    assert run.fields[-1, 0] == pytest.approx(-2, rel=1e-3)


def test_exports_repeat_and_state_the_signs(file, tmp_path):
    result = refugia.regime_map(file, x=("a", -5, -4, 3), y=("b", 0, 1, 3))
    assert "negative values of u." in result.read("methods.txt").decode()
    result.save(tmp_path / "repeat.py")
    assert runpy.run_path(tmp_path / "repeat.py")["result"].fractions == {"stable": 1}


def printed(capsys, *arguments):
    with pytest.raises(SystemExit, match="0"):
        main([*map(str, arguments), "--json"])
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    "flags, signed",
    [
        ("", ["u"]),
        ("--signed", ["u", "v"]),
        ("--signed-species v,u", ["u", "v"]),
        ("--no-signed", []),
    ],
)
@pytest.mark.parametrize(
    "line",
    [
        "analyze",
        "map --x a:1:2:3 --y b:1:2:3",
        "thresholds --vary a --range 1 2",
        "simulate -p a=1 --nx 8 --ny 1 --t-end 1",
    ],
)
def test_each_command_takes_the_signs(capsys, file, line, flags, signed):
    assert printed(capsys, *line.split(), *flags.split(), file)["request"]["signed"] == signed


def test_a_flag_wins_over_a_requests_file(capsys, tmp_path):
    (path := tmp_path / "request.json").write_text(
        json.dumps({"kind": "trajectory", "model": SHIFTED})
    )
    assert printed(capsys, "run", path, "--signed")["equilibria"][0]["state"] == REST


def test_near_on_the_command_line_sets_the_total(capsys):
    found = printed(capsys, "analyze", EXCHANGE, "--near", "X=4", "--near", "Y=2")
    assert found["equilibria"][0]["state"] == pytest.approx({"X": 2, "Y": 4})


def test_a_saved_model_keeps_its_signs_and_a_job_keeps_its_own(laptop, client):
    saved = ok(upload(client, "/models/upload", FILE))
    assert saved["signed"] == ["u"]
    assert read_model_file(client.get(f"/models/{saved['id']}/model.toml").text).signed == ["u"]
    job = laptop.run(client, {"kind": "trajectory", "model": saved["id"]})
    ok(client.put(f"/models/{saved['id']}", json={"equations": SHIFTED}))
    assert ok(client.post("/analysis", json={"model": saved["id"]}))["equilibria"] == []
    assert ok(client.get(f"{job}/model"))["signed"] == ["u"]
    again = laptop.run(client, ok(client.get(job))["request"])
    assert ok(client.get(f"{again}/result"))["equilibria"][0]["state"] == REST
    wrong = client.post("/models", json={"equations": SHIFTED, "signed": ["w"]})
    assert refused(wrong, 422)["errors"][0]["field"] == "signed"


def test_a_client_sends_the_signs_of_a_file(laptop, file):
    with laptop.listening() as url:
        remote = refugia.Client(url)
        job_id = remote.submit({"kind": "trajectory", "model": file})
        laptop.work()
        assert quietly(remote.wait, job_id).equilibria[0].state == REST


def study(equations, choice, *lines):
    head = ["format = 1", 'title = "A study"', choice, f'model.equations = """{equations}"""']
    return "\n".join([*head, *lines])


def claim(name, *lines):
    return "\n".join(["[[claims]]", f'id = "{name}"', 'place = "1"', 'statement = "So."', *lines])


def test_a_studys_signs_hold_in_its_claims_and_jobs():
    text = study(
        SHIFTED,
        'signed = ["u"]',
        'jobs.orbit = { kind = "trajectory" }',
        'jobs.densities = { kind = "trajectory", signed = false, starts = [[1, 1]], t_end = 0.1 }',
        claim("point", 'formula = "u"', "printed = -2.000"),
        claim("job", 'job = "orbit"', 'read = "equilibria.state.u"', "printed = -2.000"),
        claim("own", 'job = "densities"', 'read = "equilibria.length"', "printed = 0"),
    )
    assert run_text(text).result["counts"]["confirmed"] == 3


def test_a_studys_totals_hold_in_its_claims_and_jobs():
    text = study(
        EXCHANGE.replace("2*X", "a*b*X") + "\na = 2\nb = 1",
        "near = { X = 4, Y = 2 }",
        'jobs.orbit = { kind = "trajectory" }',
        'jobs.plane = { kind = "map", x = { name = "a", n = 3 }, y = { name = "b", n = 3 } }',
        claim("point", 'formula = "Y"', "printed = 4.000"),
    )
    job = run_text(text)
    assert job.result["counts"]["confirmed"] == 1
    assert job.children["plane"].result["totals"] == "X + Y = 6"
