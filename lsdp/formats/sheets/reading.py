"""A spreadsheet as a header and rows of text, with titles, empty rows and stray spaces left out."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from string import digits

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from customisation.audience import for_audience
from customisation.errors import Place, Refusal
from lsdp.files.code_pages import CodePageGuess
from lsdp.files.decoding import decode, peek_text
from lsdp.files.inputs import InputFile
from lsdp.formats.sheets.delimited import delimited_rows
from lsdp.formats.sheets.rows import RawRow, column_letters
from lsdp.formats.sheets.totals import without_totals
from lsdp.formats.sheets.workbooks import workbook_rows

_SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods", ".numbers")
_ROWS_ABOVE_HEADER = 20
_ROWS_SAMPLED = 300
# A column is in regular use if more than one row in so many fills it.
_ROWS_PER_REGULAR_USE = 4
# The first bytes of an xlsx workbook, and of an xls or encrypted one.
_MAGIC_SIZE = 4
_ZIP = b"PK\x03\x04"
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
# More than an export has, in which an emptied column removes values.
_MOST_EMPTY_COLUMNS = 200
# So many empty columns whose names differ only in a number were named by a program: Column1, Column2...
_SERIES_LENGTH = 10
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FORMULA_ERRORS = frozenset({"#NAME?", "#REF!", "#VALUE!", "#DIV/0!", "#ERROR!"})
_LINE_BREAK = re.compile(r"\r\n?|[\x0b\x0c]")


@dataclass(frozen=True)
class Row:
    """A row below the header."""

    place: Place
    # As many as the header has.
    cells: Sequence[str]


@dataclass(frozen=True)
class Sheet:
    """A spreadsheet that has been read, with notices of what was guessed or left out."""

    name: str
    # No two are the same, and none is empty.
    header: Sequence[str]
    rows: Sequence[Row]
    notices: Sequence[str]


def is_sheet(file: InputFile) -> bool:
    """Whether a file is a spreadsheet. One in a folder or a zip is not, since the user did not single it out."""
    is_text = file.suffix == ".txt" and not peek_text(file).lstrip().startswith("<")
    return not file.is_member and (file.suffix in _SUFFIXES or is_text)


def likely_code_pages(file: InputFile) -> Sequence[CodePageGuess]:
    """The code pages that a sheet may be in, the likeliest first. Empty if there is nothing to guess."""
    return () if file.head(_MAGIC_SIZE) in (_ZIP, _OLD_WORKBOOK) else decode(file).readings


def read_sheet(
    file: InputFile, encoding: str | None = None, wanted: str | None = None, *, has_header: bool = True
) -> Sheet:
    """Read a CSV, TSV or xlsx file. `wanted` is the title of one of a workbook's sheets."""
    notices: list[str] = []
    rows = _filled_rows(file, encoding, wanted, notices)
    if has_header:
        header_index = _header_index(rows)
        header, *body = rows[header_index:]
        if header_index:
            message = _("%(file)s: Row %(row)s was taken for the names of the columns, and what is above left out.")
            notices.append(message % {"file": file.name, "row": header.number})
    else:
        header = RawRow(0, {}, max(row.width for row in rows))
        body = rows
    if len(header.cells) > 1:  # The header may be repeated further down.
        body = [row for row in body if row.cells != header.cells]
    body = without_totals(body, file.name, notices)
    for row in (header, *body):
        _check_row(row, header, file.name)
    if not body:
        notices.append(_no_entries_notice(file.name))
    columns = _columns_in_use(header, body, file.name, notices)
    entries = []
    for row in body:
        cells = [row.cells.get(column, "") for column in columns]
        entries.append(Row(Place(file.name, row.number), cells))
    return Sheet(file.name, _column_names(header, columns), entries, notices)


def _no_entries_notice(name: str) -> str:
    cause = _("%(file)s: The sheet has only the names of its columns, and no entries below them.") % {"file": name}
    remedy = for_audience(
        command="If that row is an entry, use --no-header.",
        browser=_("If that row is an entry, use the option “The first row has words”."),
    )
    return f"{cause} {remedy}"


def _filled_rows(file: InputFile, encoding: str | None, wanted: str | None, notices: list[str]) -> list[RawRow]:
    """The rows that are not empty, with the spaces round their cells removed."""
    head = file.head(_MAGIC_SIZE)
    if head == _OLD_WORKBOOK or file.suffix in (".ods", ".numbers"):
        raise Refusal(_("This kind of workbook cannot be read. Save it as .xlsx with no password."), Place(file.name))
    rows = workbook_rows(file, wanted, notices) if head == _ZIP else delimited_rows(file, encoding, notices)
    for row in rows:
        cells = {}
        for column, cell in row.cells.items():
            if text := _LINE_BREAK.sub("\n", cell).strip().strip("\u200b\ufeff"):
                cells[column] = text
        row.cells = cells
    rows = [row for row in rows if row.cells or row.problem]
    if not rows:
        message = _("The sheet is empty. Give one with a row of column names, and the words below.")
        raise Refusal(message, Place(file.name))
    return rows


def _check_row(row: RawRow, header: RawRow, name: str) -> None:
    if row.problem:
        raise row.problem
    if found := _CONTROL.search("".join(row.cells.values())):
        message = _("This row has the invisible character %(code)s. Remove it.") % {"code": f"U+{ord(found[0]):04X}"}
    elif errors := _FORMULA_ERRORS.intersection(row.cells.values()):
        message = _(
            "A cell in this row says %(error)s, which is left from a formula that failed. Type its value again, "
            "with an apostrophe first if it begins with - or =."
        ) % {"error": min(errors)}
    elif row.width > header.width and max(row.cells) >= header.width:
        message = _(
            "This row has %(cells)s cells, and the header in row %(header_row)s has %(header_cells)s. "
            "Put quotes round text that holds the separator."
        ) % {"cells": row.width, "header_row": header.number, "header_cells": header.width}
    else:
        return
    raise Refusal(message, Place(name, row.number))


def _header_index(rows: list[RawRow]) -> int:
    """Find the header: the first row that names the columns in regular use. Of three or more, one may lack a name."""
    sample = [set(row.cells) for row in rows[:_ROWS_SAMPLED]]
    use = Counter(column for filled in sample for column in filled)
    if len(use) == 1:
        return 1 if _has_title_above_list(rows) else 0
    regular = {column for column, count in use.items() if count > 1 and _ROWS_PER_REGULAR_USE * count > len(sample)}
    for index, filled in enumerate(sample[:_ROWS_ABOVE_HEADER]):
        most_unnamed = 1 if len(filled) > 2 else 0
        if len(filled) > 1 and len(regular - filled) <= most_unnamed:
            return index
    return 0


def _has_title_above_list(rows: list[RawRow]) -> bool:
    """Whether a sheet of one column begins with a title. Only an empty row can set that apart from the list."""
    if len(rows) < 3:
        return False
    first, second, third = rows[:3]
    return second.number > first.number + 1 and third.number == second.number + 1


def _columns_in_use(header: RawRow, body: list[RawRow], name: str, notices: list[str]) -> list[int]:
    """The columns that have a value, and those with only a name, unless a program made these by the dozen."""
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


def _column_names(header: RawRow, columns: list[int]) -> list[str]:
    """A distinct name for each column. One that has no heading is named by its letter."""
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
