import numpy as np
import pytest

from tests.patterns.fields import centres, describe, hexagons, stripes

X, Y = centres(120, 90, 1.0)
SHAPES = {
    "spots": hexagons,
    "holes": lambda x, y, wavelength: -hexagons(x, y, wavelength),
    "stripes": stripes,
    "spots-stripes": lambda x, y, w: np.where(x < x.mean(), hexagons(x, y, w), stripes(x, y, w)),
    "holes-stripes": lambda x, y, w: np.where(x < x.mean(), -hexagons(x, y, w), stripes(x, y, w)),
}


@pytest.mark.parametrize("kind", SHAPES)
@pytest.mark.parametrize(("cells", "dx", "size"), [(9, 1, 1), (16, 1e-3, 1e6), (30, 50, 1e-7)])
def test_class_and_wavelength_are_free_of_scale(kind, cells, dx, size):
    x, y = centres(10 * cells, 8 * cells, dx)
    pattern = describe(size * (1 + 0.5 * SHAPES[kind](x, y, cells * dx)), dx)
    assert pattern.kind == kind
    assert pattern.wavelength == pytest.approx(cells * dx, rel=0.03)


def test_hexagons_have_the_exact_count_and_skewness():
    pattern = describe(1 + 0.5 * hexagons(*centres(300, 300, 1.0), 12))
    spots_per_area = np.sqrt(3) / 2 / 12**2
    assert pattern.dense_patches.count == pytest.approx(spots_per_area * 300**2, rel=0.1)
    assert pattern.skewness == pytest.approx(1.5 / 1.5**1.5, rel=0.02)
    assert sum(pattern.spectrum.power) == pytest.approx(1)


def test_a_spot_across_a_periodic_edge_counts_once():
    x, y = centres(60, 60, 1.0)
    field = 1 + (1 + np.cos(np.pi * x / 10)) * (1 + np.cos(np.pi * y / 10))
    assert describe(field, periodic=(True, True)).dense_patches.count == 9
    assert describe(field).dense_patches.count == 16


def test_cells_outside_the_mask_are_not_part_of_the_pattern():
    disc = np.hypot(X - 60, Y - 45) < 42
    assert describe(np.where(disc, 0.3, 0.0), mask=disc).kind == "uniform"
    spotted = describe(np.where(disc, 1 + 0.5 * hexagons(X, Y, 12), 0.0), mask=disc)
    assert spotted.kind == "spots"
    assert spotted.wavelength == pytest.approx(12, rel=0.03)


def test_a_decayed_field_is_uniform_and_drawn_flat():
    pattern = describe(0.143 + 1e-6 * hexagons(X, Y, 12))
    assert (pattern.kind, pattern.wavelength) == ("uniform", None)
    assert pattern.colour_ranges[0] == pytest.approx((0, 0.286), abs=1e-5)


def test_an_extinct_species_is_uniform_whatever_its_remnant_looks_like():
    assert describe(lambda t: np.exp(-t / 2) * (1 + 0.5 * hexagons(X, Y, 12))).kind == "uniform"


@pytest.mark.parametrize(("kind", "k"), [("oscillating", 0), ("waves", 2 * np.pi / 20)])
def test_motion_and_its_period(kind, k):
    pattern = describe(lambda t: 1 + 0.5 * np.cos(k * X - 2 * np.pi * t / 8))
    assert pattern.kind == kind
    assert pattern.period == pytest.approx(8, rel=0.01)


def test_a_growing_pattern_is_not_taken_for_waves():
    assert (
        describe(lambda t: 1 + 0.5 * np.exp((t - 100) / 20) * stripes(X, Y, 12)).kind == "stripes"
    )


def test_a_line_has_its_wavelength():
    x, y = centres(400, 1, 0.5)
    pattern = describe(1 + 0.5 * stripes(x, y, 10, angle=0), 0.5)
    assert (pattern.kind, pattern.wavelength) == ("stripes", pytest.approx(10, rel=0.01))


@pytest.mark.parametrize("along", [X, Y])
def test_one_stout_band_from_wall_to_wall_is_a_stripe(along):
    band = 1 + 0.5 * np.cos(np.pi * along / along.max())
    assert describe(band, predicted_wavelength=2 * along.max()).kind == "stripes"
    assert (describe(band).kind, describe(band).wavelength) == ("localized", None)


def test_a_wall_leaves_a_cut_spot_round_and_a_cut_stripe_long():
    spot, stub = np.hypot(X, Y - 20) < 8, np.hypot(X, np.maximum(abs(Y - 60) - 7, 0)) < 5
    assert describe(1.0 + spot).dense_patches.elongation == pytest.approx(1, abs=0.15)
    assert describe(1.0 + stub).dense_patches.round_count == 0


def test_waves_in_a_third_of_the_habitat_are_waves():
    pattern = describe(lambda t: 1 + 0.5 * (X < 40) * np.cos(X / 3 - 2 * np.pi * t / 8))
    assert (pattern.kind, pattern.period) == ("waves", pytest.approx(8, rel=0.01))


def test_a_few_stripes_that_shift_back_and_forth_are_not_waves():
    pattern = describe(lambda t: 1 + 0.5 * np.cos(X / 2 + (X < 40) * np.sin(t / 8)))
    assert pattern.kind == "stripes"


def test_seasons_make_spots_pulse_and_leave_them_spots():
    spots = 1 + 0.9 * hexagons(X, Y, 12)
    pattern = describe(lambda t: spots * (1 + 0.2 * np.sin(2 * np.pi * t / 8)), forced=True)
    assert (pattern.kind, pattern.period) == ("spots", pytest.approx(8, rel=0.01))
    assert describe(lambda t: 1 + 0.5 * np.cos(X / 3 - t), forced=True).kind == "waves"
