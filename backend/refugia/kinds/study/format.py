"""What a study's file holds. It says how to compute each claim, and never what comes out."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, StringConstraints

from refugia.errors import unknown_name
from refugia.kinds.registry import job_kinds
from refugia.kinds.request import ModelReference, ModelRequest
from refugia.models import Citation
from refugia.models.model import Signed
from refugia.schema import Schema

FORMAT = 1
MOST_JOBS = 100


class WrittenFloat(float):
    """A number of the file that remembers its digits: 0.2540 promises more than 0.254."""

    text: str

    def __new__(cls, text: str) -> "WrittenFloat":
        number = super().__new__(cls, text)
        number.text = text.replace("_", "")
        return number


def _as_text(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, WrittenFloat):
        return value.text
    return str(value) if isinstance(value, int | float) else value


def _as_list(value: object) -> object:
    return value if isinstance(value, list) else [value]


def _kind_about_a_model(name: str) -> str:
    kinds = [it.name for it in job_kinds().values() if issubclass(it.request_type, ModelRequest)]
    if name not in kinds:
        raise unknown_name("kind for a study's job", name, kinds)
    return name


_OneOrMore = BeforeValidator(_as_list)
Name = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]*$", max_length=60)]
Label = Annotated[str, BeforeValidator(_as_text), StringConstraints(max_length=120)]
Prose = Annotated[str, StringConstraints(max_length=4000, strip_whitespace=True)]
Number = Annotated[float, Field(strict=True)]
Printed = Annotated[str, BeforeValidator(_as_text), StringConstraints(max_length=4000)]
Rounding = Literal["nearest", "down", "up"]


class StudyJob(Schema):
    """A job request. It inherits the study's model, parameters and simulation settings."""

    model_config = ConfigDict(extra="allow")

    kind: Annotated[str, AfterValidator(_kind_about_a_model)]
    """Any kind of job but a study."""
    title: str = Field(default="", max_length=120)
    parameters: dict[str, Any] = Field(default_factory=dict)
    may_fail: bool = False
    """Whether a refusal of this request is a finding to show, and no mistake in the file."""


class Annotation(Schema):
    """Words at a point of a panel's axes."""

    x: Number
    y: Number
    text: str = Field(max_length=60)


class Panel(Schema):
    """One picture of a figure, drawn from one job."""

    job: Name
    label: Label = ""
    title: str = Field(default="", max_length=200)
    """By default, the job's."""
    settings: Literal["printed", "adjusted", "added"] | None = None
    """Marks the printed settings, the nearest that work, or a picture that the paper lacks."""
    species: str | None = Field(default=None, max_length=100)
    """By default the first, or all where the picture has room for them."""
    time: Number | None = None
    """Of a simulation: one of its snapshots. By default the end."""
    view: str | None = Field(default=None, max_length=100)
    """One of the views of the job's kind. By default its first."""
    time_series: bool = False
    """The same as the view `time-series`."""
    annotations: list[Annotation] = Field(default_factory=list, max_length=20)

    @property
    def chosen_view(self) -> str | None:
        return "time-series" if self.time_series else self.view


class Figure(Schema):
    label: Label
    caption: Prose
    note: Prose = ""
    """Why the settings were adjusted, or what else a reader should know."""
    columns: int = Field(default=2, ge=1, le=4)
    panels: list[Panel] = Field(min_length=1, max_length=24)


class Quantity(Schema):
    """Values that a run finds: `read` from jobs or a point analysis, or those of a `formula`."""

    job: Annotated[list[Name], _OneOrMore] = Field(default_factory=list, max_length=MOST_JOBS)
    read: str | None = Field(default=None, max_length=200)
    """A path into each job's result or, without a job, into the analysis of each point."""
    formula: Annotated[list[Prose], _OneOrMore] = Field(default_factory=list, max_length=20)
    at: Annotated[list[dict[str, Number]], _OneOrMore] = Field(default_factory=list, max_length=20)
    """Points: changes to the study's parameters. By default one point with no change."""


class Claim(Quantity):
    """A statement of the paper, and how to compute what it is about."""

    id: Name
    place: Label
    """Where the paper makes it."""
    statement: Prose
    printed: Annotated[list[Printed], _OneOrMore] = Field(min_length=1, max_length=MOST_JOBS)
    """One entry for all computed values, or one for each."""
    rounding: Rounding = "nearest"
    """How the paper cut its numbers short. `down` is towards zero."""
    tolerance: float | None = Field(default=None, gt=0, lt=1)
    """For a printed formula, which has no digits: the relative difference allowed."""
    given: dict[str, Quantity] = Field(default_factory=dict, max_length=10)
    """Single values for the formulas to use. One named as a parameter sets that parameter."""
    let: Annotated[list[Prose], _OneOrMore] = Field(default_factory=list, max_length=20)
    """Lines `name = formula`. Each may use those before it."""
    note: Prose = ""
    if_differs: Prose = ""
    """What would reconcile print and computation. It is shown only if they differ."""


class StudyFile(Schema):
    """A paper or a manuscript: its model, its figures as jobs, and its claims."""

    format: Literal[1] = 1
    id: str | None = Field(default=None, max_length=100)
    title: str = Field(min_length=1, max_length=200)
    description: Prose = ""
    citation: Citation | None = None
    model: ModelReference
    signed: Signed | None = None
    """`true`, or a list of species: these may be negative. By default, as the model's file says."""
    near: dict[str, Number] | None = None
    """A state whose conserved totals are held, in claims and in the jobs that take one."""
    parameters: dict[str, Number] = Field(default_factory=dict)
    simulation: dict[str, Any] = Field(default_factory=dict)
    """Fields for every simulation that does not give its own."""
    choices: list[Prose] = Field(default_factory=list, max_length=50)
    """The values that the paper leaves out, and those chosen here."""
    left_out: list[Prose] = Field(default_factory=list, max_length=50)
    """The statements that are not checked, and why."""
    jobs: dict[Name, StudyJob] = Field(default_factory=dict, max_length=MOST_JOBS)
    figures: list[Figure] = Field(default_factory=list, max_length=50)
    claims: list[Claim] = Field(default_factory=list, max_length=200)
