"""The solvers that Refugia is compared with: plain NumPy, py-pde and exponax.

Each solves the same five-point lattice system with zero-flux edges. Each is a function of a case
and a time step that compiles what it needs and returns `advance(steps) -> field`, which always
starts from the case's initial field. Only `advance` is timed.
"""

import importlib.util
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy

from refugia.models import Model

Advance = Callable[[int], np.ndarray]


@dataclass(frozen=True)
class Case:
    """A request with its model, its start and the right answer."""

    name: str
    request: dict[str, Any]
    model: Model
    initial: np.ndarray
    final: np.ndarray

    @property
    def dx(self) -> float:
        return self.request["grid"]["dx"]

    def _numeric(self, expression: sympy.Expr) -> sympy.Expr:
        values = self.model.parameter_vector(self.request.get("parameters")).tolist()
        return expression.subs(dict(zip(self.model.parameter_symbols, values, strict=True))).evalf()

    @property
    def reactions(self) -> list[sympy.Expr]:
        return [self._numeric(rate) for rate in self.model.reactions]

    @property
    def diffusion(self) -> list[list[sympy.Expr]]:
        return [[self._numeric(entry) for entry in row] for row in self.model.diffusion]

    @property
    def potentials(self) -> list[sympy.Expr]:
        """For each species, what its diffusion is the Laplacian of. D_ij may depend on u_j."""
        symbols = self.model.state_symbols
        return [sum(map(sympy.integrate, row, symbols)) for row in self.diffusion]


def is_installed(module: str) -> bool:
    return importlib.util.find_spec(module) is not None


def plain_numpy(case: Case, dt: float) -> Advance:
    """Forward Euler as the papers describe it, with whole-array operations."""
    symbols = case.model.state_symbols
    reactions = sympy.lambdify(symbols, case.reactions, "numpy", cse=True)
    potentials = sympy.lambdify(symbols, case.potentials, "numpy")

    def laplacian(u: np.ndarray) -> np.ndarray:
        p = np.pad(u, 1, mode="edge")
        return (p[2:, 1:-1] + p[:-2, 1:-1] + p[1:-1, 2:] + p[1:-1, :-2] - 4 * u) / case.dx**2

    def advance(steps: int) -> np.ndarray:
        state = list(case.initial.astype(np.float64))
        for _ in range(steps):
            terms = zip(state, reactions(*state), potentials(*state), strict=True)
            state = [u + dt * (rate + laplacian(potential)) for u, rate, potential in terms]
        return np.array(state)

    return advance


def py_pde(case: Case, dt: float, single: bool = False) -> Advance:
    """py-pde's explicit Euler solver on its JAX back end.

    JAX can work in single precision, in which Euler's tiny increments lose most of their digits.
    """
    import jax
    import pde

    jax.config.update("jax_enable_x64", not single)
    pde.backends.get_backend("jax").config["dtype_downcasting"] = single
    _, ny, nx = case.initial.shape
    grid = pde.CartesianGrid([(0, ny * case.dx), (0, nx * case.dx)], (ny, nx))
    terms = zip(case.model.state_symbols, case.reactions, case.potentials, strict=True)
    rates = {str(u): f"{rate} + laplace({potential})" for u, rate, potential in terms}

    def start() -> Any:
        layers = case.initial.astype(np.float32 if single else np.float64)
        return pde.FieldCollection([pde.ScalarField(grid, layer) for layer in layers])

    solver = pde.solvers.EulerSolver(pde.PDE(rates, bc={"derivative": 0}), backend="jax")
    stepper = solver.make_stepper(start(), dt)

    def advance(steps: int) -> np.ndarray:
        state = start()
        stepper(state, 0.0, steps * dt)
        return np.array(state.data)

    return advance


def exponax_etdrk4(case: Case, dt: float) -> Advance:
    """exponax's ETDRK4, which is periodic, on the domain mirrored in x and y.

    Its linear part is diagonal, so cross-diffusion goes with the reactions. The state stays in
    Fourier space between steps.
    """
    import exponax
    import jax
    import jax.numpy as jnp

    jax.config.update("jax_enable_x64", False)
    species, side, _ = case.initial.shape
    reactions = sympy.lambdify(case.model.state_symbols, case.reactions, "jax", cse=True)
    diffusion = np.array(case.diffusion, dtype=np.float32)
    crossing = diffusion - np.diag(np.diag(diffusion))
    waves = np.asarray(exponax.spectral.build_wavenumbers(2, 2 * side))
    laplacian = jnp.asarray(-((2 / case.dx * np.sin(np.pi * waves / (2 * side))) ** 2).sum(axis=0))

    def remainder(modes: Any) -> Any:
        cells = exponax.ifft(modes, num_spatial_dims=2, num_points=2 * side)
        rates = exponax.fft(jnp.stack(reactions(*cells)), num_spatial_dims=2)
        for i, j in zip(*np.nonzero(crossing), strict=True):
            rates = rates.at[i].add(crossing[i, j] * laplacian * modes[j])
        return rates

    linear = (np.diag(diffusion).reshape(species, 1, 1) * laplacian).astype(jnp.complex64)
    method = exponax.etdrk.ETDRK4(dt, linear, remainder)
    mirrored = np.pad(case.initial, [(0, 0), (0, side), (0, side)], mode="symmetric")

    @jax.jit
    def run(cells: Any, steps: Any) -> Any:
        modes = exponax.fft(cells, num_spatial_dims=2)
        modes = jax.lax.fori_loop(0, steps, lambda _, state: method.step_fourier(state), modes)
        return exponax.ifft(modes, num_spatial_dims=2, num_points=2 * side)[:, :side, :side]

    return lambda steps: np.asarray(run(jnp.asarray(mirrored), steps))
