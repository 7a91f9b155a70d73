"""Krogstad's fourth-order exponential Runge-Kutta method, as data.

For `w' = L w + N(w)` and `Z = h L`, a row says which matrix multiplies which blend of vectors. The
vectors are `N` at the start (`N1`), at the three inner stages and at the end (`N5`), the `START`
of the step, and the `STAGE` before.
"""

from collections.abc import Mapping
from enum import IntEnum

ORDER = 4


class Matrix(IntEnum):
    """The coefficients that each mode has, in the order in which they are stored."""

    HALF_EXP = 0
    """exp(Z/2)"""
    HALF_PHI1 = 1
    """h phi_1(Z/2)"""
    HALF_PHI2 = 2
    EXP = 3
    PHI1 = 4
    """h phi_1(Z)"""
    PHI2 = 5
    PHI3 = 6


N1, N2, N3, N4, N5, START, STAGE = range(7)
SLOPES = 5

Blend = Mapping[int, float]
Row = Mapping[Matrix | None, Blend]
"""None stands for the identity matrix."""

STAGES: tuple[Row, ...] = (
    {Matrix.HALF_EXP: {START: 1}, Matrix.HALF_PHI1: {N1: 0.5}},
    {None: {STAGE: 1}, Matrix.HALF_PHI2: {N2: 1, N1: -1}},
    {Matrix.EXP: {START: 1}, Matrix.PHI1: {N1: 1}, Matrix.PHI2: {N3: 2, N1: -2}},
    {
        None: {STAGE: 1},
        Matrix.PHI2: {N2: 2, N1: -1, N4: -1},
        Matrix.PHI3: {N1: 4, N2: -4, N3: -4, N4: 4},
    },
)

MEASURES: tuple[Row, ...] = (
    # The distance from a third-order method, which takes N5 in place of N4.
    {Matrix.PHI3: {N5: 4, N4: -4}, Matrix.PHI2: {N5: -1, N4: 1}},
    # How far N moves in the step, and how far it bends.
    {Matrix.PHI2: {N5: 1, N1: -1}},
    {Matrix.PHI2: {N1: 1, N2: -1, N3: -1, N5: 1}},
    # The size of the new state.
    {None: {STAGE: 1}},
)
