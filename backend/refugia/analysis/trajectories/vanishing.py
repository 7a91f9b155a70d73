"""Whether scarce species die out at an equilibrium whose eigenvalues cannot say.

With a ratio-dependent response, or the square root of a herd, the origin has no Jacobian. The rates
per head just beside it still show whether populations fall into it.
"""

import numpy as np

from refugia.analysis.equilibria import present
from refugia.analysis.equilibria.search import spread_starts
from refugia.analysis.kinetics import kinetics_of
from refugia.analysis.linear import Linearisation
from refugia.models.model import Model
from refugia.schema import Array

_SCARCE = 1e-9
# Dense where two species are alike, and out to the ratios that a power such as u^0.9 needs.
_LOG_RATIOS = np.sinh(np.linspace(-6.5, 6.5, 261))


def _shares(count: int) -> Array:
    """`[species, blend]`, with the commonest at 1. Two species go by rising ratio."""
    if count == 2:
        return np.exp(np.minimum([-_LOG_RATIOS, _LOG_RATIOS], 0))
    spread = spread_starts(count)[:, : 1 if count == 1 else None]
    return np.asarray(spread / spread.max(axis=0))


def draws_in(model: Model, parameters: Array, state: Array, scales: Array) -> bool:
    """Whether the species that an equilibrium lacks die out from a whole range of scarce starts."""
    absent = ~present(model, state)
    if not absent.any():
        return False
    if not absent.all():
        others = Linearisation.at(model, state, parameters).among(np.flatnonzero(~absent))
        if not others.smooth or (others.uniform_growth() > 0).any():
            return False
    scarce = _SCARCE * scales[absent, None] * _shares(int(absent.sum()))
    states = np.repeat(state[:, None], scarce.shape[1], axis=1)
    states[absent] = scarce
    with np.errstate(all="ignore"):
        per_head = kinetics_of(model).rates(states, parameters)[absent] / scarce
    per_head = per_head[:, np.isfinite(per_head).all(axis=0)]
    falling = (per_head < 0).all(axis=0)
    if len(per_head) != 2:
        return bool(falling.any())
    # The ratio of two species drifts, so only the ratios at which it settles count.
    rises = np.concatenate([[True], per_head[1] > per_head[0], [False]])
    both_sides = np.append(True, falling) & np.append(falling, True)
    return bool(falling.any() and (rises[:-1] & ~rises[1:] & both_sides).any())
