"""All that a page or a script needs to know of a model, as plain data."""

from refugia.models.model import Parameter
from refugia.models.model_file import Citation, ModelFile, Preset
from refugia.models.parser import read_equations
from refugia.models.typeset import Typeset, typeset
from refugia.schema import Schema


class ModelDescription(Schema):
    """A model as Refugia understood it."""

    id: str | None
    name: str | None
    description: str
    equations: str
    """The text as it was written."""
    species: list[str]
    species_meanings: dict[str, str]
    signed: list[str]
    """The species that may be negative."""
    parameters: list[Parameter]
    missing: list[str]
    """The parameters that have no value yet."""
    notes: list[str]
    """How doubtful text was read, and what is defined but not used."""
    constant_diffusion: bool
    """Whether no diffusion coefficient depends on a density."""
    typeset: Typeset
    map_axes: tuple[str, str] | None
    """The two parameters that a map shows first."""
    citation: Citation | None
    presets: list[Preset]


def describe_model(source: str | ModelFile) -> ModelDescription:
    """Describe a model's file, or the text of its equations."""
    file = source if isinstance(source, ModelFile) else ModelFile(name="Model", equations=source)
    model = file.model
    parsed = read_equations(file.equations)
    file = file.with_canonical_names()
    return ModelDescription(
        id=file.id,
        name=file.name if isinstance(source, ModelFile) else None,
        description=file.description,
        equations=file.equations,
        species=list(model.species),
        species_meanings=file.species,
        signed=list(model.signed),
        parameters=list(model.parameters),
        missing=[it.name for it in model.parameters if it.default is None],
        notes=list(parsed.notes),
        constant_diffusion=model.has_constant_diffusion,
        typeset=typeset(parsed),
        map_axes=file.map_axes,
        citation=file.citation,
        presets=file.presets,
    )
