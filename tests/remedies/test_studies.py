"""The advice about a study's file. Each mended study confirms what is known in closed form."""

import pytest

from refugia.kinds.study import checks
from tests.kinds.study.support import run_text
from tests.remedies.advice import follows, follows_each

# The Brusselator rests at (a, b/a), and has its Hopf point at b = 1 + a^2.
HEAD = """\
format = 1
title = "The Brusselator"
model.equations = '''
du/dt = a - (b + 1)*u + u^2*v + lap(u)
dv/dt = b*u - u^2*v + lap(v)
a = 2
b = 3
'''
"""
REST = 'formula = "v"\nprinted = 1.500\n'
ALONG = '[jobs.along]\nkind = "thresholds"\nvary = "b"\nrange = [1, 9]\n'
RUN = '[jobs.run]\nkind = "simulation"\nt_end = 2\ngrid = { nx = 8, ny = 1, dx = 1 }\n'
HOPF = "thresholds[kind=hopf].value"
GIVEN = f'given.onset = {{ job = "along", read = "{HOPF}" }}\n'


def claim(body=REST, name="c"):
    return f'[[claims]]\nid = "{name}"\nplace = "1"\nstatement = "It holds."\n{body}\n'


def of_job(path, printed="5.000", more=""):
    return ALONG + claim(f'job = "along"\nread = "{path}"\nprinted = {printed}\n{more}')


def figure(*panels):
    listed = ", ".join(f"{{ {panel} }}" for panel in panels)
    return f'[[figures]]\nlabel = 1\ncaption = "A figure"\npanels = [{listed}]\n'


def assert_confirmed(text):
    result = run_text(text).result
    assert {it["verdict"] for it in result["claims"]} == {"confirmed"}
    assert result["warnings"] == []


@follows_each(
    "wrong, mended",
    [
        ("give either 'read' or 'formula'.", claim("printed = 1.500"), claim()),
        (
            "A formula gets a job's values through 'given'. Move it.",
            ALONG + claim('job = "along"\nformula = "1"\nprinted = 5.000'),
            ALONG + claim(GIVEN + 'formula = "onset"\nprinted = 5.000'),
        ),
        (
            "A job has its own parameters. Give one point at most.",
            of_job(HOPF, '"= 1 + a^2"', "at = [{ a = 2 }, { a = 3 }]"),
            of_job(HOPF, '"= 1 + a^2"', "at = { a = 2 }"),
        ),
        (
            "This stands for one number. Give one job, formula or point.",
            claim('given.z = { formula = ["v", "u"] }\nformula = "z"\nprinted = 1.500'),
            claim('given.z = { formula = "v" }\nformula = "z"\nprinted = 1.500'),
        ),
        (
            "The name {} is in use. Choose another.",
            claim('let = "u = 2*v"\nformula = "u"\nprinted = 3.000'),
            claim('let = "z = 2*v"\nformula = "z"\nprinted = 3.000'),
        ),
        (
            "Give a name of letters, digits and underscores.",
            claim('given.my-v = { formula = "v" }\nformula = "v"\nprinted = 1.500'),
            claim('given.my_v = { formula = "v" }\nformula = "my_v"\nprinted = 1.500'),
        ),
        (
            "A trend is about all the values. Give it alone.",
            claim('formula = "v"\nat = [{ b = 1 }, { b = 2 }]\nprinted = ["increasing", 1.0]'),
            claim('formula = "v"\nat = [{ b = 1 }, { b = 2 }]\nprinted = "increasing"'),
        ),
        (
            "What is computed is a word. Give the printed word.",
            claim('read = "selected.regime"\nprinted = 1.0'),
            claim('read = "selected.regime"\nprinted = "stable"'),
        ),
        (
            "What is computed is a number. Start a formula with '='.",
            claim('formula = "u"\nprinted = "a"'),
            claim('formula = "u"\nprinted = "= a"'),
        ),
        (
            "This would not change the job. Set the job's parameters.",
            of_job(HOPF, "2.000", "at = { a = 1 }"),
            of_job(HOPF, "2.000").replace("[1, 9]", "[1, 9]\nparameters = { a = 1 }"),
        ),
        (
            "A trend needs two values or more. Add points to 'at'.",
            claim('formula = "v"\nprinted = "decreasing"'),
            claim('formula = "v"\nprinted = "decreasing"\nat = [{ a = 2 }, { a = 3 }]'),
        ),
        (
            "values are printed and {} computed. Give one for each.",
            claim('formula = ["u", "v"]\nprinted = [2.0, 1.5, 3.0]'),
            claim('formula = ["u", "v"]\nprinted = [2.0, 1.5]'),
        ),
        (
            "is set under 'at' too. Keep one.",
            claim('given.b = { formula = "3" }\nat = { b = 3 }\n' + REST),
            claim("at = { b = 3 }\n" + REST),
        ),
        ("The path cannot be read from character {}.", of_job("thresholds/value"), of_job(HOPF)),
        ("a single value before '{}'. End it there.", of_job(f"{HOPF}.b"), of_job(HOPF)),
        (
            "something that is no list. Remove them.",
            of_job("vary[0]", '"b"'),
            of_job("vary", '"b"'),
        ),
        (
            "is a number. Filter by a word, or give an index.",
            of_job("thresholds[value=5].value"),
            of_job("thresholds[0].value"),
        ),
        (
            "Give a number with a decimal point, lower-case words",
            claim('formula = "v"\nprinted = "1,5"'),
            claim('formula = "v"\nprinted = "1.5"'),
        ),
        (
            "Write it as 'name = formula'.",
            claim('let = "2*v"\nformula = "z"\nprinted = 3.000'),
            claim('let = "z = 2*v"\nformula = "z"\nprinted = 3.000'),
        ),
        (
            "The file nests too deeply to be a study. Flatten it.",
            claim(f'formula = "v"\nprinted = {"[" * 14}1.5{"]" * 14}'),
            claim('formula = "v"\nprinted = [1.5]'),
        ),
        (
            "Give a finite number of ordinary size, or text in quotes.",
            claim(REST + "note = 2015-06-01"),
            claim(REST + 'note = "2015-06-01"'),
        ),
        (
            "A study stands alone. Start from a formula or an array.",
            RUN + 'initial = { type = "job", job = "abc" }\n' + claim(),
            RUN
            + 'initial = { type = "formula", values = { u = 2, v = 1.5 } }\n'
            + claim('job = "run"\nread = "times[-1]"\nprinted = 2.0'),
        ),
        (
            "This panel has no such option. Remove it.",
            of_job(HOPF) + figure('job = "along", time_series = true'),
            of_job(HOPF) + figure('job = "along"'),
        ),
        (
            "keeps no frame at t = {}. Add that time to its 'snapshots'.",
            RUN + "snapshots = [2]\n" + claim() + figure('job = "run", time = 1'),
            RUN + "snapshots = [1, 2]\n" + claim() + figure('job = "run", time = 1'),
        ),
        ("The study has nothing to show. Add [[claims]] or [[figures]].", "", claim()),
        (
            "Give this for the whole study or for one job.",
            "simulation.parameters = { b = 4 }\n" + claim('formula = "v"\nprinted = 2.0'),
            "parameters = { b = 4 }\n" + claim('formula = "v"\nprinted = 2.0'),
        ),
        ("Two claims have the id '{}'. Change one.", claim() * 2, claim() + claim(name="d")),
    ],
)
def test_a_mended_study_is_confirmed(advice, wrong, mended):
    advice.refused(run_text, HEAD + wrong)
    assert_confirmed(HEAD + mended)


