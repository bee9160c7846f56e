"""The core's own formats: XML, SGML, tables and spreadsheets."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext_lazy as _

from generator.dtd.declarations import Syntax
from lsdp.files.inputs import InputFile
from lsdp.registry.formats import Format, Reader, Scope, Writer
from lsdp.registry.types import LoadOptions
from lsdp.transfer import loading
from lsdp.transfer.dumping.documents import document_files
from lsdp.transfer.dumping.sheets import check_sheet_request, sheet_files
from lsdp.transfer.dumping.tables import check_tables_request, table_files

TABLES = "tables"


def _takes_anything(files: Sequence[InputFile], options: LoadOptions) -> bool:
    """Whatever no other format recognises is read as markup, whose parser then says what is wrong with it."""
    return True


_MARKUP_READER = Reader(loading.load_markup, prepare=loading.prepare_markup)
_MARKUP_WRITER = Writer(document_files, Scope.ANY, warns_of_management=False)
_SHEET_READER = Reader(loading.load_rows, prepare=loading.prepare_sheet)
_SHEET_WRITER = Writer(sheet_files, Scope.ELEMENT | Scope.QUERY, check=check_sheet_request, warns_of_management=False)

FORMATS = [
    Format(
        "xml",
        "XML",
        suffixes=(".xml",),
        recognises=_takes_anything,
        reader=_MARKUP_READER,
        writer=_MARKUP_WRITER,
        syntax=Syntax.XML,
    ),
    Format(
        "sgml",
        "SGML",
        suffixes=(".sgml", ".sgm"),
        reader=_MARKUP_READER,
        writer=_MARKUP_WRITER,
        syntax=Syntax.SGML,
    ),
    Format(
        TABLES,
        _("Tables"),
        writer=Writer(
            table_files,
            check=check_tables_request,
            is_folder=True,
            warns_of_management=False,
            is_in_dump_menu=False,  # It has a button of its own.
        ),
    ),
    Format(
        "xlsx",
        _("A spreadsheet (xlsx)"),
        suffixes=(".xlsx", ".xlsm"),
        recognises=loading.has_sheet,
        reader=_SHEET_READER,
        writer=_SHEET_WRITER,
        is_sheet=True,
    ),
    Format(
        "csv",
        _("A spreadsheet (CSV)"),
        suffixes=(".csv",),
        recognises=loading.has_sheet,
        reader=_SHEET_READER,
        writer=_SHEET_WRITER,
        is_sheet=True,
    ),
    Format(
        "tsv",
        _("A spreadsheet (TSV)"),
        suffixes=(".tsv", ".tab"),
        recognises=loading.has_sheet,
        reader=_SHEET_READER,
        writer=replace(_SHEET_WRITER, is_in_dump_menu=False),
        is_sheet=True,
    ),
]
