"""What a simulation can be asked to do. Whatever is left out is chosen from the analysis."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import (
    Discriminator,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    Tag,
)

from refugia.schema import Schema

Method = Literal["spectral", "stencil", "euler"]
TIGHTEST_TOLERANCE = 1e-8
LARGEST_DENSITY = 1e30
"""Past this a run has blown up. Single precision still holds it."""

# Seeds stay exact as JSON numbers in a browser.
_Seed = Annotated[int, Field(ge=0, lt=2**53)]
_Cells = Annotated[int, Field(ge=1, le=2**31)]
_Density = Annotated[float, Field(gt=-LARGEST_DENSITY, lt=LARGEST_DENSITY)]


def _type_of(value: Any) -> Any:
    return value.get("type") if isinstance(value, Mapping) else getattr(value, "type", None)


def _choice(pick: Any, message: str) -> Discriminator:
    return Discriminator(pick, custom_error_type="choice", custom_error_message=message)


def _form_of(value: Any) -> str:
    if isinstance(value, str):
        return "<formula>"
    dimensions: int = getattr(value, "ndim", 0)
    return "<array>" if isinstance(value, list | tuple) or dimensions else "<number>"


_Number = Annotated[float, Tag("<number>")]
_Formula = Annotated[str, Tag("<formula>")]

ParameterValue = Annotated[
    _Number | _Formula | Annotated[list[list[float]], Tag("<array>")], Discriminator(_form_of)
]
Mask = Annotated[
    _Formula | Annotated[list[list[Annotated[int, Field(ge=0, le=1)]]], Tag("<array>")],
    _choice(_form_of, "Give a formula in x and y, or an array [y][x] of 0 and 1"),
]


class Grid(Schema):
    """The lattice of square cells. Cell i is centred on x = (i + 1/2) dx."""

    nx: _Cells | None = None
    """Cells from left to right. By default, enough to hold several wavelengths."""
    ny: _Cells | None = None
    """Cells from bottom to top; 1 makes the habitat a line. By default, the same as nx."""
    dx: Annotated[float, Field(ge=1e-12, le=1e12)] | None = None
    """The side of a cell, in the model's unit of length. By default, fine enough for fronts."""


class FixedValue(Schema):
    """An edge at which the density is held. A value of 0 is a lethal edge."""

    type: Literal["fixed"]
    value: _Density = 0.0
    """The density on the edge."""
    far_value: _Density | None = None
    """The density on the right or top edge, if it differs from that on the left or bottom."""


def _condition_of(value: Any) -> str | None:
    if isinstance(value, str):
        return "<name>" if value in ("zero-flux", "periodic") else None
    if _type_of(value) is not None:
        return "<fixed>"
    return "<sides>" if isinstance(value, Mapping | Schema) else None


_CONDITIONS = 'Give "zero-flux", "periodic" or {"type": "fixed", "value": 0}'
_Named = Annotated[Literal["zero-flux", "periodic"], Tag("<name>")]
_Fixed = Annotated[FixedValue, Tag("<fixed>")]
Condition = Annotated[_Named | _Fixed, _choice(_condition_of, _CONDITIONS)]


class Sides(Schema):
    """A condition for each pair of edges. One that is left out is inherited, or zero-flux."""

    x: Condition | None = None
    """The left and right edges."""
    y: Condition | None = None
    """The bottom and top edges."""
    mask: Condition | None = None
    """The outline of the mask: zero-flux or fixed."""


class Boundaries(Sides):
    """Conditions by axis, and exceptions by species."""

    species: dict[
        str,
        Annotated[
            _Named | _Fixed | Annotated[Sides, Tag("<sides>")], _choice(_condition_of, _CONDITIONS)
        ],
    ] = Field(default_factory=dict)
    """For a species by name, its own condition on all edges or by axis."""


Boundary = Annotated[
    _Named | _Fixed | Annotated[Boundaries, Tag("<sides>")], _choice(_condition_of, _CONDITIONS)
]


class PerturbedEquilibrium(Schema):
    """Every species at its equilibrium density, with a small random change in each cell."""

    type: Literal["perturbed-equilibrium"] = "perturbed-equilibrium"
    amplitude: Annotated[float, Field(ge=0, le=1)] = 0.01
    """The largest change, as a fraction of the equilibrium: 0.01 is uniform noise of ±1%.

    For a species at zero it is a fraction of its size at the other equilibria, or else of 1.
    """
    seed: _Seed | None = None
    """The same seed gives the same start. By default one is drawn and recorded."""


class InitialFormulas(Schema):
    """A start given by a formula for each species."""

    type: Literal["formula"]
    values: dict[
        str,
        Annotated[_Number | _Formula, _choice(_form_of, "Give a number, or a formula in x and y")],
    ]
    """By species, a number or a formula in x, y and the domain's sides Lx and Ly.

    `u_eq` is the equilibrium of species u. A species left out starts at its equilibrium.
    """
    amplitude: Annotated[float, Field(ge=0, le=1)] = 0.0
    """The largest random change in a cell, as a fraction of the formula's value."""
    seed: _Seed | None = None
    """The same seed gives the same start. By default one is drawn and recorded."""


