"""Time series and phase portraits of the kinetics, without diffusion."""

from collections.abc import Mapping, Sequence

import numpy as np

from refugia.analysis.equilibria import coexists
from refugia.analysis.equilibria.negative_states import signed_states_caution
from refugia.analysis.linear import Linearisation
from refugia.analysis.trajectories.cycles import PeriodicOrbit
from refugia.analysis.trajectories.fates import Rest, destination
from refugia.analysis.trajectories.flow import Flow
from refugia.analysis.trajectories.nullclines import nullclines
from refugia.analysis.trajectories.orbit import Orbit, thinned
from refugia.analysis.trajectories.plan import Plan, Start, make_plan
from refugia.analysis.trajectories.results import LimitCycle, PhasePortrait, RestPoint, Trajectory
from refugia.models.model import Model
from refugia.schema import Array, Caution, Progress, no_progress

MOST_POINTS = 4000
"""Points kept of one time series."""
_MOST_CYCLE_POINTS = 1000
_MOST_STEPS = 300_000
_VERY_RARE = 1e-10


def _rest_point(model: Model, plan: Plan, state: Array) -> RestPoint:
    named, positive = model.by_species(state), bool(coexists(model, state))
    point = RestPoint(state=named, positive=positive, stability="singular", spiral=False)
    if (linear := Linearisation.at(model, state, plan.parameters, totals=plan.totals)).smooth:
        growth, values = linear.uniform_growth(), linear.roots()
        if not len(values):
            return point.model_copy(update={"stability": "neutral"})
        point.spiral = bool(values[values.real.argmax()].imag)
        if growth.max() > 0:
            point.stability = "saddle" if growth.min() < 0 else "unstable"
        else:
            point.stability = "stable" if growth.max() < 0 else "neutral"
    return point


class _Portrait:
    """Gathers the runs, the cycles that they share, and reasons for doubt."""

    def __init__(self, model: Model, plan: Plan) -> None:
        self.model = model
        self.plan = plan
        self.equilibria = [_rest_point(model, plan, state) for state in plan.equilibria]
        self.cycles: list[PeriodicOrbit] = []
        self.cautions: dict[str, str] = {}

    def run(self, start: Array, progress: Progress) -> Trajectory:
        model, plan = self.model, self.plan
        orbit = Orbit(Flow(model, plan.parameters, plan.scales, start), start)
        orbit.extend(plan.t_end, _MOST_STEPS, lambda time: progress(0.7 * time / plan.t_end))
        self._inspect(orbit)
        times, states = thinned(np.array(orbit.times), np.array(orbit.states), MOST_POINTS)
        trajectory = Trajectory(
            start=model.by_species(start),
            times=times.tolist(),
            states=self.model.by_species(states.T),
            fate="unsettled",
            message="",
        )
        found = destination(orbit, plan.equilibria, plan.natural_time, lambda: progress(0.7))
        self._tell_fate(trajectory, orbit, found)
        for species, time in orbit.extinctions.items():
            trajectory.message += f" {model.species[species]} dies out at t = {time:.5g}."
        return trajectory

    def _inspect(self, orbit: Orbit) -> None:
        relative = np.array(orbit.states) / self.plan.scales
        peaks_before = np.maximum.accumulate(relative)
        peaks_after = np.maximum.accumulate(relative[::-1])[::-1]
        recovers = (relative < _VERY_RARE * np.minimum(peaks_before, peaks_after)) & (relative >= 0)
        for name, series, rare in zip(self.model.species, relative.T, recovers.T, strict=True):
            if name in self.model.signed:
                continue
            if series.min() < -1e-8:
                self.cautions["negative-density"] = (
                    f"{name} becomes negative, since its equation removes it even when it is "
                    "absent. Check the terms that do not vanish with it. If it may be negative, "
                    f"add {name} to 'signed'."
                )
            elif rare.any():
                self.cautions["near-extinction"] = (
                    f"{name} falls below {_VERY_RARE:g} of its peak and then recovers. The numbers "
                    "are right for the equations, but a real population would have died out."
                )
        if orbit.halt == "too-long":
            self.cautions["stopped"] = (
                f"A run was stopped at t = {orbit.times[-1]:.5g}, after {_MOST_STEPS:,} steps. "
                "Give an earlier end time."
            )
        if len(orbit.times) > 10 * MOST_POINTS:
            self.cautions["thinned"] = (
                f"A series was thinned to {MOST_POINTS:,} points, which may be too few to draw "
                "each oscillation. Give an earlier end time to see them."
            )

    def _tell_fate(self, run: Trajectory, orbit: Orbit, found: Rest | PeriodicOrbit | None) -> None:
        species, reached = self.model.species, orbit.times[-1]
        if isinstance(found, Rest):
            where = ", ".join(f"{n} = {x:.5g}" for n, x in zip(species, found.state, strict=True))
            run.fate, run.equilibrium = "equilibrium", found.index
            run.message = f"It approaches the equilibrium {where}."
            if found.index is not None and self.equilibria[found.index].stability == "unstable":
                run.message += " That is unstable, so a start slightly off it would leave."
        elif found is not None and found.is_neutral:
            run.message = (
                f"It follows a closed orbit of period {found.period:.5g}. That is no limit cycle: "
                "it does not attract, and another start gives another orbit."
            )
        elif found is not None:
            if not any(found.matches(cycle) for cycle in self.cycles):
                self.cycles.append(found)
            run.fate, run.cycle = "cycle", [found.matches(c) for c in self.cycles].index(True)
            cycle = self.cycles[run.cycle]
            ranges = ", ".join(
                f"{name} from {low:.4g} to {high:.4g}"
                for name, (low, high) in zip(species, cycle.ranges, strict=True)
            )
            run.message = (
                f"It approaches a limit cycle of period {cycle.period:.5g}, with {ranges}."
            )
        elif orbit.halt == "blow-up":
            index = int(np.argmax(abs(orbit.states[-1]) / self.plan.scales))
            name, last = species[index], orbit.states[-1][index]
            run.fate = "blow-up"
            run.message = self.cautions["blow-up"] = (
                f"{name} {'grows' if last > 0 else 'falls'} without bound: it reaches {last:.2g}"
                f" at t = {reached:.5g}. Check for a missing limit to growth, or a wrong sign."
            )
        elif orbit.halt == "singular":
            run.fate = "stopped"
            run.message = self.cautions["stopped"] = (
                f"The solution cannot be continued past t = {reached:.5g}, where the equations "
                "have a pole, a jump or no value. Check the denominators, roots and logarithms."
            )
        else:
            # With one digit, runs that end alike share a sentence of the summary.
            passed = reached - reached % 10 ** np.floor(np.log10(reached))
            run.message = (
                f"By t = {passed:g} it has reached neither an equilibrium nor a limit cycle. "
                "It may be slow to settle, or chaotic."
            )

    def limit_cycle(self, cycle: PeriodicOrbit) -> LimitCycle:
        times, states = thinned(cycle.times, cycle.states, _MOST_CYCLE_POINTS)
        return LimitCycle(
            period=cycle.period,
            ranges=self.model.by_species(cycle.ranges),
            multiplier=cycle.multiplier,
            times=times.tolist(),
            states=self.model.by_species(states.T),
        )

    def window(self, runs: Sequence[Trajectory]) -> Array:
        """The span of each species that shows the runs, the cycles and the positive equilibria."""
        plan = self.plan
        positive = (state for state in plan.equilibria if coexists(self.model, state))
        shown = [np.array([*plan.starts, *positive])]
        ceiling = 10 * np.maximum(plan.scales, abs(shown[0]).max(axis=0))
        for run in runs:
            states = np.transpose([*run.states.values()])
            shown.append(np.clip(states, -ceiling, ceiling) if run.fate == "blow-up" else states)
        points = np.concatenate([*shown, *(cycle.states for cycle in self.cycles)])
        highs = np.where(points.max(axis=0) > 0, points.max(axis=0), plan.scales)
        lows = np.where(points.min(axis=0) < -1e-8 * highs, points.min(axis=0), 0)
        # Zero is no edge for a signed species, so its span is just what it covers.
        margins = np.maximum(0.08 * np.ptp(points, axis=0), 0.01 * plan.scales)
        covered = np.column_stack([points.min(axis=0) - margins, points.max(axis=0) + margins])
        return np.where(
            self.model.is_signed[:, None], covered, 1.08 * np.column_stack([lows, highs])
        )


