"""Explains why a run blew up, and says what a finished one should be doubted for."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refugia.analysis.equilibria.conservation import hold_totals
from refugia.analysis.kinetics import kinetics_of
from refugia.errors import ComputationError
from refugia.schema import Caution
from refugia.simulation.planning.troughs import DEEP_SHARE, rebounds
from refugia.simulation.problem.local_stability import euler_limit, linearise_field
from refugia.simulation.problem.options import (
    InitialFormulas,
    PerturbedEquilibrium,
    SimulationOptions,
)
from refugia.simulation.problem.problem import Problem
from refugia.simulation.problem.steep_roots import SteepRoots
from refugia.simulation.watching.report import History

_RUNAWAY = 1e3
_RECOVERED_SHARE = 1e-3
_STEPS_PER_EPISODE = 10
_ILL_POSED = (
    "the densities reached values at which the diffusion matrix is ill-posed, so that ever "
    "shorter waves grow. Weaken the cross-diffusion or the taxis, or add self-diffusion."
)


def stalled(now: float, step: float) -> ComputationError:
    """The failure of a run whose steps have shrunk for good."""
    return ComputationError(
        f"The run stalled at t = {now:.6g}, with steps of only {step:.2g}. The likely cause is a "
        "rate that is infinite or jumps at the densities reached: a denominator at zero, or a "
        "step() that holds a density on its threshold. Smooth the term, as in z/(z^2 + 1e-4) for "
        "1/z, or (1 + tanh(z/0.001))/2 for step(z)."
    )


def remedy_for_negative(options: SimulationOptions) -> str:
    """What to try when a run ends well, but for a density that fell below zero."""
    meant = "If negative values have a meaning, list the species in signed."
    return f"{meant} {_keeping_positive(options)}"


def _keeping_positive(options: SimulationOptions) -> str:
    if options.noise is not None and options.noise.type == "additive":
        return "Additive noise can do this: weaken it, or make it multiplicative."
    if options.solver.method == "spectral":
        return "Try the method 'stencil', which keeps low densities accurate."
    finer = "a smaller solver.tolerance" if options.solver.dt is None else "a shorter solver.dt"
    return f"Try {finer}, and a smaller grid.dx with more cells for the same domain."


def _undefined_place(problem: Problem, fields: NDArray[Any], now: float) -> str | None:
    """Where the rates are infinite. A plain 0/0 is no fault, so absent species are nudged."""
    lattice = problem.lattice
    values = lattice.habitat_values(fields)
    values = np.where(values == 0, 1e-100, values)
    rates = kinetics_of(problem.model).rates(values, problem.landscape.at(now, lattice.cells))
    undefined = ~(np.abs(rates) < 1e50).all(axis=0)
    return lattice.place(lattice.cells[undefined.argmax()]) if undefined.any() else None


def likely_cause(
    problem: Problem,
    options: SimulationOptions,
    last: tuple[float, NDArray[Any]],
    negatives: Sequence[str],
) -> str:
    """Why a run blew up, judged from the `last` time and field that were still finite."""
    now, fields = last
    # Diffusion that is ill-posed only at negative densities is an effect, and no cause.
    meant = np.where(problem.model.is_signed[:, None, None], fields, np.maximum(fields, 0))
    local, dt = linearise_field(problem, meant, now), options.solver.dt
    growth = np.abs(problem.lattice.habitat_values(fields)).max(axis=1) / problem.scales
    name = problem.model.species[int(growth.argmax())]
    if not local.well_posed.all():
        return _ILL_POSED
    if growth.max() < _RUNAWAY and (place := _undefined_place(problem, fields, now)):
        return (
            f"the rates have no finite value at {place}, as when they divide by a density that is "
            "zero. Start that species above zero, or add a small constant to the denominator."
        )
    if dt is not None and negatives and dt > (limit := euler_limit(local, problem.lattice)):
        other = "" if options.noise else ", or the method 'auto' with no dt"
        return (
            f"the Euler step {dt:g} passed its stability limit, which had fallen to {limit:.3g} as "
            f"the densities changed. Use a shorter solver.dt{other}."
        )
    if negatives:
        return (
            f"the kinetics do not hold a negative density in check: {negatives[0]}. "
            + _keeping_positive(options)
        )
    step = "" if dt is None else " If they do, use a shorter solver.dt."
    if growth.max() < _RUNAWAY and dt is None:
        return (
            "the densities reached a point at which a rate is infinite or undefined. That happens "
            "where a denominator or the inside of a logarithm reaches zero, and where a signed "
            "species under a root turns negative."
        )
    return (
        f"the kinetics let {name} grow without bound. Check that the equations and the parameters "
        f"limit its growth.{step}"
    )


def _default_totals(problem: Problem, options: SimulationOptions) -> Iterator[Caution]:
    """Says which totals the start was given, where the request left them open."""
    start, model = options.initial, problem.model
    if isinstance(start, InitialFormulas):
        from_rest = any(f"{it}_eq" in str(start.values.get(it, f"{it}_eq")) for it in model.species)
    else:
        from_rest = isinstance(start, PerturbedEquilibrium)
    if options.near or not from_rest:
        return
    if held := hold_totals(model, problem.landscape.mean(), None):
        message = (
            "The kinetics conserve a total, and the start is taken from the equilibrium with "
            f"{held.description}. The outcome may differ at other totals. Set near to a state "
            "with the totals that you mean."
        )
        yield Caution(code="conserved-total", message=message)


def final_cautions(
    problem: Problem, options: SimulationOptions, now: float, final: NDArray[Any]
) -> Iterator[Caution]:
    """Doubts about how the equations were read, and about the state in which the run ended."""
    yield from _default_totals(problem, options)
    if names := problem.landscape.uneven_diffusion_parameters:
        message = (
            f"Diffusion varies in space through {', '.join(names)}. It is read in conservative "
            "form, div(D grad u), which keeps the population's total and evens out the density. "
            "That holds even where the equation is written as D*lap(u)."
        )
        yield Caution(code="conservative-form", message=message)
    if options.solver.method == "spectral" and problem.invaders:
        message = (
            f"{', '.join(problem.invaders)} started absent from a part of the habitat. The "
            "spectral method spreads tiny errors everywhere, from which an invader can grow too "
            "early. Use the method 'stencil' or 'auto'."
        )
        yield Caution(code="spectral-invasion", message=message)
    dt, episode = options.solver.dt, problem.forcing.shortest_episode
    if dt is not None and dt > episode / _STEPS_PER_EPISODE:
        message = (
            f"A parameter rises and falls within a time of {episode:.3g}, which steps of {dt:g} "
            "cannot follow. Use a shorter solver.dt, or leave it out."
        )
        yield Caution(code="unresolved-forcing", message=message)
    if dt is None and problem.model.has_constant_diffusion:
        return
    local = linearise_field(problem, final, now)
    if not local.well_posed.all():
        yield Caution(code="ill-posed", message=f"By the end, {_ILL_POSED}")
    elif dt is not None and dt > (limit := euler_limit(local, problem.lattice)) * (1 + 1e-9):
        message = (
            f"By the end, the stability limit of Euler's method had fallen to {limit:.3g}, below "
            f"the step {dt:g}. The finest detail may be an artefact: use a shorter solver.dt."
        )
        yield Caution(code="unstable-step", message=message)


def trough_cautions(problem: Problem, history: History) -> Iterator[Caution]:
    """Names a species that came back from next to nothing, everywhere or in some place."""
    steep = SteepRoots.of(problem).species
    for index, (name, scale) in enumerate(zip(problem.model.species, problem.scales, strict=True)):
        least, most = np.array(history.min[name]), np.array(history.max[name])
        # Neither a signed variable nor a density under a steep root has an exponential trough.
        if name in problem.model.signed or index in steep:
            continue
        crashed = np.minimum.accumulate(least) < DEEP_SHARE * scale
        recovered = (crashed & (least > _RECOVERED_SHARE * scale)).any()
        # An invader's absence is given, and no crash.
        local = recovered and least[0] > DEEP_SHARE * scale
        if local or (most[0] > DEEP_SHARE * scale and rebounds(most, scale)):
            message = (
                f"The density {name} fell below a billionth of its usual size and grew again. A "
                "real population would have died out, and the tolerance does not cover densities "
                "so low, so the time of the recovery is uncertain. Compare with a smaller "
                "solver.tolerance, or add immigration or an Allee effect."
            )
            yield Caution(code="deep-trough", message=message)
            return
