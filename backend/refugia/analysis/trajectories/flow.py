"""The kinetics as a system for a stiff solver, in coordinates that keep rare species accurate.

A species that cannot arise from nothing is followed by its logarithm. It may then fall to 1e-1000
and recover at the right time, where a solver in plain densities would round it away or below zero.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.linalg import null_space

from refugia.analysis.kinetics import kinetics_of
from refugia.models.model import Model
from refugia.schema import Array, Flags

# While rates are evaluated, logarithms are held so near zero that products do not underflow.
_LARGEST_LOGARITHM = 140.0
_RARE = 1e-6
_REPELLING_RATE = 1e100
_STRAIGHT = 1e-10
"""Below this share of its scale, the root of a species that has an inflow is a straight line."""


class Flow:
    """The motion of the species that are, or can become, present after one start."""

    def __init__(self, model: Model, parameters: Array, scales: Array, start: Array) -> None:
        self.model = model
        self.parameters = parameters
        self.scales = scales
        self._kinetics = kinetics_of(model)
        size = len(scales)
        self._probes = scales * np.exp(np.random.default_rng(0).normal(size=(2 * size + 4, size)))
        self._probes[1::2] *= np.where(model.is_signed, -1, 1)
        self._floors = np.where(model.is_signed, -np.inf, 0)
        absent = start == 0
        while (staying := absent & self._at_rest_without(absent)).sum() < absent.sum():
            absent = staying
        self.moving = np.flatnonzero(~absent)
        needs_itself = [self._at_rest_without(np.arange(size) == i)[i] for i in range(size)]
        self.logarithmic = (np.array(needs_itself) & (start > 0) & ~model.is_signed)[self.moving]
        self._scales = scales[self.moving]
        self._block = np.ix_(self.moving, self.moving)
        self._gap = 2 * _LARGEST_LOGARITHM / max(2, len(self.moving))
        self._plain = len(self.moving) == size and self.logarithmic.all()
        self._values = list(parameters)
        self._cancelling = [
            slot
            for slot in np.flatnonzero(self.logarithmic).tolist()
            if self._cancels_when_rare(self.moving[slot])
        ]
        self._steep = np.array(
            [self._is_under_root(i) for i in self.moving.tolist()], dtype=np.bool_
        )
        fed = ~self.logarithmic & ~model.is_signed[self.moving]
        self._rooted = self.moving[self._steep & fed].tolist()

    def _is_under_root(self, species: int) -> bool:
        """Whether the rates have a value without this species, but an infinite slope."""
        state = self._probes[0] * (np.arange(len(self.scales)) != species)
        slopes = self._kinetics.jacobian(state, self.parameters)[:, species]
        rates = self._kinetics.rates(state, self.parameters)
        return bool(np.isfinite(rates).all() and not np.isfinite(slopes).all())

    def _straightened(self, state: Array, rooted: Sequence[int], slopes: bool = False) -> Array:
        """The rates, or their slopes. A solver would chatter for ever at the foot of a root."""
        for position, species in enumerate(rooted):
            edge, rest = _STRAIGHT * self.scales[species], rooted[position + 1 :]
            if state[species] < edge:
                own, share = np.arange(len(state)) == species, max(state[species] / edge, -1)
                ends = np.where(own, 0, state), np.where(own, edge, state)
                low, high = (self._straightened(end, rest, slopes) for end in ends)
                line = low + share * (high - low)
                if slopes:
                    low, high = (self._straightened(end, rest) for end in ends)
                    line[:, species] = (high - low) / edge * (share > -1)
                return np.asarray(line)
        return (self._kinetics.jacobian if slopes else self._kinetics.rates)(state, self._values)

    def _cancels_when_rare(self, species: int) -> bool:
        """Whether a rate vanishes with its species only as a difference, like `1 - exp(-u)`."""
        states = np.array([self._probes[0]] * 2).T
        states[species, 1] *= 1e-60
        usual, rare = self._kinetics.rate_sizes(states, self.parameters)[species]
        return bool(rare > 1e-12 * usual)

    def _at_rest_without(self, absent: Flags) -> Flags:
        """Which rates vanish whenever these species are absent. A rate of 0/0 counts as none."""
        rates = [self._kinetics.rates(u * ~absent, self.parameters) for u in self._probes]
        return np.asarray(~(abs(np.array(rates)) > 0).any(axis=0))

    def restarted(self, start: Array) -> "Flow":
        return Flow(self.model, self.parameters, self.scales, start)

    def position(self, state: Array) -> Array:
        relative = state[self.moving] / self._scales
        return np.where(self.logarithmic, np.log(relative), relative)

    def states(self, positions: Array) -> Array:
        """The densities at positions `[..., moving]`."""
        if self._plain:
            return np.exp(positions) * self.scales
        states = np.zeros((*positions.shape[:-1], len(self.scales)))
        relative = np.where(self.logarithmic, np.exp(positions), positions)
        states[..., self.moving] = relative * self._scales
        return states

    def distances(self, states: Array, equilibrium: Array) -> Array:
        """How far each of `states[..., species]` is from an equilibrium, relative to its size."""
        sizes = np.where((equilibrium > 0) & ~self.model.is_signed, equilibrium, self.scales)
        return np.asarray((abs(states - equilibrium) / sizes).max(axis=-1))

    def _held(self, position: Array) -> Array:
        """Logarithms with the huge gaps between them narrowed.

        One floor for all would make two vanishing species equal, and ratio-dependent predation
        depends on which of them is the rarer.
        """
        if max(map(abs, position.tolist()), default=0) < self._gap:
            return position
        logarithms = np.where(self.logarithmic, np.minimum(position, _LARGEST_LOGARITHM), 0)
        order = np.argsort(-logarithms)
        drops = -np.diff(np.minimum(logarithms[order], 0), prepend=0)
        held = np.maximum(logarithms, 0)
        held[order] -= np.cumsum(np.minimum(drops, self._gap))
        return held

    def _local(self, position: Array) -> tuple[Array, Array]:
        """The state, and the change of each density for a unit change of its coordinate."""
        if self._plain:
            state = np.exp(self._held(position)) * self.scales
            return state, state
        units = np.exp(self._held(position) * self.logarithmic) * self._scales
        state = np.zeros(len(self.scales))
        state[self.moving] = np.where(self.logarithmic, units, position * units)
        return state, units

    def velocity(self, time: float, position: Array) -> Array:
        state, units = self._local(position)
        velocity: Array = self._straightened(state, self._rooted)[self.moving] / units
        if not math.isfinite(sum(velocity.tolist())):
            # A trial step may dip below zero under a root. Past a pole, make the solver reject it.
            lifted = np.maximum(state, self._floors)
            rates = self._kinetics.rates(lifted, self.parameters)[self.moving]
            return np.where(np.isfinite(rates), rates / units, _REPELLING_RATE)
        for slot in (i for i in self._cancelling if units[i] < _RARE * self._scales[i]):
            # Rounding ruins (1 - exp(-u)) / u for tiny u, but not the slope, which equals it.
            whole, half = self._slopes(state, self.moving[slot])
            if abs(whole - half) <= 1e-5 * abs(half):
                velocity[slot] = half
        return velocity

    def _slopes(self, state: Array, species: int) -> tuple[float, float]:
        """The derivative of a species' rate by its own density, there and at half that density."""
        halved = state.copy()
        halved[species] /= 2
        whole, half = (self._kinetics.jacobian(u, self.parameters) for u in (state, halved))
        return whole[species, species], half[species, species]

    def jacobian(self, time: float, position: Array) -> Array:
        state, units = self._local(position)
        matrix = self._straightened(state, self._rooted, slopes=True)[self._block] * units
        matrix = matrix / units[:, None] - np.diag(self.velocity(time, position) * self.logarithmic)
        return np.where(np.isfinite(matrix), matrix, 0.0)

    def dying_out(self, time: float, position: Array) -> Flags:
        """Which species are about to reach zero in a finite time, as under a square root."""
        dying = np.zeros(len(self.scales), dtype=bool)
        if (rare := self.logarithmic & (position < math.log(_RARE))).any():
            velocity = self.velocity(time, position)
            hastening = self.jacobian(time, position).diagonal()
            quickening = hastening > -1e-3 * velocity
            # Under a power just below 1, the fall is still slow where `_held` stops following it.
            others = abs(velocity[~(rare & quickening)]).max(initial=0)
            sealed = (
                self._steep & (position < -self._gap) & (velocity < 0) & (hastening > 10 * others)
            )
            dying[self.moving] = rare & quickening & ((velocity * time < -1e8) | sealed)
        return dying

    def conserved(self, position: Array) -> Array:
        """The gradients, as rows, of the weighted totals that the kinetics keep constant."""
        present = np.isin(np.arange(len(self.scales)), self.moving)
        rates = [self._kinetics.rates(u * present, self.parameters) for u in self._probes]
        samples = np.nan_to_num(rates, posinf=0, neginf=0)[:, self.moving]
        sizes = abs(samples).max(axis=0)
        sizes[sizes == 0] = 1
        rows = null_space(samples / sizes, rcond=1e-11).T / sizes * self._local(position)[1]
        return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True))
