"""Reads the rows of CSV and TSV, however they were saved."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import compress, islice

from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from lsdp.files import limits
from lsdp.files.decoding import decode
from lsdp.files.inputs import InputFile
from lsdp.formats.sheets.rows import Line as Line
from lsdp.formats.sheets.rows import RawRow
from lsdp.formats.sheets.writing import is_export, unguarded

_DELIMITERS = ("\t", ";", ",", "|")
_SAID = re.compile(r'\A"?sep=(.)"?[ \t,;]*\n')
# The marks round a table that was copied from Markdown.
_FENCED = re.compile(r"```\w*(\n.*\n)```\s*", re.DOTALL)
_ROWS_SNIFFED = 200

csv.field_size_limit(limits.TEXT_SIZE)


def read_delimited(file: InputFile, encoding: str | None, notices: list[str]) -> Iterator[Line]:
    return map(RawRow.as_line, delimited_rows(file, encoding, notices))


def delimited_rows(file: InputFile, encoding: str | None, notices: list[str]) -> list[RawRow]:
    decoded = decode(file, encoding)
    text = decoded.read(limits.SHEET_LENGTH).rstrip("\x1a")
    if "\0" in text:
        message = "This is not plain text, or is UTF-16 without its mark. Save it as “CSV UTF-8”, or give --encoding."
        raise Refusal(message, Place(file.name).after(text[: text.index("\0")]))
    if decoded.notice:
        notices.append(decoded.notice)
    if fenced := _FENCED.fullmatch(text):
        text = fenced[1]
    if said := _SAID.match(text):
        delimiter = said[1]
        text = text[said.end() - 1 :]
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _evenness(text, candidate))
    rows = _rows(text, delimiter, file.name)
    _remove_guards(rows, file, text, notices)
    return rows


def _remove_guards(rows: list[RawRow], file: InputFile, text: str, notices: list[str]) -> None:
    """Takes off the apostrophes that an export put before text such as -a. In other files they are letters."""
    guarded = [(row, column) for row in rows for column, cell in row.cells.items() if unguarded(cell) != cell]
    if not guarded:
        return
    if is_export(rows, file.head(4), text):
        for row, column in guarded:
            row.cells[column] = unguarded(row.cells[column])
        return
    row, column = guarded[0]
    message = _("%(place)s: “%(text)s” keeps its apostrophe. If that only kept it from being a formula, remove it.")
    notices.append(message % {"place": Place(file.name, row.number), "text": row.cells[column][:40]})


def _evenness(text: str, delimiter: str) -> tuple[int, int]:
    """How many rows have the commonest number of cells, and that number."""
    widths = Counter[int]()
    with suppress(csv.Error):
        rows = csv.reader(io.StringIO(text[:1_000_000]), delimiter=delimiter, skipinitialspace=True)
        widths.update(len(row) for row in islice(rows, _ROWS_SNIFFED) if any(row))
    # Some programs leave out the empty cells at the end of a row, so shorter rows count too, but for less.
    split = widths.total() - widths[1]
    return max(((split + count - 2 * widths[1], width) for width, count in widths.items() if width > 1), default=(0, 1))


def _rows(text: str, delimiter: str, name: str) -> list[RawRow]:
    try:
        return _parsed(text, delimiter, name, csv.QUOTE_MINIMAL)
    except Refusal:
        # Tab-separated text is often written with no quoting at all, so that a quote is just a quote.
        if delimiter == "\t":
            rows = _parsed(text, delimiter, name, csv.QUOTE_NONE)
            if len({row.width for row in rows if row.width}) == 1:
                return rows
        raise


def _parsed(text: str, delimiter: str, name: str, quoting: int) -> list[RawRow]:
    if quoting != csv.QUOTE_NONE:
        quoted = rf'("(?:[^"]|"")*+") +(?=[{re.escape(delimiter)}\n]|\Z)|"(?:[^"]|"")*+"'
        text = re.sub(quoted, lambda cell: cell[1] or cell[0], text)  # Spaces after a closing quote are dropped.
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, quoting=quoting, skipinitialspace=True, strict=True)  # type: ignore[arg-type]
    rows, line = [], 1
    try:
        for row in reader:
            rows.append(RawRow(line, dict(compress(enumerate(row), row)), len(row)))
            line = reader.line_num + 1
    except csv.Error:
        message = 'A cell in this row begins with a quote that is not closed at its end. Inside quotes, write " as "".'
        raise Refusal(message, Place(name, line)) from None
    return rows
