"""The waves that fit an interval or a rectangle, and which of them grow."""

import math

import numpy as np

from refugia.analysis.linear import Dispersion, Linearisation
from refugia.analysis.results import Domain, DomainModes, Mode
from refugia.schema import Array, Counts

_MOST_LISTED = 400
_MOST_ROWS = 100_000
_LARGEST_INDEX = 1e15


class _WaveVectors:
    """The wave vectors of a domain, in rows that run along its longer side."""

    def __init__(self, domain: Domain, reach: float) -> None:
        unit = math.pi * (2 if domain.boundary == "periodic" else 1)
        self._turned = (domain.height or 0) > domain.width
        self.along = unit / max(domain.width, domain.height or 0)
        self._across = unit / min(domain.width, domain.height) if domain.height else 0.0
        rows = int(reach / self._across) + 1 if self._across else 1
        self.countable = rows <= _MOST_ROWS and reach / self.along < _LARGEST_INDEX / rows
        self._rows = np.arange(min(rows, _MOST_ROWS))

    def below(self, k: float) -> Counts:
        """How many modes of each row have a wavenumber below k."""
        room = np.sqrt(np.maximum(k * k - (self._rows * self._across) ** 2, 0))
        return np.asarray(np.ceil(np.minimum(room / self.along, _LARGEST_INDEX)), dtype=np.intp)

    def nearest(self, k: float, reach: float) -> tuple[Counts, Array]:
        """Indices `[mode, (x, y)]` and wavenumbers of the modes nearest k, in rising order."""
        side = max(1, min(_MOST_LISTED, 20_000 // len(self._rows)))
        columns = self.below(k)[:, None] + np.arange(-side, side)
        rows = np.broadcast_to(self._rows[:, None], columns.shape)
        numbers = np.hypot(columns * self.along, rows * self._across)
        fits = (columns >= 0) & (numbers <= reach)
        pair = (rows[fits], columns[fits]) if self._turned else (columns[fits], rows[fits])
        numbers = numbers[fits]
        chosen = np.argsort(np.abs(numbers - k), kind="stable")[:_MOST_LISTED]
        chosen = chosen[np.argsort(numbers[chosen], kind="stable")]
        return np.column_stack(pair)[chosen], numbers[chosen]


def _message(
    growing: int | None, fastest: Mode | None, found: Dispersion, first: float, side: float
) -> str:
    if fastest is not None:
        count = "Very many" if growing is None else f"{growing:,}"
        grow = "mode grows" if growing == 1 else "modes grow"
        return (
            f"{count} non-uniform {grow} on this domain. The fastest of those "
            f"listed is {fastest.index}, with wavelength {2 * math.pi / fastest.k:.4g}."
        )
    if not found.bands:
        return "No mode grows, on this domain or on any other."
    low, high = found.bands[-1]
    wanted = found.k_max if 0 < found.k_max < math.inf else min((low + high) / 2, 2 * low or high)
    # The next length that holds a whole number of that wave. Just any larger one may miss the band.
    length = side * first / wanted * math.ceil(wanted / first)
    cause = "No wave that fits this domain lies in an unstable band."
    if first >= high:
        cause = (
            "The domain is too small for any growing wave: its longer side would have to be "
            f"{first / high:.4g} times as long."
        )
    return f"{cause} Give the longer side a length of {length:.8g}, which a growing wave fits."


def domain_modes(
    domain: Domain, linear: Linearisation, found: Dispersion, reach: float
) -> DomainModes:
    """The modes up to the wavenumber `reach`, which lies past every band that closes."""
    first = _WaveVectors(domain, 0).along
    reach = max(reach, 3.5 * first)
    waves = _WaveVectors(domain, reach)
    indices, k = waves.nearest(min(found.k_max, reach), reach)
    growth, frequency = linear.leading(k)
    modes = [
        Mode(
            index=(i, j),
            k=number,
            growth=rate,
            frequency=turn,
            grows=any(low <= number < high for low, high in found.bands)
            and (number > 0 or found.growing > 0),
        )
        for (i, j), number, rate, turn in zip(
            indices.tolist(), k.tolist(), growth.tolist(), frequency.tolist(), strict=True
        )
    ]
    growing = None
    if not found.bands or (waves.countable and found.bands[-1][1] < math.inf):
        growing = sum(
            int((waves.below(high) - waves.below(low)).sum()) - (low == 0)
            for low, high in found.bands
        )
    patterned = [mode for mode in modes if mode.grows and mode.k > 0]
    fastest = max(patterned, key=lambda mode: mode.growth, default=None)
    return DomainModes(
        domain=domain,
        modes=modes,
        truncated=not waves.countable or bool(waves.below(reach).sum() > len(modes)),
        growing=growing,
        fastest=fastest,
        message=_message(growing, fastest, found, first, max(domain.width, domain.height or 0)),
    )
