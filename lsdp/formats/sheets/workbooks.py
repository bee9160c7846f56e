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

from django.utils.translation import gettext as _

from customisation.audience import for_audience
from customisation.errors import Place, Refusal
from customisation.toml import suggestion
from lsdp.files import limits
from lsdp.files.inputs import InputFile
from lsdp.formats.sheets.rows import Line, RawRow, column_letters
from lsdp.formats.sheets.xlsx_parts import Workbook, Worksheet, string_of, unescape

# A workbook's XML may be so many times as long as the text that a sheet may have.
_MARKUP_RATIO = 4
_MOST_COLUMN_LETTERS = 3
# What reading a damaged workbook may raise.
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
    """Each filled row of a workbook's sheet with all its cells, and its number."""
    return map(RawRow.as_line, workbook_rows(file, wanted, notices))


def workbook_rows(file: InputFile, wanted: str | None, notices: list[str]) -> list[RawRow]:
    """The filled rows of the sheet that is wanted, or else of the visible one that has most cells filled."""
    content = b"".join(file.blocks())
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MARKUP_RATIO * limits.SHEET_LENGTH:
                raise Refusal(_("This workbook is too large to read. Save its sheet as CSV."), Place(file.name))
            book = Workbook(archive)
            candidates = _candidate_sheets(book, wanted, file.name)
            sheets = {sheet.title: list(_rows(book, sheet, file.name)) for sheet in candidates}
    except _DAMAGE as error:
        message = _("It cannot be read as a workbook (%(error)s). Open it, and save it as .xlsx with no password.")
        raise Refusal(message % {"error": error}, Place(file.name)) from None
    if not sheets:
        return []
    filled = {title: sum(len(row.cells) for row in rows) for title, rows in sheets.items()}
    fullest = max(filled, key=lambda title: filled[title])
    if others := [title for title in sheets if title != fullest and filled[title]]:
        notices.append(_other_sheet_notice(file.name, fullest, others[0]))
    return sheets[fullest]


def _other_sheet_notice(name: str, read: str, other: str) -> str:
    browser = _("%(file)s: The sheet “%(read)s” was read. For “%(other)s”, name that with the option “Sheet”.")
    return for_audience(
        command=f"{name}: The sheet “{read}” was read. For “{other}”, name that with --sheet.",
        browser=browser % {"file": name, "read": read, "other": other},
    )


def _candidate_sheets(book: Workbook, wanted: str | None, name: str) -> list[Worksheet]:
    if not wanted:
        return [sheet for sheet in book.worksheets if sheet.is_visible]
    titles = [sheet.title for sheet in book.worksheets]
    if wanted not in titles:
        message = _("There is no sheet “%(title)s”. %(suggestion)s")
        raise Refusal(message % {"title": wanted, "suggestion": suggestion(wanted, titles)}, Place(name))
    return [book.worksheets[titles.index(wanted)]]


def _rows(book: Workbook, sheet: Worksheet, name: str) -> Iterator[RawRow]:
    """The sheet's filled rows. Its stated dimensions are often false, so only the cells that it has are visited."""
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
            text = _cell_text(book, cell, namespace)
            if text:
                row.cells[column] = text.replace("\r\n", "\n")
            formula = cell.findtext(f"{namespace}f")
            if formula is not None:
                row.formulas[column] = f"={formula}"
                # A result that is empty text has the type of text.
                cell_type = cell.get("t", "n")
                has_failed = cell_type == "e" or (cell_type == "n" and not text)
                if has_failed and not row.problem:
                    row.problem = _formula_refusal(row, column, name)
        if row.cells or row.problem:
            yield row


@cache
def _column_index(letters: str) -> int:
    if not (letters.isascii() and letters.isalpha() and len(letters) <= _MOST_COLUMN_LETTERS):
        raise ValueError(f"{letters[:10]} is not a column")
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def _cell_text(book: Workbook, cell: Element, namespace: str) -> str:
    """The cell's value as text. Its type is a shared string (s), a boolean (b), a date (d) or a number (n)."""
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
    """The date, time or duration that a number stands for. None if it is too large to be one."""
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


def _formula_refusal(row: RawRow, column: int, name: str) -> Refusal:
    """The refusal of a formula that shows an error or nothing. Text that begins with - or = easily becomes one."""
    formula = row.formulas[column]
    result = row.cells.get(column)
    # A formula that was filled down is written out only in its first cell.
    is_written_out = formula != "="
    if is_written_out and result:
        message = _("Cell %(cell)s has the formula %(formula)s, which gives %(result)s.")
    elif is_written_out:
        message = _("Cell %(cell)s has the formula %(formula)s, which has no value.")
    elif result:
        message = _("Cell %(cell)s has a formula, which gives %(result)s.")
    else:
        message = _("Cell %(cell)s has a formula, which has no value.")
    cause = message % {"cell": f"{column_letters(column)}{row.number}", "formula": formula, "result": result}
    remedy = _("If it is meant as text, type an apostrophe first. Then save the workbook again.")
    return Refusal(f"{cause} {remedy}", Place(name, row.number))
