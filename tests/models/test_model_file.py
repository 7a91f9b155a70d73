"""A model's TOML file reads back as it was written, and a wrong one names its fault."""

import pytest

from refugia.errors import InputError
from refugia.models import ModelFile, catalog, describe_model, read_model_file, write_model_file

TEXT = """format = 1
name = "Décroissance"
equations = '''
\\frac{du}{dt} = -\\alpha u + d_1 \\nabla^2 u
d1 = 2
'''
map_axes = ["α", "d₁"]

[[parameters]]
name = "α"
default = 0.5
minimum = 0
"""


@pytest.mark.parametrize("model_id", catalog())
def test_the_catalog_reads_back(model_id):
    text = write_model_file(catalog()[model_id])
    assert text.startswith("format = 1\n")
    assert read_model_file(text) == catalog()[model_id]


@pytest.mark.parametrize(
    "equations",
    ["\nu' = u", "u' = u # '''", 'u_t = u # """\r\n', "u_t =\tu # '", r"\dot u = \beta"],
)
def test_any_equations_read_back(equations):
    file = ModelFile(name="x", equations=equations)
    assert read_model_file(write_model_file(file).encode()) == file


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_as_windows_saves_it(encoding):
    file = read_model_file(TEXT.replace("\n", "\r\n").encode(encoding))
    assert file == read_model_file(TEXT)
    assert file.model.resolve_parameters() == {"d1": 2, "alpha": 0.5}
    assert describe_model(file).map_axes == ("alpha", "d1")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format = 1", "format = 2", "Upgrade"),
        ("format = 1", "", "format = 1"),
        ("default = 0.5", "default = 0,5", "line 11"),
        ("default = 0.5", "default = -1", "at least 0"),
        ("default = 0.5", "default = nan", "finite"),
        ("default", "defualt", "no such field"),
        ('name = "α"', 'name = "d1"', "Keep one"),
        ('name = "α"', 'name = "beta"', "Unknown parameter"),
        ("minimum = 0", "minimum = 0\nmaximum = -1", "above its maximum"),
        ("minimum = 0", 'minimum = 0\n[[parameters]]\nname = "alpha"', "twice"),
        ("minimum = 0", '[[presets]]\ntitle = "x"\nsimulation.t_end = inf', "finite"),
        ("'''", '"""', "single quotes"),
        ("d1 = 2", "d1 = (2", "never closed"),
        ("minimum = 0", "a = " + "[" * 5000, "nests"),
        ("minimum = 0", "a." * 5000 + "a = 1", "nests"),
        ("minimum = 0", "#" * 200_000, "200,000"),
    ],
    ids=range(16),
)
def test_refusals(old, new, cause):
    with pytest.raises(InputError, match=cause):
        read_model_file(TEXT.replace(old, new))


def test_a_code_page_is_not_guessed():
    with pytest.raises(InputError, match=r"Line 2 .*UTF-8"):
        read_model_file(TEXT.encode("cp1252", "replace"))
