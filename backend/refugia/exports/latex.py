"""A model's equations, Jacobian and parameters in LaTeX, and its source in BibTeX."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from itertools import islice

import sympy

from refugia.analysis import Equilibrium
from refugia.exports.subject import model_file_of, parameters_of
from refugia.kinds.finished import FinishedJob
from refugia.kinds.options import ExportOptions
from refugia.kinds.registry import kind_of
from refugia.kinds.wording import number
from refugia.models import Citation, Model, ModelFile, describe_model, expression_latex, name_latex
from refugia.models.names import GREEK_NAMES
from refugia.version import VERSION

_LONGEST_ENTRY = 600
"""Symbols and operations in an entry of the Jacobian. More would fill a page."""
_ESCAPES = {
    **{sign: f"\\{sign}" for sign in "&%$#_"},
    **{letter: f"${name_latex(name)}$" for letter, name in GREEK_NAMES.items()},
    # BibTeX counts braces even after a backslash.
    "{": r"\textbraceleft{}",
    "}": r"\textbraceright{}",
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "−": "$-$",
}


def escaped(text: str) -> str:
    """Text that TeX prints as it stands, on one line."""
    return "".join(_ESCAPES.get(it, it) for it in " ".join(text.split()) if it.isprintable())


def _scientific(digits: str) -> str:
    mantissa, _, exponent = digits.partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa


def _environment(name: str, lines: Iterable[str], separator: str = " \\\\\n  ") -> str:
    return f"\\begin{{{name}}}\n  {separator.join(lines)}\n\\end{{{name}}}"


def equations_latex(file: ModelFile, environment: str = "align") -> str:
    """The equations as they were understood, and then their helpers."""
    typeset = describe_model(file).typeset
    lines = (*typeset.equations, *typeset.helpers)
    return _environment(environment, (line.latex.replace("=", "&=", 1) for line in lines))


def _entry_latex(model: Model, entry: sympy.Expr) -> str:
    if next(islice(sympy.preorder_traversal(entry), _LONGEST_ENTRY, None), None) is not None:
        return r"\text{too long to print}"
    return expression_latex(model, entry)


def _jacobian(model: Model) -> str:
    return _environment(
        "align*",
        (
            f"J_{{{name_latex(row)},{name_latex(column)}}} &= "
            + _entry_latex(model, reaction.diff(symbol))
            for row, reaction in zip(model.species, model.reactions, strict=True)
            for column, symbol in zip(model.species, model.state_symbols, strict=True)
        ),
    )


def _at_equilibrium(rest: Equilibrium) -> str:
    def matrix(rows: list[list[float]] | None) -> str:
        cells = (" & ".join(_scientific(f"{it:.6g}") for it in row) for row in rows or ())
        return _environment("pmatrix", cells)

    state = ", ".join(
        f"${name_latex(name)} = {_scientific(f'{it:.6g}')}$" for name, it in rest.state.items()
    )
    both = f"J = {matrix(rest.jacobian)}, \\qquad\nD = {matrix(rest.diffusion)}."
    return f"At the equilibrium {state}, it and the diffusion matrix are\n\\[\n{both}\n\\]"


def _parameter_table(file: ModelFile, values: Mapping[str, float | str]) -> str:
    rows = []
    for parameter in file.model.parameters:
        value = values.get(parameter.name, parameter.default)
        cell = escaped(value) if isinstance(value, str) else ""
        if isinstance(value, int | float):
            cell = f"${_scientific(number(value))}$"
        rows.append(f"${name_latex(parameter.name)}$ & {escaped(parameter.meaning)} & {cell} \\\\")
    body = "\n  ".join([r"\hline", r"Parameter & Meaning & Value \\", r"\hline", *rows, r"\hline"])
    columns = r"lp{0.5\linewidth}p{0.25\linewidth}"
    return f"\\begin{{tabular}}{{{columns}}}\n  {body}\n\\end{{tabular}}"


def model_latex(
    file: ModelFile, values: Mapping[str, float | str], rest: Equilibrium | None = None
) -> str:
    """A small whole document, whose parts can be pasted into a manuscript."""
    parts = [
        "\\documentclass{article}\n\\usepackage{amsmath}\n\\begin{document}",
        f"\\section*{{{escaped(file.name)}}}\n{equations_latex(file)}",
        f"The Jacobian of the reactions has the entries\n{_jacobian(file.model)}",
        _at_equilibrium(rest) if rest and rest.jacobian and rest.diffusion else "",
        _parameter_table(file, values) if file.model.parameters else "",
        "\\end{document}\n",
    ]
    return "\n\n".join(filter(None, parts))


def job_latex(job: FinishedJob, options: ExportOptions) -> str:
    file = model_file_of(job, options.model_file)
    return model_latex(file, parameters_of(job), kind_of(job).equilibrium(job, file.model))


def surname(author: str) -> str:
    """Of `Surname, Given` or `Given Surname`."""
    return author.split(",")[0] if "," in author else author.rsplit(" ", 1)[-1]


def _entry(entry_type: str, key: str, fields: Mapping[str, str]) -> str:
    lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items() if value)
    return f"@{entry_type}{{{key},\n{lines}}}\n"


def _citation_entry(source: Citation, taken: set[str]) -> str:
    first = surname(source.authors[0]) if source.authors else source.title[:20]
    key = re.sub("[^a-z]", "", unicodedata.normalize("NFKD", first).lower()) or "source"
    key += str(source.year or "")
    while key in taken:
        key += "b"
    taken.add(key)
    plain = ("journal", "publisher", "volume", "number", "note")
    fields = {
        "author": " and ".join(map(escaped, source.authors)),
        # The inner braces keep the capitals of Turing and Holling.
        "title": f"{{{escaped(source.title)}}}",
        "year": str(source.year or ""),
        **{name: escaped(getattr(source, name)) for name in plain},
        "pages": re.sub("[-–]+", "--", escaped(source.pages)),
        "doi": re.sub(r"[\s{}\\]", "", source.doi),
    }
    if source.type == "incollection":
        fields["booktitle"] = fields.pop("journal")
    return _entry(source.type, key, fields)


def bibtex(sources: Iterable[Citation | None], version: str = VERSION) -> str:
    """An entry for each source, and one for Refugia."""
    taken = {"refugia"}
    by_title = {source.title: source for source in sources if source}
    software = {
        "author": "{The Refugia project}",
        "title": "{Refugia: Turing analysis and fast simulation of reaction-diffusion models in "
        "ecology}",
        "note": f"Software, version {escaped(version)}",
    }
    entries = [_citation_entry(source, taken) for source in by_title.values()]
    return "\n".join([*entries, _entry("misc", "refugia", software)])


def job_bibtex(job: FinishedJob, options: ExportOptions) -> str:
    paper = kind_of(job).subject(job.request).get("citation")
    sources = [model_file_of(job, options.model_file).citation, paper and Citation(**paper)]
    return bibtex(sources, job.request["refugia_version"])
