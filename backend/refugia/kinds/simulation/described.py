"""A finished run with its pattern, and the same for the twins that check it."""

from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from refugia.analysis import Equilibrium
from refugia.errors import ComputationError, InputError
from refugia.kinds.simulation.comparison import Findings
from refugia.patterns.classify import Pattern, describe_pattern
from refugia.patterns.motion import Motion
from refugia.simulation.planning.setup import Setup, set_up
from refugia.simulation.problem.options import SimulationOptions
from refugia.simulation.problem.stepping import Checkpoint
from refugia.simulation.run import FinishedRun, Host, simulate
from refugia.simulation.watching.extinction import extinct_species

_PROGRESS_BEFORE_TWINS = 0.4


@dataclass
class _Runs:
    """The host of a job's runs, one after another. Only the first leaves frames.

    A checkpoint holds the ends of the earlier runs too, so a job resumes in the run it had reached.
    """

    host: Host
    share: tuple[float, float]
    """The present run's stretch of the job's progress."""
    saved: Checkpoint
    ended: list[Checkpoint] = field(default_factory=list)

    def progress(self, fraction: float) -> None:
        start, end = self.share
        self.host.progress(start + (end - start) * fraction)

    def spare_threads(self) -> int:
        return self.host.spare_threads()

    def add_frame(self, index: int, time: float, values: NDArray[Any]) -> None:
        if not self.ended:
            self.host.add_frame(index, time, values)

    def checkpoint_due(self) -> bool:
        return self.host.checkpoint_due()

    def save_checkpoint(self, arrays: Checkpoint) -> None:
        runs = enumerate([*self.ended, arrays])
        self.host.save_checkpoint({f"{i}-{key}": it for i, run in runs for key, it in run.items()})

    def load_checkpoint(self) -> Checkpoint | None:
        mark = f"{len(self.ended)}-"
        own = {key.removeprefix(mark): it for key, it in self.saved.items() if key.startswith(mark)}
        return own or None

    def end_run(self, checkpoint: Checkpoint) -> None:
        self.ended.append(checkpoint)
        self.share = self.share[1], 1 - (1 - self.share[1]) / 4


def linear_prediction(setup: Setup) -> Equilibrium | None:
    """The equilibrium, if its analysis holds everywhere and always."""
    return setup.equilibrium if setup.problem.landscape.is_constant else None


@dataclass(frozen=True)
class DescribedRun:
    options: SimulationOptions
    setup: Setup
    ran: FinishedRun
    pattern: Pattern
    runs: _Runs

    @property
    def findings(self) -> Findings:
        return Findings(self.pattern, self.ran.history)

    def twin(self, options: SimulationOptions) -> "DescribedRun | None":
        """The run of other options to the same times. None if that run fails."""
        times = {"t_end": self.ran.times[-1], "snapshots": self.ran.times}
        options = options.model_copy(update={**times, "stop_at_steady_state": False})
        try:
            return _run(set_up(self.setup.problem.model, options), options, self.runs)
        except (ComputationError, InputError):
            self.runs.end_run({})
            return None


def _run(setup: Setup, options: SimulationOptions, runs: _Runs) -> DescribedRun:
    ran = simulate(setup, options, runs)
    runs.end_run(ran.checkpoint)
    problem, linear = setup.problem, linear_prediction(setup)
    dying = extinct_species(problem, ran.history, ran.final)
    pattern = describe_pattern(
        ran.final,
        Motion(ran.probe_times, ran.probes),
        dx=problem.lattice.dx,
        mask=problem.lattice.mask,
        periodic=problem.edges.periodic,
        scales=problem.scales,
        predicted_wavelength=linear.wavelength if linear else None,
        noise_driven=options.noise is not None,
        forced=problem.landscape.varies_in_time,
        earlier=ran.earlier,
        response_time=setup.scales.response,
        extinct={problem.model.species.index(name): name for name in dying},
        spread_speed=ran.front.speed if ran.front else None,
        travelling=ran.front is not None and ran.front.travelling,
    )
    return DescribedRun(options, setup, ran, pattern, runs)


def run_and_describe(setup: Setup, options: SimulationOptions, host: Host) -> DescribedRun:
    """Run resolved options for a host that keeps the frames."""
    twin_likely = options.solver.verify and options.solver.dt is None and setup.scales.oscillates
    end = _PROGRESS_BEFORE_TWINS if twin_likely else 0.98
    return _run(setup, options, _Runs(host, (0.0, end), host.load_checkpoint() or {}))
