"""The Plotly renderer, held against the Matplotlib renderer on the same figures."""

import pytest
from matplotlib.colors import to_hex
from playwright.sync_api import expect

from refugia.figures.figure import Axis, Figure, Panel, Row, as_json
from refugia.figures.marks import Line, Points
from refugia.figures.printing import printed
from refugia.figures.styles import LINES, MARKERS
from refugia.figures.words import Symbol

MARKUP = "<b>bold</b> & %{x}"
DRAW = """async (panel) => {
    const { panelView } = await import("/static/js/figures/panel.js");
    const view = panelView();
    document.querySelector("main").replaceChildren(view.element);
    await view.draw(panel);
    return view.plotElement.data;
}"""
MATPLOTLIB_SHAPES = {"circle": "o", "square": "s", "diamond": "D", "cross": "P", "x": "X"}
MATPLOTLIB_SHAPES |= {"triangle-up": "^", "triangle-down": "v", "star": "*"}


def on_both(page, marks, across="x"):
    panel = Panel(Axis(across), [Row(Axis(Symbol("d2")), marks)], "A test")
    page.goto("/compare")
    return page.evaluate(DRAW, as_json(panel)), printed(Figure([panel])).axes[0]


def test_every_meaning_looks_the_same_on_screen_and_on_paper(page):
    lines = [Line([0, 1], [0, 1], meaning, label="") for meaning in LINES]
    lines += [Line([0, 1], [0, 1], "series", series=number) for number in range(9)]
    lines += [Line([0, 1], [0, 1], "turing", faint=True)]
    points = [Points([0], [0], meaning, label="") for meaning in MARKERS]
    traces, axes = on_both(page, [*lines, *points])
    assert len(traces) == len(axes.lines) == len(lines) + len(points)
    scale = traces[0]["line"]["width"] / axes.lines[0].get_linewidth()
    for trace, line in zip(traces[: len(lines)], axes.lines, strict=False):
        screen = trace["line"]
        pixels = [float(it[:-2]) for it in screen["dash"].split(",") if it != "solid"]
        assert screen["color"] == to_hex(line.get_color())
        assert screen["width"] == pytest.approx(scale * line.get_linewidth())
        assert pixels == pytest.approx([scale * it for it in line._dash_pattern[1] or ()], abs=0.01)
    for trace, point in zip(traces[len(lines) :], axes.lines[len(lines) :], strict=True):
        screen = trace["marker"]
        assert MATPLOTLIB_SHAPES[screen["symbol"]] == point.get_marker()
        assert screen["color"] == to_hex(point.get_markerfacecolor())
        assert screen["line"]["color"] == to_hex(point.get_markeredgecolor())


def test_words_stay_text_and_the_key_hides_a_line(page):
    marks = [Line([0, 1], [0, 1], "series", series=0, label=MARKUP), Line([0, 1], [1, 0], "hopf")]
    _, axes = on_both(page, marks, MARKUP)
    expect(page.locator(".xtitle")).to_have_text(MARKUP)
    expect(page.locator(".ytitle")).to_have_text("d₂")
    expect(page.locator(".legend li")).to_have_text([MARKUP, "Hopf"])
    assert [text.get_text() for text in axes.get_legend().get_texts()] == [MARKUP, "Hopf"]
    page.get_by_role("button", name="Hopf").click()
    expect(page.locator(".js-line")).to_have_count(1)
