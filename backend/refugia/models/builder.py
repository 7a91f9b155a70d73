"""Composes a predator-prey model from standard parts, as equations that can then be edited."""

from typing import Literal

from refugia.models.model import Parameter
from refugia.models.model_file import ModelFile
from refugia.models.parser import parse_model
from refugia.schema import Schema


class Recipe(Schema):
    """The parts of a model of prey u and predator v."""

    growth: Literal["logistic", "allee", "weak-allee"] = "logistic"
    """How the prey grows. Under `allee` it declines below the density A."""
    response: Literal[
        "holling-1",
        "holling-2",
        "holling-3",
        "holling-4",
        "beddington-deangelis",
        "ratio-dependent",
        "ivlev",
    ] = "holling-2"
    """How much prey one predator takes."""
    refuge: Literal["none", "proportion", "constant"] = "none"
    """Whether a proportion of the prey is hidden, or a constant number."""
    predator: Literal["gause", "leslie-gower"] = "gause"
    """Whether the predator grows by what it eats, or logistically up to a share of its prey."""
    fear: bool = False
    """Whether predators lower the prey's births."""
    harvesting: Literal["none", "prey", "predator", "both"] = "none"
    """Which species are harvested with constant effort."""


# Each part is its title and its term. {w} is the prey that the predator can reach.
_RESPONSES = {
    "holling-1": ("Holling I", "a*{w}"),
    "holling-2": ("Holling II", "a*{w}/(b + {w})"),
    "holling-3": ("Holling III", "a*{w}^2/(b^2 + {w}^2)"),
    "holling-4": ("Holling IV", "a*{w}/(b + {w} + {w}^2/g)"),
    "beddington-deangelis": ("Beddington-DeAngelis", "a*{w}/(b + {w} + c*v)"),
    "ratio-dependent": ("Ratio-dependent", "a*{w}/({w} + c*v)"),
    "ivlev": ("Ivlev", "a*(1 - exp(-{w}/b))"),
}
_REFUGES = {"proportion": "(1 - m)*u", "constant": "max(u - R, 0)"}
# Growth as a whole, and as births and deaths. Fear divides the births alone, since dividing a
# net loss would have predators help the prey.
_GROWTH = {
    "logistic": ("r*u*(1 - u/K)", "r*u", "r*u^2/K"),
    "allee": ("r*u*(1 - u/K)*(u/A - 1)", "r*u^2*(1/A + 1/K)", "r*u*(1 + u^2/(A*K))"),
    "weak-allee": ("r*u*(1 - u/K)*u/(u + A)", "r*u^2/(u + A)", "r*u^3/(K*(u + A))"),
}
_GROWTH_TITLES = {"logistic": "", "allee": "Allee effect", "weak-allee": "weak Allee effect"}


def _parameter(name: str, default: float, meaning: str, positive: bool = False) -> Parameter:
    return Parameter(
        name=name,
        default=default,
        meaning=meaning,
        minimum=0,
        exclusive_minimum=positive,
        typical=(round(default / 5, 12) if positive else 0, round(3 * default, 12)),
    )


_PARAMETERS = (
    _parameter("r", 1, "growth rate of the prey"),
    _parameter("K", 1, "carrying capacity of the prey", positive=True),
    _parameter("A", 0.05, "density below which the Allee effect is strong", positive=True),
    _parameter("f", 0.2, "level of fear"),
    _parameter("a", 1, "rate of predation"),
    _parameter("b", 0.3, "density of prey at which predation saturates", positive=True),
    _parameter("c", 1, "interference among predators", positive=True),
    _parameter("g", 2, "density of prey at which group defence takes hold", positive=True),
    Parameter(
        name="m",
        default=0.2,
        meaning="proportion of the prey in the refuge",
        minimum=0,
        maximum=1,
        exclusive_maximum=True,
        typical=(0, 0.8),
    ),
    _parameter("R", 0.05, "density of prey that the refuge holds"),
    _parameter("e", 0.6, "conversion efficiency"),
    _parameter("d", 0.3, "death rate of the predator"),
    _parameter("s", 0.2, "growth rate of the predator"),
    _parameter("n", 1, "predators that a unit of prey supports", positive=True),
    _parameter("q", 0.05, "other food of the predator", positive=True),
    _parameter("h1", 0.05, "harvesting effort on the prey"),
    _parameter("h2", 0.05, "harvesting effort on the predator"),
    _parameter("d1", 0.1, "diffusion of the prey"),
    _parameter("d2", 4, "diffusion of the predator"),
)


def _title(recipe: Recipe) -> str:
    extras = [
        _GROWTH_TITLES[recipe.growth],
        f"{recipe.refuge.replace('proportion', 'proportional')} refuge" * (recipe.refuge != "none"),
        "fear" * recipe.fear,
        "harvesting" * (recipe.harvesting != "none"),
    ]
    kind = "Gause" if recipe.predator == "gause" else "Leslie-Gower"
    return ", ".join(filter(None, [_RESPONSES[recipe.response][0], f"{kind} predator", *extras]))


def compose_model(recipe: Recipe) -> ModelFile:
    """The model of a recipe, with values at which both species coexist."""
    exposed = "u" if recipe.refuge == "none" else "w"
    whole, births, deaths = _GROWTH[recipe.growth]
    prey = (f"{births}/(1 + f*v) - {deaths}" if recipe.fear else whole) + " - p*v"
    predator = "e*p*v - d*v" if recipe.predator == "gause" else f"s*v*(1 - v/(n*{exposed} + q))"
    prey += " - h1*u" * (recipe.harvesting in ("prey", "both"))
    predator += " - h2*v" * (recipe.harvesting in ("predator", "both"))
    lines = [
        f"du/dt = {prey} + d1*lap(u)",
        f"dv/dt = {predator} + d2*lap(v)",
        f"p = {_RESPONSES[recipe.response][1].format(w=exposed)}  # prey taken by one predator",
    ]
    if recipe.refuge != "none":
        lines.append(f"w = {_REFUGES[recipe.refuge]}  # prey outside the refuge")
    names = parse_model("\n".join(lines)).parameter_names
    used = [parameter for parameter in _PARAMETERS if parameter.name in names]
    lines += ["", *(f"{it.name} = {it.default:g}  # {it.meaning}" for it in used), ""]
    return ModelFile(
        name=_title(recipe),
        equations="\n".join(lines),
        map_axes=("a", "d2"),
        species={"u": "prey", "v": "predator"},
        parameters=[parameter.model_copy(update={"default": None}) for parameter in used],
    )
