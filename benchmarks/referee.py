"""Does a run with default settings ever disagree, in silence, with a far finer one?

python -m benchmarks.referee [FIRST_SEED [COUNT]]

Each seed draws a problem. It is run with defaults, and again from the same start with a quarter of
the cell and a tenth of the tolerance, or in the plane a third of each. A third run, on the default
lattice at a thirtieth of the tolerance, tells whether `sensitive` was due. The comparison here
shares no code with the product's own checks.
"""

import argparse
import re
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field

import numpy as np

from benchmarks.referee_cases import draw
from refugia.errors import RefugiaError
from refugia.jobs.local import run_locally
from refugia.settings import usable_cores

HELD_OUT_SEED = 20_000
"""No rule or threshold was tuned on a seed from here on."""

OF_ACCURACY = {"coarse-grid", "coarse-front", "coarse-wavelength", "lattice-scale", "sensitive"}
"""Warnings that the numbers may be off. Others, such as `still-changing`, excuse nothing."""
COMPARED = {
    "class": ("kind", None),
    "extinction": ("extinct", None),
    "wavelength": ("wavelength", 0.05),
    "front speed": ("spread_speed", 0.02),
}
"""Each with its field of the pattern, and the share by which a number may differ."""
MEAN, MOVING_MEAN, RARE = 0.02, 0.05, 1e-3


@dataclass
class Verdict:
    seed: int
    family: str
    in_plane: bool = False
    warnings: set[str] = field(default_factory=set)
    vouched: str = ""
    """What `sensitive` says can be trusted. It is no excuse for that."""
    disagreements: dict[str, str] = field(default_factory=dict)
    step_error: float = 0.0
    """Of the first species' final field, in tolerances."""
    failure: str | None = None

    @property
    def is_silent(self) -> bool:
        if self.warnings == {"sensitive"}:
            return any(quantity in self.vouched for quantity in self.disagreements)
        return bool(self.disagreements) and not self.warnings

    @property
    def misses_sensitive(self) -> bool:
        return self.step_error > 10 and "sensitive" not in self.warnings

    @property
    def is_needless(self) -> bool:
        due = {"sensitive"} if self.step_error > 10 else set()
        return not self.disagreements and bool(self.warnings - due)


def _tighter(job, factor):
    solver = job.request["solver"]
    tight = {**solver, "tolerance": solver["tolerance"] / factor, "verify": False}
    return {**job.request, "solver": tight, "snapshots": []}


def _finer(job):
    grid = job.request["grid"]
    in_plane = grid["ny"] > 1
    across, up = (3, 3) if in_plane else (4, 1)
    request = _tighter(job, 3 if in_plane else 10)
    request["grid"] = {"nx": grid["nx"] * across, "ny": grid["ny"] * up, "dx": grid["dx"] / across}
    if request["initial"]["type"] != "formula":
        start = job.frames[0].repeat(up, axis=1).repeat(across, axis=2)
        request["initial"] = {"type": "array", "values": start.tolist()}
    return request


def _mean(result, name, moving):
    """At the end, or over the second half where the field moves."""
    times, means = result["history"]["times"], result["history"]["mean"][name]
    late = np.linspace(times[-1] / 2, times[-1], 1001)
    return float(np.interp(late, times, means).mean()) if moving else means[-1]


def disagreements(result, finer):
    ours, theirs = result["pattern"], finer["pattern"]
    found = {}
    for quantity, (name, allowed) in COMPARED.items():
        one, other = ours[name], theirs[name]
        if abs(one / other - 1) > allowed if allowed and one and other else one != other:
            found[quantity] = f"{one} against {other}"
    moving = bool(ours["period"]) or ours["kind"] == "waves"
    for name in result["species"]:
        one, other = (_mean(it, name, moving) for it in (result, finer))
        floor = RARE * max(finer["history"]["mean"][name])
        if abs(one - other) > (MOVING_MEAN if moving else MEAN) * max(abs(other), floor):
            found[f"mean {name}"] = f"{one:.4g} against {other:.4g}"
    return found


def step_error(job, tighter):
    """The distance over the contrast, or over the size of a field that is flat or has died out."""
    result = job.result
    inside = np.array([[*map(int, row)] for row in result["mask"]], bool) if result["mask"] else ...
    ours, exact = (it.frames[-1][0][inside].astype(float) for it in (job, tighter))
    peak = max(result["history"]["max"][result["species"][0]])
    size = np.abs(exact).mean() if np.abs(exact).max() > 1e-6 * peak else peak
    measure = exact.std() if exact.std() > RARE * size else size
    return float(
        np.sqrt(np.mean((ours - exact) ** 2)) / measure / job.request["solver"]["tolerance"]
    )


def judge(seed):
    family, request = draw(seed)
    verdict = Verdict(seed, family)
    try:
        job = run_locally(request, cores=1)
        verdict.in_plane = job.request["grid"]["ny"] > 1
        verdict.warnings = {it["code"] for it in job.result["warnings"]} & OF_ACCURACY
        messages = " ".join(it["message"] for it in job.result["warnings"])
        verdict.vouched = "".join(re.findall(r"can be trusted: ([^.]*)", messages))
        verdict.step_error = step_error(job, run_locally(_tighter(job, 30), cores=1))
        verdict.disagreements = disagreements(job.result, run_locally(_finer(job), cores=1).result)
    except RefugiaError as error:
        verdict.failure = str(error)
    return verdict


def line(verdict):
    flags = [
        "SILENT" * verdict.is_silent,
        "MISSED sensitive" * verdict.misses_sensitive,
        "needless" * verdict.is_needless,
        *sorted(verdict.warnings),
        *(f"{quantity} {values}" for quantity, values in verdict.disagreements.items()),
        verdict.failure,
    ]
    shape = "plane" if verdict.in_plane else "line"
    head = f"{verdict.seed} {verdict.family} {shape}, {verdict.step_error:.2g} tolerances"
    return "; ".join([head, *filter(None, flags)])


def table(verdicts):
    columns = {
        "Runs": lambda it: True,
        "In the plane": lambda it: it.in_plane,
        "Failed": lambda it: it.failure is not None,
        "Disagreed": lambda it: bool(it.disagreements),
        "In silence": lambda it: it.is_silent,
        "Past ten tolerances": lambda it: it.step_error > 10,
        "Without `sensitive`": lambda it: it.misses_sensitive,
        "Needless warning": lambda it: it.is_needless,
    }
    groups = {it.family: [v for v in verdicts if v.family == it.family] for it in verdicts}
    yield f"| Family | {' | '.join(columns)} |"
    yield "|---" + "|--:" * len(columns) + "|"
    for name, group in {**groups, "All": verdicts}.items():
        yield f"| {name} | {' | '.join(str(sum(map(it, group))) for it in columns.values())} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first_seed", type=int, nargs="?", default=HELD_OUT_SEED)
    parser.add_argument("count", type=int, nargs="?", default=200)
    asked = parser.parse_args()
    started, verdicts = time.perf_counter(), []
    with ProcessPoolExecutor(usable_cores()) as pool:
        for verdict in pool.map(judge, range(asked.first_seed, asked.first_seed + asked.count)):
            verdicts.append(verdict)
            print(line(verdict), flush=True)
    print("", *table(verdicts), f"\n{time.perf_counter() - started:.0f} s", sep="\n")
    wrong = sum(it.is_silent or it.misses_sensitive or bool(it.failure) for it in verdicts)
    return int(wrong > 0 or 10 * sum(it.is_needless for it in verdicts) >= len(verdicts))


if __name__ == "__main__":
    sys.exit(main())
