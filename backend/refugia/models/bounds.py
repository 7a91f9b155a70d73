"""Limits on equation text, which keep the time and memory of reading it small."""

MAX_CHARACTERS = 20_000
MAX_SYMBOLS = 4_000
"""Names, numbers and signs: both as typed, and with every helper written out."""
MAX_NAME_LENGTH = 40
MAX_NESTING = 30
"""Brackets within brackets."""
MAX_DEPTH = 100
"""Operations within operations, with every helper written out."""
MAX_FUNCTION_NESTING = 6
"""Functions and fractional powers within one another. SymPy's cost multiplies with each."""
MAX_SWITCHES = 40
"""Uses of abs, min, max, step and comparisons, which are the slowest to build."""
MAX_CALLS = 400_000
"""Python calls that SymPy may make for one text."""
MAX_SPECIES = 12
MAX_PARAMETERS = 200
MAX_DIGITS = 40
MAX_MAGNITUDE = 1e100
MAX_EXPONENT = 100
MAX_FILE_BYTES = 200_000
