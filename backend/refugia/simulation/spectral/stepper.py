"""Krogstad's exponential Runge-Kutta method, with `J - k^2 D` in the linear part."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import scipy.fft
import sympy

from refugia.models.codegen import expression_source, load_generated
from refugia.models.model import Model
from refugia.schema import Array
from refugia.simulation.integrator import Checkpoint, Diverged


def _compile(model: Model, expressions: list[Any]) -> Any:
    shared, values = expression_source(expressions, "numpy.float64({})", "ratio({}, {})")
    lines = [f"s{i} = s[{i}]" for i in range(len(model.species))]
    lines += [f"p{i} = p[{i}]" for i in range(len(model.parameters))]
    lines += [*shared, f"return numpy.array(numpy.broadcast_arrays(s0, {', '.join(values)})[1:])"]
    head = "import numpy\ndef ratio(a, b):\n    return numpy.where(a == 0, 0.0, a / b)\n"
    return load_generated(head + "def f(s, p):\n    " + "\n    ".join(lines) + "\n").f


def _phi(z: Array) -> list[list[Array]]:
    """phi_0..phi_3 of z/2 and of z."""
    squarings = max(1, math.ceil(math.log2(max(np.abs(z).sum(-1).max(), 1e-300))) + 1)
    z = z / 2**squarings
    eye = np.eye(z.shape[-1])
    term = eye / math.factorial(16)
    phis = []
    for k in range(15, -1, -1):
        term = z @ term + eye / math.factorial(k)
        phis.append(term)
    p = half = phis[:-5:-1]
    for _ in range(squarings):
        half = p
        e = p[0]
        p = [e @ e, (e @ p[1] + p[1]) / 2, (e @ p[2] + p[1] + p[2]) / 4]
        p.append((e @ half[3] + half[1] / 2 + half[2] + half[3]) / 8)
    return [half, p]


class SpectralIntegrator:
    """Follows `Integrator`."""

    compile_seconds = 0.0

    def __init__(
        self,
        model: Model,
        parameters: Array,
        initial: Array,
        *,
        dx: float,
        periodic: tuple[bool, bool],
        equilibrium: Array | None,
        tolerance: float,
        stops: Sequence[float],
        spare_threads: Callable[[], int],
    ) -> None:
        n = len(model.species)
        self.time, self.steps, self.rejected_steps = 0.0, 0, 0
        self._periodic, self._tolerance, self._end = periodic, tolerance, stops[-1]
        self._parameters, self._rates = parameters, _compile(model, list(model.reactions))
        self._field = np.array(initial, dtype=np.float64)
        base = self._field.mean((1, 2)) if equilibrium is None else equilibrium
        entries = [sympy.diff(f, s) for f in model.reactions for s in model.state_symbols]
        entries += [entry for row in model.diffusion for entry in row]
        with np.errstate(all="ignore"):
            jacobian, diffusion = _compile(model, entries)(base, parameters).reshape(2, n, n)
        self._base = np.reshape(base, (n, 1, 1))
        self._jacobian = np.nan_to_num(jacobian, posinf=0, neginf=0)
        ky, kx = (
            (2 / dx * np.sin(np.pi * np.arange(m) / (m if wraps else 2 * m))) ** 2
            for m, wraps in zip(initial.shape[1:], periodic, strict=True)
        )
        squares, index = np.unique(ky[:, None] + kx, return_inverse=True)
        self._index = index.reshape(initial.shape[1:])
        self._linear = self._jacobian - squares[:, None, None] * diffusion
        self._tables: dict[float, list[Array]] = {}
        self._level = 12
        self._modes = self._transform(self._field - self._base, scipy.fft.dct)
        with np.errstate(all="ignore"):
            self._slope = self._remainder(self._modes)[0]

    def _transform(self, values: Array, cosine: Any) -> Array:
        for axis, wraps in zip((1, 2), self._periodic, strict=True):
            if wraps:
                waves = scipy.fft.fft(values, axis=axis, norm="ortho")
                values = waves.real - waves.imag
            else:
                values = cosine(values, axis=axis, norm="ortho")
        return values

    def _remainder(self, modes: Array) -> tuple[Array, Array]:
        deviation = self._transform(modes, scipy.fft.idct)
        field = deviation + self._base
        rest = self._rates(field, self._parameters) - np.tensordot(self._jacobian, deviation, 1)
        return self._transform(rest, scipy.fft.dct), field

    def _table(self, h: float) -> list[Array]:
        if h not in self._tables:
            if len(self._tables) > 6:
                del self._tables[next(iter(self._tables))]
            q, p = _phi(h * self._linear)
            matrices = [q[0], h / 2 * q[1], h * q[2], p[0], h * p[1], h * p[2], h * p[3]]
            self._tables[h] = [m.transpose(1, 2, 0)[:, :, self._index] for m in matrices]
        return self._tables[h]

    def _attempt(self, h: float) -> tuple[Array, Array, Array, float]:
        def times(matrix: Array, vector: Array) -> Any:
            return np.einsum("ijyx,jyx->iyx", matrix, vector)

        q0, q1, q2, p0, p1, p2, p3 = self._table(h)
        n1 = self._slope
        a = times(q0, self._modes) + times(q1, n1)
        n2 = self._remainder(a)[0]
        n3 = self._remainder(a + times(q2, n2 - n1))[0]
        c = times(p0, self._modes) + times(p1, n1)
        n4 = self._remainder(c + 2 * times(p2, n3 - n1))[0]
        new = c + times(p2, 2 * (n2 + n3) - 3 * n1 - n4) + 4 * times(p3, n1 - n2 - n3 + n4)
        slope, field = self._remainder(new)
        error = np.sqrt((times(4 * p3 - p2, slope - n4) ** 2).mean((1, 2)))
        scale = field.std((1, 2)) + 1e-9 * np.abs(field).max((1, 2)) + 1e-300
        return new, slope, field, float((error / scale).max() / (0.1 * self._tolerance))

    def advance(self, until: float) -> None:
        while True:
            h = min(self._end / 2**self._level, until - self.time)
            lands = h >= (until - self.time) * (1 - 1e-12)
            with np.errstate(all="ignore"):
                modes, slope, field, error = self._attempt(h)
            if error <= 1:
                break
            self.rejected_steps += 1
            self._level = math.floor(math.log2(self._end / h) + 1e-9) + 1
            if self._level > 45:
                raise Diverged(self.time)
        self._modes, self._slope, self._field = modes, slope, field
        self.time = until if lands else self.time + h
        self.steps += 1
        if error < 0.04 and not lands:
            self._level = max(self._level - 1, 5)

    def field(self) -> Array:
        return self._field

    def checkpoint(self) -> Checkpoint:
        counts = np.array([self.time, self.steps, self.rejected_steps, self._level])
        return {"counts": counts, "modes": self._modes}

    def restore(self, checkpoint: Checkpoint) -> None:
        self.time = float(checkpoint["counts"][0])
        self.steps, self.rejected_steps, self._level = map(int, checkpoint["counts"][1:])
        self._modes = np.array(checkpoint["modes"])
        with np.errstate(all="ignore"):
            self._slope, self._field = self._remainder(self._modes)
