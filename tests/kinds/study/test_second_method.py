"""Differences from the papers that the reference values do not list, found again without Refugia.

Each test uses SciPy or SymPy on equations typed here. Refugia gives only the number to compare.
"""

import numpy as np
import pytest
import sympy
from scipy import integrate, ndimage, optimize

from refugia.jobs.local import run_locally
from refugia.kinds.study.catalog import builtin_studies
from tests.kinds.study.support import claims_of

GAMMA, DELTA, EPSILON, REFUGE = 0.02, 0.5, 1.0, 0.2


def claim_alone(paper, name):
    """One claim of a paper, run with only the jobs that it reads."""
    study = builtin_studies()[paper]
    claim = next(claim for claim in study.claims if claim.id == name)
    jobs = {job: study.jobs[job] for it in (claim, *claim.given.values()) for job in it.job}
    alone = study.model_copy(update={"jobs": jobs, "figures": [], "claims": [claim]})
    return claims_of(run_locally({"kind": "study", "study": alone.model_dump(mode="json")}))[name]


def bazykin(state, alpha):
    u, v = state
    eaten = EPSILON * (1 - REFUGE) * u * v / ((1 - REFUGE) * u + alpha)
    return np.array([u * (1 - u) - eaten, eaten - GAMMA * v - DELTA * v**2])


def jacobian(rates, state):
    return np.array([rates(state + 1e-30j * step).imag / 1e-30 for step in np.eye(2)]).T


def guin_equilibrium(alpha):
    return optimize.fsolve(lambda state: bazykin(state, alpha) / state, [0.02, 0.17], xtol=1e-12)


def guin_real_part(alpha):
    matrix = jacobian(lambda state: bazykin(state, alpha), guin_equilibrium(alpha))
    return np.linalg.eigvals(matrix).real.max()


def test_guins_closed_form_is_the_other_root_of_the_zero_trace():
    hopf = optimize.brentq(guin_real_part, 0.11, 0.14, xtol=1e-14)
    state = guin_equilibrium(hopf)
    other = optimize.brentq(
        lambda alpha: jacobian(lambda it: bazykin(it, alpha), state).trace(), 0, 0.02
    )
    claim = claim_alone("guin-2015", "hopf-formula")
    assert (claim["printed"], claim["computed"]) == pytest.approx((other, hopf))


def test_guins_crossing_speed_holds_the_equilibrium_fixed():
    hopf, step = 0.1237035, 1e-6
    state = guin_equilibrium(hopf)
    above, below = hopf + step, hopf - step
    frozen = jacobian(lambda it: bazykin(it, above) - bazykin(it, below), state).trace()
    claim = claim_alone("guin-2015", "hopf-speed")
    assert claim["printed"] == pytest.approx(frozen / (2 * step), rel=1e-4)
    moving = (guin_real_part(above) - guin_real_part(below)) / (2 * step)
    assert claim["computed"] == pytest.approx(moving, rel=1e-4)


def test_guins_model_has_a_cycle_where_the_appendix_rules_one_out():
    assert EPSILON <= 2 * EPSILON * DELTA / (1 - REFUGE)
    orbit = integrate.solve_ivp(
        lambda _, state: bazykin(state, 0.12),
        (0, 8000),
        [0.04, 0.17],
        "DOP853",
        t_eval=np.arange(7000, 8000, 0.1),
        rtol=1e-8,
        atol=1e-11,
    )
    earlier, later = np.split(orbit.y[0], 2)
    assert np.ptp(later) == pytest.approx(np.ptp(earlier), rel=1e-3)
    assert np.ptp(later) == pytest.approx(0.04628 - 0.004355, rel=1e-2)
    assert claim_alone("guin-2015", "no-cycles")["computed"] == 1


def test_the_dulac_condition_that_the_study_offers_is_sufficient():
    u, v, alpha, delta, gamma, free = sympy.symbols("u v alpha delta gamma free", positive=True)
    epsilon = 4 * alpha * delta / free
    eaten = epsilon * free * u * v / (free * u + alpha)
    rates = u * (1 - u) - eaten, eaten - gamma * v - delta * v**2
    divergence = sum((rate / (u * v)).diff(it) for rate, it in zip(rates, (u, v), strict=True))
    negative = -1 / v - delta / u * ((free * u - alpha) / (free * u + alpha)) ** 2
    assert sympy.simplify(divergence - negative) == 0


def test_sambaths_critical_wavenumber_is_printed_as_its_square():
    def rates(state):
        u, v = state
        eaten = 2 * 0.75 * u * v / (0.75 * u + v)
        return np.array([u * (1 - u) - eaten, 0.7 * eaten - 0.6 * v])

    matrix = jacobian(rates, np.array([1 / 7, 1 / 7]))

    def fastest(d12):
        spread = np.array([[1, d12], [1, 9]])
        return optimize.minimize_scalar(
            lambda k: -np.linalg.eigvals(matrix - k**2 * spread).real.max(),
            bounds=(0.2, 0.5),
            options={"xatol": 1e-9},
        )

    k = fastest(optimize.brentq(lambda d12: fastest(d12).fun, 2, 3)).x
    claim = claim_alone("sambath-2013", "critical-wavenumber")
    assert (claim["printed"], claim["computed"]) == pytest.approx((k**2, k), rel=1e-5)


def test_zhaos_cubic_has_one_factor_of_the_free_share_at_its_end():
    r, s, a, b, c, d, e, free, prey = sympy.symbols("r s a b c d e free H")
    per_head = r - a * prey - c * free * s / d * (e + free * prey) / (b + free**2 * prey**2)
    cubic = sympy.Poly(sympy.cancel(per_head * (b + free**2 * prey**2)), prey).monic()
    end = cubic.as_expr().subs(prey, r / a)
    assert sympy.simplify(end - (c * s * r * free + c * s * a * e) / (a**2 * d * free)) == 0
    values = {r: 0.6, s: 0.49, a: 0.28, b: 0.3, c: 0.57, d: 0.7, e: 0.2, free: 0.85}
    claim = claim_alone("zhao-2013", "cubic-end")
    assert claim["computed"] == pytest.approx(float(end.subs(values)))


@pytest.mark.parametrize("predation", [0.45, 0.7])
@pytest.mark.parametrize("prey_diffusion", [0.008, 0.08])
def test_noise_fades_outside_zhaos_interval_under_the_papers_euler_scheme(
    predation, prey_diffusion
):
    def rates(state):
        prey, predator = state
        eaten = predation * 0.88 * predator * prey / (0.3 + (0.88 * prey) ** 2)
        crowding = 0.7 * predator**2 / (0.2 + 0.88 * prey)
        return np.array([0.6 * prey - 0.28 * prey**2 - eaten, 0.49 * predator - crowding])

    rest = integrate.solve_ivp(lambda _, state: rates(state), (0, 500), [1, 1], rtol=1e-9).y[:, -1]
    noise = np.random.default_rng(1).uniform(-0.01, 0.01, (2, 20, 20))
    fields = rest[:, None, None] * (1 + noise)
    spread = np.array([prey_diffusion, 0.12])[:, None, None] / 0.25**2
    stencil = np.array([[[0, 1, 0], [1, -4, 1], [0, 1, 0]]])
    start = fields[0].std()
    for _ in range(8000):
        fields += 0.01 * (rates(fields) + spread * ndimage.convolve(fields, stencil))
    assert fields[0].std() < start / 100
