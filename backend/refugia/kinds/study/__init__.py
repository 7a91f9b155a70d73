"""A paper's figures and claims as data, and what checks them. Nothing here knows a paper."""

from refugia.kinds.study.catalog import builtin_studies, builtin_text
from refugia.kinds.study.format import StudyFile
from refugia.kinds.study.reader import read_study

__all__ = ["StudyFile", "builtin_studies", "builtin_text", "read_study"]
