import re
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.mathtext import MathTextParser

import refugia
from refugia.exports.latex import bibtex
from refugia.models import Citation
from tests.support.results import HOSTILE, MODEL, NAMES, REQUESTS, example, quietly


def text_of(result, name):
    return result.read(name).decode()


def is_balanced(text):
    depths = np.cumsum([{"{": 1, "}": -1}.get(character, 0) for character in text])
    return depths.min() >= 0 and depths[-1] == 0


@pytest.mark.parametrize("case", NAMES)
def test_every_kind_has_its_texts(case):
    result = example(case)
    assert "(Guin et al. 2015)" in text_of(result, "methods.txt")
    assert "None" not in text_of(result, "methods.txt")
    assert "@article{guin2015,\n" in text_of(result, "references.bib")
    assert is_balanced(text_of(result, "model.tex"))
    for warning in result.warnings:
        assert warning.message in text_of(result, "methods.txt")


def test_the_jacobian_is_that_of_the_equations():
    model = "du/dt = a - u + u^2*v + lap(u)\ndv/dt = b - u^2*v + 20*lap(v)\na = 0.5, b = 1.5"
    latex = " ".join(text_of(refugia.analyze(model, {"a": 0.25, "b": 1.75}), "model.tex").split())
    assert r"J_{u,v} &= u^{2} \\ J_{v,u} &= - 2 u v" in latex
    assert r"J = \begin{pmatrix} 0.75 & 4 \\ -1.75 & -4 \end{pmatrix}" in latex
    assert "$b$ & & $1.75$" in latex


def test_a_simulation_gives_the_matrices_at_its_equilibrium():
    assert "$u = 0.116567$, $v = 0.434266$" in text_of(example("plane"), "model.tex")


def test_the_formulas_parse(tmp_path):
    refugia.load_model("prey-taxis").save(tmp_path / "model.tex")
    formulas = re.findall(r"^  (.*&=.*?)(?: \\\\)?$", (tmp_path / "model.tex").read_text(), re.M)
    assert len(formulas) >= 6
    for formula in formulas:
        assert MathTextParser("path").parse(f"${formula.replace('&', '')}$").width > 0


def test_a_varied_parameter_is_never_given_one_value():
    assert "d2 = 1 to 40" in text_of(example("thresholds"), "methods.txt")
    assert "m = 0 to 0.45" in text_of(example("sweep"), "methods.txt")
    assert "d2 = 40 or 5" in text_of(example("curves"), "methods.txt")
    assert "& 0.05 to 0.5 " in text_of(example("map"), "model.tex")
    assert "seeds 3 and 4" in text_of(example("seeds"), "methods.txt")


def test_methods_say_what_was_chosen_and_run():
    noise = {"type": "multiplicative", "strength": {"u": 0.01}, "seed": 9}
    request = {**REQUESTS["plane"], "t_end": 15, "noise": noise, "boundary": {"x": "periodic"}}
    run = quietly(refugia.run, request | {"parameters": {"m": "0.2*x/Lx"}})
    methods = text_of(run, "methods.txt")
    for words in (
        "m = 0.2*x/Lx",
        "25 × 15 square cells of side 1",
        "periodic in x",
        "Multiplicative noise of strength 0.01 for u acted throughout (seed 9)",
        f"Euler–Maruyama method, with a step of {run.request['solver']['dt']} ",
        f"({run.solver.steps:,} steps)",
    ):
        assert words in methods
    assert "exponential Runge–Kutta" in text_of(example("plane"), "methods.txt")
    assert "Chebyshev" in text_of(example("masked"), "methods.txt")


def test_changed_equations_are_not_credited_to_the_paper():
    changed = refugia.load_model(MODEL).equations.replace("delta*v^2", "delta*v^3")
    result = refugia.run({**REQUESTS["curves"], "model": {"equations": changed, "id": MODEL}})
    assert "Guin" not in text_of(result, "references.bib") + text_of(result, "methods.txt")
    assert "delta*v^3" in text_of(result, "methods.txt")


def test_users_text_is_no_tex():
    entry = bibtex([Citation(title=HOSTILE + "}\n\\input{x}", authors=["Ünal, A."], pages="1-9")])
    assert is_balanced(entry) and entry.startswith("@article{unal,")
    assert r"\nosuch" not in entry and r"\input" not in entry and "1--9" in entry
    assert not re.search(r"(?<!\\)[$%_]", entry)


def test_the_python_lines_repeat_a_run_with_long_arrays(tmp_path):
    run = quietly(
        refugia.run,
        {**REQUESTS["plane"], "initial": {"type": "array", "values": example("plane").fields[-1]}},
    )
    run.save(tmp_path / "request.json")
    script = text_of(run, "repeat.py")
    assert len(script) < 1000
    command = [sys.executable, "-c", script + "result.save('again.npz')"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    np.testing.assert_array_equal(np.load(tmp_path / "again.npz")["fields"], run.fields)


def test_the_python_lines_hold_the_request():
    names = {}
    quietly(exec, text_of(example("curves"), "repeat.py"), names)
    assert names["result"].to_dict() == example("curves").to_dict()