@follows("{} is given in two spellings. Keep one.")
def test_one_spelling_sets_the_jobs_parameter(advice):
    head = HEAD.replace("= a -", "= alpha -").replace("a = 2", "alpha = 2")
    text = head + of_job(HOPF, "2.000").replace(
        "[1, 9]", '[1, 9]\nparameters = { alpha = 1, "α" = 1 }'
    )
    advice.refused(run_text, text)
    assert_confirmed(text.replace("alpha = 1, ", ""))


def _with_own_model(index):
    equations = f"du/dt = u*({index + 1} - u)"
    job = f'[jobs.j{index}]\nkind = "trajectory"\nmodel.equations = "{equations}"\nt_end = 1\n'
    body = f'job = "j{index}"\nread = "equilibria[-1].state.u"\nprinted = {index + 1}.000'
    return job + claim(body, f"c{index}")


@follows_each(
    "limit, most, parts",
    [
        (
            "A study may have {} panels. Split it.",
            "_MOST_PANELS",
            1,
            [figure('job = "along"') + claim(name=name) for name in "cd"],
        ),
        (
            "models of their own. Split the study.",
            "_MOST_OTHER_MODELS",
            1,
            [_with_own_model(i) for i in (0, 1)],
        ),
        ("characters in all. Split it.", "_MOST_FORMULAS", 2, [claim(name=name) for name in "cd"]),
    ],
)
def test_each_part_of_a_split_study_is_confirmed(advice, monkeypatch, limit, most, parts):
    monkeypatch.setattr(checks, limit, most)
    advice.refused(run_text, HEAD + ALONG + "".join(parts))
    for part in parts:
        assert_confirmed(HEAD + ALONG + part)


@follows("cells together. Use smaller grids, split the study, or raise REFUGIA_MAX_CELLS.")
@pytest.mark.parametrize("cells, count, limit", [(6, 5, 8), (8, 4, 8), (8, 5, 10)])
def test_each_way_makes_room_for_a_studys_grids(advice, monkeypatch, cells, count, limit):
    def study(cells, count):
        job = RUN.replace("nx = 8", f"nx = {cells}")
        return HEAD + "".join(job.replace("run", f"run{i}") for i in range(count)) + claim()

    monkeypatch.setenv("REFUGIA_MAX_CELLS", "8")
    advice.refused(run_text, study(8, 5))
    monkeypatch.setenv("REFUGIA_MAX_CELLS", str(limit))
    assert_confirmed(study(cells, count))
