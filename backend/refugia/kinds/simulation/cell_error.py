"""The warning `coarse-grid`: the cell distorts the answer, by about so much.

The error comes from a twin run on another lattice where that can tell, and from theory otherwise.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from refugia.kinds.simulation.comparison import compare_runs
from refugia.kinds.simulation.described import DescribedRun
from refugia.kinds.simulation.step_error import LOST
from refugia.limits import Limits
from refugia.patterns.artefacts import finer_grid
from refugia.patterns.sizes import FADING_CONTRAST, typical_size
from refugia.schema import Caution
from refugia.simulation.planning.features import drawings
from refugia.simulation.planning.grid import cell_for_fronts
from refugia.simulation.planning.invasion import leading_edges
from refugia.simulation.planning.refinement import on_lattice
from refugia.simulation.problem.lattice import Lattice
from refugia.simulation.problem.options import SimulationOptions

# Cells on a line, and in the plane.
_SMALL, _AFFORDABLE = (256, 64 * 64), (4096, 256 * 256)
_LOOSEST_TOLERANCE = 3e-3
_MOST_MISFIT = 0.003
_LONGEST_CHEAP_RUN = 20_000
_SPEED_ERROR, _LENGTH_ERROR, _AREA_ERROR, _SEED_ERROR, _RATE_ERROR = 0.02, 0.035, 0.1, 0.3, 0.02
_OF_ALLOWED = 0.8
"""An estimate is rough, so it counts from this share of what is allowed."""
_FLAT = ("uniform", "oscillating")
_SUSPECT = 0.5
_UNLIKE = 0.5
_AIM = 0.25
_PULLED = (0.75, 1.02)
"""A pulled front nears its speed from below. A faster one is pushed from behind."""
_LEAST_RISE, _MOST_BEND = 0.1, 0.005
_MOST_DIVISION = 16


@dataclass(frozen=True)
class _Distortion:
    finding: str
    excess: float
    """The error over what is allowed."""
    order: int = 2

    @property
    def division(self) -> int:
        """Into how many parts the cell must be cut."""
        return min(math.ceil((self.excess / _AIM) ** (1 / self.order)), _MOST_DIVISION)


def _off(quantity: str, error: float, allowed: float, order: int = 2) -> _Distortion:
    side = "high" if error > 0 else "low"
    finding = f"{quantity} is about {100 * abs(error):.{0 if abs(error) > 0.1 else 1}f}% too {side}"
    return _Distortion(finding, abs(error) / allowed, order)


def _of_leading_edge(run: DescribedRun) -> Iterator[_Distortion]:
    """A pulled front's speed on a lattice is known exactly."""
    measured, dx = run.pattern.spread_speed, run.setup.problem.lattice.dx
    speeds = [(edge.speed_on_lattice(dx), edge.speed) for edge in leading_edges(run.setup)]
    if measured and speeds:
        on_lattice, exact = min(speeds, key=lambda pair: abs(pair[0] - measured))
        if _PULLED[0] < measured / on_lattice < _PULLED[1]:
            yield _off("the front's speed", on_lattice / exact - 1, _SPEED_ERROR)


def _of_outlines(run: DescribedRun) -> Iterator[_Distortion]:
    """A patch that falls between the cells' centres is missed by a twin too."""
    lattice = run.setup.problem.lattice
    for drawing in drawings(run.options, run.setup.equilibrium):
        exact = drawing.cell_means(lattice)
        # The formula's usual value is the background, and what differs from it is the patch.
        ground = 0.0 if drawing.role == "mask" else float(np.median(exact))
        due = float(np.abs(exact - ground).mean())
        if due > 1e-9 * abs(ground):
            error = float(np.abs(drawing.values(lattice) - ground).mean()) / due - 1
            allowed = _SEED_ERROR if drawing.role == "start" else _AREA_ERROR
            yield _off(f"the size of what {drawing.path} draws", error, allowed, order=1)


