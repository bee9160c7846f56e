"""Workbooks with the same words, and with the clutter that spreadsheets gather."""

from xlsxwriter import Workbook

ROWS = 3_000
LAST_COLUMN = 16_383
LAST_ROW = 1_048_575


def far_columns(sheet, style):
    for row in range(ROWS):
        sheet.write_blank(row, LAST_COLUMN, None, style)


def far_rows(sheet, style):
    sheet.write_blank(LAST_ROW, LAST_COLUMN, None, style)


def named_columns(sheet, style):
    sheet.write_row(0, 2, [f"Column{number}" for number in range(1, LAST_COLUMN)], style)


CLUTTER = {
    "formatting in its last column": far_columns,
    "formatting in its last row": far_rows,
    "16,382 empty named columns": named_columns,
}


def workbook(path, clutter=None):
    with Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["headword", "definition"])
        for row in range(1, ROWS):
            sheet.write_row(row, 0, [f"word{row}", f"meaning {row}"])
        if clutter:
            clutter(sheet, book.add_format({"bold": True}))
    return path
