"""Reads the rows of CSV and TSV, however they were saved."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from customisation.errors import Place, Refusal
from lsdp.formats import limits
from lsdp.formats.decoding import decode
from lsdp.formats.files import InputFile
from lsdp.formats.sheets.writing import unguarded

# The line that a row begins on, and its cells.
Line = tuple[int, list[str]]

_DELIMITERS = ("\t", ";", ",", "|")
_SAID = re.compile(r'\A"?sep=(.)"?[ \t,;]*\n')
_ROWS_SNIFFED = 200
# Western text has few letters beyond ASCII side by side, and none of these signs inside a word.
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f]")
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3,}|(?<=[a-z])[³¹¼-¾£¥±¶¤÷×\x80-\x9f]|[³¹£¥±¶¤÷×](?=[a-z])")

csv.field_size_limit(limits.TEXT_SIZE)


def read_delimited(file: InputFile, encoding: str | None, notices: list[str]) -> Iterator[Line]:
    decoded = decode(file, encoding)
    text = decoded.read(limits.SHEET_LENGTH).rstrip("\x1a")
    if "\0" in text:
        message = "This is not plain text, or is UTF-16 without its mark. Save it as “CSV UTF-8”, or give --encoding."
        raise Refusal(message, Place(file.name).after(text[: text.index("\0")]))
    if decoded.notice:
        _refuse_if_not_western(text, file.name)
        notices.append(decoded.notice.replace("declares no encoding and ", ""))
    if said := _SAID.match(text):
        return _rows(text[said.end() - 1 :], said[1], file.name)
    return _rows(text, max(_DELIMITERS, key=lambda each: _evenness(text, each)), file.name)


def _refuse_if_not_western(text: str, name: str) -> None:
    odd = list(_NOT_WESTERN.finditer(text[:1_000_000]))
    if 10 * sum(len(each[0]) for each in odd) > len(_BEYOND_ASCII.findall(text[:1_000_000])):
        raise Refusal(
            f"The file is not UTF-8, and as Windows-1252 it has “{odd[0][0][:20]}”. Save it as “CSV UTF-8”, or name "
            "its code page with --encoding: cp1250 for Central Europe, cp1251 for Cyrillic, and so on.",
            Place(name).after(text[: odd[0].start()]),
        )


def _evenness(text: str, delimiter: str) -> tuple[int, int]:
    """How many rows have the commonest number of cells, and that number."""
    widths = Counter[int]()
    with suppress(csv.Error):
        rows = csv.reader(io.StringIO(text[:1_000_000]), delimiter=delimiter, skipinitialspace=True)
        widths.update(len(row) for row in islice(rows, _ROWS_SNIFFED) if any(row))
    # Some programs leave out the empty cells at the end of a row, so shorter rows count too, but for less.
    split = widths.total() - widths[1]
    return max(((split + count - 2 * widths[1], width) for width, count in widths.items() if width > 1), default=(0, 1))


def _rows(text: str, delimiter: str, name: str) -> Iterator[Line]:
    try:
        return iter(_parsed(text, delimiter, name, csv.QUOTE_MINIMAL))
    except Refusal:
        # Tab-separated text is often written with no quoting at all, so that a quote is just a quote.
        if delimiter == "\t" and len({len(it) for _, it in _parsed(text, delimiter, name, csv.QUOTE_NONE) if it}) == 1:
            return iter(_parsed(text, delimiter, name, csv.QUOTE_NONE))
        raise


def _parsed(text: str, delimiter: str, name: str, quoting: int) -> list[Line]:
    if quoting != csv.QUOTE_NONE:
        text = re.sub(rf'("(?:[^"]|"")*+") +(?=[{delimiter}\n]|\Z)|"(?:[^"]|"")*+"', lambda it: it[1] or it[0], text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, quoting=quoting, skipinitialspace=True, strict=True)  # type: ignore[arg-type]
    rows, line = [], 1
    try:
        for row in reader:
            rows.append((line, list(map(unguarded, row))))
            line = reader.line_num + 1
    except csv.Error:
        message = 'A cell in this row begins with a quote that is not closed at its end. Inside quotes, write " as "".'
        raise Refusal(message, Place(name, line)) from None
    return rows
