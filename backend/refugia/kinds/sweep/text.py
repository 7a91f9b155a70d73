"""A sweep in words."""

from collections import Counter
from collections.abc import Iterator, Sequence

from refugia.analysis.words import joined
from refugia.kinds.finished import Data, FinishedJob, result_of
from refugia.kinds.simulation.text import (
    class_name,
    lattice_words,
    noise_words,
    scheme_words,
    space_words,
    start_words,
)
from refugia.kinds.wording import (
    number,
    span_words,
)

_MOST_CHILDREN_READ = 100


def _fronts(points: Sequence[Data]) -> str:
    speeds = sorted(speed for point in points if (speed := point.get("front_speed")))
    if not speeds:
        return ""
    ends = " to ".join(dict.fromkeys(f"{speed:.4g}" for speed in (speeds[0], speeds[-1])))
    return f" A front travels in {len(speeds)} of them, at speed {ends}."


def summary(job: FinishedJob) -> str:
    result = result_of(job)
    counts = ", ".join(f"{n} {class_name(kind)}" for kind, n in result["counts"].items())
    lost = Counter(name for point in result["points"] for name in point.get("extinct", ()))
    dying = "".join(f"{name} dies out in {count} of the runs. " for name, count in lost.items())
    return f"{dying}Of {len(result['points'])} runs: {counts}.{_fronts(result['points'])}"


def varied(job: FinishedJob) -> dict[str, str]:
    rows = [point["parameters"] for point in result_of(job)["points"]]
    return {name: span_words([row[name] for row in rows]) for name in rows[0]}


def methods(job: FinishedJob) -> Iterator[str]:
    """What the request leaves open was chosen for each point, so it is read from the children."""
    request, result = job.request, result_of(job)
    points = result["points"]
    axes = [f"{len(result[it])} values of {result[f'{it}_name']}" for it in "xy" if result[it]]
    design = f", over {joined(axes)}" if axes else ""
    done = [point["key"] for point in points if point["status"] == "succeeded"]
    failed = (
        f", of which {len(points) - len(done)} gave no result" if len(done) < len(points) else ""
    )
    yield f"We ran {len(points)} simulations{design}{failed}."
    # Reading a child is costly, so a large sweep is described only by what all its points share.
    known = 0 < len(done) <= _MOST_CHILDREN_READ
    chosen = [
        (lattice_words(it), number(it["t_end"]), scheme_words(it))
        for it in (job.children[key].request for key in (done if known else ()))
    ]
    lattices, ends, schemes = (list(dict.fromkeys(it[part] for it in chosen)) for part in range(3))
    if not known:
        lattices = [lattice_words(request)] if all(request["grid"].values()) else []
        ends = [number(request["t_end"])] if request["t_end"] else []
    yield from space_words(
        request, lattices[0] if len(lattices) == 1 else "a lattice chosen for each run"
    )
    yield start_words(request)
    yield from noise_words(request)
    end = f"t = {ends[0]}" if len(ends) == 1 else "an end time chosen for it"
    steady = ", or to a steady state if that came first," if request["stop_at_steady_state"] else ""
    how = joined(schemes, "or") if 0 < len(schemes) <= 2 else "the method recorded in its request"
    yield f"Each run was integrated to {end}{steady} by {how}."
    yield "The final field of the first species was classified automatically."
