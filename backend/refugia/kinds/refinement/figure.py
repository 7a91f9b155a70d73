"""The original run beside the refined one, on one colour scale."""

from dataclasses import replace

from refugia.figures.figure import Figure, Panel
from refugia.figures.words import joined_words, setting
from refugia.kinds.contract import Draw
from refugia.kinds.finished import FinishedJob, result_of
from refugia.kinds.frames import is_plane
from refugia.kinds.options import ExportOptions, chosen_species
from refugia.kinds.simulation.figure import box_aspect, fields
from refugia.kinds.simulation.pictures import colour_range_of

_RUNS = ("original", "refined")


def _figure(job: FinishedJob, options: ExportOptions, shown: tuple[str, ...]) -> Figure:
    runs = {key: job.children[key] for key in _RUNS}
    result = result_of(runs["original"])

    def panel(run: FinishedJob, name: str) -> Panel:
        own: dict[str, object] = {"species": [name], "frame": []}
        if is_plane(result) and not options.colour_range:
            ends = [end for it in runs.values() for end in colour_range_of(result_of(it), name)]
            own |= {"min": min(ends), "max": max(ends)}
        field = fields(run, options.model_copy(update=own)).panels[0]
        cell = joined_words("", "Δ", setting("x", result_of(run)["grid"]["dx"]))
        return replace(field, title=joined_words(", ", cell, field.title))

    names = chosen_species(options.species or result["species"][:1], result["species"])
    return Figure(
        [panel(runs[key], name) for name in names for key in shown], 2, box_aspect(result)
    )


def both_runs(job: FinishedJob, options: ExportOptions) -> Figure:
    return _figure(job, options, _RUNS)


def one_run(key: str) -> Draw:
    return lambda job, options: _figure(job, options, (key,))
