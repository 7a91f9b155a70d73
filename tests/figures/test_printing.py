import io
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import refugia
from refugia.figures.canvas import new_figure, rendered
from refugia.figures.lettering import typeset
from refugia.figures.words import Symbol
from refugia.models.names import GREEK
from tests.support.results import HOSTILE, NAMES, example, quietly


def texts_of(svg):
    found = ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    return ["".join(text.itertext()).strip() for text in found]


def still(values, **fields):
    """A run that keeps the field it is given."""
    return quietly(
        refugia.simulate,
        "du/dt = 0",
        grid={"nx": 20, "ny": 10, "dx": 1},
        initial={"type": "formula", "values": {"u": values}},
        solver={"method": "euler", "dt": 0.5},
        t_end=1,
        **fields,
    )


@pytest.mark.parametrize("case", NAMES)
def test_every_kind_fills_a_journals_width_and_stays_on_the_page(case):
    figure = example(case).plot()
    width, height = figure.get_size_inches()
    assert round(width * 25.4) in (85, 174)
    used = figure.get_tightbbox()
    assert 0 <= used.x0 < 0.1 * width and 0.9 * width < used.x1 <= width
    assert 0 <= used.y0 < 0.1 and height - 0.1 < used.y1 <= height
    letters = [panel.get_title("left") for panel in figure.axes]
    assert letters in ([""], ["(a)", "(b)"], ["(a)", "(b)", "(c)", "(d)"])


def test_the_three_formats():
    run = example("plane")
    picture = Image.open(io.BytesIO(run.read("figure.png", width=100, dpi=254)))
    assert abs(picture.width - 1000) <= 1 and round(picture.info["dpi"][0]) == 254
    assert {"(a)", "(b)"} <= set(texts_of(run.read("figure.svg")))
    pdf = run.read("figure.pdf")
    assert pdf.startswith(b"%PDF") and b"/FontFile2" in pdf and b"/Type3" not in pdf


def test_a_field_is_drawn_the_right_way_up_in_its_true_shape():
    figure = still("1 + (x < 10)*(y > 5)").plot()
    pixels = np.asarray(Image.open(io.BytesIO(rendered(figure, "png", figure.dpi))))
    (panel,) = figure.axes

    def colour_at(x, y):
        across, up = panel.transData.transform((x, y))
        return tuple(pixels[-int(up), int(across), :3])

    assert colour_at(5, 8) == (253, 231, 36)
    assert colour_at(5, 2) == colour_at(15, 8) == (68, 1, 84)
    assert panel.bbox.width == pytest.approx(2 * panel.bbox.height, rel=1e-3)


def test_a_flat_field_looks_flat_and_comes_with_its_history():
    field, history = still("1 + 1e-6*sin(x)").plot().axes
    (image,) = field.images
    np.testing.assert_allclose(history.lines[0].get_ydata(), 1, rtol=1e-6)
    assert np.ptp(image.norm(image.get_array())) < 1e-3


def test_frames_of_a_species_share_a_scale():
    figure = example("plane").plot(species="u", frame=[0, -1])
    first, last = (panel.images[0] for panel in figure.axes)
    assert first.get_clim() == last.get_clim()
    np.testing.assert_array_equal(first.get_array(), example("plane").fields[0, 0])


def test_the_atlas_puts_each_field_at_its_point():
    sweep = example("sweep")
    tiles = {
        tuple(np.mean(np.reshape(it.get_extent(), (2, 2)), 1).round()): it
        for it in sweep.plot().axes[0].images
    }
    np.testing.assert_array_equal(tiles[2, 0].get_array(), sweep.children["point-2"].fields[-1, 0])
    np.testing.assert_array_equal(tiles[0, 1].get_array(), sweep.children["point-3"].fields[-1, 0])


def test_users_text_stays_text():
    texts = texts_of(example("curves").read("figure.svg"))
    assert texts.count(HOSTILE) == 2 and "_hidden" in texts


def test_every_sort_of_name_can_be_set():
    with new_figure() as (figure, (panel,)):
        for name in (*GREEK, "d12", "D_u", "k_on_off", "prey", "alpha_beta", "x" * 40, "a$b$"):
            panel.text(0, 0, typeset(Symbol(name)))
        assert rendered(figure, "png", 72).startswith(b"\x89PNG")


def test_threads_draw_the_same_bytes_and_leave_the_callers_style():
    def draw(_):
        return example("thresholds").read("figure.svg", species="u")

    alone = draw(0)
    with (
        matplotlib.rc_context({"font.size": 31, "text.usetex": True}),
        ThreadPoolExecutor(3) as pool,
    ):
        assert list(pool.map(draw, range(3))) == [alone] * 3
        assert matplotlib.rcParams["font.size"] == 31


def test_the_animation_shows_every_frame():
    gif = Image.open(io.BytesIO(example("masked").read("animation.gif")))
    frames = set()
    for index in range(gif.n_frames):
        gif.seek(index)
        frames.add(gif.convert("RGB").crop((0, 40, *gif.size)).tobytes())
    assert len(frames) == len(example("masked").times) == 3
    assert "animation.gif" not in example("line").files


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"species": "w"}, "Choose from: u, v"),
        ({"frame": 3}, "from 0 to 2"),
        ({"min": 1}, "both min and max"),
        ({"colormap": "jet"}, "viridis"),
        ({"dpi": 10_000}, "600"),
        ({"colour": "red"}, "no such field"),
    ],
)
def test_bad_options_are_explained(options, words):
    with pytest.raises(refugia.InputError, match=words):
        example("plane").read("figure.png", **options)


@pytest.mark.parametrize(("case", "view"), [("trajectory", "time-series"), ("plane", "history")])
def test_a_callers_own_axes_hold_every_species_in_its_units(case, view):
    axes = Figure().subplots()
    example(case).plot(axes, view=view)
    assert axes.axison and not axes.child_axes
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["$u$", "$v$"]
    low, high = axes.get_ylim()
    assert all(low < min(it.get_ydata()) and max(it.get_ydata()) < high for it in axes.lines)
