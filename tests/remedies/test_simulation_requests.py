"""The advice about a simulation or a sweep that is refused before it runs."""

import numpy as np
import pytest
from scipy.linalg import expm

import refugia
from refugia.jobs.local import run_locally
from refugia.kinds.request import Sources
from tests.remedies import logistic
from tests.remedies.advice import follows, follows_each
from tests.simulation.support import (
    SINGLE,
    TAXIS,
    array,
    centres,
    fixed,
    formulas,
    grid,
    laplacian,
    request,
    run,
)

GROWTH = {"r": 1, "crowding": 1}
LOGISTIC = {"parameters": GROWTH, "grid": grid(8, 1, 1), "initial": formulas(u=0.1), "t_end": 2}
QUIET = {"strength": 1e-6, "seed": 1}
COLOURED = QUIET | {"correlation_time": 0.01}
STEADY = {"stop_at_steady_state": True}
MASKED = {"mask": "x > 2"}


def solver(method, dt=None):
    return {"solver": {"method": method, "dt": dt}}


def final(**changes):
    return run(SINGLE, **LOGISTIC | changes).frames[-1][0, 0]


@follows_each(
    "wrong, mendings",
    [
        (
            "has no steady state to stop at. Turn this off and set t_end.",
            {"noise": QUIET, "t_end": None, **STEADY},
            [{"stop_at_steady_state": False, "t_end": 2}],
        ),
        (
            "Noise needs the method 'euler'. Choose it, or 'auto'.",
            {"noise": QUIET, **solver("stencil")},
            [solver("euler"), solver("auto")],
        ),
        (
            "The spectral method cannot handle {}. Choose 'stencil' or 'auto'.",
            MASKED | solver("spectral"),
            [solver("stencil"), solver("auto")],
        ),
        (
            "Leave dt out, or set the method to 'euler'.",
            solver("auto", 0.001),
            [solver("auto"), solver("euler", 0.001)],
        ),
        (
            "Use a shorter step, or leave dt out for a safe one.",
            solver("euler", 1),
            [solver("euler", 0.001), solver("euler"), solver("auto")],
        ),
        (
            "Remove it or raise t_end.",
            {"snapshots": [1, 2], "t_end": 1.5},
            [{"t_end": 2}],
        ),
        ("Remove it or raise t_end.", {"snapshots": [1, 200]}, [{"snapshots": [1]}]),
        (
            "Give a formula in x and y, or an array [y][x] of 0 and 1",
            {"mask": 1},
            [MASKED, {"mask": [[0, 0, 1, 1, 1, 1, 1, 1]]}],
        ),
        (
            "Give a number, or a formula in x and y",
            {"initial": formulas(u=[0.1])},
            [{"initial": formulas(u=0.1)}, {"initial": formulas(u="0.1*(x + y > 0)")}],
        ),
        (
            "Give a 'type' of perturbed-equilibrium, formula, array or job",
            {"initial": {"type": "uniform"}},
            [{"initial": formulas(u=0.1)}, {"initial": array(np.full((1, 1, 8), 0.1))}],
        ),
    ],
)
def test_a_mended_request_gives_logistic_growth(advice, wrong, mendings):
    advice.refused(final, **wrong)
    for mended in mendings:
        assert final(**wrong | mended)[2:] == logistic.at(2)


@follows("Give dt at most {}, or leave it out.")
def test_a_step_short_enough_for_coloured_noise_is_accepted(advice):
    (dt,) = advice.refused(final, noise=COLOURED, **solver("euler", 0.1))
    for step in (float(dt), None):
        assert final(noise=COLOURED, **solver("euler", step)) == logistic.at(2)


@follows("The species {} is given twice. Remove one.")
def test_a_species_spelled_in_two_ways_is_given_once(advice):
    model = {"equations": logistic.EQUATIONS.replace("u", "phi")}
    options = LOGISTIC | {"parameters": {}}
    advice.refused(run, model, **options | {"initial": formulas(phi=0.1, φ=0.1)})
    for spelling in ("phi", "φ"):
        job = run(model, **options | {"initial": formulas(**{spelling: 0.1})})
        assert job.frames[-1] == logistic.at(2)


