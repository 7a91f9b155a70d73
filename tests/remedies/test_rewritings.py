"""The advice that moves a part of a model into a simulation's options, or into another species."""

import numpy as np
import pytest

import refugia
from refugia.models import parse_model
from tests.remedies.advice import follows, follows_each
from tests.simulation.support import SINGLE, centres, fixed, formulas, grid, run


def final(model, **options):
    return np.array(
        run({"equations": model} if isinstance(model, str) else model, **options).frames[-1]
    )


@follows("put the line {} in place of its value, and give its map in the initial state.")
def test_ecological_diffusion_gathers_where_movement_is_slow(advice):
    options = {"grid": grid(20, 1, 0.05), "t_end": 2}
    (line,) = advice.refused(
        final, "u_t = lap(m*u)\nm = 1", parameters={"m": "1+x"}, initial=formulas(u=1), **options
    )
    u = final(f"u_t = lap(m*u)\n{line}", initial=formulas(u=1, m="1+x"), **options)[0, 0]
    inverse = 1 / (1 + centres(20, 0.05))
    assert u == pytest.approx(inverse / inverse.mean(), rel=1e-4)
    assert (u.min(), u.max()) == pytest.approx((0.73056, 1.40767), rel=1e-4)


@follows("add a species: du/dt = w and dw/dt = ... Set 'signed' for w")
def test_a_second_derivative_without_movement_swings_as_it_should(advice):
    advice.refused(parse_model, "u_tt + 0.2*u_t = 1 - u")
    model = "du/dt = w\ndw/dt = 1 - u - 0.2*w"
    u = final(model, signed=["w"], grid=grid(4, 1, 1), initial=formulas(u=1.5, w=0), t_end=5)[0]
    pace = np.sqrt(0.99)
    exact = 1 + 0.5 * np.exp(-0.5) * (np.cos(5 * pace) + 0.1 / pace * np.sin(5 * pace))
    assert u == pytest.approx(exact, abs=1e-3)


@follows(
    "write {} = ..., with all terms on the right and signed so that "
    "v diffuses or decays, as in {}. Check"
)
@pytest.mark.parametrize(
    "settled", ["0 = lap(v) - v + u", "0 = v - u - Δv", "-Δv + v = u", "lap(v) = v - u"]
)
def test_a_fast_species_gives_the_growth_of_the_elliptic_model(advice, settled):
    cells = "du/dt = lap(u) - 9*div(u*grad(v)) + u*(1 - u)\n"
    left, right = advice.refused(parse_model, cells + settled)
    # The growth -1 - k^2 + 9 k^2 / (1 + k^2) peaks at k^2 = 2, where it is 3.
    for side, error in ((left, 5e-3), (left.replace("0.001", "0.0001"), 5e-4)):
        found = refugia.analyze(f"{cells}{side} = {right}")
        state = found.equilibria[found.selected]
        assert (state.growth_max, state.k_max) == pytest.approx((3, 2**0.5), rel=error)


@follows("Put a parameter here, and give it a formula in t when you simulate.")
def test_a_season_as_a_parameter(advice):
    advice.refused(parse_model, "du/dt = cos(t)*u + lap(u)")
    u = final(
        SINGLE, parameters={"r": "cos(t)"}, grid=grid(4, 1, 1), initial=formulas(u=1), t_end=2
    )
    assert u == pytest.approx(np.exp(np.sin(2)), rel=2e-3)


@follows("is position, put a parameter here and give it a formula in x and y.")
def test_a_place_as_a_parameter(advice):
    advice.refused(refugia.analyze, "du/dt = -x*u")
    options = {"grid": grid(4, 1, 1), "initial": formulas(u=1), "t_end": 1}
    u = final(SINGLE, parameters={"r": "-x", "D": 0}, **options)
    assert u[0, 0] == pytest.approx(np.exp(-centres(4, 1)), abs=2e-3)


@follows("are options of a simulation. Remove this line.")
def test_a_start_as_an_option(advice):
    advice.refused(parse_model, SINGLE["equations"] + "\nu(0) = 3")
    u = final(SINGLE, parameters={"r": -1}, grid=grid(4, 1, 1), initial=formulas(u=3), t_end=1)
    assert u == pytest.approx(3 / np.e, rel=1e-3)


