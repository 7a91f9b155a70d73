"""The three papers, run in full."""

import re
from functools import cache
from pathlib import Path

import pytest

from refugia.jobs.local import run_locally
from refugia.kinds.contract import ChildOutcome
from refugia.kinds.registry import resolve_request
from refugia.kinds.request import model_of
from refugia.kinds.study.catalog import builtin_studies, builtin_text
from refugia.kinds.study.claims import compute_claim
from refugia.kinds.study.format import StudyFile
from refugia.kinds.study.printed import Digits, parse_printed
from refugia.kinds.study.reader import read_study
from tests.kinds.study.support import claims_of
from tests.reference import PAPERS

FIGURES = {
    "guin-2015": {"1": "", "2": "", "3": "", "4": "ab", "5": "", "6": "abcdef", "7": "abcd"},
    "sambath-2013": {"1": "AB", "2": "ABCD", "3": "ABC"},
    "zhao-2013": {"1": "", "2": "", "3": "ab", "4": "abcd", "5": "ab", "6": "abcd"},
}
DIFFERING = {
    "guin-2015": {"hopf-point", "assumption-alpha", "hopf-formula", "hopf-speed", "no-cycles"},
    "sambath-2013": {
        *("a21", "euler-step", "domain", "critical-wavenumber"),
        *("fig3-regime", "turing-end", "fig3a-pattern", "fig3b-pattern", "fig3c-pattern"),
    },
    "zhao-2013": {
        *("printed-diffusion", "interval-m-printed", "interval-c-printed"),
        *("fig4-printed", "fig6-printed", "equation-14", "band-edges"),
        *("cubic-end", "chaos-outside"),
    },
}
each_paper = pytest.mark.parametrize("paper", FIGURES)


@cache
def run(paper):
    return run_locally({"kind": "study", "study": paper}, cores=1)


def recomputed(paper, claim):
    """A changed claim's verdict, from the jobs that have already run."""
    job = run(paper)
    study = StudyFile.model_validate(job.request["study"])
    children = {
        key: ChildOutcome(key, "succeeded", child.request, child.result)
        for key, child in job.children.items()
    }
    return compute_claim(claim, study, model_of(study.model), children).verdict


@each_paper
def test_every_figure_of_the_paper_is_there(paper):
    study = builtin_studies()[paper]
    labels = {
        figure.label: "".join(dict.fromkeys(panel.label for panel in figure.panels))
        for figure in study.figures
    }
    assert labels == FIGURES[paper]
    assert len(study.claims) >= 10
    assert study.choices
    for figure in study.figures:
        assert figure.note or all(panel.settings != "adjusted" for panel in figure.panels)


@each_paper
def test_the_verdicts(paper):
    claims = claims_of(run(paper))
    doubted = {name: it["verdict"] for name, it in claims.items() if it["verdict"] != "confirmed"}
    assert doubted == dict.fromkeys(DIFFERING[paper], "differs")
    assert run(paper).result["warnings"] == []
    for claim in builtin_studies()[paper].claims:
        assert bool(claim.if_differs) == (claim.id in DIFFERING[paper])


@pytest.mark.parametrize(
    ("paper", "name", "printed", "computed"),
    [
        ("guin-2015", "hopf-point", 0.126, 0.1237035),
        ("guin-2015", "turing-threshold", 6.93, 6.927894),
        ("sambath-2013", "a21", -0.342857, 0.342857),
        ("sambath-2013", "hopf-line", 0.1775, 0.1775),
        ("sambath-2013", "euler-step", ">= 0.01", 2.77393e-4),
        ("sambath-2013", "turing-end", ">= 7", 2.732209),
        ("sambath-2013", "fig3c-pattern", "spots-stripes", "uniform"),
        ("zhao-2013", "interval-m-printed", [0.01, 0.27], "none"),
        ("zhao-2013", "interval-m-end", 0.27, 0.2616497),
        ("zhao-2013", "predator-peaks", "> 0", 0.33406),
    ],
)
def test_printed_and_computed_values_match_the_reference(paper, name, printed, computed):
    claim = claims_of(run(paper))[name]
    for found, value in ((claim["printed"], printed), (claim["computed"], computed)):
        assert found == (value if isinstance(value, str) else pytest.approx(value, rel=1e-5))


