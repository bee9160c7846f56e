import csv
import io
import tracemalloc
from datetime import date

import openpyxl
import pytest
import xlsxwriter

from lsdp.files.inputs import from_bytes
from lsdp.formats.sheets.reading import read_sheet
from lsdp.formats.sheets.writing import write_csv, write_xlsx

ESCAPES = ["_x0041_", "id_x005F_y", "ax005F_b", "_x005F_x0041_", "_x0041_x0042_", "<r>_x0041_</r>"]
LIKE_FORMULAS = ["-a", "'-a", "''=b", "'ike", "@c"]


def read(content):
    return read_sheet(from_bytes("w.csv", content.encode() if isinstance(content, str) else content))


def first_column(sheet):
    return [row.cells[0] for row in sheet.rows]


def saved(write, rows):
    stream = io.BytesIO()
    write(rows, stream)
    return stream.getvalue()


def workbook(rows, change=None, **options):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, options) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        if change:
            change(book, sheet)
    return stream.getvalue()


def test_an_apostrophe_in_a_users_own_file_is_a_letter():
    sheet = read("word,gloss\n" + "".join(f"{word},x\n" for word in LIKE_FORMULAS))
    assert first_column(sheet) == LIKE_FORMULAS
    assert "w.csv:3:1: “'-a” keeps its apostrophe" in sheet.notices[0]


def test_an_exported_csv_file_comes_back_unchanged():
    content = saved(write_csv, [["value", "count"], *([word, 1] for word in LIKE_FORMULAS)])
    assert first_column(read(content)) == LIKE_FORMULAS


@pytest.mark.parametrize(("heading", "value"), [("record", "e1"), ("key", "k0a1b2-1-2-3-1")])
def test_an_export_that_a_spreadsheet_saved_again_comes_back_unchanged(heading, value):
    content = saved(write_csv, [["headword", heading], *([word, value] for word in LIKE_FORMULAS)])
    rows = csv.reader(io.StringIO(content.decode("utf-8-sig")))
    assert first_column(read("\n".join(map(";".join, rows)))) == LIKE_FORMULAS


@pytest.mark.parametrize("is_inline", [False, True])
def test_escapes_in_a_workbook_are_read_once(is_inline):
    texts = [*ESCAPES[:3], "two\r\nlines"]
    sheet = read(workbook([["word"], *([text] for text in texts)], constant_memory=is_inline))
    assert first_column(sheet) == [*ESCAPES[:3], "two\nlines"]


def test_an_exported_workbook_keeps_text_that_is_like_an_escape():
    assert first_column(read(saved(write_xlsx, [["word"], *([text] for text in ESCAPES)]))) == ESCAPES


@pytest.mark.parametrize("counts_from_1904", [False, True])
def test_numbers_and_dates_are_read_as_people_write_them(counts_from_1904):
    def change(book, sheet):
        sheet.write(5, 0, 7, book.add_format({"num_format": "000"}))
        sheet.write(6, 0, date(2002, 5, 29), book.add_format({"num_format": 14}))
        sheet.write(7, 0, 0.5, book.add_format({"num_format": "hh:mm"}))
        sheet.write_rich_string(8, 0, "half ", book.add_format({"bold": True}), "bold")

    sheet = read(workbook([["value"], [-7], [0.1 + 0.2], [1e-7], [True]], change, date_1904=counts_from_1904))
    assert first_column(sheet) == ["-7", "0.3", "0.0000001", "true", "007", "2002-05-29", "12:00:00", "half bold"]


def test_far_off_cells_take_no_memory_for_those_between():
    def change(book, sheet):
        bold = book.add_format({"bold": True})
        for row in range(1, 300):
            sheet.write_blank(row, 16_383, None, bold)
            sheet.write(row, 16_000, "far")
        sheet.write_blank(1_048_575, 0, None, bold)

    content = workbook([["word", "gloss"], *([f"w{number}", "x"] for number in range(299))], change)
    tracemalloc.start()
    sheet = read(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(sheet.header) == 3
    assert peak < 300 * 16_000  # Filled rows would take eight bytes for each cell.


@pytest.mark.parametrize("save", [workbook, lambda rows: "\n".join(map(",".join, rows))], ids=["xlsx", "csv"])
def test_empty_columns_that_a_program_named_are_left_out(save):
    sheet = read(save([["word", "gloss", "note", *(f"Spalte{number}" for number in range(1, 3001))], ["a", "b"]]))
    assert sheet.header == ["word", "gloss", "note"]
    assert "3,000 empty columns, from “Spalte1” on" in sheet.notices[0]


def test_a_sheet_with_only_a_header_says_so():
    sheet = read("word,gloss\n")
    assert sheet.header == ["word", "gloss"]
    assert "no entries" in sheet.notices[0]


def test_a_table_copied_from_markdown_loses_its_fence():
    assert first_column(read("```csv\nword,gloss\na,b\n```\n")) == ["a"]


@pytest.mark.parametrize("last", ["Total;;7,5", "Итого:;2;", "合計;;7,5", "Total: 2 words;;", "Gesamt;2;7,5"])
def test_a_total_that_adds_up_is_left_out(last):
    sheet = read(f"word;gloss;frequency\na;x;3\nb;y;4,5\n{last}\n")
    assert first_column(sheet) == ["a", "b"]
    assert "w.csv:4:1" in sheet.notices[0]
    assert "left out" in sheet.notices[0]


@pytest.mark.parametrize(("last", "notices"), [("total,whole,7", 0), ("total,,12", 1), ("Total,,", 1), ("sum,,2", 1)])
def test_an_entry_for_the_word_total_is_kept(last, notices):
    sheet = read(f"word,gloss,frequency\na,x,3\nb,y,4\n{last}\n")
    assert len(sheet.rows) == 3
    assert len(sheet.notices) == notices


@pytest.mark.parametrize("label", ["All of them", None])
def test_a_last_row_of_sums_is_left_out_whatever_its_label(label):
    book = openpyxl.Workbook()
    for row in [["word", "frequency"], ["a", 3], ["b", 4], [label, "=SUM(B2:B3)"]]:
        book.active.append(row)
    stream = io.BytesIO()
    book.save(stream)
    sheet = read(stream.getvalue())
    assert first_column(sheet) == ["a", "b"]
    assert "left out" in sheet.notices[0]


@pytest.mark.parametrize("formula", ["=SUM(B{0}:C{0})", "=SUM(B$2:B{0})", "=SUM(Words[spoken])"])
def test_entries_with_sums_of_their_own_are_kept(formula):
    rows = [[word, 1, 2, formula.format(number)] for number, word in enumerate("abc", 2)]
    sheet = read(workbook([["word", "spoken", "written", "all"], *rows]))
    assert first_column(sheet) == ["a", "b", "c"]
    assert sheet.notices == []
