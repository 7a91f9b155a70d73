"""The spectral integrator: steps, their control, and the choice of precision and grid."""

import math
import time
from collections.abc import Callable, Sequence

import numpy as np

from refugia.analysis.kinetics import kinetics_of
from refugia.kernels.compiler import Numbers, Precision
from refugia.kernels.fft import fourier_library
from refugia.kernels.threads import ThreadTeam, scheduler_library
from refugia.kernels.transforms import Shape, modes_of, squared_wavenumbers
from refugia.models.model import Model
from refugia.schema import Array
from refugia.simulation.problem.options import LARGEST_DENSITY
from refugia.simulation.problem.stepping import Checkpoint, Diverged
from refugia.simulation.spectral import control
from refugia.simulation.spectral.mode_kernels import mode_library
from refugia.simulation.spectral.reaction_kernel import reaction_library
from refugia.simulation.spectral.resolution import Resolution, is_noisy
from refugia.simulation.spectral.workspace import System, Workspace

_TIGHTEST_SINGLE_TOLERANCE = 1e-4
_FAINTEST_SINGLE_PATTERN = 1e-3
_STEPS_BETWEEN_REVIEWS = 8
_LARGEST_DRIFT = 0.3
_FEWEST_STEPS = 16
_SHORTEST_STEP = 1e-14
_CELLS_PER_THREAD = 4096
_SAMPLES = 1021
_ROUNDED_ZERO = 1e-9
_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2


def _driven_sizes(model: Model, parameters: Array, initial: Array) -> Array:
    """The size that the reactions give each species within their own fastest time."""
    states = initial.reshape(len(initial), -1)[:, _spread_cells(initial[0].size)]
    kinetics = kinetics_of(model)
    jacobian = kinetics.jacobian(states.mean(axis=1), parameters)
    with np.errstate(all="ignore"):
        # These products, unlike the entries themselves, do not depend on the species' units.
        rate = np.sqrt(np.abs(jacobian * jacobian.T).max())
        sizes = np.abs(kinetics.rates(states, parameters)).max(axis=1) / rate
    return np.where(np.isfinite(sizes), sizes, 0.0)


def _sizes(initial: Array, equilibrium: Array | None, driven: Array) -> Array:
    """A power of two near each species' size, so that scaling by it rounds nothing."""
    sizes = np.abs(initial).max(axis=(1, 2))
    if equilibrium is not None:
        sizes = np.maximum(sizes, np.abs(equilibrium))
    # A start that is zero but for rounding, such as 1e-17, says nothing of a species' size.
    sizes = np.where((sizes > 0) & (sizes < _ROUNDED_ZERO * driven), driven, sizes)
    sizes = np.where(sizes > 0, sizes, sizes.max() or 1.0)
    return np.asarray(2.0 ** np.clip(np.round(np.log2(sizes)), -300, 300))


def _spread_cells(cells: int) -> Numbers:
    """Some cells that follow no rows or columns, or all of a small grid."""
    if cells <= _SAMPLES:
        return np.arange(cells)
    return np.sort(np.arange(_SAMPLES) * _GOLDEN_RATIO % 1 * cells).astype(np.intp)


