"""Reads the rows of CSV and TSV, however they were saved."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import compress, islice

from django.utils.translation import gettext as _

from customisation.audience import for_audience
from customisation.errors import Place, Refusal
from lsdp.files import limits
from lsdp.files.decoding import decode
from lsdp.files.inputs import InputFile
from lsdp.formats.sheets.rows import Line, RawRow
from lsdp.formats.sheets.writing import is_export, remove_formula_guard

_DELIMITERS = ("\t", ";", ",", "|")
# Excel's way to name the delimiter, in the first line.
_DECLARED_DELIMITER = re.compile(r'\A"?sep=(.)"?[ \t,;]*\n')
# The marks round a table that was copied from Markdown.
_FENCED = re.compile(r"```\w*(\n.*\n)```\s*", re.DOTALL)
_ROWS_SNIFFED = 200
_CHARACTERS_SNIFFED = 1_000_000
_LONGEST_CELL_SHOWN = 40

csv.field_size_limit(limits.TEXT_SIZE)


def read_delimited(file: InputFile, encoding: str | None, notices: list[str]) -> Iterator[Line]:
    """Each row of a CSV or TSV file with all its cells, and its line number."""
    return map(RawRow.as_line, delimited_rows(file, encoding, notices))


def delimited_rows(file: InputFile, encoding: str | None, notices: list[str]) -> list[RawRow]:
    """Parse a CSV or TSV file. Its delimiter is guessed, unless the file names it."""
    decoded = decode(file, encoding)
    text = decoded.read(limits.SHEET_LENGTH).rstrip("\x1a")
    if "\0" in text:
        cause = _("This is not plain text, or is UTF-16 without its mark.")
        remedy = for_audience(
            command="Save it as “CSV UTF-8”, or give --encoding.",
            browser=_("Save it as “CSV UTF-8”, or give the option “Encoding”."),
        )
        raise Refusal(f"{cause} {remedy}", Place(file.name).after(text[: text.index("\0")]))
    if decoded.notice:
        notices.append(decoded.notice)
    if fenced := _FENCED.fullmatch(text):
        text = fenced[1]
    if declared := _DECLARED_DELIMITER.match(text):
        delimiter = declared[1]
        text = text[declared.end() - 1 :]  # The line end stays, so that the rows keep their numbers.
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _delimiter_score(text, candidate))
    rows = _rows(text, delimiter, file.name)
    _remove_guards(rows, file, text, notices)
    return rows


def _remove_guards(rows: list[RawRow], file: InputFile, text: str, notices: list[str]) -> None:
    """Take off the apostrophes that an export put before text such as -a. In other files they are letters."""
    guarded = [
        (row, column) for row in rows for column, cell in row.cells.items() if remove_formula_guard(cell) != cell
    ]
    if not guarded:
        return
    if is_export(rows, file.head(4), text):
        for row, column in guarded:
            row.cells[column] = remove_formula_guard(row.cells[column])
        return
    row, column = guarded[0]
    message = _("%(place)s: “%(text)s” keeps its apostrophe. If that only kept it from being a formula, remove it.")
    notices.append(message % {"place": Place(file.name, row.number), "text": row.cells[column][:_LONGEST_CELL_SHOWN]})


def _delimiter_score(text: str, delimiter: str) -> tuple[int, int]:
    """How evenly a delimiter splits the first rows, and into how many cells. More is better."""
    widths: Counter[int] = Counter()
    with suppress(csv.Error):
        rows = csv.reader(io.StringIO(text[:_CHARACTERS_SNIFFED]), delimiter=delimiter, skipinitialspace=True)
        widths.update(len(row) for row in islice(rows, _ROWS_SNIFFED) if any(row))
    unsplit_rows = widths[1]
    split_rows = widths.total() - unsplit_rows
    # Some programs leave out the empty cells at the end of a row, so shorter rows count too, but for less.
    scores = [(split_rows + count - 2 * unsplit_rows, width) for width, count in widths.items() if width > 1]
    return max(scores, default=(0, 1))


def _rows(text: str, delimiter: str, name: str) -> list[RawRow]:
    try:
        return _parse(text, delimiter, name, csv.QUOTE_MINIMAL)
    except Refusal:
        # Tab-separated text is often written with no quoting at all, so that a quote is just a quote.
        if delimiter == "\t":
            rows = _parse(text, delimiter, name, csv.QUOTE_NONE)
            if len({row.width for row in rows if row.width}) == 1:
                return rows
        raise


def _parse(text: str, delimiter: str, name: str, quoting: int) -> list[RawRow]:
    if quoting != csv.QUOTE_NONE:
        quoted = rf'("(?:[^"]|"")*+") +(?=[{re.escape(delimiter)}\n]|\Z)|"(?:[^"]|"")*+"'
        text = re.sub(quoted, lambda cell: cell[1] or cell[0], text)  # Spaces after a closing quote are dropped.
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, quoting=quoting, skipinitialspace=True, strict=True)  # type: ignore[arg-type]
    rows = []
    line = 1
    try:
        for row in reader:
            filled_cells = dict(compress(enumerate(row), row))
            rows.append(RawRow(line, filled_cells, len(row)))
            line = reader.line_num + 1
    except csv.Error:
        message = _(
            'A cell in this row begins with a quote that is not closed at its end. Inside quotes, write " as "".'
        )
        raise Refusal(message, Place(name, line)) from None
    return rows
