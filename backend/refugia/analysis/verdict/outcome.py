"""The verdict: what the selected equilibrium does, and where else the populations may end."""

from collections.abc import Sequence

from refugia.analysis.equilibria import Equilibria
from refugia.analysis.results import SCARCE, Departure, Equilibrium, PointAnalysis
from refugia.analysis.words import joined, state_words

_MOST_NAMED = 3
_OUTCOMES = {
    "stable": "is stable, with and without diffusion. Small disturbances die away, so no pattern "
    "grows from it.",
    "turing": "is stable without diffusion, and diffusion destabilises it: a Turing instability.",
    "wave": "is stable without diffusion, and diffusion makes an oscillating mode grow: a wave "
    "instability.",
    "hopf": "is unstable even without diffusion, and diffusion adds no stationary instability.",
    "turing-hopf": "is unstable even without diffusion, and diffusion adds a band of stationary "
    "modes. Which of the two wins takes a simulation to tell.",
    "unstable": "is a saddle: it is unstable even without diffusion, and the populations move "
    "away from it.",
}
_MARGINAL_OUTCOMES = {
    "stable": "is marginal: no mode grows, but a uniform disturbance does not decay either, so "
    "linear analysis cannot say whether it is stable. Diffusion causes no instability.",
    "turing": "is marginal without diffusion, and diffusion makes a stationary mode grow.",
    "wave": "is marginal without diffusion, and diffusion makes an oscillating mode grow.",
}
_INSTABILITIES = {
    "turing": "is Turing-unstable",
    "wave": "has a wave instability",
    "turing-hopf": "is Turing-unstable, and unstable without diffusion too",
}
_EXPECTED = {
    "pattern": "Expect a stationary pattern.",
    "waves": "Expect travelling or standing waves.",
    "oscillations": "Expect oscillations.",
}


def _dying(result: PointAnalysis, names: Sequence[str]) -> str:
    """Such as "u dies out"."""
    if 1 < len(names) == len(result.species):
        return f"{'both' if len(names) == 2 else 'all'} species die out"
    return f"{joined(names)} {'dies' if len(names) == 1 else 'die'} out"


def _linear_outcome(result: PointAnalysis, chosen: Equilibrium) -> list[str]:
    if chosen.regime is None:
        return ["is a singular point: the kinetics have no derivative there to analyse."]
    said = [_OUTCOMES[chosen.regime]]
    if chosen.marginal:
        said = [_MARGINAL_OUTCOMES.get(chosen.regime, said[0])]
    elif chosen.regime == "unstable" and len(chosen.state) == 1:
        said = ["is unstable even without diffusion, and the population moves away from it."]
    if result.expect:
        said.append(_EXPECTED[result.expect])
    if chosen.wavelength is not None:
        said.append(
            f"The fastest mode has wavelength {chosen.wavelength:.4g} "
            f"and growth rate {chosen.growth_max:.3g}."
        )
    elif chosen.bands and chosen.k_max is None:
        said.append("The shortest waves grow fastest, so the model selects no wavelength.")
    if result.modes and chosen.regime in _INSTABILITIES:
        said.append(result.modes.message)
    return said


def _departure(result: PointAnalysis, end: Departure) -> str:
    opening = "Without diffusion, from a start beside it,"
    if end.fate == "negative":
        return (
            f"{opening} the equations carry {joined(end.lost)} below zero. For a density, that "
            "is extinction."
        )
    if end.equilibrium is not None:
        state = state_words(result.equilibria[end.equilibrium].state)
        if end.lost:
            return f"{opening} {_dying(result, end.lost)}: it ends in extinction, at {state}."
        return f"{opening} the populations move to the equilibrium {state}, which is stable."
    if end.lost:
        return f"{opening} {_dying(result, end.lost)}."
    if end.scarce:
        return (
            f"{opening} the swings take {joined(end.scarce)} below {SCARCE:g} of the equilibrium, "
            "where a real population would die out."
        )
    return {
        "cycle": f"{opening} the populations settle on a cycle.",
        "blow-up": f"{opening} the solution grows without bound.",
        "unsettled": "Swings grow, and a short run without diffusion did not show where they end. "
        "Follow trajectories to find out.",
    }[end.fate]


