"""Reads the rows of an xlsx workbook as text. openpyxl is imported late, or every command would be slower to start."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from decimal import Decimal
from functools import cache, lru_cache
from string import digits
from xml.etree.ElementTree import Element, ParseError

from customisation.errors import Place, Refusal
from customisation.toml import suggestion
from lsdp.files import limits
from lsdp.files.inputs import InputFile
from lsdp.formats.sheets.rows import Line, RawRow, column_letters
from lsdp.formats.sheets.xlsx_parts import Workbook, Worksheet, string_of, unescape

_DAMAGE = (
    ArithmeticError,
    EOFError,
    LookupError,
    OSError,
    ParseError,
    RuntimeError,
    ValueError,
    zipfile.BadZipFile,
    zlib.error,
)


def read_workbook(file: InputFile, wanted: str | None, notices: list[str]) -> Iterator[Line]:
    return map(RawRow.as_line, workbook_rows(file, wanted, notices))


def workbook_rows(file: InputFile, wanted: str | None, notices: list[str]) -> list[RawRow]:
    """The filled rows of the sheet that is wanted, or else of the visible one that has most cells filled."""
    content = b"".join(file.blocks())
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > 4 * limits.SHEET_LENGTH:
                raise Refusal("This workbook is too large to read. Save its sheet as CSV.", Place(file.name))
            book = Workbook(archive)
            sheets = {sheet.title: list(_rows(book, sheet, file.name)) for sheet in _chosen(book, wanted, file.name)}
    except _DAMAGE as error:
        message = f"It cannot be read as a workbook ({error}). Open it, and save it as .xlsx with no password."
        raise Refusal(message, Place(file.name)) from None
    if not sheets:
        return []
    filled = {title: sum(len(row.cells) for row in rows) for title, rows in sheets.items()}
    fullest = max(filled, key=lambda title: filled[title])
    if others := [title for title in sheets if title != fullest and filled[title]]:
        notices.append(f"{file.name}: The sheet “{fullest}” was read. For “{others[0]}”, name that with --sheet.")
    return sheets[fullest]


def _chosen(book: Workbook, wanted: str | None, name: str) -> list[Worksheet]:
    if not wanted:
        return [sheet for sheet in book.worksheets if sheet.is_visible]
    titles = [sheet.title for sheet in book.worksheets]
    if wanted not in titles:
        raise Refusal(f"There is no sheet “{wanted}”. {suggestion(wanted, titles)}", Place(name))
    return [book.worksheets[titles.index(wanted)]]


def _rows(book: Workbook, sheet: Worksheet, name: str) -> Iterator[RawRow]:
    """Only the cells that the file has are visited. Its stated dimensions are often false, and are not used."""
    number = 0
    for element in book.elements(sheet.path, "row"):
        number = int(float(element.get("r", number + 1)))
        namespace = element.tag.removesuffix("row")
        row = RawRow(number, {})
        column = -1
        for cell in element.iterfind(f"{namespace}c"):
            reference = cell.get("r")
            column = _column_index(reference.rstrip(digits)) if reference else column + 1
            if len(cell) == 0:  # It has only formatting.
                continue
            text = _text(book, cell, namespace)
            if text:
                row.cells[column] = text.replace("\r\n", "\n")
            formula = cell.findtext(f"{namespace}f")
            if formula is not None:
                row.formulas[column] = f"={formula}"
                # A result that is empty text has the type of text.
                if cell.get("t") == "e" or (not text and cell.get("t", "n") == "n"):
                    row.fault = row.fault or _uncomputed(row, column, name)
        if row.cells or row.fault:
            yield row


@cache
def _column_index(letters: str) -> int:
    if not (letters.isascii() and letters.isalpha() and len(letters) <= 3):
        raise ValueError(f"{letters[:10]} is not a column")
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def _text(book: Workbook, cell: Element, namespace: str) -> str:
    inline = cell.find(f"{namespace}is")
    if inline is not None:
        return string_of(inline)
    value = cell.findtext(f"{namespace}v")
    if not value:
        return ""
    match cell.get("t", "n"):
        case "s":
            return book.strings[int(value)]
        case "b":
            return "true" if value in ("1", "true") else "false"
        case "d":
            return value.removesuffix("Z").removesuffix(".000").removesuffix("T00:00:00")
        case "n":
            return _number_text(book, value, book.number_formats.get(cell.get("s", "0"), ""))
    return unescape(value)


def _number_text(book: Workbook, value: str, number_format: str) -> str:
    if _is_for_dates(number_format) and (date := _date_text(book, float(value), number_format)):
        return date
    # A spreadsheet keeps 15 digits. Further ones come from the binary fraction.
    text = value if value.isdecimal() else f"{Decimal(f'{float(value):.15g}'):f}"
    if set(number_format) == {"0"} and text.isdecimal():  # Such as 007.
        return text.zfill(len(number_format))
    return text


@lru_cache(maxsize=256)
def _is_for_dates(number_format: str) -> bool:
    from openpyxl.styles.numbers import is_date_format

    return bool(is_date_format(number_format))


def _date_text(book: Workbook, days: float, number_format: str) -> str | None:
    """None if the number is too large to be a date."""
    from openpyxl.styles.numbers import is_timedelta_format
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    epoch = MAC_EPOCH if book.counts_from_1904 else WINDOWS_EPOCH
    try:
        moment = from_excel(days, epoch, timedelta=is_timedelta_format(number_format))
    except (OverflowError, ValueError):
        return None
    if isinstance(moment, timedelta):
        return str(moment)
    if isinstance(moment, datetime) and moment.time() == time():
        return moment.date().isoformat()
    return str(moment.isoformat())


def _uncomputed(row: RawRow, column: int, name: str) -> Refusal:
    """Text that begins with - or = is easily taken for a formula, and then shows an error or nothing."""
    outcome = f"gives {row.cells[column]}" if column in row.cells else "has no value"
    # A formula that was filled down is written out only in its first cell.
    formula = "a formula" if row.formulas[column] == "=" else f"the formula {row.formulas[column]}"
    message = f"Cell {column_letters(column)}{row.number} has {formula}, which {outcome}."
    remedy = "If it is meant as text, type an apostrophe first. Then save the workbook again."
    return Refusal(f"{message} {remedy}", Place(name, row.number))
