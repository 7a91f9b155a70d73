"""The advice about a model's file and its parameters."""

import pytest

import refugia
from tests.remedies.advice import follows, follows_each

HEAD = 'format = 1\nname = "Logistic"\n'
EQUATIONS = 'equations = """du/dt = u*(alpha - u)\nalpha = 3"""\n'
FILE = HEAD + EQUATIONS
DESCRIBED = FILE + '[[parameters]]\nname = "alpha"\n'
PRESET = FILE + '[[presets]]\ntitle = "Usual"\n'
LATEX = r"du/dt = \frac{u (3 - u)}{2}"


def capacity(model, parameters=None, **options):
    return refugia.analyze(model, parameters, **options).equilibria[-1].state["u"]


@follows_each(
    "wrong, mended",
    [
        ("Give true, false or a list of species", FILE + 'signed = "u"', FILE + 'signed = ["u"]'),
        (
            "Give finite numbers, text, lists and tables only",
            PRESET + "simulation.t_end = inf",
            PRESET + "simulation.t_end = 100",
        ),
        (
            "A parameter is given in two spellings. Keep one.",
            PRESET + 'parameters = { alpha = 1, "α" = 1 }',
            PRESET + 'parameters = { "α" = 1 }',
        ),
        ("is described twice. Keep one.", DESCRIBED + '[[parameters]]\nname = "α"', DESCRIBED),
        ("and its default is {}. Keep one of them.", DESCRIBED + "default = 4", DESCRIBED),
        (
            "is above its maximum. Swap them.",
            DESCRIBED + "minimum = 5\nmaximum = 1",
            DESCRIBED + "minimum = 1\nmaximum = 5",
        ),
        (
            "Give the lower end first, then the upper.",
            DESCRIBED + "typical = [5, 1]",
            DESCRIBED + "typical = [1, 5]",
        ),
        (
            "TOML took the backslashes of LaTeX for escapes.",
            f'{HEAD}equations = "{LATEX}"',
            f"{HEAD}equations = '''{LATEX}'''",
        ),
        (
            "Correct it there. Equations in LaTeX go between three single quotes",
            HEAD + r'equations = "du/dt = u \cdot (3 - u)"',
            HEAD + r"equations = '''du/dt = u \cdot (3 - u)'''",
        ),
        (
            "Save the file with the encoding UTF-8.",
            (FILE + "# Lefèvre").encode("cp1252"),
            FILE + "# Lefèvre",
        ),
        ("file may have {} bytes. Shorten it.", FILE + "# and so on\n" * 20_000, FILE),
        ("Type a plain one, or put the text in quotes.", FILE + "id = “a”", FILE + 'id = "a"'),
        (
            "The file nests too deeply to be a {}. Flatten it.",
            PRESET + "simulation." * 300 + "t_end = 1",
            PRESET + "simulation.t_end = 1",
        ),
    ],
)
def test_a_mended_file_gives_the_carrying_capacity(advice, tmp_path, wrong, mended):
    path = tmp_path / "model.toml"
    path.write_bytes(wrong if isinstance(wrong, bytes) else wrong.encode())
    advice.refused(refugia.load_model, path)
    path.write_bytes(mended.encode())
    assert capacity(path) == pytest.approx(3)


@follows("{} = {} is not valid. Give a value {}.")
def test_the_end_of_the_stated_range_is_valid(advice, tmp_path):
    (path := tmp_path / "model.toml").write_text(DESCRIBED + "minimum = 2")
    name, _, valid = advice.refused(capacity, path, {"alpha": 1})
    assert capacity(path, {name: float(valid.removeprefix("at least "))}) == pytest.approx(2)


@follows("Give it under 'parameters', or add a line such as '{} = 1' to the equations.")
def test_both_ways_give_a_parameter_its_value(advice):
    (name,) = advice.refused(capacity, "du/dt = u*(K - u)")
    assert capacity("du/dt = u*(K - u)", {name: 3}) == pytest.approx(3)
    assert capacity(f"du/dt = u*(K - u)\n{name} = 1") == pytest.approx(1)


@follows("are one parameter. Give it once.")
def test_one_spelling_sets_the_parameter(advice):
    advice.refused(capacity, "du/dt = u*(alpha - u)", {"alpha": 3, "α": 3})
    assert capacity("du/dt = u*(alpha - u)", {"α": 3}) == pytest.approx(3)


@follows("Give a model's id, its equations, or the name of its file.")
def test_equations_name_a_model(advice):
    advice.refused(capacity, ["du/dt = u*(3 - u)"])
    assert capacity("du/dt = u*(3 - u)") == pytest.approx(3)
