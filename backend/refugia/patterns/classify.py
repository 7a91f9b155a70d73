"""Names a simulated field's pattern, from measures that are free of scale."""

from collections.abc import Mapping
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray
from pydantic import Field
from scipy import ndimage

from refugia.patterns.change import SETTLED_CHANGE, Interval, change_of_statistics, change_of_swing
from refugia.patterns.motion import Motion
from refugia.patterns.patches import Mask, Patches, Shapes, measure_shapes
from refugia.patterns.repetition import repeats
from refugia.patterns.sizes import FADING_CONTRAST, FLAT_CONTRAST, typical_size
from refugia.patterns.spectrum import Spectrum, spatial_scales
from refugia.schema import Array, Schema

PatternKind = Literal[
    "uniform",
    "spots",
    "spots-stripes",
    "stripes",
    "labyrinth",
    "holes-stripes",
    "holes",
    "oscillating",
    "waves",
    "localized",
]
PATTERN_KINDS: tuple[PatternKind, ...] = get_args(PatternKind)

_NOISY_CONTRAST = 0.25
_LASTING_TURNS = 6
_MOST_PATCHES_OF_A_FRONT = 3
_MOSTLY_ROUND = 0.68
# A labyrinth has a few round fragments by chance. Real spots among stripes also skew the field.
_PARTLY_ROUND, _PARTLY_ROUND_IF_SKEWED, _SKEWED = 0.25, 0.125, 0.17
_PARALLEL = 0.5
_REMNANT_SHARE = 0.05


class Pattern(Schema):
    """The class of the first species' final field, and the measurements behind it."""

    kind: PatternKind
    contrast: float
    """Standard deviation over the typical size. Below 0.001 a field counts as flat."""
    recent_change: float
    """Change over the last tenth of the run, or the linear response time if that is longer,
    relative to the pattern's own size. For a cycle, the change in its swing between the last two
    quarters; for a noisy run, that in its mean and spread."""
    colour_ranges: list[tuple[float, float]]
    """For each species, the ends of a colour scale on which a flat field looks flat."""
    predicted_wavelength: float | None = None
    """That of the fastest growing mode, from the linear analysis."""
    wavelength: float | None = None
    """Given only where something repeats."""
    extinct: list[str] = Field(default_factory=list)
    """The species that have died out or are dying out."""
    front_speed: float | None = None
    """Of a front that is travelling at the end, over the last fifth of the run."""
    spread_speed: float | None = None
    """Of the last front in the run, even if it has since crossed the habitat or leaves a
    stationary pattern behind."""
    period: float | None = None
    """Of a pattern that moves in cycles, or pulses in place."""
    skewness: float | None = None
    """Positive for spots and negative for holes."""
    area_fraction: float | None = None
    """The share of the habitat that is densely populated."""
    dense_patches: Patches | None = None
    sparse_patches: Patches | None = None
    alignment: float | None = None
    """1 for parallel stripes, and near 0 for winding ones or spots."""
    front_cells: float | None = None
    """Cells needed to cross a species' whole range at its steep slopes, the least of any."""
    lattice_share: float | None = None
    """The share of the variance at wavelengths below three cells."""
    spectrum: Spectrum | None = None


def _contrast(values: Array, scale: float) -> float:
    return float(values.std()) / typical_size(values, scale)


def _colour_range(values: Array, scale: float, flat_below: float) -> tuple[float, float]:
    low, high = float(values.min()), float(values.max())
    if _contrast(values, scale) >= flat_below:
        return low, high
    size = typical_size(values, scale)
    if values.mean() < -size / 2:
        return min(low, -2 * size), max(high, 0.0)
    return min(low, 0.0), max(high, 2 * size)


def _front_cells(values: Array, inside: Mask) -> float:
    """A sine wave of n cells gives n / pi, and a bare step gives 1."""
    jumps = [
        np.abs(np.diff(values, axis=0))[inside[1:] & inside[:-1]],
        np.abs(np.diff(values, axis=1))[inside[:, 1:] & inside[:, :-1]],
    ]
    steepest = max((float(jump.max()) for jump in jumps if jump.size), default=0.0)
    return float(np.ptp(values[inside])) / steepest if steepest else float(max(values.shape))


