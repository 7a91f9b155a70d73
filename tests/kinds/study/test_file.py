"""Reading a study's file, and the places of its mistakes."""

import tomllib

import pytest

from refugia.errors import InputError
from refugia.kinds.registry import resolve_request
from refugia.kinds.request import Sources
from refugia.kinds.study.catalog import builtin_studies, builtin_text
from refugia.kinds.study.places import Places
from refugia.kinds.study.reader import read_study
from refugia.limits import Limits
from tests.kinds.study.support import HEAD, MANUSCRIPT, one_claim

OWN_MODEL = '[jobs.j{0}]\nkind = "trajectory"\nmodel.equations = "du/dt = {0} - u"\n'
FULL_FIGURE = '[[figures]]\nlabel = 1\ncaption = ""\npanels = [' + '{ job = "j" },' * 20 + "]\n"
LONG_FORMULAS = ["u + " * 900 + "u"] * 20


def mistakes(text, sources=None):
    with pytest.raises(InputError) as caught:
        read_study(text, sources or Sources())
    return getattr(caught.value, "errors", [caught.value])


def marked(text, place):
    return text.split("\n")[place.line - 1][place.column - 1 :][: place.length]


@pytest.mark.parametrize(
    ("before", "after", "at", "words"),
    [
        ('"bazykin-refuge"', '"bazykin-refuse"', '"bazykin-refuse"', "Did you mean"),
        ('model = "bazykin-refuge"', 'model.equations = """\ndu/dt = u*(1\n"""', "(", "("),
        ("{ m = 0.2 }", "{ m = 2 }", "2", "not valid"),
        ("{ m = 0.2 }", "{ m = nan }", "nan", "finite"),
        ("{ m = 0.2 }", "{ m = true }", "true", "number"),
        ("{ m = 0 }", "{ mm = 0 }", "0", "Unknown parameter 'mm'"),
        ("nx = 40", "nx = -4", "-4", "greater"),
        ("t_end = 300", "t_end = 2026-01-01", "2026-01-01", "finite number"),
        ("t_end = 300", "t_ned = 300", "300", "no such field"),
        ("may_fail = true", "", "1", "stability limit"),
        ("dt = 1 }", "step = 1 }", "1", "no such field"),
        ('kind = "map"', 'kind = "study"', '"study"', "Choose from: simulation, sweep"),
        ('vary = "d2"', 'vary = "d3"', '"d3"', "Unknown parameter"),
        ('vary = "d2"\n', "", "[jobs.along]", "required"),
        ('{ job = "waves" }', '{ job = "wave" }', '"wave"', "Did you mean 'waves'"),
        ('{ job = "waves" }', '{ job = "waves", time = 3 }', "3", "no such option"),
        ('{ job = "waves" }', '{ job = "waves", view = "plane" }', '"plane"', "has no views"),
        ("time = 100", 'view = "history", time = 100', "100", "no such option"),
        ('"along", species = "v"', '"along", time_series = true', "true", "no such option"),
        ("time = 100", 'view = "histroy"', '"histroy"', "Did you mean 'history'"),
        ("time = 100", "time = 50", "50", "keeps no frame"),
        ('"along", species = "v"', '"along", species = "w"', '"w"', "Unknown species"),
        ('id = "prey"', 'id = "threshold"', '"threshold"', "Two claims"),
        ('job = "along"\n', 'job = "alone"\n', '"alone"', "Unknown job"),
        ("=turing].value", "=turing].valeu", '"thresholds[kind=turing].valeu"', "'value'"),
        ("=turing].value", "=turin].value", '"thresholds[kind=turin].value"', "'turing'"),
        ("=turing].value", "=turing]", '"thresholds[kind=turing]"', "ends at a table"),
        ("=turing].value", "=turing].state.w", '"thresholds[kind=turing].state.w"', "'w'"),
        ("thresholds[kind=turing].value", "__class__", '"__class__"', "Unknown field"),
        ("printed = 6.93", 'printed = "6,93"', '"6,93"', "decimal point"),
        ("printed = 6.93", 'printed = "spots"', '"spots"', "is a number"),
        ("printed = 6.93", 'printed = "= 2*dd2"', "dd2", "Unknown name"),
        ("printed = 6.93", 'printed = 6.93\nverdict = "differs"', '"differs"', "no such field"),
        ("printed = 6.93", "printed = 6.93\ntolerance = 0.5", "0.5", "digits set their own"),
        ("printed = 6.93", "printed = 6.93\nat = { m = 0 }", "{ m = 0 }", "not change the job"),
        ('formula = "u"', 'formula = "u + w"', "w", "Unknown name 'w'"),
        ('formula = "u"', "formula = '''\nu\n  + growth'''", "growth", "Unknown name"),
        ('formula = "u"', 'formula = "u"\nlet = ["m = 1"]', '"m = 1"', "in use"),
        ('formula = "u"', 'formula = "u"\nlet = ["a = u", "b = a*c"]', "c", "Unknown name"),
        ('formula = "u"', 'formula = "u"\nat = [{ m = 0 }, { m = -1 }]', "-1", "not valid"),
        ('formula = "u"', 'formula = "u"\ngiven.x = { read = "verdict" }', '"verdict"', "number"),
        ('formula = "u"', "", "[[claims]]", "either 'read' or 'formula'"),
        ("printed = 0.1170", "printed = [1, 2]", "[1, 2]", "2 values are printed"),
        ("printed = 0.1170", 'printed = "increasing"', '"increasing"', "two values"),
    ],
)
def test_a_mistake_is_reported_at_its_place(before, after, at, words):
    assert MANUSCRIPT.count(before) == 1
    text = MANUSCRIPT.replace(before, after)
    (error,) = mistakes(text)
    assert words in error.message
    assert marked(text, error.place) == at
    assert error.message.startswith(f"Line {error.place.line}, column {error.place.column}: ")
    assert error.message.count("Line ") == 1


