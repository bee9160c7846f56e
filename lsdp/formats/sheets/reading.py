"""A spreadsheet as a header and rows of text, with titles, empty rows and stray spaces left out."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from customisation.errors import Place, Refusal
from lsdp.formats.decoding import glimpse
from lsdp.formats.files import InputFile
from lsdp.formats.sheets.delimited import Line, read_delimited
from lsdp.formats.sheets.workbooks import read_workbook

_SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods", ".numbers")
_ROWS_ABOVE_HEADER = 20
_ROWS_SAMPLED = 300
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ERRORS = frozenset({"#NAME?", "#REF!", "#VALUE!", "#DIV/0!", "#ERROR!"})
_BREAK = re.compile(r"\r\n?|[\x0b\x0c]")


@dataclass(frozen=True)
class Row:
    place: Place
    # As many as the header has.
    cells: Sequence[str]


@dataclass(frozen=True)
class Sheet:
    name: str
    # No two are the same, and none is empty.
    header: Sequence[str]
    rows: Sequence[Row]
    notices: Sequence[str]


def is_sheet(file: InputFile) -> bool:
    """One in a folder or a zip is not, since the user did not single it out."""
    is_text = file.suffix == ".txt" and not glimpse(file).lstrip().startswith("<")
    return not file.is_member and (file.suffix in _SUFFIXES or is_text)


def read_sheet(
    file: InputFile, encoding: str | None = None, wanted: str | None = None, *, has_header: bool = True
) -> Sheet:
    notices, head = list[str](), file.head(4)
    if head == b"\xd0\xcf\x11\xe0" or file.suffix in (".ods", ".numbers"):
        raise Refusal("This kind of workbook cannot be read. Save it as .xlsx with no password.", Place(file.name))
    is_workbook = head == b"PK\x03\x04"
    read = read_workbook(file, wanted, notices) if is_workbook else read_delimited(file, encoding, notices)
    lines = [(number, tidy) for number, cells in read if any(tidy := _tidy(cells, Place(file.name, number)))]
    if not lines:
        raise Refusal("The sheet is empty. Give one with a row of column names, and the words below.", Place(file.name))
    if not has_header:
        lines.insert(0, (0, [""] * max(len(cells) for _, cells in lines)))
    at = _header_index(lines) if has_header else 0
    (number, names), body = lines[at], lines[at + 1 :]
    if at:
        notices.append(f"{file.name}: Row {number} was taken for the names of the columns, and what is above left out.")
    for line, cells in (each for each in body if not is_workbook and any(each[1][len(names) :])):
        message = f"This row has {len(cells)} cells, and the header in row {number} has {len(names)}."
        raise Refusal(f"{message} Put quotes round text that holds the separator.", Place(file.name, line))
    used = sorted({column for _, cells in lines[at:] for column, cell in enumerate(cells) if cell})
    rows = [
        Row(Place(file.name, line), [cells[column] if column < len(cells) else "" for column in used])
        for line, cells in body
        if cells != names or len(used) == 1
    ]
    return Sheet(file.name, _names(names, used), rows, notices)


def _tidy(cells: list[str], place: Place) -> list[str]:
    tidy = [_BREAK.sub("\n", cell).strip().strip("\u200b\ufeff") for cell in cells]
    if found := _CONTROL.search("".join(tidy)):
        raise Refusal(f"This row has the invisible character U+{ord(found[0]):04X}. Remove it.", place)
    if error := next(filter(_ERRORS.__contains__, tidy), None):
        message = f"A cell in this row says {error}: a spreadsheet took its text for a formula."
        raise Refusal(f"{message} Type it again, with an apostrophe first.", place)
    return tidy


def _header_index(lines: list[Line]) -> int:
    """The first row that has a name above the columns in regular use. Of three or more, one may lack it."""
    sample = [{column for column, cell in enumerate(cells) if cell} for _, cells in lines[:_ROWS_SAMPLED]]
    use = Counter(column for filled in sample for column in filled)
    regular = {column for column, count in use.items() if count > 1 and 4 * count > len(sample)}
    if len(use) == 1:  # Only an empty row can set a title apart from a plain list.
        return int(len(lines) > 2 and lines[1][0] > lines[0][0] + 1 and lines[2][0] == lines[1][0] + 1)
    for at, filled in enumerate(sample[:_ROWS_ABOVE_HEADER]):
        if len(filled) > 1 and len(regular - filled) <= (len(filled) > 2):
            return at
    return 0


def _names(names: list[str], used: list[int]) -> list[str]:
    header: list[str] = []
    for column in used:
        name = " ".join(names[column].split()) if column < len(names) else ""
        name = name or f"column {_letters(column)}"
        header.append(
            next(it for n in range(1, len(used) + 1) if (it := f"{name} {n}" if n > 1 else name) not in header)
        )
    return header


def _letters(column: int) -> str:
    from openpyxl.utils import get_column_letter  # It is slow to import, and seldom needed.

    return str(get_column_letter(column + 1))