def _stationary_kind(shapes: Shapes, skewness: float) -> PatternKind:
    dense, sparse = shapes.dense, shapes.sparse
    # Round patches of both kinds occur side by side; those on the smaller area set the look.
    spots, holes = dense.round_share, sparse.round_share
    spotted = spots > holes if min(spots, holes) < _MOSTLY_ROUND else dense.area_fraction < 0.5
    share = spots if spotted else holes
    if share >= _MOSTLY_ROUND:
        return "spots" if spotted else "holes"
    skewed = (skewness if spotted else -skewness) >= _SKEWED
    if share >= (_PARTLY_ROUND_IF_SKEWED if skewed else _PARTLY_ROUND):
        return "spots-stripes" if spotted else "holes-stripes"
    return "stripes" if shapes.alignment >= _PARALLEL else "labyrinth"


def _moving_kind(motion: Motion, size: float, spread: float) -> PatternKind | None:
    """`oscillating` or `waves` if the cells still cycle with a swing that shows."""
    late, last = motion.between(0.5, 1), motion.between(0.75, 1)
    visible = max(2 * FLAT_CONTRAST * size, 0.25 * spread)
    widely = last.swing() >= visible and late.is_cycling()
    # Stripes that rearrange pass over some cells a few times, so a minority must keep it up.
    locally = last.liveliest().swing() >= visible and late.liveliest().is_cycling(_LASTING_TURNS)
    if not (widely or locally):
        return None
    return "oscillating" if last.spread() < 0.02 * late.swing() else "waves"


def _noisy_moving_kind(motion: Motion, contrast: float) -> PatternKind | None:
    """Noise moves every cell, so look for what lasts, or for what moves together."""
    late = motion.between(0.5, 1)
    together = Motion(late.times, late.probes.mean(axis=1, keepdims=True))
    if together.swing() > 4 * late.spread() and together.is_cycling():
        return "oscillating"
    before, after = (state - state.mean() for state in (motion.at(0.9), motion.at(1)))
    if before @ after > 0.6 * np.linalg.norm(before) * np.linalg.norm(after):
        return None
    return "waves" if contrast > _NOISY_CONTRAST else "uniform"


def _pulses_in_place(motion: Motion, period: float | None) -> bool:
    """Whether a pattern stands still, and outweighs the rise and fall that seasons give it."""
    last = motion.between(0.75, 1)
    return (
        period is not None and last.swing() < 2 * last.spread() and motion.keeps_its_shape(period)
    )


def _is_front(interval: Interval, shapes: Shapes, predicted_wavelength: float | None) -> bool:
    """An invasion or a lone pulse passes each cell once, so it moves without any cycle."""
    few = shapes.dense.count + shapes.sparse.count <= _MOST_PATCHES_OF_A_FRONT
    overall, local = interval.travel
    if few and predicted_wavelength is None:
        return max(overall, local) > SETTLED_CHANGE
    # Patches that only shuffle into place never move by as much as their own width.
    return overall > 1


def _last_interval(
    fields: Array, inside: Mask, motion: Motion, earlier: tuple[float, NDArray[Any]] | None
) -> Interval:
    """All cells of all species where an earlier state was kept, and otherwise the probes."""
    if earlier is None:
        return Interval(motion.at(0.9)[None], motion.at(1)[None], 0.1 * float(np.ptp(motion.times)))
    time, before = earlier
    span = float(motion.times[-1]) - time
    return Interval(before[:, inside].astype(np.float64), fields[:, inside], span)


def _filled(values: Array, inside: Mask) -> Array:
    """Cells outside the habitat take the value of the nearest cell inside, as at a wall."""
    if inside.all():
        return values
    nearest = ndimage.distance_transform_edt(~inside, return_distances=False, return_indices=True)
    filled: Array = values[tuple(nearest)]
    return filled


