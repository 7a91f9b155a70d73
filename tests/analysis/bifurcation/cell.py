"""A simulation of one cell of a pattern, which shares nothing with the amplitude equations."""

import numpy as np
import sympy
from scipy.integrate import solve_ivp

from refugia.analysis import analyze


class Cell:
    """The full equations on one periodic cell of the hexagonal lattice, by Fourier collocation."""

    def __init__(self, model, vary, fixed, onset, n=9):
        self.model, self.vary, self.fixed, self.onset = model, vary, fixed, onset
        self.amplitude = self.onset.amplitude
        self.rest = np.array([*self.onset.state.values()])
        symbols = self.model.state_symbols + self.model.parameter_symbols
        terms = [*self.model.reactions, *(d for row in self.model.diffusion for d in row)]
        self.terms = sympy.lambdify(symbols, terms)
        first, second = np.meshgrid(*[np.fft.fftfreq(n, 1 / n)] * 2, indexing="ij")
        waves = self.onset.k * np.array([first - second / 2, second * 3**0.5 / 2])
        spikes = np.fft.fft2(np.eye(n * n).reshape(-1, n, n))
        self.derivatives = [np.fft.ifft2(1j * k * spikes).real.reshape(n * n, -1) for k in waves]
        self.shape = (len(self.rest), n, n)
        x, y = 2 * np.pi * np.array([first, second]) / n
        self.patterns = {"stripes": np.cos(x), "hexagons": np.cos(x) + np.cos(y) + np.cos(x + y)}

    def rates(self, flat, parameters):
        u, size = flat.T.reshape(-1, *self.shape), self.shape[0]
        values = np.broadcast_arrays(*self.terms(*u.swapaxes(0, 1), *parameters))
        diffusion = np.reshape(values[size:], (size, size, *values[0].shape))
        total = np.stack(values[:size], axis=1)
        for derivative in self.derivatives:
            slope = (u.reshape(len(u), size, -1) @ derivative).reshape(u.shape)
            flux = np.einsum("ijbxy,bjxy->bixy", diffusion, slope)
            total += (flux.reshape(len(u), size, -1) @ derivative).reshape(u.shape)
        return total.reshape(len(u), -1).T

    def run(self, pattern, start, growth, time):
        """The amplitude of the first species after a time, and its rate of change."""
        value = self.onset.value + growth / self.amplitude.linear
        parameters = self.model.parameter_vector({**self.fixed, self.vary: value})
        field = self.rest[:, None, None] + np.zeros(self.shape)
        field[0] += 2 * start * self.patterns[pattern]
        rest, u = np.repeat(self.rest, field[0].size)[:, None], field.reshape(-1, 1)
        nudges = 1e-6 * np.eye(len(u))
        linear = self.rates(rest + nudges, parameters) - self.rates(rest - nudges, parameters)
        # Linearly implicit Euler steps, which keep every steady state exact.
        steps = 300
        advance = np.linalg.inv(np.eye(len(u)) * steps / time - linear / 2e-6)
        for _ in range(steps):
            u = u + advance @ self.rates(u, parameters)
            if pattern == "stripes":
                # So near onset, rounding alone would turn stripes into hexagons.
                u = np.repeat(u.reshape(self.shape).mean(axis=2), self.shape[2])[:, None]
        change = advance @ self.rates(u, parameters) * steps / time
        fields = np.reshape([u, change], (2, *self.shape))
        return (fields[:, 0] * self.patterns["stripes"]).mean(axis=(1, 2))

    def outcome(self, pattern, value):
        """What a disturbed pattern of the predicted size turns into, at this value."""
        parameters = self.model.parameter_vector({**self.fixed, self.vary: value})
        linear, quadratic = self.amplitude.linear, self.amplitude.quadratic
        own, cross = -self.amplitude.cubic_self, -self.amplitude.cubic_cross
        growth, sign = linear * (value - self.onset.value), -1 if pattern == "holes" else 1
        if pattern == "stripes":
            field = 2 * (growth / own) ** 0.5 * self.patterns["stripes"]
        else:
            size = np.roots([own + 2 * cross, -abs(quadratic), -growth]).real.max()
            field = 2 * sign * size * self.patterns["hexagons"]
        point = analyze(self.model, {**self.fixed, self.vary: self.onset.value})
        rest = min(point.equilibria, key=lambda it: abs([*it.state.values()] - self.rest).max())
        operator = np.array(rest.jacobian) - self.onset.k**2 * np.array(rest.diffusion)
        shape = np.linalg.svd(operator)[2][-1]
        field = field + 0.01 * field.std() * np.random.default_rng(0).normal(size=field.shape)
        start = self.rest[:, None, None] + (shape / shape[0])[:, None, None] * field
        if (self.rest > 0).all():
            start = np.maximum(start, 0.05 * self.rest[:, None, None])

        def rates(_, flat):
            return self.rates(flat, parameters)

        time = 300 / (abs(growth) + quadratic**2 / (own + 2 * cross))
        run = solve_ivp(
            rates, (0, time), start.ravel(), "BDF", vectorized=True, rtol=1e-5, atol=1e-9
        )
        spectrum = np.fft.fft2(run.y[:, -1].reshape(self.shape)[0]) / field.size
        modes = spectrum[[1, 0, -1], [0, 1, -1]]
        sizes = np.sort(abs(modes))
        if sizes[2] < 1e-2 * field.std():
            return "uniform"
        if sizes[1] < 0.1 * sizes[2]:
            return "stripes"
        return (
            "mixed" if sizes[0] < 0.8 * sizes[2] else "spots" if modes.prod().real > 0 else "holes"
        )
