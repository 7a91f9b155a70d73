"""Puts the outcome of a point analysis into plain words."""

from collections.abc import Sequence
from typing import Any

from refugia.analysis.equilibria import Equilibria
from refugia.analysis.equilibria.search import BOX
from refugia.analysis.linear import Linearisation
from refugia.analysis.results import Completeness, Condition, Equilibrium
from refugia.schema import Caution


def stability_name(values: Sequence[complex], growing: int, neutral: int) -> str:
    """The type of an equilibrium without diffusion, from its eigenvalues at fixed totals."""
    if not values:
        return "neutral"
    real, imaginary = max((value.real, value.imag) for value in values)
    turns = abs(imaginary) > 1e-7 * max(map(abs, values))
    if growing == 0 and neutral:
        return "centre" if turns and abs(imaginary) > abs(real) else "neutral"
    if 0 < growing < len(values) - neutral:
        return "saddle-focus" if turns else "saddle"
    return f"{'unstable' if growing else 'stable'} {'focus' if turns else 'node'}"


def completeness(found: Equilibria, *, signed: bool) -> Completeness:
    """How the list of equilibria was found."""
    scope = "" if found.totals is None else f" of equilibria with {found.totals}"
    if found.box is None and not found.partial:
        message = f"The list{scope} is proven complete, by exact elimination and root isolation."
        return Completeness(method="proven", box=None, message=message)
    box = found.box or BOX
    message = (
        f"The list{scope} comes from a search with each species at zero or between {box[0]:g} and "
        f"{box[1]:g}{' in size' if signed else ''}. A search can miss an equilibrium."
    )
    if found.repeats:
        message += f" {found.repeats}"
    if found.partial:
        message += " There were too many equilibria, or sets of species, to go through them all."
    return Completeness(method="search", box=box, message=message)


def cautions(
    equilibria: Sequence[Equilibrium],
    selected: int | None,
    listed: Equilibria,
    *,
    left_out: Caution | None,
    has_near: bool,
) -> list[Caution]:
    """The reasons to read the verdict with care. `left_out` is the one about negative states."""
    found = {} if left_out is None else {left_out.code: left_out.message}
    if not any(equilibrium.positive for equilibrium in equilibria):
        found["no-positive-equilibrium"] = (
            "No equilibrium has every species present. Change the parameters to find coexistence."
            if left_out is None
            else "No equilibrium has every density above zero."
        )
    if listed.totals is not None:
        found["line-of-equilibria"] = (
            "The kinetics conserve a total, so the equilibria form a line or surface. Those listed "
            f"have {listed.totals}, and the regime may differ at other totals."
        )
        if not has_near:
            found["line-of-equilibria"] += " Give 'near', a state with the totals that you want."
    elif not all(listed.isolated):
        found["line-of-equilibria"] = (
            "Some equilibria form a line or surface. One point of it is listed, and the regime "
            "may differ at others. Give 'near' to choose the point."
        )
    chosen = None if selected is None else equilibria[selected]
    if chosen is not None and chosen.jacobian is None:
        found["singular-equilibrium"] = (
            "The kinetics have no derivative at this equilibrium. Follow trajectories instead."
        )
    if chosen is not None and chosen.marginal and (chosen.isolated or listed.totals):
        found["marginal"] = (
            "An eigenvalue has zero real part, to within rounding. The regime counts it as not "
            "growing, but nonlinear terms decide. Follow trajectories to see what happens."
        )
    if chosen is not None and chosen.bands and chosen.bands[-1][1] is None:
        found["unbounded-band"] = (
            "Arbitrarily short waves grow, because something does not diffuse. A simulated "
            "pattern will depend on the grid. Give every species some diffusion to avoid that."
        )
    return [Caution(code=code, message=message) for code, message in found.items()]


def classical_conditions(linear: Linearisation) -> list[Condition]:
    """The four conditions for a Turing instability of two species, with cross-diffusion."""
    if (values := linear.turing_conditions()) is None:
        return []
    cross = " - J12 D21 - J21 D12" if linear.diffusion[0, 1] or linear.diffusion[1, 0] else ""
    coupling = f"J11 D22 + J22 D11{cross}"
    rows: tuple[tuple[Any, str, str], ...] = (
        ("trace", "J11 + J22 < 0", "No oscillation grows without diffusion."),
        ("determinant", "det J > 0", "The equilibrium is not a saddle."),
        ("diffusion", f"{coupling} > 0", "Diffusion works against stability."),
        (
            "discriminant",
            f"({coupling})^2 - 4 det D det J > 0",
            "It does so strongly enough for a band of waves to grow.",
        ),
    )
    found = [
        Condition(name=name, formula=formula, meaning=meaning, value=value, holds=sign * value > 0)
        for (name, formula, meaning), value, sign in zip(rows, values, (-1, 1, 1, 1), strict=True)
    ]
    if linear.conserved:
        meaning = "A total is conserved. Its zero root does not make the equilibrium a saddle."
        found[1] = Condition(
            name="determinant", formula="det J = 0", meaning=meaning, value=0, holds=True
        )
    return found
