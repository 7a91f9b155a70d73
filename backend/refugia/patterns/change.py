"""How far a run was from having settled when it ended."""

from collections.abc import Container
from dataclasses import dataclass

import numpy as np

from refugia.patterns.motion import Motion
from refugia.patterns.sizes import FADING_CONTRAST, FLAT_CONTRAST, typical_size
from refugia.schema import Array

SETTLED_CHANGE = 0.15
_ROUNDING_CONTRAST = 1e-6
_KEPT_RANGE = 0.05


@dataclass(frozen=True)
class Interval:
    """The habitat's cells, as `[species, cell]`, at both ends of the last stretch of a run."""

    before: Array
    after: Array
    span: float
    """The time between the two."""

    def change(self, scales: Array, first_is_flat: bool, dying: Container[int] = ()) -> float:
        """The most that any lasting species changed, relative to the size of its own pattern."""
        changes = [0.0]
        for index, (before, after) in enumerate(zip(self.before, self.after, strict=True)):
            if index in dying:
                continue
            size, spread = typical_size(after, float(scales[index])), float(after.std())
            shows = index == 0 and not first_is_flat
            least = (FLAT_CONTRAST if shows else FADING_CONTRAST) * size
            changes.append(float(np.sqrt(np.mean((after - before) ** 2))) / max(spread, least))
            # A pattern or an invader that grows matters however faint it still is.
            if spread > _ROUNDING_CONTRAST * size:
                changes.append(_growth(float(before.std()), spread))
            if min(before.min(), after.min()) >= 0 and before.any():
                changes.append(_growth(float(before.mean()), float(after.mean())))
        return max(changes)

    @property
    def travel(self) -> tuple[float, float]:
        """The first species' change over its spread, and its largest change over its range.

        Both are 0 unless it kept its trough and crest.
        """
        before, after = self.before[0], self.after[0]
        shifts = abs(after.min() - before.min()), abs(after.max() - before.max())
        if max(shifts) >= _KEPT_RANGE * np.ptp(after):
            return 0.0, 0.0
        change = np.abs(after - before)
        return float(np.sqrt(np.mean(change**2)) / after.std()), float(change.max() / np.ptp(after))


def _growth(before: float, after: float) -> float:
    return 1 - before / after if after > before else 0.0


def change_of_swing(motion: Motion, size: float, in_step: bool) -> float:
    """For a cycle. One that is `in_step` everywhere has not settled while its cells drift apart."""
    earlier, later = motion.between(0.5, 0.75), motion.between(0.75, 1)
    # The mean over the cells also shows waves that are still spreading.
    before, after = (float(np.ptp(part.probes, axis=0).mean()) for part in (earlier, later))
    drift = abs(later.level() - earlier.level())
    change = max(abs(after - before), drift) / max(before, after, FLAT_CONTRAST * size)
    if in_step and later.spread() > _ROUNDING_CONTRAST * size:
        # Halved, because the spread also rises and falls within each cycle.
        return max(change, _growth(earlier.spread(), later.spread()) / 2)
    return change


def change_of_statistics(motion: Motion, size: float) -> float:
    """For a noisy run, whose cells never come to rest although their mean and spread do."""
    earlier, later = motion.between(0.5, 0.75), motion.between(0.75, 1)
    before, after, least = earlier.spread(), later.spread(), FADING_CONTRAST * size
    drift = abs(later.level() - earlier.level()) / max(2 * after, least)
    return max(drift, abs(after - before) / max(before, after, least))
