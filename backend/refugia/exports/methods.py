"""A paragraph for a paper's methods, written from the resolved request and the result."""

from collections.abc import Callable, Iterator, Mapping

from refugia.exports.latex import surname
from refugia.jobs.local import FinishedJob
from refugia.kinds.finished import (
    ANALYSIS,
    Data,
    kind_of,
    model_file_of,
    number,
    parameters_of,
    result_of,
)
from refugia.kinds.options import ExportOptions
from refugia.kinds.simulation.text import (
    describe_refinement,
    describe_simulation,
    describe_sweep,
    joined,
)
from refugia.models import ModelFile

_MATRIX = "J − k²D, where J is the Jacobian of the reactions and D is the diffusion matrix"
_STABILITY = f"over all wavenumbers k from the eigenvalues of {_MATRIX}"
_PREFERRED = (
    "Among several positive equilibria, one that is stable without diffusion was preferred, then "
    "one that is not a saddle, then the one with the most of the first species."
)


def _model(job: FinishedJob, file: ModelFile) -> str:
    named = "the model" if file.name == "Model" else f"the model “{file.name}”"
    if (source := file.citation) and source.authors:
        names = [surname(author) for author in source.authors]
        authors = f"{names[0]} et al." if len(names) > 2 else joined(names)
        named += f" ({authors} {source.year or ''}".rstrip() + ")"
    values = [
        f"{name} = {value if isinstance(value, str) else number(value)}"
        for name, value in parameters_of(job).items()
    ]
    setting = f", with {joined(values)}" if values else ""
    version = job.request["refugia_version"]
    return f"We studied {named} in Refugia {version}{setting}."


def _analysis(job: FinishedJob) -> Iterator[str]:
    result = result_of(job)
    exact = result["completeness"]["method"] == "proven"
    how = "exact elimination" if exact else "a numerical search, which can miss some"
    yield f"The non-negative equilibria were found by {how}."
    if result["selected"] is not None:
        state = result["equilibria"][result["selected"]]["state"]
        at = ", ".join(f"{name} = {value:.6g}" for name, value in state.items())
        yield f"The linear stability of the equilibrium {at} was determined {_STABILITY}."


def _axis(axis: Data) -> str:
    spacing = "logarithmically" if axis.get("log") else "evenly"
    return f"{axis['n']} {spacing} spaced values of {axis['name']}"


def _map(job: FinishedJob) -> Iterator[str]:
    yield (
        f"On a grid of {_axis(job.request['x'])} and {_axis(job.request['y'])}, we located the "
        f"positive equilibria and determined their linear stability {_STABILITY}."
    )
    if any(max(row) > 1 for row in result_of(job)["equilibrium_count"]):
        yield _PREFERRED


def _thresholds(job: FinishedJob) -> Iterator[str]:
    found = result_of(job)["thresholds"]
    yield (
        f"The branches of non-negative equilibria were followed in {job.request['vary']} by "
        f"numerical continuation, and changes of stability were located {_STABILITY}."
    )
    if any(it["amplitude"] for it in found):
        yield "At Turing points, amplitude equations were derived to third order."
    if any(it["cycle"] for it in found):
        yield "Hopf points were classified by the first Lyapunov coefficient."


def _trajectory(job: FinishedJob) -> Iterator[str]:
    starts, species = job.request["starts"], result_of(job)["species"]
    listed = [f"({', '.join(f'{start[name]:.6g}' for name in species)})" for start in starts]
    yield (
        "The reactions were integrated without diffusion, with adaptive time steps, from "
        f"({', '.join(species)}) = {joined(listed)} up to t = {number(job.request['t_end'])}."
    )
    runs = result_of(job)["trajectories"]
    if short := sum(run["fate"] in ("blow-up", "stopped") for run in runs):
        yield f"Of these runs, {short} blew up or could not be continued."


def _curves(job: FinishedJob) -> Iterator[str]:
    x = job.request["x"]
    growth = f"the growth rate, as the largest real part of the eigenvalues of {_MATRIX}"
    formulas = dict.fromkeys(curve["formula"] for curve in job.request["curves"])
    named = joined([growth if formula == "growth" else formula for formula in formulas])
    yield (
        f"At the positive equilibrium, for {_axis(x)} from {number(x['min'])} to "
        f"{number(x['max'])}, we evaluated {named}."
    )
    yield _PREFERRED


def _study(job: FinishedJob) -> Iterator[str]:
    study, result = job.request["study"], result_of(job)
    yield (
        f"For the study “{study['title']}”, {len(study['jobs'])} computations were run, each with "
        f"its own changes to these values, and {len(result['claims'])} printed statements were "
        "compared with computed values."
    )
    yield result["summary"]


_DESCRIBERS: Mapping[str, Callable[[FinishedJob], Iterator[str]]] = {
    "simulation": describe_simulation,
    "sweep": describe_sweep,
    "refinement": describe_refinement,
    "map": _map,
    "thresholds": _thresholds,
    "trajectory": _trajectory,
    "curves": _curves,
    "study": _study,
    ANALYSIS: _analysis,
}
DESCRIBED_KINDS = tuple(_DESCRIBERS)


def methods_text(job: FinishedJob, options: ExportOptions) -> str:
    """The paragraph, then the equations if they have no source, then the result's warnings."""
    file = model_file_of(job, options.model_file)
    parts = [" ".join([_model(job, file), *_DESCRIBERS[kind_of(job)](job)])]
    if file.citation is None:
        lines = file.equations.strip()
        parts.append(f"The equations, whose parameters took the values above:\n{lines}")
    if warnings := result_of(job)["warnings"]:
        listed = "\n".join(f"- {warning['message']}" for warning in warnings)
        parts.append(f"Settle these warnings before you publish:\n{listed}")
    return "\n\n".join(parts) + "\n"