@pytest.mark.parametrize("reference", PAPERS["patterns"], ids=lambda it: it["figure"])
def test_the_panels_show_the_reference_patterns(reference):
    author, panel = reference["figure"].lower().split()
    paper = next(name for name in FIGURES if name.startswith(author))
    child = run(paper).children["fig2" if panel == "2d" else f"fig{panel}"]
    assert child.request["grid"] == {"nx": 200, "ny": 200, "dx": reference["dx"]}
    assert child.request["t_end"] == reference["t_end"]
    assert reference["parameters"].items() <= child.request["parameters"].items()
    assert child.result["pattern"]["kind"] in reference["kinds"]
    prey = child.frames[-1][0]
    assert prey.mean() == pytest.approx(reference["prey"]["mean"], rel=0.03)
    assert prey.std() == pytest.approx(reference["prey"]["std"], rel=0.05, abs=1e-4)


def test_the_printed_scheme_that_cannot_run_says_why():
    parts = run("sambath-2013").result["jobs"]
    assert [name for name, part in parts.items() if part["error"]] == ["printed-scheme"]
    assert "2.77e-4" in parts["printed-scheme"]["error"]


@pytest.mark.parametrize(
    ("paper", "name", "before", "after", "verdict"),
    [
        ("guin-2015", "turing-threshold", "6.93", "6.92", "differs"),
        ("guin-2015", "hopf-point", "0.126", "0.124", "confirmed"),
        ("guin-2015", "spots-grow", '"increasing"', '"decreasing"', "differs"),
        ("sambath-2013", "a21", "= (M - 1)*", "= (1 - M)*", "confirmed"),
        ("sambath-2013", "fig3b-pattern", "spots-stripes or labyrinth", "uniform", "confirmed"),
        ("zhao-2013", "trace", "-0.2540", "-0.2541", "differs"),
        ("zhao-2013", "equation-14", "J21*d1", "J22*d1", "confirmed"),
    ],
)
def test_changing_a_printed_value_in_the_file_changes_its_verdict(
    paper, name, before, after, verdict
):
    line = re.compile(rf'(id = "{name}".*?\nprinted = [^\n]*?){re.escape(before)}', re.DOTALL)
    study, _ = read_study(line.sub(lambda match: match[1] + after, builtin_text(paper), 1))
    changed = next(claim for claim in study.claims if claim.id == name)
    assert claims_of(run(paper))[name]["verdict"] != verdict
    assert recomputed(paper, changed) == verdict


@each_paper
def test_every_printed_number_is_checked_to_its_last_digit(paper):
    changed = 0
    for claim in builtin_studies()[paper].claims:
        for index, entry in enumerate(map(parse_printed, claim.printed)):
            if isinstance(entry, Digits) and claim.id not in DIFFERING[paper]:
                printed = list(claim.printed)
                unit = type(entry.number)(1).scaleb(entry.number.as_tuple().exponent)
                printed[index] = str(entry.number + unit)
                assert recomputed(paper, claim.model_copy(update={"printed": printed})) == "differs"
                changed += 1
    assert changed


@each_paper
def test_the_resolved_request_resolves_to_itself(paper):
    request = run(paper).request
    assert resolve_request(request).model_dump(mode="json") == request


@each_paper
def test_the_page_on_the_papers_gives_the_counts_of_the_run(paper):
    page = (Path(__file__).parents[3] / "docs" / "papers.md").read_text("utf-8")
    counts = run(paper).result["counts"]
    assert re.search(rf"`{paper}` .* {sum(counts.values())} \| {counts['confirmed']} \|\n", page)