@follows('Give "zero-flux", "periodic" or {"type": "fixed", "value": 0}')
def test_each_boundary_that_is_offered_keeps_its_own_mode(advice):
    advice.refused(final, boundary="open")
    phase = np.pi * centres(8, 1) / 8
    for boundary, mode, k in [
        ("zero-flux", np.cos(phase), np.pi / 8),
        ("periodic", np.sin(2 * phase), np.pi / 4),
        (fixed(0), np.sin(phase), np.pi / 8),
    ]:
        found = final(parameters={}, signed=True, boundary=boundary, initial=array([[mode]]))
        assert found == pytest.approx(mode * np.exp(-8 * np.sin(k / 2) ** 2), rel=2e-3)


@follows("Give it as [species][y][x], of shape [{}][{}][{}].")
def test_an_array_of_the_shape_named_is_the_start(advice):
    shape = advice.refused(final, initial=array(np.full((3, 1, 8), 0.1)))
    assert final(initial=array(np.full([*map(int, shape)], 0.1))) == logistic.at(2)


@follows("A starting density is {} or more. Use larger units.")
def test_a_huge_density_runs_in_larger_units(advice):
    def in_units(unit):
        parameters = {"r": 1, "crowding": unit / 1e32}
        return unit * final(parameters=parameters, initial=formulas(u=1e31 / unit))

    advice.refused(in_units, 1)
    assert in_units(1e30) / 1e32 == logistic.at(2)


@follows("Give each species a number, or a formula in x and y alone.")
def test_a_model_with_no_equilibrium_starts_from_what_is_given(advice):
    inflow = {"parameters": {"source": 1}}
    advice.refused(final, **inflow, initial=formulas(u="2*u_eq"))
    assert final(**inflow, initial=formulas(u=1)) == pytest.approx(3)
    assert final(**inflow, initial=formulas(u="x")).mean() == pytest.approx(4 + 2)


@follows(
    "Give the start as formulas or as an array{}.",
    ", or choose one on the boundary with 'equilibrium'",
)
def test_a_population_that_cannot_persist_dies_from_each_start_offered(advice):
    decline = {"parameters": {"r": -1}, "initial": {"seed": 1}}
    advice.refused(final, **decline)
    for start in (formulas(u=1), array(np.ones((1, 1, 8)))):
        assert final(**decline | {"initial": start}) == pytest.approx(np.exp(-2), rel=2e-3)
    job = run(SINGLE, **LOGISTIC | decline, equilibrium=0)
    mixing = laplacian(np.eye(8)[:, None], 1)[:, 0]
    exact = expm(2 * (mixing - np.eye(8))) @ job.frames[0][0, 0]
    assert exact.min() > 0
    assert job.frames[-1][0, 0] == pytest.approx(exact, rel=2e-3)


class _Jobs(Sources):
    """Two finished jobs, as a server would hold them."""

    def final_field(self, job_id):
        other = {"grid": grid(8, 1, 1), "t_end": 0.1, "solver": {"method": "euler"}}
        job = run(SINGLE, **LOGISTIC) if job_id == "same" else run(TAXIS, **other)
        return job.request, job.frames[-1]


def continued(job, **options):
    onward = request(SINGLE, parameters=GROWTH, initial={"type": "job", "job": job}, t_end=1)
    return run_locally(onward | options, sources=_Jobs()).frames[-1]


@follows_each(
    "wrong",
    [
        ("Choose a job with the same species.", {"job": "other"}),
        ("Leave out grid.nx and grid.ny to keep them.", {"job": "same", "grid": grid(5, 5, 1)}),
    ],
)
def test_a_mended_request_continues_the_job(advice, wrong):
    advice.refused(continued, **wrong)
    assert continued("same", grid={"dx": 1}) == logistic.at(3)


