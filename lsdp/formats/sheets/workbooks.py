"""Reads the rows of an xlsx workbook as text. openpyxl is imported late, or every command would be slower to start."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from customisation.errors import Place, Refusal
from customisation.toml import suggestion
from lsdp.formats import limits
from lsdp.formats.files import InputFile
from lsdp.formats.sheets.delimited import Line


def read_workbook(file: InputFile, wanted: str | None, notices: list[str]) -> Iterator[Line]:
    """The sheet that is wanted, or else the visible one that has most cells filled."""
    from openpyxl import load_workbook

    content = b"".join(file.blocks())
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings(action="ignore"):
            if sum(each.file_size for each in archive.infolist()) > 4 * limits.SHEET_LENGTH:
                raise Refusal("This workbook is too large to read. Save its sheet as CSV.", Place(file.name))
            book, formulas = (load_workbook(io.BytesIO(content), read_only=True, data_only=it) for it in (True, False))
            if wanted and wanted not in book.sheetnames:
                raise Refusal(f"There is no sheet “{wanted}”. {suggestion(wanted, book.sheetnames)}", Place(file.name))
            chosen = [it for it in book.worksheets if (it.title == wanted if wanted else it.sheet_state == "visible")]
            sheets = {each.title: list(_rows(each)) for each in chosen}
            filled = {
                title: sum(any(cells) and sum(map(bool, cells)) for _, cells in it) for title, it in sheets.items()
            }
            title = max(filled, key=lambda each: filled[each])
            if any(b"<f" in archive.read(it) for it in archive.namelist() if it.startswith("xl/worksheets/sheet")):
                _refuse_uncomputed(formulas[title], book[title], file.name)
    except Refusal:
        raise
    except Exception as error:  # A damaged workbook fails in many ways inside openpyxl.
        message = f"It cannot be read as a workbook ({error}). Open it, and save it as .xlsx with no password."
        raise Refusal(message, Place(file.name)) from None
    if others := [each for each in sheets if each != title and filled[each]]:
        notices.append(f"{file.name}: The sheet “{title}” was read. For “{others[0]}”, name that with --sheet.")
    return iter(sheets[title])


def _rows(sheet: Any) -> Iterator[Line]:
    sheet.reset_dimensions()  # Some programs state them wrongly.
    for number, row in enumerate(sheet.iter_rows(), 1):
        yield number, [_text(cell) for cell in row]


def _text(cell: Any) -> str:
    from openpyxl.utils.escape import unescape

    match value := cell.value:
        case None:
            return ""
        case bool():
            return str(value).lower()
        case int() if set(cell.number_format) == {"0"}:  # Such as 007.
            return str(value).zfill(len(cell.number_format))
        case float():
            return f"{Decimal(f'{value:.15g}'):f}"
        case datetime() if value.time() == time():
            return value.date().isoformat()
        case date() | time():
            return value.isoformat()
    return str(unescape(str(value))).replace("\r\n", "\n")


def _refuse_uncomputed(formulas: Any, results: Any, name: str) -> None:
    """Text that begins with - or = is easily taken for a formula, and then shows an error or nothing."""
    formulas.reset_dimensions()
    for rows in zip(formulas.iter_rows(), results.iter_rows(), strict=False):
        for cell, result in (each for each in zip(*rows, strict=False) if each[0].data_type == "f"):
            # A result that is empty text has the type of text.
            if result.data_type == "e" or (result.value is None and result.data_type == "n"):
                outcome = f"gives {result.value}" if result.value else "has no value"
                message = f"Cell {cell.coordinate} has the formula {cell.value}, which {outcome}."
                remedy = "If it is meant as text, type an apostrophe first. Then save the workbook again."
                raise Refusal(f"{message} {remedy}", Place(name, cell.row))