class InitialArray(Schema):
    """A start given cell by cell."""

    type: Literal["array"]
    values: list[list[list[float]]] = Field(repr=False)
    """Densities as [species][y][x]. Row 0 is the bottom of the picture."""
    source_job: str | None = Field(default=None, max_length=100)
    """The job whose final state this is. It is a record only: the values alone count."""


class EndOfJob(Schema):
    """A start from the final state of another simulation, which is copied into the request.

    That job's grid, mask and boundary are kept unless this request gives its own.
    """

    type: Literal["job"]
    job: str = Field(max_length=100)
    """The id of a finished simulation with the same species."""


def _start_of(value: Any) -> str | None:
    if not isinstance(value, Mapping | Schema):
        return None
    return f"<{_type_of(value) or 'perturbed-equilibrium'}>"


Initial = Annotated[
    Annotated[PerturbedEquilibrium, Tag("<perturbed-equilibrium>")]
    | Annotated[InitialFormulas, Tag("<formula>")]
    | Annotated[InitialArray, Tag("<array>")]
    | Annotated[EndOfJob, Tag("<job>")],
    _choice(_start_of, "Give a 'type' of perturbed-equilibrium, formula, array or job"),
]


class Noise(Schema):
    """Random disturbance throughout the run, independent between species and between cells.

    It is scaled with the cell and the step, so that a strength means the same on any lattice.
    """

    type: Literal["additive", "multiplicative"] = "additive"
    """Additive noise adds and removes individuals; multiplicative noise shakes the growth rate."""
    strength: Annotated[
        Annotated[NonNegativeFloat, Tag("<number>")]
        | Annotated[dict[str, NonNegativeFloat], Tag("<species>")],
        Discriminator(lambda value: "<species>" if isinstance(value, Mapping) else "<number>"),
    ]
    """The standard deviation that builds up in unit time, averaged over a unit of area.

    One number for all species, or one by name; a species left out has none.
    """
    correlation_time: NonNegativeFloat = 0.0
    """How long a disturbance lasts. 0 is white noise, read in the sense of Itô."""
    seed: _Seed | None = None
    """The same seed gives the same noise. By default one is drawn and recorded."""

    def strengths(self, species: tuple[str, ...]) -> list[float]:
        given = self.strength
        return [given.get(name, 0.0) if isinstance(given, dict) else given for name in species]


class Solver(Schema):
    """How the equations are stepped through time. All methods solve the same lattice system."""

    method: Literal["auto", "spectral", "stencil", "euler"] = "auto"
    """`auto` takes the fastest that applies: `spectral` for a plain rectangle with constant
    diffusion, `euler` (fixed steps, as in the papers) for noise, and otherwise `stencil`."""
    tolerance: Annotated[float, Field(ge=TIGHTEST_TOLERANCE, le=0.1)] = 1e-3
    """The error aimed at in the final field, as a fraction of the pattern's contrast.

    `euler` has no error control and ignores it.
    """
    dt: PositiveFloat | None = None
    """The time step of `euler`. By default, a safe fraction of the stability limit."""
    verify: bool = True
    """Whether a run that may be sensitive to its steps or its cell is repeated with others, to
    measure the error. Without it, `sensitive` and `coarse-grid` may be missing."""


class SimulationOptions(Schema):
    """Everything about a simulation but its model."""

    parameters: dict[str, ParameterValue] = Field(default_factory=dict)
    """Values in place of the defaults. Each is a number, an array [y][x], or a formula in x, y,
    the time t and the domain's sides Lx and Ly, such as `0.2 + 0.1*sin(2*pi*t/50)`."""
    equilibrium: NonNegativeInt | None = None
    """Which equilibrium to start from and to compare with, counting from 0 in the list that the
    analysis gives. By default, the one that the analysis selects."""
    near: dict[str, float] | None = None
    """Where the kinetics conserve totals, a state with the totals of the equilibrium to start
    from. A species left out counts as 1."""
    grid: Grid = Field(default_factory=Grid)
    """The size and number of the cells."""
    boundary: Boundary = "zero-flux"
    """What happens at the edges: nothing crosses (`zero-flux`), what leaves comes back on the
    far side (`periodic`), or the density is held (`fixed`). It can differ by axis and species."""
    mask: Mask | None = None
    """The habitat's shape: an array [y][x] with 1 inside and 0 outside, or a formula that is
    positive inside, such as `(x - Lx/2)^2 + (y - Ly/2)^2 < 40^2`."""
    t_end: Annotated[float, Field(gt=0, le=1e15)] | None = None
    """The model time at which the run ends. By default, long enough for a pattern to settle."""
    snapshots: list[NonNegativeFloat] | None = None
    """The model times at which the field is kept; the final state always is. By default they
    are evenly spaced from 0, for playback."""
    stop_at_steady_state: bool = False
    """End before `t_end` once the field has stopped changing."""
    initial: Initial = Field(default_factory=PerturbedEquilibrium)
    """The state at time 0."""
    noise: Noise | None = None
    """Random disturbance during the run. By default there is none."""
    solver: Solver = Field(default_factory=Solver)
    """The numerical method and its accuracy."""
