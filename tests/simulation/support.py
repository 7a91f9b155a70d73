"""Small models, and a second implementation of the lattice that shares no code with Refugia.

Each distinct model compiles its own kernels, so the tests share a few and vary the parameters.
"""

import numpy as np
from scipy.integrate import solve_ivp

from refugia.jobs.local import run_locally
from refugia.kinds.registry import resolve_request

BAZYKIN = "bazykin-refuge"

# One species: decay, growth, crowding and a source. The defaults leave plain diffusion.
SINGLE = {
    "equations": "du/dt = source + r*u - crowding*u^2 + D*lap(u)\n"
    "source = 0\nr = 0\ncrowding = 0\nD = 1"
}

# Prey that spread faster when crowded, and predators that climb the prey's gradient.
TAXIS = {
    "equations": "du/dt = r*(u*(1 - u) - u*v) + div((0.2 + crowd*u)*grad(u))\n"
    "dv/dt = r*(u*v - 0.5*v) + 0.5*lap(v) - div(chi*v*grad(u))\n"
    "r = 1\ncrowd = 0.3\nchi = 0.8"
}

# Two forms of one conserved substance. At a + b = 2.4 the uniform state is Turing-unstable for g
# from 0.927922 to 1.162744.
PINNING = {
    "equations": "a_t = D*lap(a) + b*(0.067 + g*a^2/(1 + a^2)) - a\n"
    "b_t = 10*lap(b) - b*(0.067 + g*a^2/(1 + a^2)) + a\ng = 1\nD = 0.1"
}

# FitzHugh-Nagumo, whose resting state is below zero.
NERVE = {"equations": "v_t = v - v^3/3 - w + I0 + lap(v)\nw_t = 0.08*(v + 0.7 - 0.8*w)\nI0 = 0.5"}

LOGISTIC = {"equations": "du/dt = r*u*(1 - u^th) - h*u + D*lap(u)\nr = 1\nth = 1\nh = 0\nD = 1"}

# Its front has the speed (1 - 2 A) / sqrt(2).
ALLEE = {"equations": "du/dt = u*(1 - u)*(u - A) + lap(u)\nA = 0.25"}

EPIDEMIC = {
    "equations": "dS/dt = mu*(1 - S) - be*S*I + Ds*lap(S)\ndI/dt = be*S*I - (g + mu)*I + lap(I)\n"
    "mu = 0.01\nbe = 3\ng = 1\nDs = 1"
}

# Rosenzweig and MacArthur's cycles, which diffusion turns into irregular waves.
CYCLES = {
    "equations": "du/dt = u*(1 - u) - u*v/(u + al) + lap(u)\n"
    "dv/dt = be*u*v/(u + al) - ga*v + lap(v)\nal = 0.4\nbe = 2\nga = 0.6"
}


def request(model, **options):
    return {"kind": "simulation", "model": model, **options}


def run(model, **options):
    return run_locally(request(model, **options), cores=1)


def resolve(model, **options):
    return resolve_request(request(model, **options))


def grid(nx, ny, dx):
    return {"nx": nx, "ny": ny, "dx": dx}


def formulas(**values):
    return {"type": "formula", "values": values}


def array(values):
    return {"type": "array", "values": np.asarray(values).tolist()}


def fixed(value=0.0, **more):
    return {"type": "fixed", "value": value, **more}


def centres(count, dx):
    return (np.arange(count) + 0.5) * dx


def codes(job):
    return {warning["code"] for warning in job.result["warnings"]}


def messages(job):
    return [warning["message"] for warning in job.result["warnings"]]


def message_of(job, code):
    return next(it["message"] for it in job.result["warnings"] if it["code"] == code)


def late_rate(job):
    """The exponential rate of the first species' mean over the second half of a run."""
    history = job.result["history"]
    times, means = np.array(history["times"]), np.array(history["mean"][job.result["species"][0]])
    late = times >= times[-1] / 2
    return np.polyfit(times[late], np.log(means[late]), 1)[0]


def pattern_error(field, exact):
    return np.linalg.norm(field - exact) / np.linalg.norm(exact - exact.mean())


def laplacian(fields, dx, mode="clip"):
    around = sum(
        fields.take(np.arange(fields.shape[axis]) + shift, axis, mode=mode)
        for axis in (1, 2)
        for shift in (-1, 1)
    )
    return (around - 4 * fields) / dx**2


def bazykin_rates(fields, dx, m=0.2, mode="clip"):
    """Guin, Chakravarty and Mandal (2015), equation 4, at the catalog's defaults."""
    (u, v), (lap_u, lap_v) = fields, laplacian(fields, dx, mode)
    eaten = (1 - m) * u * v / ((1 - m) * u + 0.3)
    return np.array(
        [u * (1 - u) - eaten + 0.1 * lap_u, eaten - 0.02 * v - 0.5 * v * v + 40 * lap_v]
    )


def integrate(rates, start, t_end):
    """The end of `d fields/dt = rates(t, fields)`, by SciPy at a tight tolerance."""
    solution = solve_ivp(
        lambda t, flat: rates(t, flat.reshape(start.shape)).ravel(),
        (0, t_end),
        start.ravel(),
        method="LSODA" if start.size < 100 else "DOP853",
        rtol=1e-10,
        atol=1e-14,
    )
    assert solution.success
    return solution.y[:, -1].reshape(start.shape)
