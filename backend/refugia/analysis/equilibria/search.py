"""Finds equilibria of any kinetics by Newton's method from many starts. It proves nothing."""

from collections.abc import Sequence
from functools import cache
from itertools import product

import numpy as np

from refugia.analysis.equilibria.newton import (
    ABSENT,
    SAME,
    Roots,
    distance,
    newton,
    nonzero,
    residual,
    scaled_jacobian,
)
from refugia.analysis.equilibria.periods import in_first_period, periods
from refugia.analysis.kinetics import Kinetics, Values
from refugia.schema import Array, Flags

Face = tuple[bool, ...]
"""Which species are present. In a search, a signed species is present if it is not zero."""

BOX = (1e-9, 1e9)
"""The sizes between which starts are spread."""

MOST_LISTED = 200
_STARTS = 384
_WORK = 2e6
"""Starts times operations in one Newton step, over all faces."""
_ITERATIONS = 40
_TWIN_ROUNDS = 4
_MOST_TWINNED = 24
_MOST_SPLIT = 256
_SINGULAR = 1e-9
_SCARCE = 1e-9
_UNNOTICED = 1e-10


@cache
def spread_starts(species: int) -> Array:
    """Well-spread starts, densest near 1. The first has every species at 1."""
    # Steps by powers of a generalised golden ratio fill a cube evenly in any dimension.
    ratio = 2.0
    for _ in range(50):
        ratio = (1 + ratio) ** (1 / (species + 2))
    index = np.arange(_STARTS)
    unit = 2 * ((0.5 + ratio ** -np.arange(1.0, species + 2)[:, None] * index) % 1) - 1
    own, common = np.array([[1, 0], [2, 0], [1, 5], [4, 0], [1.5, 1.5], [9, 0]])[index % 6].T
    return np.asarray(10 ** (own * unit[:-1] + common * unit[-1]))


def spread_with_signs(signed: Flags) -> Array:
    """Well-spread states in which the signed species take either sign."""
    spread = spread_starts(len(signed))
    return spread * np.where(signed[:, None], _signs(len(signed)), 1) if signed.any() else spread


@cache
def _signs(species: int) -> Array:
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (species, _STARTS))
    signs[:, 0] = 1
    return signs


def _split_at_zero(faces: Sequence[Face], signed: Flags) -> list[Face]:
    """Relative steps never reach zero, so a signed species is also tried at exactly zero."""
    if 2 ** int(signed.sum()) * len(faces) > _MOST_SPLIT:
        return [*faces, *(tuple((np.array(face) & ~signed).tolist()) for face in faces)]
    return [
        split
        for face in faces
        for split in product(
            *((True, False) if free else (own,) for own, free in zip(face, signed, strict=True))
        )
    ]


def _starts_on(kinetics: Kinetics, face: Face, parameters: Array, count: int) -> Array:
    """Starts on a face, or none if an absent species always appears there."""
    present = np.array(face)[:, None]
    spread = spread_with_signs(kinetics.model.is_signed)[:, : count if any(face) else 1]
    lengths = periods(kinetics.model, parameters)[:, None]
    if (repeats := np.isfinite(lengths)).any():
        reach = lengths / (1 + kinetics.model.is_signed[:, None])
        spread = np.where(repeats, reach * spread / (1 + np.abs(spread)), spread)
    for zero in (0.0, ABSENT):
        starts = np.where(present, spread, zero)
        rates = kinetics.rates(starts, parameters)
        if np.isfinite(rates).all(axis=0).any():
            break
    inflow = rates[~present[:, 0]][:, np.isfinite(rates).all(axis=0)]
    tiny = ABSENT**0.2
    hopeless = (inflow > tiny).all(axis=1).any() or (inflow < -tiny).all(axis=1).any()
    return starts[:, :0] if hopeless else starts


