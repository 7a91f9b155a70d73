"""The advice of the Python functions, the exports and the commands that compute."""

import io
import json
import re
import runpy
import shlex
from pathlib import Path

import numpy as np
import pytest
import xarray
from scipy.io import loadmat

import refugia
from refugia.cli.main import main
from refugia.exports import fields, repeat
from tests.remedies.advice import follows, follows_each
from tests.remedies.logistic import EQUATIONS, REQUEST, at

NOT_ADVICE = {
    "List the built-in models, or show one model.": "a command's line in the help",
    "Start the web server, with a broker and workers.": "a command's line in the help",
    "Copy the whole database into one file.": "a command's line in the help",
}


@pytest.fixture(scope="module")
def run():
    return refugia.run(REQUEST)


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs a command line in a folder with a model, and returns its output or its complaint."""
    monkeypatch.chdir(tmp_path)
    Path("m.txt").write_text("du/dt = a + b - u + lap(u)\na = 1\nb = 1")

    def run(line, code=0):
        with pytest.raises(SystemExit) as ending:
            main(shlex.split(line))
        printed = capsys.readouterr()
        assert ending.value.code == code, printed.err
        return printed.err if code else printed.out

    return run


@follows_each(
    "wrong, mended, rest",
    [
        (
            "or --signed-species, not both.",
            "-p a=-3 --signed --signed-species u",
            "-p a=-3 --signed-species u",
            -2,
        ),
        ("Write {}, not '{}'.", "-p a:4", "-p a=4", 5),
        ("is set twice. Keep one.", "-p a=4 -p a=5", "-p a=4", 5),
    ],
)
def test_mended_flags_give_the_equilibrium(advice, command, wrong, mended, rest):
    advice.said(command(f"analyze m.txt {wrong}", 2))
    found = json.loads(command(f"analyze m.txt {mended} --json"))
    assert found["equilibria"][0]["state"] == {"u": pytest.approx(rest)}


@follows("Write an axis as NAME:MIN:MAX[:N][:log], such as m:0:0.6")
def test_the_example_of_an_axis_is_one(advice, command):
    advice.said(command("map bazykin-refuge --x m:0.6 --y d2:1:40:3", 2))
    axis = re.search(r"such as (\S+),", advice.message)[1]
    found = json.loads(command(f"map bazykin-refuge --x {axis} --y d2:1:40:3 --json"))
    assert (found["x_name"], found["x"][0], found["x"][-1]) == ("m", 0, 0.6)


@follows("Name the model to save, as in: refugia models brusselator -o b.toml")
def test_the_example_saves_a_model(advice, command):
    advice.said(command("models -o b.toml", 2))
    command(advice.message.partition("refugia ")[2])
    assert refugia.load_model("b.toml").equations == refugia.load_model("brusselator").equations


@follows("A start from a file is used as it is. Leave out --amplitude.")
def test_a_start_from_a_file_runs_without_an_amplitude(advice, command):
    Path("m.txt").write_text(EQUATIONS)
    np.save("start.npy", np.full((1, 4, 4), 0.1))
    line = "simulate m.txt --initial start.npy --t-end 2 --dx 1 -o fields.npz"
    advice.said(command(f"{line} --amplitude 0.1", 2))
    command(line)
    assert np.load("fields.npz")["fields"][-1] == at(2)


@follows("Use a folder, or one of these names or its ending: {}.")
def test_every_name_that_is_offered_can_be_saved(advice, tmp_path):
    result = refugia.analyze(EQUATIONS)
    (names,) = advice.refused(result.save, tmp_path / "result.doc")
    for name in names.split(", "):
        assert result.save(tmp_path / name)[0].stat().st_size
    assert json.loads((tmp_path / "result.json").read_text())["equilibria"][-1]["state"] == {"u": 1}


@follows("Give 'kind', one of: {}.")
def test_a_kind_from_the_list_runs(advice):
    request = {name: value for name, value in REQUEST.items() if name != "kind"}
    (kinds,) = advice.refused(refugia.run, request)
    assert refugia.run({**request, "kind": kinds.split(", ")[0]}).fields[-1] == at(2)


@follows("Starting from another job needs a server. Give the field as an array.")
def test_an_array_continues_a_run(advice, run):
    advice.refused(refugia.run, REQUEST | {"initial": {"type": "job", "job": "abc"}})
    start = {"type": "array", "values": run.fields[-1]}
    assert refugia.run(REQUEST | {"initial": start}).fields[-1] == at(4)


@follows("There is no frame {}. Choose from 0 to {}, or -1 for the last.")
def test_the_frames_that_are_offered_exist(advice, run):
    _, last = advice.refused(run.read, "fields.npz", frame=9)
    for frame in (int(last), -1):
        assert np.load(io.BytesIO(run.read("fields.npz", frame=frame)))["fields"] == at(2)


@follows("There is no {} {}. Choose from 0 to {}.")
def test_the_last_panel_that_is_offered_exists(advice):
    result = refugia.analyze(EQUATIONS)
    option, _, last = advice.refused(result.plot, panel=9)
    assert len(result.plot(**{option: int(last)}).axes) == 1


@follows("figure has no views. Leave 'view' out.")
def test_a_figure_without_views_is_drawn_whole(advice):
    result = refugia.regime_map("brusselator", x={"name": "a", "n": 3}, y={"name": "b", "n": 3})
    advice.refused(result.plot, view="field")
    assert result.plot().axes[0].get_xlim() == pytest.approx((result.x[0], result.x[-1]))


@follows("Give both min and max, with min the smaller.")
def test_both_ends_set_the_colour_scale(advice):
    run = refugia.run(REQUEST | {"grid": {"nx": 4, "ny": 4, "dx": 1}})
    advice.refused(run.plot, max=2)
    assert run.plot(min=0, max=2).axes[0].images[0].get_clim() == (0, 2)


@follows("Choose some frames, or take fields.nc, which MATLAB reads with ncread.")
def test_fields_too_large_for_matlab_come_in_either_way(advice, run, monkeypatch, tmp_path):
    monkeypatch.setattr(fields, "_LARGEST_MAT_BYTES", run.fields[0].nbytes)
    advice.refused(run.read, "fields.mat")
    assert loadmat(io.BytesIO(run.read("fields.mat", frame=1)))["fields"] == at(1)
    run.save(tmp_path / "fields.nc")
    assert xarray.load_dataset(tmp_path / "fields.nc")["fields"].to_numpy()[-1] == at(2)


@follows("Save the job's request.json in this folder first.")
def test_a_long_request_is_repeated_from_its_file(advice, run, monkeypatch, tmp_path):
    monkeypatch.setattr(repeat, "_LONGEST_INLINE", 10)
    monkeypatch.chdir(tmp_path)
    advice.said(run.read("repeat.py").decode())
    run.save("request.json")
    run.save("repeat.py")
    assert runpy.run_path("repeat.py")["result"].fields[-1] == at(2)
