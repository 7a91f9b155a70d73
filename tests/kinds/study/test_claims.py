"""How a printed value is compared with a computed one."""

import io
from decimal import ROUND_DOWN, ROUND_HALF_EVEN, ROUND_UP, Decimal

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from PIL import Image

from refugia.kinds.study.printed import parse_printed
from tests.kinds.study.support import claims_of, one_claim, run_text

ALONG = '[jobs.along]\nkind = "thresholds"\nvary = "d2"\nrange = [1, 5]\n'
REFUSED = (
    '[jobs.run]\nkind = "simulation"\ngrid = { nx = 8, dx = 1 }\n'
    'solver = { method = "euler", dt = 1 }\nmay_fail = true\n'
)
MODES = {"nearest": ROUND_HALF_EVEN, "down": ROUND_DOWN, "up": ROUND_UP}


def checked(body, tables=""):
    return claims_of(run_text(one_claim(body, tables)))["c"]


# The equilibrium is u = 0.11656682, v = 0.43426644, with the trace -0.12420869.
@pytest.mark.parametrize(
    ("printed", "how", "verdict"),
    [
        ("0.117", 'formula = "u"', "confirmed"),
        ("0.1170", 'formula = "u"', "differs"),
        ('"0.1170"', 'formula = "u"', "differs"),
        ("1.17e-1", 'formula = "u"', "confirmed"),
        ("0.116", 'formula = "u"', "differs"),
        ("0.116", 'formula = "u"\nrounding = "down"', "confirmed"),
        ("0.117", 'formula = "u"\nrounding = "down"', "differs"),
        ('"−0.13"', 'formula = "trace"\nrounding = "up"', "confirmed"),
        ("0.3", 'formula = "0.1 + m"\nrounding = "up"', "confirmed"),
        ("0.2", 'formula = "alpha"\nrounding = "down"', "differs"),
        ("[0.117, 0.434]", 'formula = ["u", "v"]', "confirmed"),
        ("[0.117, 0.435]", 'formula = ["u", "v"]', "differs"),
        ('"< 0"', 'formula = "trace"', "confirmed"),
        ('"> 0.3"', 'formula = "0.1 + m"', "differs"),
        ('"≤ 0.3"', 'formula = "0.1 + m"', "confirmed"),
        ('"= J11 + J22"', 'formula = "trace"\nat = [{ m = 0 }, { "α" = 0.5 }]', "confirmed"),
        ('"= u + m/1e6"', 'formula = "u"\nat = [{ m = 0 }, { m = 0.2 }]', "differs"),
        ('"= u + m/1e6"', 'formula = "u"\ntolerance = 1e-4', "confirmed"),
        ('"= 0"', 'formula = "J11 + J22 - trace"', "confirmed"),
        ('"= 2*D11/1e14"', 'formula = "d1/1e14"', "differs"),
        ('"= sqrt(trace)"', 'formula = "sqrt(trace)"', "differs"),
        ('"increasing"', 'formula = "u"\nat = [{ m = 0 }, { m = 0.1 }]', "confirmed"),
        ('"increasing"', 'formula = "u"\nat = [{ d2 = 1 }, { d2 = 2 }]', "differs"),
        ('"increasing"', 'formula = "band_high"\nat = [{ d2 = 1 }, { d2 = 9 }]', "differs"),
        ('"none"', 'formula = "band_low"\nat = { d2 = 1 }', "confirmed"),
        ('"stable or turing"', 'read = "selected.regime"', "confirmed"),
        ('"stable focus"', 'read = "selected.stability"', "confirmed"),
        ("true", 'read = "conditions.holds"', "confirmed"),
        ("true", 'read = "conditions.holds"\nat = { d2 = 1 }', "differs"),
        ("[0, 1]", 'read = "equilibria.state.u"', "differs"),
        ("0.05", 'formula = "growth"\nat = { k = 0.44 }', "confirmed"),
        ("0.35", 'formula = "w"\nlet = ["s = u + u", "w = s + u"]', "confirmed"),
        ("0.1558", 'formula = "u"\ngiven.m = { formula = "alpha" }', "confirmed"),
    ],
)
def test_the_verdict(printed, how, verdict):
    assert checked(f"printed = {printed}\n{how}")["verdict"] == verdict


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.floats(-1e3, 1e3), st.integers(0, 8), st.sampled_from(list(MODES)))
def test_a_number_agrees_with_its_own_rounding_and_with_no_other(value, places, rounding):
    unit = Decimal(1).scaleb(-places)
    assume(0.01 < abs(Decimal(value) / unit * 2) % 1 < 0.99)
    printed = Decimal(value).quantize(unit, MODES[rounding])
    holds = [parse_printed(f"{printed + n * unit:f}").holds(value, rounding) for n in (-1, 0, 1)]
    assume(abs(printed) > unit)
    assert holds == [False, True, False]


def test_the_remedy_is_shown_only_with_a_difference():
    body = 'formula = "u"\nnote = "Always."\nif_differs = "Remedy."\nprinted = '
    assert checked(body + "0.12")["note"] == "Always."
    claim = checked(body + "0.13")
    assert (claim["note"], claim["tolerance"]) == ("Always. Remedy.", "±0.005")


def test_a_threshold_that_does_not_exist_differs():
    claim = checked('printed = 3\njob = "along"\nread = "thresholds[kind=turing].value"', ALONG)
    assert (claim["computed"], claim["verdict"]) == ("none", "differs")


def test_a_claim_whose_job_has_no_result_gets_no_verdict():
    job = run_text(one_claim('printed = "spots"\njob = "run"\nread = "pattern.kind"', REFUSED))
    claim = claims_of(job)["c"]
    assert (claim["computed"], claim["verdict"]) == (None, "unchecked")
    assert "stability limit" in claim["note"]
    assert job.result["counts"] == {"confirmed": 0, "differs": 0, "unchecked": 1}


def test_a_given_value_that_is_missing_leaves_the_claim_unchecked():
    body = 'printed = 1\nformula = "x"\ngiven.x = { job = "along", read = "thresholds.value" }'
    claim = checked(body, ALONG)
    assert claim["verdict"] == "unchecked"
    assert "'x' must be one number" in claim["note"]


def test_a_models_own_names_win_over_those_of_the_analysis():
    equations = "du/dt = u*(k - u) - growth*u + lap(u)\\nk = 3\\ngrowth = 1"
    body = (
        'printed = [3, 1, 2, -2.0]\nformula = ["k", "growth", "u", "J11"]\nat = { wavenumber = 1 }'
    )
    text = one_claim(body).replace('model = "bazykin-refuge"', f'model.equations = "{equations}"')
    assert claims_of(run_text(text))["c"]["verdict"] == "confirmed"


def test_a_jobs_parameter_replaces_the_studys_in_any_spelling():
    body = 'printed = 0.5\njob = "along"\nread = "request.parameters.alpha"'
    assert checked(body, ALONG + 'parameters = { "α" = 0.5 }')["computed"] == 0.5


def test_a_study_without_figures_has_its_verdicts_as_a_thumbnail():
    jobs = (run_text(one_claim(f'printed = {value}\nformula = "m"')) for value in (0.2, 0.3))
    confirmed, differs = (Image.open(io.BytesIO(job.thumbnail)).getpixel((9, 9)) for job in jobs)
    assert confirmed[1] > confirmed[0]
    assert differs[0] > differs[1]
