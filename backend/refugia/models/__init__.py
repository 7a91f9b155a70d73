"""Equation text in, a model in general form out."""

from refugia.models.builder import Recipe, compose_model
from refugia.models.catalog import catalog, load_model
from refugia.models.description import ModelDescription, describe_model
from refugia.models.formula import evaluate_formula, parse_formula
from refugia.models.model import Model, Parameter
from refugia.models.model_file import Citation, ModelFile, read_model_file, write_model_file
from refugia.models.names import canonical_name
from refugia.models.parser import parse_model
from refugia.models.typeset import expression_latex, name_latex

__all__ = [
    "Citation",
    "Model",
    "ModelDescription",
    "ModelFile",
    "Parameter",
    "Recipe",
    "canonical_name",
    "catalog",
    "compose_model",
    "describe_model",
    "evaluate_formula",
    "expression_latex",
    "load_model",
    "name_latex",
    "parse_formula",
    "parse_model",
    "read_model_file",
    "write_model_file",
]
