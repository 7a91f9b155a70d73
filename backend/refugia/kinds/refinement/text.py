"""How a refinement check was made."""

from collections.abc import Iterator

from refugia.analysis.words import joined
from refugia.kinds.finished import FinishedJob, result_of
from refugia.kinds.simulation import text as simulation
from refugia.kinds.simulation.text import lattice_words, scheme_words


def methods(job: FinishedJob) -> Iterator[str]:
    yield from simulation.methods(job.children["original"])
    refined = job.children["refined"].request
    yield (
        f"To check convergence, the run was repeated from the same start on "
        f"{lattice_words(refined)}, by {scheme_words(refined)}."
    )
    checks = result_of(job)["checks"]
    for holds, verb in ((True, "agreed"), (False, "differed")):
        found = [
            check["quantity"]
            + ("" if check["change"] is None else f" (a change of {100 * check['change']:.2g}%)")
            for check in checks
            if check["holds"] == holds
        ]
        if found:
            yield f"The two runs {verb} in {joined(found)}."
