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
    yield (
        f"On a grid of {x} and {y}, we located the positive equilibria and determined their "
        f"linear stability {STABILITY}."
    )
    if any(max(row) > 1 for row in result_of(job)["equilibrium_count"]):
        yield PREFERRED
