"""The loop that drives an integrator, feeds the observers and hands out the frames."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from refugia.errors import ComputationError
from refugia.schema import Array, Caution
from refugia.simulation.planning.setup import ERROR_GROWTH_OF_INVASION, Setup
from refugia.simulation.problem.options import LARGEST_DENSITY, SimulationOptions
from refugia.simulation.problem.stepping import Checkpoint, Diverged
from refugia.simulation.spectral import SpectralIntegrator
from refugia.simulation.spectral.handover import Handover, Integrator, rooted_species
from refugia.simulation.stencil import ChebyshevIntegrator, EulerIntegrator
from refugia.simulation.watching import diagnosis
from refugia.simulation.watching.fronts import Front, FrontWatch, has_plateau
from refugia.simulation.watching.observers import EarlierState, NegativeWatch, Probes, Summaries
from refugia.simulation.watching.report import History, SolverReport
from refugia.simulation.watching.steady import SteadyWatch
from refugia.simulation.watching.unrest import UnrestWatch

_SUMMARIES, _SUMMARIES_OF_SETTLING = 200, 50
_CLOSELY_PROBED_FROM = 0.4
"""Motion is judged on the second half of a run, so probes may be sparse before this share."""
_FEWEST_PROBE_ROWS, _MOST_PROBE_ROWS = 2000, 40_000
_ADVANCES_PER_SIGN_CHECK = 4
_USUAL_TOLERANCE = 1e-3
_STEPS_PER_PACE_CHECK, _SLOWEST_PACE, _LEAST_GAIN = 10_000, 1e-3, 0.2


class Host(Protocol):
    """Whatever a run reports to. A job's `RunContext` is one."""

    def progress(self, fraction: float) -> None: ...
    def spare_threads(self) -> int: ...
    def add_frame(self, index: int, time: float, values: NDArray[Any]) -> None: ...
    def checkpoint_due(self) -> bool: ...
    def save_checkpoint(self, arrays: Mapping[str, NDArray[Any]]) -> None: ...
    def load_checkpoint(self) -> Mapping[str, NDArray[Any]] | None: ...


class _Resumable(Protocol):
    def checkpoint(self) -> Checkpoint: ...
    def restore(self, checkpoint: Checkpoint) -> None: ...


@dataclass(frozen=True)
class FinishedRun:
    """All that a run leaves behind, but for its frames."""

    times: list[float]
    final: NDArray[Any]
    steady: bool
    history: History
    probe_times: Array
    probes: Array
    earlier: tuple[float, NDArray[Any]] | None
    front: Front | None
    restless: bool
    """Whether the dynamics may have magnified the errors of the steps."""
    warnings: list[Caution]
    solver: SolverReport
    checkpoint: Checkpoint
    """From this the run resumes at its end."""


def _integrator(
    setup: Setup, options: SimulationOptions, stops: list[float], pause: float, host: Host
) -> Integrator:
    problem, solver = setup.problem, options.solver
    if solver.dt is not None:
        return EulerIntegrator(problem, solver.dt, pause, options.noise)
    if solver.method == "stencil":
        return ChebyshevIntegrator(problem, solver.tolerance / setup.error_growth, stops[-1])
    spectral = SpectralIntegrator(
        problem.model,
        problem.landscape.mean(),
        problem.initial,
        dx=problem.lattice.dx,
        periodic=problem.edges.periodic,
        equilibrium=problem.equilibrium,
        tolerance=solver.tolerance,
        stops=[stop for stop in stops if stop > 0],
        spare_threads=host.spare_threads,
    )
    if not rooted_species(problem):
        return spectral
    tolerance = solver.tolerance / ERROR_GROWTH_OF_INVASION
    return Handover(problem, spectral, lambda: ChebyshevIntegrator(problem, tolerance, stops[-1]))


