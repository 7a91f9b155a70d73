"""Equation text in, a model in general form out."""

from refugia.models.catalog import catalog, load_model
from refugia.models.formula import evaluate_formula, parse_formula
from refugia.models.model import Model, Parameter
from refugia.models.model_file import Citation, ModelFile, Preset, read_model_file, write_model_file
from refugia.models.parser import parse_model

__all__ = [
    "Citation",
    "Model",
    "ModelFile",
    "Parameter",
    "Preset",
    "catalog",
    "evaluate_formula",
    "load_model",
    "parse_formula",
    "parse_model",
    "read_model_file",
    "write_model_file",
]
