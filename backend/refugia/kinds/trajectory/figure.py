"""The phase plane and the time series of the kinetics, with one colour for each start."""

from collections.abc import Iterator

import numpy as np

from refugia.figures.figure import Axis, Figure, Panel, Row, padded
from refugia.figures.marks import Arrow, Line, Mark, Points
from refugia.figures.styles import SERIES
from refugia.figures.words import Symbol
from refugia.kinds.finished import Data, FinishedJob, result_of
from refugia.kinds.options import ExportOptions, chosen_species


def _density_axis(result: Data, name: str) -> Axis:
    low, high = result["axis_ranges"][name]
    return Axis(Symbol(name), padded(low, high, 0.03))


def _orbits(result: Data, across: str, up: str) -> Iterator[Mark]:
    width, height = (np.ptp(result["axis_ranges"][name]) or 1 for name in (across, up))
    for index, run in enumerate(result["trajectories"]):
        x, y, name = run["states"][across], run["states"][up], f"Start {index + 1}"
        yield Line(x, y, "orbit", series=index, hint=name, details={"t": run["times"]})
        yield Points(x[:1], y[:1], "dot", series=index, hints=[name])
        steps = np.hypot(np.diff(x) / width, np.diff(y) / height)
        if steps.sum() > 0.05:
            # The arrowhead lies a little way along the orbit.
            at = int(np.searchsorted(np.cumsum(steps), min(0.15, steps.sum() / 2)))
            yield Arrow(x[at : at + 2], y[at : at + 2], "orbit", series=index)


def _nullclines(result: Data, across: str, up: str) -> Iterator[Mark]:
    for piece in result["nullclines"]:
        along = dict(zip(result["species"], (piece["x"], piece["y"]), strict=True))
        name = piece["species"]
        meaning = "first-nullcline" if name == result["species"][0] else "second-nullcline"
        yield Line(along[across], along[up], meaning, label=(Symbol(name), " nullcline"), hint=None)


def phase_plane(job: FinishedJob, options: ExportOptions) -> Figure:
    """Orbits, cycles and equilibria of two species. One species is drawn through time."""
    result = result_of(job)
    names = chosen_species(options.species, result["species"])
    if len(names) < 2:
        return time_series(job, options)
    across, up = names[:2]
    marks = [*_nullclines(result, across, up), *_orbits(result, across, up)]
    for cycle in result["cycles"]:
        hint = f"Cycle of period {cycle['period']:.5g}"
        marks.append(Line(cycle["states"][across], cycle["states"][up], "cycle", hint=hint))
    x, y = _density_axis(result, across), _density_axis(result, up)
    for rest in result["equilibria"]:
        state = rest["state"]
        if x.holds(state[across]) and y.holds(state[up]):
            marks.append(Points([state[across]], [state[up]], rest["stability"]))
    description = f"Phase plane of {across} and {up}. {result['summary']}"
    return Figure([Panel(x, [Row(y, marks)], description)])


def time_series(job: FinishedJob, options: ExportOptions) -> Figure:
    result = result_of(job)
    runs = result["trajectories"]

    def line(index: int, species: str) -> Line:
        run, name = runs[index], f"Start {index + 1}"
        # Past the last colour, a legend would not tell the starts apart.
        label = name if 1 < len(runs) <= len(SERIES) else ""
        return Line(
            run["times"], run["states"][species], "solid", series=index, label=label, hint=name
        )

    rows = [
        Row(_density_axis(result, name), [line(index, name) for index in range(len(runs))])
        for name in chosen_species(options.species, result["species"])
    ]
    time = Axis(("Time ", Symbol("t")), (0, max(run["times"][-1] for run in runs) or 1))
    return Figure([Panel(time, rows, "Each species over time, without diffusion")])


def portrait(job: FinishedJob, options: ExportOptions) -> Figure:
    several = len(chosen_species(options.species, result_of(job)["species"])) > 1
    views = [phase_plane, time_series] if several else [time_series]
    return Figure([panel for view in views for panel in view(job, options).panels], columns=2)
