"""A bifurcation diagram for each species, with stability shown by the style of the line."""

from collections.abc import Iterator
from itertools import groupby

from refugia.figures.figure import Axis, Figure, Panel, Row, padded
from refugia.figures.marks import Line, Points
from refugia.figures.words import Symbol
from refugia.kinds.finished import Data, FinishedJob, result_of
from refugia.kinds.options import ExportOptions, chosen_species


def _stretches(branch: Data, species: str) -> Iterator[Line]:
    """A line for each run of one regime. It is faint if some species is absent."""
    start = 0
    for regime, stretch in groupby(branch["regimes"][: len(branch["values"]) - 1]):
        part = slice(start, (start := start + len(list(stretch))) + 1)
        states = {name: values[part] for name, values in branch["states"].items()}
        faint = not branch["positive"]
        yield Line(branch["values"][part], states[species], regime, faint=faint, details=states)


def _diagram(result: Data, species: str) -> Panel:
    branches = sorted(result["branches"], key=lambda branch: not branch["positive"])
    lines = [line for branch in branches for line in _stretches(branch, species)]
    special = [(it, f"{it['kind']}-point") for it in result["thresholds"]]
    special += [(it, "crossover-point") for it in result.get("crossovers", ())]
    special += [(it, "extreme") for it in result["extremes"] if it["species"] == species]
    points = [
        Points(
            [it["value"]],
            [it["state"][species]],
            meaning,
            details={name: [value] for name, value in it["state"].items()},
        )
        for it, meaning in special
    ]
    density = Axis((Symbol(species), " at equilibrium"), padded(*result["axis_ranges"][species]))
    return Panel(
        Axis(Symbol(result["vary"]), result["range"]),
        [Row(density, [*lines, *points])],
        f"Equilibria of {species} along {result['vary']}. {result['summary']}",
    )


def diagrams(job: FinishedJob, options: ExportOptions) -> Figure:
    result = result_of(job)
    names = chosen_species(options.species, result["species"])
    return Figure([_diagram(result, name) for name in names], columns=2)