class _Run:
    def __init__(self, setup: Setup, options: SimulationOptions, host: Host) -> None:
        assert options.snapshots and options.t_end
        self._started = time.perf_counter()
        self._problem = problem = setup.problem
        self._options, self._host = options, host
        self._stops, self._t_end = options.snapshots, options.t_end
        # Probes must see each turn of the fastest cycle that the kinetics can drive.
        gap = min(self._t_end / _FEWEST_PROBE_ROWS, 0.5 / setup.scales.rate)
        gap = max(gap, self._t_end / _MOST_PROBE_ROWS)
        self._integrator = _integrator(setup, options, self._stops, gap, host)
        self._probes = Probes(problem, 0.9 * gap)
        self._close_from = 0 if options.stop_at_steady_state else _CLOSELY_PROBED_FROM * self._t_end
        settles = setup.follows_analysis and not (setup.scales.oscillates or options.noise)
        summaries = _SUMMARIES_OF_SETTLING if settles else _SUMMARIES
        self._summaries = Summaries(problem, self._t_end / summaries)
        self._earlier = EarlierState(self._t_end)
        self._unrest = UnrestWatch(problem)
        self._negatives = NegativeWatch(problem)
        self._steady = SteadyWatch(problem, setup.scales) if options.stop_at_steady_state else None
        self._fronts = None
        may_invade = not setup.starts_near_equilibrium and (
            not setup.spirals or has_plateau(problem)
        )
        if may_invade or problem.edges.has_fixed_value:
            self._fronts = FrontWatch(problem, setup.scales.rate, self._t_end, bool(options.noise))
        self._times: list[float] = []
        self._advances = 0
        self._paced_at = 0.0
        # A long run may open with a fast transient, so progress on the kinetics' time scale counts.
        self._least_progress = min(_SLOWEST_PACE * self._t_end, 0.1 / setup.scales.rate)
        self._least_progress *= min(options.solver.tolerance / _USUAL_TOLERANCE, 1.0)
        self._last_finite: tuple[float, NDArray[Any]] = (0.0, problem.initial)
        self._parts: dict[str, _Resumable] = {
            "integrator": self._integrator,
            "probes": self._probes,
            "summaries": self._summaries,
            "unrest": self._unrest,
            "lookback": self._earlier,
            "negatives": self._negatives,
            **({"steady": self._steady} if self._steady else {}),
            **({"fronts": self._fronts} if self._fronts else {}),
        }

    @property
    def _seconds(self) -> float:
        return time.perf_counter() - self._started - self._integrator.compile_seconds

    @property
    def _is_steady(self) -> bool:
        return self._steady is not None and self._steady.reached

    @property
    def _is_over(self) -> bool:
        return len(self._times) == len(self._stops) or self._is_steady

    def _frame(self, fields: NDArray[Any]) -> NDArray[Any]:
        """A copy, because integrators reuse their arrays and a host may write frames later."""
        return np.where(self._problem.lattice.inside, fields, 0)

    def _observe(self, now: float, read: Callable[[], NDArray[Any]]) -> None:
        """Read the field only for an observer that is due, since that can cost a transform."""
        if self._steady is not None and self._steady.is_due(now):
            self._steady.observe(now, read())
        if self._fronts is not None and self._fronts.is_due(now):
            self._fronts.observe(now, read())
        keep = now == self._stops[len(self._times)] or self._is_steady
        summarise = keep or self._summaries.is_due(now)
        if summarise or (now >= self._close_from and self._probes.is_due(now)):
            self._probes.observe(now, read())
        if summarise:
            self._summaries.observe(now, read())
            self._earlier.observe(now, read())
            self._unrest.observe(now, read())
        if summarise or self._advances % _ADVANCES_PER_SIGN_CHECK == 0:
            self._negatives.observe(now, read())
        if self._options.solver.dt is not None and summarise:
            # Euler cannot take a bad step back, so an explanation needs an earlier state.
            self._last_finite = (now, read().copy())
        if keep:
            self._host.add_frame(len(self._times), now, self._frame(read()))
            self._times.append(now)

    def _checkpoint(self) -> Checkpoint:
        arrays = {
            f"{name}.{key}": value
            for name, part in self._parts.items()
            for key, value in part.checkpoint().items()
        }
        counts = np.array([self._advances, self._seconds])
        return {**arrays, "counts": counts, "times": np.array(self._times)}

    def _resume(self, saved: Checkpoint) -> None:
        for name, part in self._parts.items():
            own = (key for key in saved if key.startswith(f"{name}."))
            part.restore({key.removeprefix(f"{name}."): np.array(saved[key]) for key in own})
        advances, seconds = saved["counts"].tolist()
        self._times, self._advances = saved["times"].tolist(), int(advances)
        self._started -= seconds

    def _explain(self, blow_up: Diverged) -> ComputationError:
        fields = self._integrator.field()
        if self._options.solver.dt is None and np.abs(fields).max() < 10 * LARGEST_DENSITY:
            self._last_finite = (self._integrator.time, fields)
            self._negatives.observe(*self._last_finite)
        findings = self._negatives.findings()
        cause = diagnosis.likely_cause(self._problem, self._options, self._last_finite, findings)
        return ComputationError(f"{blow_up} The likely cause is that {cause}")

    def _check_pace(self) -> None:
        """Adaptive steps can chatter about a singular point for ever without failing."""
        if self._options.solver.dt is not None or self._advances % _STEPS_PER_PACE_CHECK:
            return
        now = self._integrator.time
        # Steps that grow with the time, as after a sharp start, get there in the end.
        if (progress := now - self._paced_at) < min(self._least_progress, _LEAST_GAIN * now):
            raise diagnosis.stalled(now, progress / _STEPS_PER_PACE_CHECK)
        self._paced_at = now

    def complete(self) -> FinishedRun:
        integrator, host = self._integrator, self._host
        if (saved := host.load_checkpoint()) is not None:
            self._resume(saved)
        else:
            self._observe(0.0, lambda: self._problem.initial)
        while not self._is_over:
            try:
                integrator.advance(self._stops[len(self._times)])
            except Diverged as blow_up:
                raise self._explain(blow_up) from None
            self._advances += 1
            self._observe(integrator.time, integrator.field)
            if self._is_over:
                break
            self._check_pace()
            host.progress(integrator.time / self._t_end)
            if host.checkpoint_due():
                host.save_checkpoint(self._checkpoint())
        return self._finish()

    def _finish(self) -> FinishedRun:
        integrator, options = self._integrator, self._options
        final, noise = self._frame(integrator.field()), options.noise
        assert options.solver.method != "auto"
        report = SolverReport(
            method=options.solver.method,
            steps=integrator.steps,
            rejected_steps=integrator.rejected_steps,
            seconds=self._seconds,
        )
        if isinstance(integrator, Handover) and integrator.switched_at is not None:
            report.stencil_from = integrator.switched_at
            options = options.model_copy(
                update={"solver": options.solver.model_copy(update={"method": "stencil"})}
            )
        if noise is not None:
            report.noise_reading = "stratonovich" if noise.correlation_time else "ito"
        history, front = self._summaries.history(), self._fronts.front() if self._fronts else None
        return FinishedRun(
            times=self._times,
            final=final,
            steady=self._is_steady,
            history=history,
            probe_times=np.array(self._probes.times),
            probes=np.array(self._probes.rows, dtype=np.float64),
            earlier=None if self._is_steady else self._earlier.state,
            front=front,
            restless=self._unrest.is_restless(has_front=front is not None),
            warnings=[
                *self._negatives.cautions(diagnosis.remedy_for_negative(options)),
                *diagnosis.final_cautions(self._problem, options, integrator.time, final),
                *diagnosis.trough_cautions(self._problem, history),
            ],
            solver=report,
            checkpoint=self._checkpoint(),
        )


def simulate(setup: Setup, options: SimulationOptions, host: Host) -> FinishedRun:
    """Run resolved options to their end, from the host's checkpoint if it has one."""
    return _Run(setup, options, host).complete()