def test_a_misspelt_class_is_a_mistake_and_no_difference():
    job = '[jobs.run]\nkind = "simulation"\ngrid = { nx = 8, dx = 1 }'
    (error,) = mistakes(one_claim('printed = "spot"\njob = "run"\nread = "pattern.kind"', job))
    assert "Did you mean 'spots'" in error.message


def test_all_mistakes_are_reported_together():
    text = MANUSCRIPT.replace('vary = "d2"', 'vary = "x"').replace('formula = "u"', 'formula = "y"')
    assert [error.field for error in mistakes(text)] == ["jobs.along.vary", "claims.1.formula.0"]


def test_a_formula_is_never_run_as_code(tmp_path):
    trap = tmp_path / "made"
    (error,) = mistakes(one_claim(f"printed = 1\nformula = \"open('{trap}', 'w')\""))
    assert error.place.line == 9
    assert not trap.exists()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (MANUSCRIPT.replace("format = 1", "format = 2"), "Upgrade Refugia"),
        (MANUSCRIPT.replace("format = 1", ""), "starts with the line 'format = 1'"),
        (MANUSCRIPT.replace("printed = 6.93", "printed = 6,93"), "not valid TOML"),
        (MANUSCRIPT.replace("printed = 6.93", "printed =\xa06.93"), "no-break space"),
        (MANUSCRIPT.replace('"Eq. 3"', "“Eq. 3”"), "left double quotation mark"),
        (HEAD + FULL_FIGURE * 6, "100 panels"),
        (HEAD, "nothing to show"),
        (HEAD + "x = " + "[" * 50 + "]" * 50, "nests too deeply"),
        (HEAD + "x = " + "[" * 5000 + "]" * 5000, "nests too deeply"),
        (HEAD + "#" * 200_000, "200,000 bytes"),
        (HEAD + "".join(f'[jobs.j{n}]\nkind = "map"\n' for n in range(101)), "at most 100"),
        (one_claim("printed = 1", "".join(map(OWN_MODEL.format, range(6)))), "5 models"),
        (one_claim(f"printed = 1\nformula = {LONG_FORMULAS}\nlet = {LONG_FORMULAS}"), "in all"),
        (b"\x89PNG\r\n", "UTF-8"),
    ],
    ids=lambda value: value[:20] if len(value) < 40 else "",
)
def test_a_file_that_cannot_be_a_study_is_refused(text, words):
    assert words in mistakes(text)[0].message


def test_the_grids_of_a_study_are_bounded_together():
    job = '[jobs.j{}]\nkind = "simulation"\ngrid.nx = 10\ngrid.dx = 1\n'
    text = one_claim('printed = 1\nformula = "u"', "".join(map(job.format, range(9))))
    (error,) = mistakes(text, Sources(Limits(max_cells=100)))
    assert (error.field, "400 cells together" in error.message) == ("jobs.j4", True)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(encoding):
    saved = MANUSCRIPT.replace("\n", "\r\n").encode(encoding)
    assert read_study(saved) == read_study(MANUSCRIPT)


def test_seeds_that_a_study_leaves_open_are_written_into_its_request():
    study, _ = read_study(MANUSCRIPT.replace(", seed = 1", ""))
    request = resolve_request({"kind": "study", "study": study.model_dump(mode="json")})
    data = request.model_dump(mode="json")
    assert isinstance(data["study"]["jobs"]["field"]["initial"]["seed"], int)
    assert resolve_request(data).model_dump(mode="json") == data


ODD_TOML = '''\
a."b c" = { 'd' = [ 1, # one, ]
  [2, "]\\"#"], { e = 3 }, ] }
text = """x = "" [[t]]
\\""""" # end
[[t]]
[[ t . u ]]
[[t]]
[[t.u]]
[[t.u]]
v = true# x
[t.w]
x = -1_0.5e3
'''


def leaves(data, path=()):
    if isinstance(data, dict | list):
        for key, item in data.items() if isinstance(data, dict) else enumerate(data):
            yield from leaves(item, (*path, str(key)))
    else:
        yield ".".join(path), data


@pytest.mark.parametrize("name", ["odd", *builtin_studies()])
def test_every_value_is_found_where_it_stands(name):
    text = builtin_text(name) or ODD_TOML
    places = Places(text)
    for path, value in leaves(tomllib.loads(text)):
        written = marked(text, places.of(path))
        if written[:3] in ('"""', "'''"):
            assert isinstance(value, str)
        else:
            assert tomllib.loads(f"value = {written}")["value"] == value


def test_the_runs_of_all_its_sweeps_count_towards_the_limit():
    sweeps = (f'[jobs.s{n}]\nkind = "sweep"\nseeds = [1, 2, 3]\n' for n in range(3))
    text = one_claim('printed = 1\nformula = "u"') + "\n" + "".join(sweeps)
    (error,) = mistakes(text, Sources(Limits(max_sweep_points=10)))
    assert error.field == "jobs.s2" and "REFUGIA_MAX_SWEEP_POINTS" in error.message