def _other_stable(result: PointAnalysis, chosen: Equilibrium, other: Equilibrium) -> str:
    state = state_words(other.state)
    if other.regime is None or other.marginal:
        return f"Some starts end in extinction, at {state}: {_dying(result, other.absent)}."
    how = "also stable" if chosen.attracts else "stable"
    how += "" if other.regime == "stable" else " without diffusion"
    if set(other.absent) <= set(chosen.absent):
        return f"The equilibrium {state} is {how}."
    return f"The extinction of {joined(other.absent)}, at {state}, is {how}."


def _other_unstable(other: Equilibrium) -> str:
    text = f"The equilibrium {state_words(other.state)} {_INSTABILITIES[str(other.regime)]}"
    if other.wavelength is None:
        return f"{text}."
    return f"{text}, with wavelength {other.wavelength:.4g} and growth rate {other.growth_max:.3g}."


def _others(result: PointAnalysis, chosen: Equilibrium) -> list[str]:
    states, reached = result.equilibria, result.departure and result.departure.equilibrium
    # The states come with fewest species first, so an extinction is never the one left unnamed.
    named = [i for i in result.other_stable if i != reached and i not in result.other_turing]
    stable = [_other_stable(result, chosen, states[i]) for i in named]
    unstable = [_other_unstable(states[i]) for i in result.other_turing]
    said = stable[:_MOST_NAMED] + unstable[:_MOST_NAMED]
    if more := len(stable) + len(unstable) - len(said):
        said.append(f"The list of equilibria holds {more} more of these kinds.")
    return said


def _doubt(result: PointAnalysis, chosen: Equilibrium) -> list[str]:
    """What the other states mean for a disturbance that grows."""
    if chosen.regime in (None, "stable", "unstable"):
        explained = {name for i in result.other_stable for name in result.equilibria[i].absent}
        if names := joined([name for name in result.may_die_out if name not in explained]):
            return [
                f"Some starts end in extinction: a constant removal wipes out a scarce {names}."
            ]
        return []
    if result.departure and result.departure.lost:
        return ["With diffusion, an uneven start may end otherwise."]
    grows = {"hopf": "The swings", "wave": "The waves"}.get(str(chosen.regime), "A pattern")
    if result.may_die_out:
        return [f"{grows} may not last: {joined(result.may_die_out)} can die out."]
    if result.other_stable and chosen.attracts:
        return [f"{grows} may not last: the populations can move to another stable state."]
    if result.other_cycling:
        other = result.equilibria[result.other_cycling[0]]
        names, state = joined(other.absent), state_words(other.state)
        return [
            f"Without {names}, the others oscillate about {state}. Once scarce, {names} "
            "may fail to invade that cycle, and die out."
        ]
    return []


def in_words(result: PointAnalysis, found: Equilibria, *, signed: Sequence[str]) -> str:
    """The outcome of an analysis in words. The species in `signed` may be negative."""
    missing = "There is no {}" if found.box is None else "The search found no {}"
    if found.totals is not None:
        missing += f" with {found.totals}"
    if result.selected is None:
        sought = "equilibrium without a negative density" if signed else "non-negative equilibrium"
        sought = "equilibrium" if len(signed) == len(result.species) else sought
        return missing.format(sought) + ", so no uniform state to analyse."
    chosen = result.equilibria[result.selected]
    positive = sum(equilibrium.positive for equilibrium in result.equilibria)
    said = []
    if positive == 0:
        sought = "equilibrium of all species" if signed else "positive equilibrium"
        said.append(missing.format(sought) + " at these parameters.")
    elif found.totals is not None:
        said.append(f"The kinetics conserve a total, which is held at {found.totals}.")
    if positive and not chosen.isolated and found.totals is None:
        said.append("The equilibria form a line or surface, and this is one point of it.")
    elif positive > 1:
        said.append(f"{positive} {'' if signed else 'positive '}equilibria coexist.")
    said.append(
        f"The {'' if chosen.positive else 'boundary '}equilibrium {state_words(chosen.state)}"
    )
    said += _linear_outcome(result, chosen)
    if result.departure and not result.expect:
        said.append(_departure(result, result.departure))
    if found.totals is not None and result.expect == "pattern":
        said.append("Under a conserved total, patches often merge, so the wavelength may not last.")
    said += _others(result, chosen) + _doubt(result, chosen)
    if names := joined(result.may_blow_up):
        said.append(f"Nothing limits a dense patch of {names} alone, so it may grow without bound.")
    return " ".join(filter(None, [*said, found.repeats]))
