"""A paragraph for a paper's methods, written from the resolved request and the result."""

from refugia.analysis.words import joined
from refugia.exports.latex import surname
from refugia.exports.subject import model_file_of, parameters_of
from refugia.kinds.finished import FinishedJob, result_of
from refugia.kinds.options import ExportOptions
from refugia.kinds.registry import kind_of
from refugia.kinds.wording import number
from refugia.models import ModelFile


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
    signed = file.model.signed
    signs = f" We allowed negative values of {joined(signed)}." if signed else ""
    return f"We studied {named} in Refugia {version}{setting}.{signs}"


def methods_text(job: FinishedJob, options: ExportOptions) -> str:
    """The paragraph, then the equations if they have no source, then the result's warnings."""
    file = model_file_of(job, options.model_file)
    parts = [" ".join([_model(job, file), *kind_of(job).methods(job)])]
    if file.citation is None:
        lines = file.equations.strip()
        parts.append(f"The equations, whose parameters took the values above:\n{lines}")
    if warnings := result_of(job)["warnings"]:
        listed = "\n".join(f"- {warning['message']}" for warning in warnings)
        parts.append(f"Settle these warnings before you publish:\n{listed}")
    return "\n\n".join(parts) + "\n"