def describe_pattern(
    final: NDArray[Any],
    motion: Motion,
    *,
    dx: float,
    scales: Array,
    mask: Mask | None = None,
    periodic: tuple[bool, bool] = (False, False),
    predicted_wavelength: float | None = None,
    noise_driven: bool = False,
    forced: bool = False,
    earlier: tuple[float, NDArray[Any]] | None = None,
    response_time: float = 0.0,
    extinct: Mapping[int, str] | None = None,
    spread_speed: float | None = None,
    travelling: bool = False,
) -> Pattern:
    """Classify and measure `final[species, y, x]`. `scales` is each species' starting size.

    A run is `forced` if a parameter changes in time. `earlier` is a time shortly before the end,
    with the state then. A run that is short beside the `response_time` of its leading mode is
    judged by how much it would change in that time. `extinct` names the dying species by position.
    `spread_speed` is that of the run's last front, which may still be `travelling`.
    """
    fields = np.asarray(final, dtype=np.float64)
    inside = np.ones(fields.shape[1:], dtype=bool) if mask is None else mask
    values = fields[0][inside]
    size, spread = typical_size(values, float(scales[0])), float(values.std())
    contrast = spread / size

    moving = (
        _noisy_moving_kind(motion, contrast) if noise_driven else _moving_kind(motion, size, spread)
    )
    fading = contrast < FADING_CONTRAST and motion.at(1).std() < 0.98 * motion.at(0.75).std()
    extinct = extinct or {}
    # What is left of a dying population has the shape of the habitat, and is no pattern.
    remnants = [
        index in extinct and species[inside].max() < _REMNANT_SHARE * scale
        for index, (species, scale) in enumerate(zip(fields, scales, strict=True))
    ]
    if remnant := remnants[0]:
        moving = None
    is_flat = contrast < FLAT_CONTRAST or fading or remnant or moving in ("uniform", "oscillating")
    cycles = moving in ("oscillating", "waves")
    period = motion.between(0.5, 1).liveliest().period() if cycles else None
    interval = _last_interval(fields, inside, motion, earlier)
    if cycles:
        change = change_of_swing(motion, size, moving == "oscillating" and not noise_driven)
    elif noise_driven:
        change = change_of_statistics(motion, size)
    else:
        horizon = max(0.1 * float(np.ptp(motion.times)), response_time)
        change = interval.change(scales, is_flat, extinct) * horizon / interval.span
    # Whatever was judged flat in the first species is drawn flat in the others too.
    flat_below = max(FLAT_CONTRAST, 10 * contrast) if is_flat else FLAT_CONTRAST
    common: dict[str, Any] = {
        "contrast": contrast,
        "predicted_wavelength": predicted_wavelength,
        "period": period,
        "extinct": list(extinct.values()),
        "spread_speed": spread_speed,
        "recent_change": change,
        "colour_ranges": [
            (min(float(species[inside].min()), 0.0), float(scale))
            if is_remnant
            else _colour_range(species[inside], float(scale), flat_below)
            for species, scale, is_remnant in zip(fields, scales, remnants, strict=True)
        ],
    }
    if is_flat and travelling:
        return Pattern(kind="waves", front_speed=spread_speed, **common)
    if is_flat:
        return Pattern(kind=moving or "uniform", **common)

    deviation = (fields[0] - values.mean()) / spread
    found = spatial_scales(np.where(inside, deviation, 0.0), dx, periodic)
    surface = _filled(deviation, inside)
    if noise_driven:
        surface = ndimage.gaussian_filter(surface, found.wavelength / dx / 12)
    shapes = measure_shapes(surface, inside, periodic, found.wavelength, dx)
    skewness = float(np.mean(deviation[inside] ** 3))
    periodic_in_space = repeats(surface, inside, dx, found, shapes, predicted_wavelength)
    if cycles:
        travels = not (forced and _pulses_in_place(motion, period))
    else:
        travels = not noise_driven and _is_front(interval, shapes, predicted_wavelength)
    travels |= travelling and not periodic_in_space
    laps = any(periodic) and min(inside.shape) == 1 and shapes.dense.count == 1
    if travels and laps and period and spread_speed and not (periodic_in_space or forced):
        # A lone pulse on a ring never runs out of habitat.
        travelling, spread_speed = True, inside.size * dx / period
        common["spread_speed"] = spread_speed
    stationary = _stationary_kind(shapes, skewness) if periodic_in_space else "localized"
    return Pattern(
        kind="waves" if travels else stationary,
        wavelength=found.wavelength if periodic_in_space else None,
        front_speed=spread_speed if travels and travelling else None,
        skewness=skewness,
        area_fraction=shapes.dense.area_fraction,
        dense_patches=shapes.dense,
        sparse_patches=shapes.sparse,
        alignment=shapes.alignment,
        front_cells=min(
            _front_cells(species, inside)
            for species, scale in zip(fields, scales, strict=True)
            if _contrast(species[inside], float(scale)) >= FLAT_CONTRAST
        ),
        lattice_share=found.lattice_share,
        spectrum=found.spectrum,
        **common,
    )
