import json
import re
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

from refugia.cli.main import main
from tests.support.results import MODEL, example

SMALL = f"simulate {MODEL} --nx 25 --ny 15 --dx 1 --t-end 40 --snapshot 0 --snapshot 15"


@pytest.fixture
def refugia(capsys, tmp_path, monkeypatch):
    """Runs a command line in an empty folder, and checks its exit code."""
    monkeypatch.chdir(tmp_path)

    def run(line, code=0):
        with pytest.raises(SystemExit) as ending:
            main(shlex.split(line))
        printed = capsys.readouterr()
        assert ending.value.code == code, printed.err
        return printed

    return run


def test_the_manuals_examples(refugia):
    manual = (Path(__file__).parents[2] / "docs/command-line.md").read_text(encoding="utf-8")
    for line in re.findall("^refugia (.*)", manual, re.M):
        assert refugia(line).out
    assert Path("dispersion.pdf").read_bytes().startswith(b"%PDF")
    assert len(Path("map.csv").read_text().splitlines()) == 1 + 60 * 60
    assert loadmat("fields.mat")["fields"].shape[1:] == (2, 64, 64)
    assert Path("again.png").read_bytes().startswith(b"\x89PNG")


def test_models(refugia):
    assert MODEL in [item["id"] for item in json.loads(refugia("models --json").out)["items"]]
    assert "proportion of the prey" in refugia(f"models {MODEL} -o copy.toml").out
    assert json.loads(refugia("models copy.toml --json").out)["species"] == ["u", "v"]


def test_analyze_reads_a_file_of_equations_and_any_spelling(refugia):
    Path("mine.txt").write_text("du/dt = u*(α - u) + lap(u)", encoding="utf-16")
    found = json.loads(refugia("analyze mine.txt -p α=1/4 --width 10 --json").out)
    assert found["equilibria"][found["selected"]]["state"] == {"u": 0.25}
    assert found["request"]["parameters"] == {"alpha": 0.25} and found["modes"]


def test_map_and_thresholds_give_the_librarys_results(refugia):
    for case, line in (
        ("map", f"map {MODEL} --x alpha:0.05:0.5:12 --y d2:0.1:100:9:log"),
        ("thresholds", f"thresholds {MODEL} --vary d2 --range 1 40"),
    ):
        expected = example(case).to_dict() | {"request": example(case).request}
        assert json.loads(refugia(f"{line} --json").out) == expected


def test_simulate_fills_a_folder_and_starts_from_its_own_file(refugia):
    refugia(f"{SMALL} --seed 1 --out all")
    assert {path.name for path in Path("all").iterdir()} == set(example("plane").files)
    np.testing.assert_array_equal(np.load("all/fields.npz")["fields"], example("plane").fields)
    refugia(f"{SMALL} --initial all/fields.mat --mask 'x + y > 8' -o next.npz")
    refugia("run all/request.json --view history -o history.svg")
    assert "Mean and range" in Path("history.svg").read_text()
    onward = np.load("next.npz")
    np.testing.assert_array_equal(onward["fields"][0], example("plane").fields[-1] * onward["mask"])


def test_warnings_are_shown_and_can_fail_a_script(refugia):
    coarse = f"{SMALL} --dx 8 --seed 1"
    assert "Warning:" in refugia(coarse).out
    printed = refugia(f"{coarse} --json --strict --out kept.npz", code=3)
    assert json.loads(printed.out)["warnings"][0]["message"] in printed.err
    assert Path("kept.npz").exists()


def test_a_study_file(refugia):
    assert "guin-2015" in refugia("study list").out
    claim = 'id = "u"\nplace = "Eq. 1"\nstatement = "Prey"\nprinted = 0.1166\nformula = "u"\n'
    Path("s.toml").write_text(f'format = 1\ntitle = "T"\nmodel = "{MODEL}"\n[[claims]]\n{claim}')
    assert "Confirmed: 1 of 1" in refugia("study run s.toml --out out").out
    assert "Prey" in Path("out/report.html").read_text(encoding="utf-8")


def test_a_terminal_gets_a_progress_bar(refugia, monkeypatch):
    assert not refugia(SMALL).err
    monkeypatch.setattr(type(sys.stderr), "isatty", lambda _: True, raising=False)
    monkeypatch.setenv("TERM", "xterm")
    printed = refugia(f"{SMALL} --json")
    assert "100%" in printed.err and json.loads(printed.out)["times"] == [0, 15, 40]


def test_a_run_that_blows_up_exits_with_1(refugia):
    Path("boom.txt").write_text("du/dt = u^2 + lap(u)")
    np.save("start.npy", np.ones((4, 4)))
    printed = refugia("simulate boom.txt --initial start.npy --dx 1 --t-end 5 --method euler", 1)
    assert "t = " in printed.err and not printed.out


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("analyze bazykin", "Did you mean"),
        ("analyze missing.toml", "cannot be read"),
        (f"analyze {MODEL} -p m", "NAME=VALUE"),
        (f"analyze {MODEL} -p m=2", "below 1"),
        (f"analyze {MODEL} -p m=0.1 -p m=0.2", "twice"),
        (f"analyze {MODEL} --height 3", "domain.width"),
        (f"map {MODEL} --x m:0 --y d2", "NAME:MIN:MAX"),
        (f"thresholds {MODEL}", "--vary"),
        (f"simulate {MODEL} --t-end 1e9 --out run.docx", "fields.npz"),
        (f"simulate {MODEL} --t-end 1e9 --out note.txt/run.npz", "not a writable folder"),
        (f"simulate {MODEL} --t-end 1e9 --view spectra", "Did you mean 'spectrum'"),
        (f"simulate {MODEL} --mask lake.png", "cannot be read"),
        ("run note.txt", "not JSON"),
    ],
)
def test_mistakes_exit_with_2_before_anything_runs(refugia, line, words):
    Path("note.txt").write_text("Dear diary")
    printed = refugia(line, code=2)
    assert words in printed.err and not printed.out