def _of_curvature(run: DescribedRun) -> Iterator[_Distortion]:
    """The five-point stencil weakens diffusion by `(k dx)^2 / 12`, and lengths by half of that."""
    problem, pattern = run.setup.problem, run.pattern
    if pattern.kind in _FLAT or run.options.noise:
        return
    worst, inside = 0.0, problem.lattice.inside
    for name, field, scale in zip(
        problem.model.species, run.ran.final, problem.scales, strict=True
    ):
        values = field[inside].astype(np.float64)
        if name in pattern.extinct or values.std() < FADING_CONTRAST * typical_size(values, scale):
            continue
        masked = np.where(inside, field, np.nan) / np.abs(values).max()
        slopes, bends = (
            sum(np.nansum(np.diff(masked, order, axis) ** 2) for axis in (0, 1)) for order in (1, 2)
        )
        worst = max(worst, float(bends / slopes / 24) if slopes else 0.0)
    allowed = _SPEED_ERROR if pattern.front_speed else _LENGTH_ERROR
    what = "the front's speed and width" if pattern.front_speed else "its lengths"
    finding = f"the field is so steep that {what} may be off by {100 * worst:.2g}% or more"
    yield _Distortion(finding, worst / allowed)


def _finer_factor(run: DescribedRun, most_cells: tuple[int, int]) -> int | None:
    """Cells of a finer twin for each of the run's along a side, unless the run has too many."""
    lattice = run.setup.problem.lattice
    long = run.ran.solver.steps > _LONGEST_CHEAP_RUN
    if long or lattice.nx * lattice.ny > most_cells[lattice.dimensions - 1]:
        return None
    # Euler's steps shrink with the square of the cell.
    return 4 if lattice.dimensions == 1 and run.options.solver.dt is None else 2


def _coarser_factor(run: DescribedRun) -> float | None:
    """About a half, if a lattice of that many cells poses the same problem."""
    lattice, options = run.setup.problem.lattice, run.options
    # An array on fewer cells is another habitat, and a pattern on them is another pattern.
    arrays = any(isinstance(it, list) for it in (options.mask, *options.parameters.values()))
    if arrays or (run.pattern.wavelength and run.pattern.kind != "waves"):
        return None
    factor = math.ceil(max(lattice.shape) / 2) / max(lattice.shape)
    misfits = [abs(round(n * factor) / (n * factor) - 1) for n in lattice.shape if n > 1]
    return factor if max(misfits) <= _MOST_MISFIT else None


def _late_growth(run: DescribedRun, species: str) -> float:
    """The rate of a mean that was exponential through the second half of the run, or else NaN."""
    times, means = np.array(run.ran.history.times), np.array(run.ran.history.mean[species])
    late = times >= times[-1] / 2
    if late.sum() < 3 or means[late].min() <= 0:
        return math.nan
    logarithms = np.log(means[late])
    line = np.polyfit(times[late], logarithms, 1)
    bend, rise = np.ptp(logarithms - np.polyval(line, times[late])), np.ptp(logarithms)
    return float(line[0]) if rise > _LEAST_RISE and bend < _MOST_BEND * rise else math.nan


def _against_twin(run: DescribedRun, twin: DescribedRun, factor: float) -> Iterator[_Distortion]:
    problem = run.setup.problem
    # The outline of a mask or of a patch is a staircase, which is of first order.
    order = 1 if problem.lattice.mask is not None or problem.landscape.varies_in_space else 2
    # By Richardson, this times the run's excess over its twin is the run's error.
    weight = 1 / (1 - factor ** -(2 if problem.lattice.mask is None and factor > 1 else order))
    for check in compare_runs(run.findings, twin.findings, noisy=False):
        species = check.quantity.removeprefix("mean ")
        own, other = check.original, check.refined
        if isinstance(own, str) or isinstance(other, str):
            if not check.holds and factor > 1:
                finding = f"with smaller cells the {check.quantity} is '{other}', and not '{own}'"
                yield _Distortion(finding, 1.0, order)
            continue
        rates = [_late_growth(it, species) for it in (run, twin) if species != check.quantity]
        if rates and not math.isnan(error := weight * (rates[0] - rates[1])):
            allowed = min(_RATE_ERROR * run.setup.scales.rate, abs(rates[0]) / 2)
            finding = f"{species} changes at the rate {rates[0]:.2g}, off by about {abs(error):.2g}"
            yield _Distortion(finding, abs(error) / max(allowed, 1e-300), order)
        elif check.change and check.allowed:
            error = math.copysign(min(check.change * abs(weight), 1), weight * (own - other))
            found = _off(f"the {check.quantity}", error, check.allowed, order)
            if check.change > _UNLIKE:
                cells = "smaller" if factor > 1 else "larger"
                words = f"the {check.quantity} is {own:.2g}, but {other:.2g} with {cells} cells"
                found = replace(found, finding=words)
            yield found


