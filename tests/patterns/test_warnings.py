import numpy as np
import pytest

from refugia.patterns.artefacts import find_artefacts
from tests.patterns.fields import centres, describe, hexagons, stripes

X, Y = centres(96, 96, 1.0)
SPOTS = 1 + 0.5 * hexagons(X, Y, 16)


def codes(field, predicted=16, **analysis):
    pattern = describe(field, predicted_wavelength=predicted)
    final = field(100.0) if callable(field) else field
    cautions = find_artefacts(pattern, final[None], dx=1.0, t_end=100, **analysis)
    return [caution.code for caution in cautions]


def test_a_sound_result_has_no_warning():
    assert codes(SPOTS, regime="turing", growth_max=0.2) == []
    assert codes(np.ones_like(X), predicted=None, regime="stable", growth_max=-0.2) == []


@pytest.mark.parametrize(
    ("field", "expected"),
    [
        (1 + 0.5 * hexagons(X, Y, 5), ["coarse-wavelength"]),
        (1 + 0.5 * np.tanh(30 * stripes(X, Y, 16, angle=0)), ["coarse-front"]),
        (1 + 0.5 * (-1) ** (X + Y), ["lattice-scale", "coarse-wavelength"]),
        (1 + 0.5 * stripes(X, Y, 16, angle=0)[:10], ["small-domain"]),
        (lambda t: 1 + np.exp((t - 100) / 20) * (SPOTS - 1), ["still-changing"]),
        (lambda t: 1 + 1e-4 * np.exp((t - 100) / 20) * (SPOTS - 1), ["still-changing"]),
        (lambda t: 2 + np.sin(t) + 1e-3 * np.exp((t - 100) / 20) * SPOTS, ["still-changing"]),
        (2 + np.cos(np.pi * X / 96), ["small-domain"]),
    ],
)
def test_each_artefact_gets_its_own_code(field, expected):
    assert codes(field) == expected


@pytest.mark.parametrize(
    ("field", "regime"), [(SPOTS, "stable"), (SPOTS, "hopf"), (np.ones_like(X), "turing")]
)
def test_an_outcome_against_the_linear_analysis_is_flagged(field, regime):
    assert codes(field, regime=regime, growth_max=0.2) == ["contradicts-analysis"]