class SpectralIntegrator:
    """Integrates a model with constant diffusion on a rectangle.

    `periodic` is for (y, x), and the other edges let nothing through. `tolerance` is the error
    aimed at in the final field, relative to its deviation from uniformity. `stops` ends with the
    final time. `compile_seconds` is the time that went into compiling or loading kernels.
    """

    def __init__(
        self,
        model: Model,
        parameters: Array,
        initial: Array,
        *,
        dx: float,
        periodic: tuple[bool, bool],
        equilibrium: Array | None,
        tolerance: float,
        stops: Sequence[float],
        spare_threads: Callable[[], int],
    ) -> None:
        self.time, self.steps, self.rejected_steps = 0.0, 0, 0
        self._tolerance, self._spare_threads = tolerance, spare_threads
        self._longest_step = stops[-1] / _FEWEST_STEPS
        initial = np.asarray(initial, dtype=np.float64)
        parameters = np.array(parameters, dtype=np.float64)
        sizes = _sizes(initial, equilibrium, _driven_sizes(model, parameters, initial))
        # Measuring from one cell leaves a uniform species with no deviation at all.
        offsets = (initial - initial[:, :1, :1]) / sizes[:, None, None]
        modes = modes_of(offsets, periodic)
        mean = initial[:, 0, 0] / sizes + modes[:, 0, 0]
        modes[:, 0, 0] = 0
        noisy, shape = is_noisy(modes), (initial.shape[1], initial.shape[2])
        precision = Precision.of(single=noisy and tolerance >= _TIGHTEST_SINGLE_TOLERANCE)

        started = time.perf_counter()
        self._jacobian_at, diffusion_at = kinetics_of(model).jacobian, kinetics_of(model).diffusion
        scheduler_library()
        fourier_library(precision)
        mode_library(precision, len(sizes))
        reaction_library(model, precision)
        self.compile_seconds = time.perf_counter() - started

        self._units = sizes / sizes[:, None]
        diffusion = diffusion_at(mean * sizes, parameters) * self._units
        along_y, along_x = map(squared_wavenumbers, shape, (dx, dx), periodic)
        squares, team = (along_y, along_x), ThreadTeam()
        self._system = System(
            model, parameters, sizes, diffusion, squares, periodic, precision, team
        )
        self._resolution = None
        if noisy and Resolution.can_pay(shape):
            at_rest = None if equilibrium is None else self._typical_jacobian(equilibrium[:, None])
            self._resolution = Resolution(self._system, tolerance, at_rest)
        self._sampled = _spread_cells(math.prod(shape))
        self._workspace = Workspace(self._system, shape, mean, modes)
        self._field: Numbers | None = None
        self._in_use = (float(shape[0]), float(shape[1]))
        self._single = self._shows_in_single(mean, offsets.std(axis=(1, 2)))
        self._step, self._last = 0.0, (0.0, 0.0)
        with np.errstate(all="ignore"):
            self._proposed = self._first_step()

    def _shows_in_single(self, means: Array, deviations: Array) -> bool:
        """Whether densities in single precision would show every species' pattern."""
        rows = zip(means.tolist(), deviations.tolist(), self._system.sizes.tolist(), strict=True)
        return self._system.precision.single and all(
            deviation > _FAINTEST_SINGLE_PATTERN * abs(mean)
            and 1e-18 < min(size, deviation * size) < 1e18
            for mean, deviation, size in rows
        )

    def _typical_jacobian(self, states: Array) -> Array:
        """The mean Jacobian of some states, leaving out those at which it has no value."""
        jacobians = self._jacobian_at(states, self._system.parameters)
        known = np.abs(jacobians) < 1e100
        mean = np.where(known, jacobians, 0).sum(axis=2) / np.maximum(known.sum(axis=2), 1)
        return np.asarray(mean * self._units)

    def _present_jacobian(self) -> Array:
        field = self.field()
        return self._typical_jacobian(field.reshape(len(field), -1)[:, self._sampled])

    def _first_step(self) -> float:
        """Short beside the reactions. The error control finds what diffusion allows."""
        rate = float(np.abs(self._present_jacobian()).sum(axis=1).max())
        return min(self._longest_step, 0.1 / rate if rate else math.inf)

    def _regrid(self, shape: Shape) -> None:
        old = self._workspace
        if shape != old.shape:
            self._workspace = Workspace(self._system, shape, old.mean, old.plain_modes())
            self._step = 0.0

    def _plan(self, remaining: float, *, review: bool) -> None:
        """Choose the step. A review also looks again at the linear part and at the grid."""
        step = control.fitted_step(self._step, self._proposed, remaining)
        jacobian = self._workspace.jacobian
        if review or step != self._step:
            present = self._present_jacobian()
            if self._resolution is not None:
                self._regrid(self._resolution.choose(self._workspace.shape, self._in_use, present))
            drift = step * np.abs(present - jacobian).max()
            if step != self._step or drift > _LARGEST_DRIFT:
                self._step = step
                self._workspace.prepare(step, present)

    def _try_step(self) -> bool:
        workspace = self._workspace
        trial = workspace.attempt()
        scales = control.error_scales(trial)
        error = control.relative_error(trial, scales, self._tolerance, self.steps)
        expected = control.expected_error(self._step, error, *self._last)
        proposed = control.proposed_step(self._step, expected, self._proposed)
        self._proposed = min(proposed, self._longest_step)
        if error > 1:
            return False
        if self._resolution is not None:
            self._in_use = self._resolution.in_use(*workspace.spectra(scales[0]))
            if not self._resolution.holds(workspace.shape, self._in_use):
                return False
        if (np.hypot(trial.mean, trial.pattern[-1]) * self._system.sizes).max() > LARGEST_DENSITY:
            raise Diverged(self.time)
        workspace.accept()
        self._last = (self._step, error)
        self._single = self._shows_in_single(trial.mean, trial.pattern[-1])
        return True

    def advance(self, until: float) -> None:
        """Take one step, which ends before or exactly on `until`."""
        remaining, review = until - self.time, self.steps % _STEPS_BETWEEN_REVIEWS == 0
        useful = math.prod(self._workspace.shape) // _CELLS_PER_THREAD - 1
        self._system.team.helpers = min(self._spare_threads(), useful) if useful > 0 else 0
        with np.errstate(all="ignore"):
            while True:
                if self._proposed < _SHORTEST_STEP * max(self.time, 1e-6 * self._longest_step):
                    raise Diverged(self.time)
                self._plan(remaining, review=review)
                if self._try_step():
                    break
                self.rejected_steps += 1
                review = True
        self.time = until if remaining < 1.5 * self._step else self.time + self._step
        self.steps += 1
        self._field = None

    def field(self) -> Numbers:
        """The densities `[species, y, x]`, in single precision while that resolves the pattern."""
        if self._field is None:
            self._field = self._workspace.densities(single=self._single)
        return self._field

    def checkpoint(self) -> Checkpoint:
        workspace = self._workspace
        numbers = [self.time, self._step, self._proposed, self._single, *self._in_use, *self._last]
        return {
            "numbers": np.array(numbers),
            "counts": np.array([self.steps, self.rejected_steps]),
            "mean": workspace.mean.copy(),
            "modes": workspace.plain_modes().copy(),
            "jacobian": workspace.jacobian.copy(),
        }

    def restore(self, checkpoint: Checkpoint) -> None:
        numbers, modes = checkpoint["numbers"].tolist(), checkpoint["modes"]
        self.time, self._step, self._proposed = numbers[:3]
        self._single, self._in_use = bool(numbers[3]), (numbers[4], numbers[5])
        self._last = (numbers[6], numbers[7])
        self.steps, self.rejected_steps = checkpoint["counts"].tolist()
        shape = (modes.shape[1], modes.shape[2])
        self._workspace = Workspace(self._system, shape, checkpoint["mean"], modes)
        with np.errstate(all="ignore"):
            self._workspace.prepare(self._step, checkpoint["jacobian"])
        self._field = None