def _summary(runs: Sequence[Trajectory]) -> str:
    numbers: dict[str, list[str]] = {}
    for number, run in enumerate(runs, start=1):
        numbers.setdefault(run.message, []).append(str(number))
    if len(numbers) == 1:
        return f"{'From every start: ' if len(runs) > 1 else ''}{runs[0].message}"
    return " ".join(
        f"From start{'s' if len(which) > 1 else ''} {', '.join(which)}: {message}"
        for message, which in numbers.items()
    )


def compute_trajectories(
    model: Model,
    parameters: Mapping[str, float] | None = None,
    *,
    starts: Sequence[Start] | None = None,
    t_end: float | None = None,
    progress: Progress = no_progress,
) -> PhasePortrait:
    """Integrate the kinetics from each start, and say which equilibrium or cycle it approaches.

    By default the starts lie around the positive equilibria, and the end time suits their rates.
    """
    plan = make_plan(model, parameters, starts, t_end)
    portrait, count = _Portrait(model, plan), len(plan.starts)
    runs: list[Trajectory] = []
    # Trial steps may overflow or hit a pole. Every value that is kept is checked.
    with np.errstate(all="ignore"):
        for start in plan.starts:
            runs.append(portrait.run(start, lambda part: progress((len(runs) + part) / count)))
        window = portrait.window(runs)
        curves = nullclines(model, plan.parameters, window) if len(window) == 2 else []
    if not all(plan.isolated):
        portrait.cautions["line-of-equilibria"] = (
            "Some equilibria form a line, as when mass is conserved. One point of it is listed, "
            "and where a run ends depends on its start."
        )
    if caution := signed_states_caution(model, [plan.parameters]):
        portrait.cautions[caution.code] = caution.message
    return PhasePortrait(
        species=list(model.species),
        t_end=plan.t_end,
        summary=_summary(runs),
        trajectories=runs,
        equilibria=portrait.equilibria,
        cycles=[portrait.limit_cycle(cycle) for cycle in portrait.cycles],
        nullclines=curves,
        axis_ranges=model.by_species(window),
        warnings=[Caution(code=code, message=text) for code, text in portrait.cautions.items()],
    )