@follows("Remove it, and ask for noise in the simulation.")
def test_noise_as_an_option(advice):
    advice.refused(parse_model, "du/dt = 1 - u + 0.1*noise(t)")
    noise = {"type": "additive", "strength": 0.1, "seed": 1}
    options = {"grid": grid(64, 64, 1), "initial": formulas(u=1), "t_end": 5, "noise": noise}
    u = final(SINGLE, parameters={"source": 1, "r": -1, "D": 0}, **options)
    assert u.var() == pytest.approx(0.1**2 / 2, rel=0.1)


ISLAND = {"mask": "x < 4", "grid": grid(8, 1, 1), "initial": formulas(u="x")}
MAP = [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]
TURNED = np.transpose(MAP).tolist()
STILL = {"grid": grid(3, 2, 1), "initial": formulas(u=0)}


def sources(rows, **changes):
    """Options under which each cell settles at its value in the map."""
    return {**STILL, "parameters": {"source": rows, "r": -1, "D": 0}, **changes}


@follows_each(
    "wrong, mended, expected",
    [
        (
            "Give zero-flux or a fixed value.",
            ISLAND | {"boundary": {"mask": "periodic"}},
            ISLAND | {"boundary": {"mask": "zero-flux"}},
            [[2] * 4 + [0] * 4],
        ),
        (
            "Leave out far_value.",
            ISLAND | {"boundary": {"mask": fixed(3, far_value=1)}},
            ISLAND | {"boundary": {"mask": fixed(3)}},
            [[3] * 4 + [0] * 4],
        ),
        ("Give it as [y][x], or leave out grid.nx", sources(TURNED), sources(MAP), MAP),
        (
            "Give it as [y][x], or leave out grid.nx",
            sources(TURNED),
            sources(TURNED, grid={"dx": 1}),
            TURNED,
        ),
        ("Give one row of values for each y.", sources([]), sources(MAP), MAP),
        ("Give every row the same length.", sources([MAP[0], [4.0]]), sources(MAP), MAP),
    ],
)
def test_a_mended_habitat_settles_where_it_should(advice, wrong, mended, expected):
    advice.refused(final, SINGLE, t_end=100, **wrong)
    assert final(SINGLE, t_end=100, **mended)[0] == pytest.approx(np.array(expected), rel=1e-3)


@follows("The parameter {} is given twice. Remove one.")
def test_a_parameter_in_one_spelling(advice):
    model, options = "du/dt = alpha - u + lap(u)", {**STILL, "t_end": 30}
    (name,) = advice.refused(final, model, parameters={"α": 2, "alpha": 2}, **options)
    assert final(model, parameters={name: 2}, **options) == pytest.approx(2)


@follows("Make the axis periodic for all or for none.")
def test_one_axis_for_species_that_follow_each_other(advice):
    model = "du/dt = lap(u) + lap(v)\ndv/dt = lap(v)"
    options = {"grid": grid(8, 1, 1), "initial": formulas(u=2, v="2 + sin(pi*x/4)"), "t_end": 1}
    advice.refused(final, model, boundary={"species": {"v": "periodic"}}, **options)
    decay, wave = 2 - 2 * np.cos(np.pi / 4), np.sin(np.pi * centres(8, 1) / 4)
    u = final(model, boundary="periodic", **options)[0, 0]
    assert u == pytest.approx(2 - decay * np.exp(-decay) * wave, abs=1e-3)


@follows("This needs {} {}, and the limit is {}. Ask for less, or raise REFUGIA_{}.")
def test_a_raised_limit_lets_the_run_through(advice, monkeypatch):
    monkeypatch.setenv("REFUGIA_MAX_CELLS", "4")
    needed, _, _, limit = advice.refused(final, SINGLE, t_end=100, **sources(MAP))
    monkeypatch.setenv(f"REFUGIA_{limit}", needed)
    assert final(SINGLE, t_end=100, **sources(MAP))[0] == pytest.approx(np.array(MAP), rel=1e-3)
