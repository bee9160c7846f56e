"""Writes rows for spreadsheets, as CSV, TSV or xlsx. Text stays text: none of it can be taken for a formula."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from tempfile import TemporaryDirectory
from typing import IO

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from lsdp.formats.sheets.rows import RawRow

Cell = str | int | float
# CSV has no types, so such text gets an apostrophe first. So does text that would look as if it had been given one.
_LIKE_A_FORMULA = re.compile(r"'*(\s*[-=+@＝＋－＠]|[\t\r])")
# What an exported row has in its last column.
_ROW_KEY = re.compile(r"k[0-9a-f]{5}(-[0-9]+){4}")
_ROWS_SEARCHED = 25
# All text in quotes, of which none is like a formula, and numbers bare.
_AS_WRITTEN = re.compile(r"""(?:(?:"(?!\s*[-=+@＝＋－＠])(?:[^"]|"")*+"|[-+.e\d]+)(?:[,\t\n]|\Z))++""")
# XlsxWriter misses the second of two escapes that share an underscore, as in _x0041_x0042_.
_OVERLAPPING_ESCAPES = re.compile(r"_x[0-9A-Fa-f]{4}_x[0-9A-Fa-f]{4}_")
_INSIDE_ESCAPE = re.compile(r"(?<=_)(?=x[0-9A-Fa-f]{4}_)")
# Excel's own limits.
_MOST_ROWS = 1_048_576
_LONGEST_CELL = 32_767
_COLUMN_WIDTH = 28


def write_csv(rows: Iterable[Sequence[Cell]], stream: IO[bytes], delimiter: str = ",") -> None:
    """Write rows as CSV, with all text in quotes."""
    # Excel takes the file for UTF-8 only by its byte-order mark.
    text = io.TextIOWrapper(stream, encoding="utf-8-sig", newline="")
    writer = csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows(map(_guard, row) for row in rows)
    text.detach()  # Or the wrapper would close the stream.


def write_xlsx(rows: Iterable[Sequence[Cell]], stream: IO[bytes]) -> None:
    """Write rows as a workbook of one sheet. The first row is the header."""
    from xlsxwriter import Workbook  # It is slow to import, and seldom needed.

    with TemporaryDirectory() as folder, Workbook(stream, {"constant_memory": True, "tmpdir": folder}) as book:
        sheet = book.add_worksheet("Results")
        heading_format = book.add_format({"bold": True, "num_format": "@"})
        text_format = book.add_format({"num_format": "@"})
        sheet.freeze_panes(1, 0)
        for number, row in enumerate(rows):
            if number >= _MOST_ROWS or any(isinstance(cell, str) and len(cell) > _LONGEST_CELL for cell in row):
                raise _does_not_fit(number + 1)
            if number == 0:
                sheet.set_column(0, len(row) - 1, _COLUMN_WIDTH)
            row_format = heading_format if number == 0 else text_format
            for column, cell in enumerate(row):
                if not isinstance(cell, str):
                    sheet.write_number(number, column, cell)
                elif runs := _rich_text_runs(cell):
                    formatted = [part for run in runs[1:] for part in (text_format, run)]
                    sheet.write_rich_string(number, column, runs[0], *formatted, text_format)
                elif cell:
                    sheet.write_string(number, column, cell, row_format)


def _does_not_fit(row_number: int) -> Refusal:
    message = _(
        "Row %(row)s does not fit: a spreadsheet holds %(rows)s rows and %(characters)s characters in a cell. "
        "Export as CSV."
    )
    return Refusal(message % {"row": f"{row_number:,}", "rows": f"{_MOST_ROWS:,}", "characters": f"{_LONGEST_CELL:,}"})


def _rich_text_runs(cell: str) -> list[str]:
    """Text that XlsxWriter would write wrongly, cut into harmless pieces of rich text. Empty for all other text."""
    is_like_markup = cell.startswith("<r>") and cell.endswith("</r>")
    if not is_like_markup and not _OVERLAPPING_ESCAPES.search(cell):
        return []
    first, *others = _INSIDE_ESCAPE.split(cell)
    return [run for run in (first[0], first[1:], *others) if run]


def is_export(rows: Sequence[RawRow], head: bytes, text: str) -> bool:
    """Whether a CSV file began as one of ours. Its headings and keys outlast editing; its quotes may not."""
    for row in rows[:_ROWS_SEARCHED]:
        cells = set(row.cells.values())
        if {"headword", "record"} <= cells or any(map(_ROW_KEY.fullmatch, cells)):
            return True
    return head.startswith(codecs.BOM_UTF8) and bool(_AS_WRITTEN.fullmatch(text))


def remove_formula_guard(cell: str) -> str:
    """The cell without the apostrophe that an export puts before text that looks like a formula."""
    return cell[1:] if cell.startswith("'") and _LIKE_A_FORMULA.match(cell) else cell


def _guard(cell: Cell) -> Cell:
    return f"'{cell}" if isinstance(cell, str) and _LIKE_A_FORMULA.match(cell) else cell


# The function that writes each kind of spreadsheet, by its suffix.
SHEET_WRITERS: dict[str, Callable[[Iterable[Sequence[Cell]], IO[bytes]], None]] = {
    "csv": write_csv,
    "tsv": partial(write_csv, delimiter="\t"),
    "xlsx": write_xlsx,
}
