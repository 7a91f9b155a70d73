"""The curves in words."""

from collections.abc import Iterator

from refugia.analysis.words import joined
from refugia.kinds.finished import FinishedJob, result_of
from refugia.kinds.wording import (
    MATRIX,
    PREFERRED,
    axis_spans,
    axis_words,
    number,
)


def summary(job: FinishedJob) -> str:
    result = result_of(job)
    labels = "; ".join(curve["label"] for curve in result["curves"])
    return f"Against {result['x_name']}: {labels}."


def varied(job: FinishedJob) -> dict[str, str]:
    request, words = job.request, {}
    for name, given in request["parameters"].items():
        own = [curve["parameters"].get(name, given) for curve in request["curves"]]
        if set(own) != {given}:
            words[name] = " or ".join(map(number, dict.fromkeys(own)))
    return words | axis_spans(request["x"])


def methods(job: FinishedJob) -> Iterator[str]:
    x = job.request["x"]
    growth = f"the growth rate, as the largest real part of the eigenvalues of {MATRIX}"
    formulas = dict.fromkeys(curve["formula"] for curve in job.request["curves"])
    named = joined([growth if formula == "growth" else formula for formula in formulas])
    sign = "" if job.request.get("signed") else "positive "
    yield (
        f"At the {sign}equilibrium, for {axis_words(x)} from {number(x['min'])} to "
        f"{number(x['max'])}, we evaluated {named}."
    )
    if near := job.request.get("near"):
        state = joined([f"{name} = {number(value)}" for name, value in near.items()])
        yield f"Any conserved total was held at its value for {state}."
    yield PREFERRED
