"""A spreadsheet as a header and rows of text, with titles, empty rows and stray spaces left out."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from string import digits

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from customisation.errors import Place, Refusal
from lsdp.files.code_pages import Reading
from lsdp.files.decoding import decode, glimpse
from lsdp.files.inputs import InputFile
from lsdp.formats.sheets.delimited import delimited_rows
from lsdp.formats.sheets.rows import RawRow, column_letters
from lsdp.formats.sheets.totals import without_totals
from lsdp.formats.sheets.workbooks import workbook_rows

_SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods", ".numbers")
_ROWS_ABOVE_HEADER = 20
_ROWS_SAMPLED = 300
_ZIP = b"PK\x03\x04"
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
# More than an export has, in which an emptied column removes values.
_MOST_EMPTY_COLUMNS = 200
# So many empty columns whose names differ only in a number were named by a program: Column1, Column2...
_SERIES_LENGTH = 10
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


def likely_readings(file: InputFile) -> Sequence[Reading]:
    """The code pages that a sheet may be in, the likeliest first. Empty if there is nothing to guess."""
    return () if file.head(4) in (_ZIP, _OLD_WORKBOOK) else decode(file).readings


def read_sheet(
    file: InputFile, encoding: str | None = None, wanted: str | None = None, *, has_header: bool = True
) -> Sheet:
    notices: list[str] = []
    rows = _filled_rows(file, encoding, wanted, notices)
    if has_header:
        at = _header_index(rows)
        header, *body = rows[at:]
        if at:
            message = f"Row {header.number} was taken for the names of the columns, and what is above left out."
            notices.append(f"{file.name}: {message}")
    else:
        header = RawRow(0, {}, max(row.width for row in rows))
        body = rows
    body = [row for row in body if row.cells != header.cells or len(header.cells) < 2]
    body = without_totals(body, file.name, notices)
    for row in (header, *body):
        _check(row, header, file.name)
    if not body:
        message = _(
            "%(file)s: The sheet has only the names of its columns, and no entries below them. "
            "If that row is an entry, use --no-header."
        )
        notices.append(message % {"file": file.name})
    columns = _columns_in_use(header, body, file.name, notices)
    read = [Row(Place(file.name, row.number), [row.cells.get(column, "") for column in columns]) for row in body]
    return Sheet(file.name, _names(header, columns), read, notices)


def _filled_rows(file: InputFile, encoding: str | None, wanted: str | None, notices: list[str]) -> list[RawRow]:
    head = file.head(4)
    if head == _OLD_WORKBOOK or file.suffix in (".ods", ".numbers"):
        raise Refusal("This kind of workbook cannot be read. Save it as .xlsx with no password.", Place(file.name))
    rows = workbook_rows(file, wanted, notices) if head == _ZIP else delimited_rows(file, encoding, notices)
    for row in rows:
        tidied = {column: _BREAK.sub("\n", cell).strip().strip("\u200b\ufeff") for column, cell in row.cells.items()}
        row.cells = {column: cell for column, cell in tidied.items() if cell}
    rows = [row for row in rows if row.cells or row.fault]
    if not rows:
        raise Refusal("The sheet is empty. Give one with a row of column names, and the words below.", Place(file.name))
    return rows


def _check(row: RawRow, header: RawRow, name: str) -> None:
    if row.fault:
        raise row.fault
    if found := _CONTROL.search("".join(row.cells.values())):
        message = f"This row has the invisible character U+{ord(found[0]):04X}. Remove it."
    elif errors := _ERRORS.intersection(row.cells.values()):
        message = _(
            "A cell in this row says %(error)s, which is left from a formula that failed. Type its value again, "
            "with an apostrophe first if it begins with - or =."
        ) % {"error": min(errors)}
    elif row.width > header.width and max(row.cells) >= header.width:
        message = (
            f"This row has {row.width} cells, and the header in row {header.number} has {header.width}. "
            "Put quotes round text that holds the separator."
        )
    else:
        return
    raise Refusal(message, Place(name, row.number))


def _header_index(rows: list[RawRow]) -> int:
    """The first row that has a name above the columns in regular use. Of three or more, one may lack it."""
    sample = [set(row.cells) for row in rows[:_ROWS_SAMPLED]]
    use = Counter(column for filled in sample for column in filled)
    regular = {column for column, count in use.items() if count > 1 and 4 * count > len(sample)}
    if len(use) == 1:  # Only an empty row can set a title apart from a plain list.
        return int(len(rows) > 2 and rows[1].number > rows[0].number + 1 and rows[2].number == rows[1].number + 1)
    for at, filled in enumerate(sample[:_ROWS_ABOVE_HEADER]):
        if len(filled) > 1 and len(regular - filled) <= (len(filled) > 2):
            return at
    return 0


def _columns_in_use(header: RawRow, body: list[RawRow], name: str, notices: list[str]) -> list[int]:
    """Those that have a value, and those with only a name, unless a program made these by the dozen."""
    filled = {column for row in body for column in row.cells}
    stems = {column: heading.rstrip(digits) for column, heading in header.cells.items() if column not in filled}
    series = Counter(stems.values())
    kept = {column for column, stem in stems.items() if series[stem] < _SERIES_LENGTH}
    if len(kept) > _MOST_EMPTY_COLUMNS:
        kept = set()
    if not filled and not kept:
        kept = set(sorted(stems)[:_SERIES_LENGTH])
    if dropped := sorted(stems.keys() - kept):
        message = ngettext(
            "%(file)s: %(count)s empty column, “%(first)s”, was left out.",
            "%(file)s: %(count)s empty columns, from “%(first)s” on, were left out.",
            len(dropped),
        )
        notices.append(message % {"file": name, "count": f"{len(dropped):,}", "first": header.cells[dropped[0]]})
    return sorted(filled | kept)


def _names(header: RawRow, columns: list[int]) -> list[str]:
    names: dict[str, None] = {}
    for column in columns:
        stem = " ".join(header.cells.get(column, "").split()) or f"column {column_letters(column)}"
        name = stem
        number = 1
        while name in names:
            number += 1
            name = f"{stem} {number}"
        names[name] = None
    return list(names)
