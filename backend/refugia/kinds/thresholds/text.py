"""How a bifurcation diagram was made."""

from collections.abc import Iterator

from refugia.kinds.finished import FinishedJob, result_of
from refugia.kinds.wording import (
    STABILITY,
    span_words,
)


def varied(job: FinishedJob) -> dict[str, str]:
    return {job.request["vary"]: span_words(job.request["range"])}


def methods(job: FinishedJob) -> Iterator[str]:
    result = result_of(job)
    found, sign = result["thresholds"], "" if job.request.get("signed") else "non-negative "
    yield (
        f"The branches of {sign}equilibria were followed in {job.request['vary']} by "
        f"numerical continuation, and changes of stability were located {STABILITY}."
    )
    if result.get("totals"):
        yield f"The kinetics conserve {result['totals']}, which was held throughout."
    if any(it["amplitude"] for it in found):
        yield "At Turing points, amplitude equations were derived to third order."
    if any(it["cycle"] for it in found):
        yield "Hopf points were classified by the first Lyapunov coefficient."
