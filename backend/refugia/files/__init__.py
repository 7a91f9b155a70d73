"""Fields, masks and tables, read from files as people save them."""

from refugia.files.fields import read_field, read_mask
from refugia.files.numbers import parse_number
from refugia.files.options import ArrayReading, ReadOptions, TableReading
from refugia.files.tables import read_table

__all__ = [
    "ArrayReading",
    "ReadOptions",
    "TableReading",
    "parse_number",
    "read_field",
    "read_mask",
    "read_table",
]
