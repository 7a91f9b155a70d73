"""Text files: finds the encoding and the delimiter, and cuts the lines into cells."""

import codecs
import csv
import io
import re
from collections.abc import Sequence

from refugia.errors import InputError, Place
from refugia.files.sheet import Cell, Row, Sheet
from refugia.files.upload import Upload, refusal

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "space": " "}
_SAMPLED_LINES = 200
_SAMPLED_CHARACTERS = 2000
_CELLS_OF_A_POINT = 3
"""A list of points has x, y and a value for each cell of the grid."""
_COMMENT = re.compile(r"\s*(?:#(?!N/A|[A-Z/0]+[!?])|%|//)")
_QUOTED = re.compile(r'"[^"]*"')
_DATA_LINE = re.compile(r"(?:[^A-Za-z]|(?<=[0-9.])[eEdD](?=[-+0-9])|(?i:true|false))+")
_SPACED_CELL = re.compile(r'"([^"]*)"|([^ \t]+)')


def _decode(upload: Upload) -> str:
    data, chosen = upload.data, upload.options.encoding
    encoding = chosen or next((name for mark, name in _MARKS.items() if data.startswith(mark)), "")
    if not encoding:
        odd, even = data[1:400:2].count(0), data[0:400:2].count(0)
        wide = 2 * max(odd, even) > len(data[:400:2])
        encoding = ("utf-16-le" if odd > even else "utf-16-be") if wide else "utf-8"
    try:
        if codecs.lookup(encoding).name in (
            "punycode",
            "idna",
            "unicode-escape",
            "raw-unicode-escape",
        ):
            raise LookupError(encoding)
        return data.decode(encoding)
    except UnicodeError:
        if chosen or encoding != "utf-8":
            raise refusal(
                f"The file is not valid {encoding}. Save it as UTF-8, and name no encoding.",
                "encoding",
            ) from None
    except (LookupError, ValueError):
        message = f"Unknown encoding {encoding!r}. Give one such as utf-8 or cp1252."
        raise refusal(message, "encoding") from None
    # Digits are the same in every code page, and a wrong letter in a header matches no name.
    upload.notes.append("The file is not Unicode, and was read in the Windows code page 1252.")
    return data.decode("cp1252", errors="replace")


def _lone_comma(lines: Sequence[str], data: Sequence[str], upload: Upload) -> str:
    """Lines such as 0,25 are two columns of whole numbers, or one column of decimals."""
    if upload.options.decimal:
        return "," if upload.options.decimal == "point" else ";"
    heading = lines[: lines.index(data[0])]
    if heading and ("," in heading[-1] or len(heading[-1].split()) == 1):
        return "," if "," in heading[-1] else ";"
    if any(re.search(",0[0-9]", line) for line in data):
        return ";"
    if doubtful := next(
        (line for line in data if re.match(r"\W?0,(?:[2-9]|[0-9]{2})", line)), None
    ):
        raise refusal(
            f"'{doubtful[:40]}' could be two columns, or one number with a decimal comma. Choose "
            "the decimal sign.",
            "decimal",
        )
    upload.notes.append("The commas were read as parting two columns.")
    return ","


def _delimiter(lines: Sequence[str], upload: Upload) -> str:
    """Judged by the lines of numbers, since a title may hold any punctuation."""
    if upload.options.delimiter:
        return _DELIMITERS[upload.options.delimiter]
    sample = [_QUOTED.sub("0", line[:_SAMPLED_CHARACTERS]).strip(" ") for line in lines]
    data = [line for line in sample if _DATA_LINE.fullmatch(line) and re.search(r"\w", line)]
    data = data or sample[-1:]
    for delimiter in ";\t|":
        inner = [line.strip("\t") for line in data]
        if 2 * sum(delimiter in line for line in inner) >= len(data):
            padded = delimiter == "\t" and all(",\t" in line for line in inner)
            return "," if padded else delimiter
    if any(re.search(r"[0-9%] +[^\s,]", line) for line in data):
        # Spaces part the columns, unless they only part thousands.
        grouped = all(not re.search(r"[0-9] +(?![0-9]{3}\b|[%,])", line) for line in data)
        if not (grouped and any("," in line for line in data)):
            return " "
    if all(re.fullmatch(r"[^\s,.]+(?:,[0-9][^\s,.]*)?", line) for line in data):
        return _lone_comma(sample, data, upload) if any("," in line for line in data) else ";"
    return "," if any("," in line for line in data) else " "


def _cells(line: str, number: int, delimiter: str) -> list[Cell]:
    if delimiter == " ":
        return [(quoted or bare).strip() for quoted, bare in _SPACED_CELL.findall(line)]
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    try:
        return [
            cell.strip()
            for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        ]
    except csv.Error:
        message = f"Row {number} has a quotation mark that is never closed. Remove it."
        raise InputError(message, "file", Place(number)) from None


def read_text(upload: Upload) -> Sheet:
    """The cells of a delimited text file."""
    text = _decode(upload).replace("\ufeff", "").rstrip("\0\x1a")
    if re.search("[\0-\x08\x0e-\x1f\ud800-\udfff]", text):
        raise refusal(
            "The file is not text, nor a format that Refugia reads. Save it as CSV, xlsx, .npy, "
            ".npz or .mat (version 6 or later)."
        )
    upload.check_cells([max(text.count("\n"), text.count("\r"))])
    lines: dict[int, str] = {}
    comments: dict[int, str] = {}
    for number, line in enumerate(io.StringIO(text, newline=None), start=1):
        if not _COMMENT.match(line):
            if line.strip(' \t\n,;"\xa0'):
                lines[number] = line.rstrip("\n")
        elif not lines:
            comments = {number: line.strip().lstrip("#%/ ")}
    declared = re.fullmatch('"?sep=(.)"?', next(iter(lines.values()), "").strip(" "), re.IGNORECASE)
    if declared:
        del lines[next(iter(lines))]
    if not lines:
        raise refusal("The file holds no values. Choose another.")
    sample = list(lines.values())[:_SAMPLED_LINES]
    delimiter = declared[1] if declared and declared[1] in ",;\t|" else _delimiter(sample, upload)
    count = sum(1 for _ in re.finditer(r"\S+", text)) if delimiter == " " else text.count(delimiter)
    upload.check_cells([count // _CELLS_OF_A_POINT])
    return Sheet(
        [Row(number, _cells(line, number, delimiter)) for number, line in lines.items()],
        decimal=upload.options.decimal,
        semicolons=delimiter == ";" and ";" in text,
        comments=[
            Row(number, _cells(line, number, delimiter)) for number, line in comments.items()
        ],
    )
