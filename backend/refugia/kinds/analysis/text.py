"""How a point analysis was made."""

from collections.abc import Iterator

from refugia.analysis.words import joined
from refugia.kinds.finished import FinishedJob, result_of
from refugia.kinds.wording import (
    STABILITY,
)


def methods(job: FinishedJob) -> Iterator[str]:
    result = result_of(job)
    exact = result["completeness"]["method"] == "proven"
    how = "exact elimination" if exact else "a numerical search, which can miss some"
    if signed := job.request.get("signed"):
        yield f"The equilibria were found by {how}. {joined(signed)} could take either sign."
    else:
        yield f"The non-negative equilibria were found by {how}."
    if result["selected"] is not None:
        state = result["equilibria"][result["selected"]]["state"]
        at = ", ".join(f"{name} = {value:.6g}" for name, value in state.items())
        yield f"The linear stability of the equilibrium {at} was determined {STABILITY}."
