"""The warning `sensitive`: the time steps have left the field far outside the tolerance.

Error control sees one step at a time, and not what the dynamics make of its errors later. So a
run that could have magnified them is repeated at a tenth of the tolerance, and the gap measured.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refugia.analysis.words import joined
from refugia.kinds.simulation.comparison import compare_runs
from refugia.kinds.simulation.described import DescribedRun
from refugia.limits import Limits
from refugia.patterns.sizes import FLAT_CONTRAST, typical_size
from refugia.schema import Caution
from refugia.simulation.problem.options import TIGHTEST_TOLERANCE

_TIGHTER = 10
_WARNED_FROM = 6
"""In tolerances. The promise is ten, and the twin has an error of its own."""
LOST = 0.3
"""Past this error, a field has little in common with the true one."""
_TWIN_COST = 5
_SMALL_WORK = 2e6
"""Cells times steps."""


def _gap(field: NDArray[Any], better: NDArray[Any], scale: float) -> float:
    """As a share of the better field's contrast, or of its size if it is flat."""
    better = better.astype(np.float64)
    size, spread = typical_size(better, scale), float(better.std())
    gap = float(np.sqrt(np.mean((field - better) ** 2)))
    flat = spread < FLAT_CONTRAST * size
    return gap / (size if flat else spread)


def _good_until(run: DescribedRun, twin: DescribedRun, allowed: float) -> float:
    """The last frame before the probes of the two runs part."""
    scale, times = float(run.setup.problem.scales[0]), run.ran.times
    own, better = (it.ran.probes[it.ran.probe_times.searchsorted(times)] for it in (run, twin))
    parted = [_gap(*pair, scale) > allowed for pair in zip(own, better, strict=True)]
    first = parted.index(True) if any(parted) else len(times) - 1
    return times[first - 1] if first else 0.0


def _verdict_on_measures(run: DescribedRun, twin: DescribedRun, is_lost: bool) -> str:
    checks = compare_runs(run.findings, twin.findings, noisy=False)
    if is_lost or run.pattern.kind == "waves":
        # One irregular field is one sample, and two may agree in its wavelength by chance.
        checks = [it for it in checks if not (it.holds and it.quantity == "wavelength")]
    held, changed = ([it.quantity for it in checks if it.holds == side] for side in (True, False))
    trusted = f" These agree in the two runs and can be trusted: {joined(held)}." if held else ""
    return trusted + (
        f" These differ, so do not rely on them: {joined(changed)}." if changed else ""
    )


def _message(run: DescribedRun, twin: DescribedRun, error: float) -> str:
    tolerance = run.options.solver.tolerance
    measures = _verdict_on_measures(run, twin, error > LOST)
    if (dt := run.options.solver.dt) is not None:
        return (
            f"Euler's steps of {dt:g} have no error control. Repeated with it, the final field "
            f"moves by {error:.2g} of its contrast.{measures} Use the method 'auto', with no dt."
        )
    until = _good_until(run, twin, _WARNED_FROM * tolerance)
    tighter = max(tolerance * min(tolerance / error, 1 / _TIGHTER) / 3, TIGHTEST_TOLERANCE)
    remedy = f"For a better final field, set solver.tolerance to {tighter:.1g}."
    if error > LOST or tolerance <= TIGHTEST_TOLERANCE:
        remedy = (
            "Where each wave or patch lies at the end is a matter of chance, which a tighter "
            f"tolerance only puts off. For a field that holds, set t_end to {until:g} or less."
            if until
            else "Where each wave or patch lies at the end is a matter of chance."
        )
    good = f" The frames hold until about t = {until:g}." if until else ""
    return (
        f"This run magnifies small errors. Repeated at a tenth of the tolerance, its final field "
        f"moves by {error:.2g} of its contrast, which is {error / tolerance:,.0f} times the "
        f"tolerance.{good}{measures} {remedy}"
    )


def _unmeasured(reason: str) -> Caution:
    message = (
        f"This run may magnify small errors, and the repeat that would measure them {reason}. "
        "Rely on its class and statistics at most, and not on where each wave or patch lies."
    )
    return Caution(code="sensitive", message=message)


def _may_magnify(run: DescribedRun) -> bool:
    if run.ran.restless or any(caution.code == "deep-trough" for caution in run.ran.warnings):
        return True
    if run.options.solver.dt is not None:
        return run.ran.front is not None
    # A start near a threshold lingers there, with no swing to show for it. Small runs are checked.
    work = run.ran.solver.steps * run.ran.final[0].size
    return not (run.setup.follows_analysis or run.pattern.wavelength) and work < _SMALL_WORK


def check_steps(run: DescribedRun) -> tuple[float, list[Caution]]:
    """The error of the final field, and any warning. A run that settled calmly is not repeated."""
    solver, problem = run.options.solver, run.setup.problem
    if run.options.noise or not solver.verify or not _may_magnify(run):
        return 0.0, []
    if _TWIN_COST * run.ran.solver.seconds > Limits().max_run_seconds:
        return math.inf, [_unmeasured("would pass the limit on a job's time")]
    tighter = solver.model_copy(update={"tolerance": solver.tolerance / _TIGHTER})
    if solver.dt is not None:
        tighter = solver.model_copy(update={"method": "stencil", "dt": None})
    if (twin := run.twin(run.options.model_copy(update={"solver": tighter}))) is None:
        return math.inf, [_unmeasured("blew up")]
    fields = (problem.lattice.habitat_values(it.ran.final) for it in (run, twin))
    error = max(map(_gap, *fields, problem.scales))
    if error <= _WARNED_FROM * solver.tolerance:
        return error, []
    return error, [Caution(code="sensitive", message=_message(run, twin, error))]