def _directions(kinetics: Kinetics, states: Array, parameters: Values) -> tuple[Array, Array]:
    """The relative change of each state that alters the rates least, and by how much."""
    with np.errstate(all="ignore"):
        matrices = scaled_jacobian(kinetics, states, parameters)[:, :-1].transpose(2, 0, 1)
    pinned = np.eye(kinetics.size) * ~nonzero(states.T)[:, None]
    matrices = np.nan_to_num(matrices, posinf=1e9, neginf=-1e9)
    _, strengths, directions = np.linalg.svd(np.concatenate([matrices, pinned], axis=1))
    return directions[:, -1].T * nonzero(states), strengths[:, -1]


def _on_continuum(kinetics: Kinetics, states: Array, parameters: Array) -> Flags:
    """Whether each equilibrium lies on a line or surface of them, and not merely at a fold."""
    directions, strengths = _directions(kinetics, states, parameters)
    flat = strengths < _SINGULAR
    if flat.any():
        states = states[:, flat]
        moved = states * (1 + 0.02 * directions[:, flat])
        ends = newton(kinetics, moved, parameters, 20, least_squares=True)
        stayed = distance(ends.states, moved) < distance(ends.states, states) / 4
        flat[flat] = ends.converged & stayed
    return flat


def _distinct(states: Array) -> Array:
    kept: list[Array] = []
    while states.shape[1] and len(kept) < MOST_LISTED:
        kept.append(states[:, 0])
        states = states[:, distance(states, states[:, :1]) > SAME]
    return np.array(kept).reshape(-1, len(states)).T


def _converge(kinetics: Kinetics, starts: Array, parameters: Array) -> Array:
    """The roots reached, in the order of their starts."""
    # Most starts use the better form of the equations, and the others reach what it hides.
    turn = np.arange(starts.shape[1]) % 5
    divided = np.where(turn < 3, kinetics.per_capita[:, None], turn == 3)
    ends = newton(kinetics, starts, parameters, _ITERATIONS, per_capita=divided)
    return _accepted(kinetics, ends, starts, parameters)


def _accepted(kinetics: Kinetics, ends: Roots, starts: Array, parameters: Array) -> Array:
    """Leave out the starts that only drifted towards zero or infinity, or to a far period."""
    kept_face = (nonzero(ends.states) == nonzero(starts)).all(axis=0)
    roots = ends.states[:, ends.converged & kept_face]
    first = in_first_period(kinetics.model, periods(kinetics.model, parameters), roots)
    return roots[:, first & genuine(kinetics, roots, parameters)]


def starts_around(
    kinetics: Kinetics, roots: Array, parameters: Values, *, thorough: bool = True
) -> Array:
    """Starts near known roots: where the twin of a fold would lie, and along each axis."""
    directions, _ = _directions(kinetics, roots, parameters)
    sizes = [1e-5, 1e-3, 0.03, 0.2, 0.7, 2, 4] if thorough else [0.1, 0.4, 1.5]
    twins = roots[..., None] * np.exp(directions[..., None] * np.outer([1, -1], sizes).ravel())
    shifts = np.array([-5, -1.5, 1.5, 5] if thorough else [])
    factors = np.eye(kinetics.size)[..., None] * shifts
    shifted = roots[..., None] * np.exp(factors.reshape(kinetics.size, 1, factors[0].size))
    starts = np.concatenate([twins, shifted], axis=2)
    return np.where(nonzero(roots[..., None]), starts, roots[..., None]).reshape(len(roots), -1)


