"""Thresholds of seeded random models, against hand-written rates and a dense grid of k."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import optimize

from refugia.analysis import analyze, find_thresholds
from tests.analysis.bifurcation.systems import model

SQUARES = np.append(0, np.geomspace(1e-3, 1e4, 1500))
RESPONSES = {
    "{u}/({b} + {u})": lambda u, b: u / (b + u),
    "{u}/({b} + 4*{u}^2)": lambda u, b: u / (b + 4 * u**2),
    "(1 - exp(-{u}/{b}))": lambda u, b: 1 - np.exp(-u / b),
}


class Chain:
    """A food chain with crowding and taxis, as text and as NumPy. `p` is the attack rate."""

    def __init__(self, seed, size):
        rng = np.random.default_rng(seed)
        self.size, self.response = size, list(RESPONSES)[seed % 3]
        self.half, self.death, self.crowding, self.taxis = rng.uniform(
            (0.05, 0.02, 0.3, 0), (0.3, 0.1, 0.9, 0.3)
        ).round(3)
        self.spread = (10 ** rng.uniform((-2, -0.5, -2), (-1, 0.5, 0))).round(4)[:size]

    def model(self):
        eaten, top = f"p*v*{self.response.format(u='u', b=self.half)}", self.size > 2
        lines = [
            f"du/dt = u*(1 - u) - {eaten}",
            f"dv/dt = {eaten} - {self.death}*v - {self.crowding}*v^2{' - 0.2*v*w' * top}"
            f" - div({self.taxis}*v*grad(u))",
            "dw/dt = w*(v - 0.05 - w)",
        ]
        return model(
            *(f"{a} + {d}*lap({s})" for a, d, s in zip(lines, self.spread, "uvw", strict=False))
        )

    def rates(self, state, p):
        u, v, w = [*state, 0][:3]
        eaten = p * v * RESPONSES[self.response](u, self.half)
        losses = v * (self.death + self.crowding * v + 0.2 * w)
        return np.array([u * (1 - u) - eaten, eaten - losses, w * (v - 0.05 - w)][: self.size])

    def spectra(self, state, p, squares):
        steps = np.asarray(state) + 1e-30j * np.eye(self.size)
        jacobian = np.transpose([self.rates(step, p).imag * 1e30 for step in steps])
        diffusion = np.diag(self.spread)
        diffusion[1, 0] = -self.taxis * state[1]
        return np.linalg.eigvals(jacobian - np.multiply.outer(squares, diffusion))

    def nearest_growth(self, threshold, p):
        """The real part of the eigenvalue that the threshold says is neutral, at another p."""
        state = optimize.root(self.rates, [*threshold.state.values()], args=(p,), tol=1e-14).x
        values = self.spectra(state, p, threshold.k**2)
        return values[abs(values - 1j * threshold.omega).argmin()].real


@pytest.mark.parametrize(("seed", "size"), list(enumerate([2, 2, 2, 2, 3, 3])))
def test_random_food_chains(seed, size):
    chain = Chain(seed, size)
    system = chain.model()
    diagram = find_thresholds(system, "p", (0.01, 3))
    assert diagram.thresholds

    for found in diagram.thresholds:
        state = [*found.state.values()]
        assert chain.rates(state, found.value) == pytest.approx(0, abs=1e-10)
        values = chain.spectra(state, found.value, found.k**2)
        assert abs(values - 1j * found.omega).min() < 1e-7
        if found.kind != "fold" and found.kind != "transcritical":
            below, above = (
                chain.nearest_growth(found, found.value * (1 + s)) for s in (-1e-8, 1e-8)
            )
            assert below * above < 0

    # None is missing: between two thresholds, the same kinds of equilibria exist throughout.
    def census(p):
        kinds = []
        for found in analyze(system, {"p": p}).equilibria:
            counts = (chain.spectra([*found.state.values()], p, SQUARES).real > 0).sum(axis=1)
            kinds.append((counts[0], counts[0] == 0 and counts.any()))
        return sorted(kinds)

    for low, high in pairwise(sorted({0.01, 3, *(round(t.value, 9) for t in diagram.thresholds)})):
        first, *others = (census(low + share * (high - low)) for share in (0.02, 0.5, 0.98))
        assert others == [first, first]
