"""A wavelength is given only where something repeats."""

import numpy as np
import pytest

from tests.patterns.fields import centres, describe, hexagons

LINE, _ = centres(400, 1, 1.0)
X, Y = centres(96, 96, 1.0)


def bumps(*places, width=3):
    return 0.1 + sum(np.exp(-(((LINE - place) / width) ** 2)) for place in places)


def spots(*places):
    return 0.1 + sum(np.exp(-((X - x) ** 2 + (Y - y) ** 2) / 16) for x, y in places)


@pytest.mark.parametrize(
    "field",
    [
        bumps(200),
        2 - bumps(0),
        bumps(90, 310),
        bumps(30, 70, 330),
        1.5 + np.tanh(LINE - 100),
        1 + LINE,
        spots((40, 50)),
        2 - spots((20, 20), (70, 30), (50, 80)),
        1 + np.exp(-((np.hypot(X - 48, Y - 48) - 25) ** 2) / 9),
        1.5 + np.tanh(X + Y - 90),
    ],
)
@pytest.mark.parametrize("predicted", [None, 12])
def test_a_few_bumps_a_step_a_slope_or_a_ring_are_localized(field, predicted):
    pattern = describe(field, predicted_wavelength=predicted)
    assert (pattern.kind, pattern.wavelength) == ("localized", None)


@pytest.mark.parametrize(
    ("field", "wavelength"),
    [
        (bumps(50, 150, 250, 350, width=15), 100),
        (2 + np.cos(4 * np.pi * LINE / 400), 200),
        (1 + 0.5 * np.cos(2 * np.pi * LINE / 20) * (abs(LINE - 200) < 50), 20),
        (1 + 0.5 * hexagons(X, Y, 12) * (np.hypot(X - 48, Y - 48) < 30), 12),
    ],
)
def test_what_repeats_has_its_wavelength_even_in_a_part_of_the_habitat(field, wavelength):
    pattern = describe(field)
    assert pattern.kind != "localized"
    assert pattern.wavelength == pytest.approx(wavelength, rel=0.05)