def _with_true_patches(run: DescribedRun, options: SimulationOptions) -> SimulationOptions:
    """With each cell's mean of a formula, so that a twin cannot miss an outline as the run does."""
    landscape, lattice = run.setup.problem.landscape, Lattice.of(options.grid)
    # The mean of a diffusion coefficient would open a thin barrier.
    fixed = set(options.parameters) - set(landscape.uneven_diffusion_parameters)
    means = {
        name: drawing.cell_means(lattice).tolist()
        for drawing in drawings(options, None)
        if (name := drawing.path.removeprefix("parameters.")) in fixed
        and not landscape.varies_in_time
    }
    return options.model_copy(update={"parameters": {**options.parameters, **means}})


def _by_twin(run: DescribedRun, factor: float | None) -> list[_Distortion] | None:
    if factor is None or 4 * factor**3 * run.ran.solver.seconds > Limits().max_run_seconds:
        return None
    tolerance = max(run.options.solver.tolerance, _LOOSEST_TOLERANCE)
    options = on_lattice(run.setup.problem, run.options, factor, tolerance)
    twin = run.twin(_with_true_patches(run, options))
    return None if twin is None else list(_against_twin(run, twin, factor))


def _estimates(run: DescribedRun, twins_can_tell: bool) -> list[_Distortion]:
    """A small run gets a finer twin. A larger one gets it only if a cheaper sign calls for it."""
    exact_speed = list(_of_leading_edge(run))

    def beside_speed(found: list[_Distortion]) -> list[_Distortion]:
        return [it for it in found if not (exact_speed and "speed" in it.finding)]

    # A spectral step on a line costs hardly more for four times the cells.
    small = (_AFFORDABLE[0], _SMALL[1]) if run.ran.solver.method == "spectral" else _SMALL
    found = _by_twin(run, _finer_factor(run, small)) if twins_can_tell else None
    if found is None:
        rough = (_by_twin(run, _coarser_factor(run)) if twins_can_tell else None) or []
        found = beside_speed([*rough, *_of_curvature(run)])
        settled = any(it.excess > _OF_ALLOWED for it in exact_speed)
        if twins_can_tell and not settled and any(it.excess > _SUSPECT for it in found):
            found = _by_twin(run, _finer_factor(run, _AFFORDABLE)) or found
    return [*exact_speed, *beside_speed(found), *_of_outlines(run)]


def cell_cautions(run: DescribedRun, step_error: float) -> Iterator[Caution]:
    """At most one warning. Past a large `step_error`, a twin would differ by chance."""
    setup, options, lattice = run.setup, run.options, run.setup.problem.lattice
    if not lattice.dimensions:
        return
    by_chance = step_error > LOST or options.noise is not None
    # What settles from a small disturbance has no length but the pattern's.
    plain = setup.follows_analysis and (not run.ran.restless or run.pattern.kind in _FLAT)
    found = _estimates(run, options.solver.verify and not (by_chance or plain))
    if not (found := [it for it in found if it.excess > _OF_ALLOWED]):
        return
    division = max(2, *(it.division for it in found))
    if not setup.follows_analysis:
        division = max(
            division, min(math.ceil(lattice.dx / cell_for_fronts(setup)), _MOST_DIVISION)
        )
    found.sort(key=lambda it: ("speed" not in it.finding, -it.excess))
    message = (
        f"The cells are too large for this run: {'; '.join(it.finding for it in found[:3])}. "
        + finer_grid(lattice.shape, lattice.dx, division)
    )
    if lattice.nx * lattice.ny * division**lattice.dimensions > (most := Limits().max_cells):
        side = int(most ** (1 / lattice.dimensions))
        message += f" That is past the limit on cells, so use that cell with nx = {side} at most."
    yield Caution(code="coarse-grid", message=message)
