"""How the trajectories were computed."""

from collections.abc import Iterator

from refugia.analysis.words import joined
from refugia.kinds.finished import FinishedJob, result_of
from refugia.kinds.wording import (
    number,
)


def methods(job: FinishedJob) -> Iterator[str]:
    starts, species = job.request["starts"], result_of(job)["species"]
    listed = [f"({', '.join(f'{start[name]:.6g}' for name in species)})" for start in starts]
    yield (
        "The reactions were integrated without diffusion, with adaptive time steps, from "
        f"({', '.join(species)}) = {joined(listed)} up to t = {number(job.request['t_end'])}."
    )
    runs = result_of(job)["trajectories"]
    if short := sum(run["fate"] in ("blow-up", "stopped") for run in runs):
        yield f"Of these runs, {short} blew up or could not be continued."
