"""How a map was made."""

from collections.abc import Iterator

from refugia.kinds.finished import FinishedJob, result_of
from refugia.kinds.wording import (
    PREFERRED,
    STABILITY,
    axis_words,
)


def methods(job: FinishedJob) -> Iterator[str]:
    x, y = (axis_words(job.request[name]) for name in "xy")
    which = (
        "equilibria with no density at zero" if job.request.get("signed") else "positive equilibria"
    )
    yield (
        f"On a grid of {x} and {y}, we located the {which} and determined their "
        f"linear stability {STABILITY}."
    )
    if totals := result_of(job).get("totals"):
        yield f"We held the conserved {totals}, and judged stability at fixed totals."
    if any(max(row) > 1 for row in result_of(job)["equilibrium_count"]):
        yield PREFERRED