@follows("A figure has at most {} panels. Choose fewer frames or species.")
def test_a_figure_of_fewer_frames_or_species_shows_them(advice):
    model, times = "du/dt = 1 + lap(u)\ndv/dt = 2\ndw/dt = 3", list(range(9))
    options = {"grid": grid(4, 4, 1), "initial": formulas(u=0, v=0, w=0), "snapshots": times}
    result = refugia.simulate(model, **options, **solver("euler", 0.125))

    def shown(species, frame):
        axes = result.plot(species=species, frame=frame).axes
        return [image.get_array().mean() for ax in axes for image in ax.images]

    advice.refused(shown, ["u", "v", "w"], times)
    assert shown(["u", "v", "w"], [8]) == pytest.approx([8, 16, 24])
    assert shown(["u"], times) == pytest.approx(times)


RATES = {"name": "r", "values": [1, 2]}
ROWS = [{"r": 1}, {"r": 2}]
CROWDING = {"name": "crowding", "values": [1]}
RANDOM = {"initial": formulas(u=0.1) | {"amplitude": 1e-4}}
SPACED = {"name": "r", "min": 1, "max": 2, "n": 2}


def swept(**options):
    # Uneven diffusion leaves a uniform field as it is, and spares the sweep its linear analysis.
    shared = LOGISTIC | {"parameters": GROWTH | {"D": "1 + x/Lx"}}
    return run_locally({"kind": "sweep", "model": SINGLE, **shared, **options}, cores=1)


@follows_each(
    "wrong, mendings",
    [
        (
            "Give either values, or min, max and n. Remove one.",
            {"x": RATES | SPACED},
            [{"x": RATES}, {"x": SPACED}],
        ),
        (
            "Give every point the same parameters.",
            {"points": [{"r": 1, "D": 2}, {"r": 2}]},
            [{"points": ROWS}],
        ),
        (
            "Give either points, or x and y. Remove one.",
            {"points": ROWS, "x": RATES},
            [{"points": ROWS}, {"x": RATES}],
        ),
        ("Give x before y. A line of points uses x alone.", {"y": RATES}, [{"x": RATES}]),
        ("Say what varies: give x, points or seeds.", {}, [{"x": RATES}, {"points": ROWS}]),
        (
            "x and y are both {}. Choose two parameters.",
            {"x": RATES, "y": RATES},
            [{"x": RATES, "y": CROWDING}],
        ),
        (
            "A seed is given twice, which would repeat a run. Remove one.",
            {"x": RATES, "seeds": [1, 1], **RANDOM},
            [{"x": RATES, "seeds": [1], **RANDOM}],
        ),
        (
            "Give the start an amplitude, add noise, or leave out the seeds.",
            {"x": RATES, "seeds": [1]},
            [
                {"x": RATES, **it}
                for it in ({"seeds": [1], **RANDOM}, {"seeds": [1], "noise": QUIET}, {})
            ],
        ),
        (
            "Give min and max for {}, or list its values.",
            {"x": {"name": "r"}},
            [{"x": SPACED}, {"x": RATES}],
        ),
    ],
)
def test_a_mended_sweep_gives_logistic_growth_at_each_rate(advice, wrong, mendings):
    advice.refused(swept, **wrong)
    exact = [r / (1 + (10 * r - 1) * np.exp(-2 * r)) for r in (1, 2)]
    for mended in mendings:
        means = [point["means"]["u"] for point in swept(**mended).result["points"]]
        assert means == pytest.approx(exact, rel=2e-3)


@follows("{} is given twice. Remove one.")
def test_a_parameter_spelled_in_two_ways_is_given_once(advice):
    model = {"equations": logistic.EQUATIONS.replace("r", "rho")}
    options = {"model": model, "parameters": {}}
    advice.refused(swept, **options, points=[{"rho": 1, "ρ": 1}])
    (point,) = swept(**options, points=[{"ρ": 1}]).result["points"]
    assert point["means"]["u"] == logistic.at(2)
