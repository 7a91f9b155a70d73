"""Drives the integrator directly, and solves the same system by other means."""

import numpy as np
import scipy.integrate

from refugia.analysis.kinetics import kinetics_of
from refugia.simulation.spectral import SpectralIntegrator

WALLS = (False, False)
EDGES = [(False, False), (True, True), (True, False), (False, True)]


def start(model, initial, t_end, *, dx=1.0, periodic=WALLS, tolerance=1e-3, helpers=0, **values):
    return SpectralIntegrator(
        model,
        model.parameter_vector(values),
        initial,
        dx=dx,
        periodic=periodic,
        equilibrium=None,
        tolerance=tolerance,
        stops=[t_end],
        spare_threads=lambda: helpers,
    )


def finish(integrator, until):
    while integrator.time < until:
        integrator.advance(until)
    return integrator.field().astype(np.float64)


def solve(model, initial, t_end, **options):
    return finish(start(model, initial, t_end, **options), t_end)


def noisy(state, shape, seed=0, amplitude=0.01):
    noise = np.random.default_rng(seed).uniform(-1, 1, (len(state), *shape))
    return np.array(state)[:, None, None] * (1 + amplitude * noise)


def laplacian(fields, dx, periodic):
    total = np.zeros_like(fields)
    for axis, wraps in zip((1, 2), periodic, strict=True):
        widths = [(int(axis == each),) * 2 for each in range(3)]
        total += np.diff(np.pad(fields, widths, "wrap" if wraps else "edge"), 2, axis=axis)
    return total / dx**2


def by_runge_kutta(model, initial, t_end, *, dx=1.0, periodic=WALLS, **values):
    """The five-point system by SciPy's explicit method, with no transform anywhere."""
    kinetics, parameters = kinetics_of(model), model.parameter_vector(values)
    diffusion = kinetics.diffusion(initial[:, 0, 0], parameters)

    def rates(_, flat):
        fields = flat.reshape(initial.shape)
        spread = np.tensordot(diffusion, laplacian(fields, dx, periodic), 1)
        return (kinetics.rates(fields, parameters) + spread).ravel()

    solution = scipy.integrate.solve_ivp(
        rates, (0, t_end), initial.ravel(), "DOP853", [t_end], rtol=1e-11, atol=1e-13
    )
    return solution.y.reshape(initial.shape)