def genuine(kinetics: Kinetics, roots: Array, parameters: Values) -> Flags:
    """False for a root with a species so scarce that rounding cannot tell it from zero."""
    sizes = np.abs(roots)
    scarce = nonzero(roots) & (sizes < _SCARCE)
    real = (~nonzero(roots) | ((sizes > BOX[0] ** 2) & (sizes < BOX[1] ** 2))).all(axis=0)
    for i in np.flatnonzero(scarce.any(axis=1)):
        halved = roots * np.where(np.arange(len(roots)) == i, 0.5, 1)[:, None]
        real &= ~(scarce[i] & (residual(kinetics, halved, parameters) < _UNNOTICED))
    if (scarce.sum(axis=0) > 1).any():
        # With a ratio-dependent response, several species vanish together.
        together = residual(kinetics, np.where(scarce, roots / 2, roots), parameters)
        real &= ~(scarce.any(axis=0) & (together < _UNNOTICED))
    return np.asarray(real)


def _with_twins(kinetics: Kinetics, roots: Array, parameters: Array) -> Array:
    """The roots, and those that starts around them lead to, such as the twin across a fold."""
    searched = 0
    for _ in range(_TWIN_ROUNDS):
        fresh, searched = roots[:, searched:], roots.shape[1]
        if not fresh.shape[1]:
            break
        starts = starts_around(kinetics, fresh[:, -_MOST_TWINNED:], parameters)
        more = _converge(kinetics, starts, parameters)
        roots = _distinct(np.concatenate([roots, more], axis=1))
    return roots


def _merged(kinetics: Kinetics, roots: Array, parameters: Array) -> Array:
    """Rounding smears a multiple root. Two are one if the state between them is a root as well."""
    first, second = np.nonzero(np.triu(distance(roots[..., None], roots[:, None]) < 1e-3, 1))
    if not len(first):
        return roots
    errors = residual(kinetics, roots, parameters)
    between = residual(kinetics, 0.382 * roots[:, first] + 0.618 * roots[:, second], parameters)
    same = between <= 2 * np.maximum(errors[first], errors[second]) + 1e-16
    return np.delete(roots, np.where(errors[first] > errors[second], first, second)[same], axis=1)


def search(
    kinetics: Kinetics, parameters: Array, faces: Sequence[Face], near: Array | None = None
) -> list[tuple[Array, bool]]:
    """Equilibria on these faces, each with whether it is isolated.

    One point, close to `near` if possible, stands for all the non-isolated equilibria of a face.
    """
    budget = int(_WORK / (kinetics.linear_system.operations + kinetics.size**3))
    signed = kinetics.model.is_signed
    faces = _split_at_zero(faces, signed) if signed.any() else faces
    hopeful = [face for face in faces if _starts_on(kinetics, face, parameters, 24).shape[1]]
    if not hopeful:
        return []
    count = min(_STARTS, max(2, budget // len(hopeful)))
    groups = [
        _starts_on(kinetics, face, parameters, count * 8 if all(face) else count)
        for face in hopeful
    ]
    roots = _converge(kinetics, np.concatenate(groups, axis=1), parameters)

    # Where the equations depend on each other, Newton's matrix is singular at or near every root.
    few = np.concatenate([group[:, : max(2, count // 16)] for group in groups], axis=1)
    if near is not None:
        few = np.where(nonzero(few), few * np.where(near == 0, 1, near)[:, None], few)
    singular = _directions(kinetics, np.concatenate([few, _distinct(roots)], axis=1), parameters)[1]
    # With a signed species held at zero, its own rate may be what settles the others.
    if signed.any() or (singular < _SINGULAR).any():
        ends = newton(kinetics, few, parameters, _ITERATIONS, least_squares=True)
        roots = np.concatenate([_accepted(kinetics, ends, few, parameters), roots], axis=1)
    roots = _distinct(roots)
    flat = _on_continuum(kinetics, roots, parameters)
    lines = {tuple(nonzero(state) | signed): state for state in roots[:, flat].T[::-1]}
    points = _with_twins(kinetics, roots[:, ~flat], parameters)
    points = _merged(kinetics, points[:, ~_on_continuum(kinetics, points, parameters)], parameters)
    found = [(state, False) for state in lines.values()] + [(state, True) for state in points.T]
    return [(np.where(nonzero(state), state, 0.0), isolated) for state, isolated in found]
