"""Looks over a map for negative states that it left out."""

import numpy as np

from refugia.analysis.equilibria.negative_states import crossing_zero, signed_states_caution
from refugia.analysis.maps.axes import spread, spread_nodes
from refugia.analysis.maps.plane import Plane
from refugia.schema import Array, Caution, Counts, Flags

_GLANCE, _CLOSER = 3, 6
"""Nodes on a side of the lattices that are looked at."""


def _some(nodes: Counts) -> Counts:
    return nodes[spread(len(nodes), _CLOSER)]


def negative_states_caution(
    plane: Plane, axes: tuple[Array, Array], valid: Flags, past_an_end: Counts
) -> Caution | None:
    """`past_an_end` are nodes just beyond where a species reaches zero, which it may pass."""

    def vectors(nodes: Counts) -> Array:
        return plane.vectors(*axes, nodes[valid[nodes]])

    width, height = map(len, axes)
    glance = vectors(spread_nodes(width, height, _GLANCE))
    if not any(crossing_zero(plane.model, vector).any() for vector in glance):
        return None
    closer = np.concatenate([_some(past_an_end), spread_nodes(width, height, _CLOSER)])
    near = None if plane.totals is None else plane.totals.near
    return signed_states_caution(plane.model, vectors(closer), near)
