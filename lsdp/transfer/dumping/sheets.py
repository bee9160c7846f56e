"""Dumps the records of one element, or the results of a query, as a spreadsheet."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import IO

from django.conf import settings
from django.utils.translation import gettext as _

from customisation.errors import Refusal
from generator.fitting import find_element
from lsdp.formats.output_files import BinaryOutputFile, OutputFile
from lsdp.formats.sheets.writing import SHEET_WRITERS, Cell
from lsdp.query.guided.queries import Query
from lsdp.query.guided.querystring import read_query
from lsdp.query.guided.results import count
from lsdp.registry.types import DumpRequest
from lsdp.spreadsheets.exporting import query_rows, sheet_rows
from lsdp.store.database import Store
from lsdp.store.progress import Progress

# An export reads every match, where a page reads only the first, so it gets this many times as long.
_EXPORT_TIME_FACTOR = 40


def check_sheet_request(store: Store, request: DumpRequest) -> None:
    """Refuse a request that is neither for a query nor for all the records of one element."""
    if request.query:
        return
    records = store.model.customisation.records
    if _element_of(store, request) not in records or request.identifier or request.document or request.domain:
        message = _("A sheet has all the records of one element: %(elements)s. For less, export a query.")
        raise Refusal(message % {"elements": ", ".join(records)})


def sheet_files(store: Store, request: DumpRequest, name: str, progress: Progress) -> list[OutputFile]:
    """The one spreadsheet of a dump."""
    assert request.format
    if request.query:
        query = read_query(store.model, request.query)
        return [_query_sheet(store, query, name, request.format, progress)]
    element = _element_of(store, request)
    stem = f"{name}-{element}" if len(store.model.customisation.records) > 1 else name
    rows = sheet_rows(store, element, progress, with_reviews=request.management)
    return [BinaryOutputFile(f"{stem}.{request.format}", (), partial(SHEET_WRITERS[request.format], rows))]


def _element_of(store: Store, request: DumpRequest) -> str:
    if request.element:
        return find_element(store.model.dtd, request.element)
    return store.model.customisation.records[0]


def _query_sheet(store: Store, query: Query, name: str, suffix: str, progress: Progress) -> OutputFile:
    def rows() -> Iterator[Sequence[Cell]]:
        for row in query_rows(store, query):
            progress.advance()
            yield row

    def write(stream: IO[bytes]) -> None:
        with store.time_limit(settings.LSDP_QUERY_SECONDS * _EXPORT_TIME_FACTOR):
            progress.begin(_("Exporting"), count(store, query))
            SHEET_WRITERS[suffix](rows(), stream)

    return BinaryOutputFile(f"{name}-results.{suffix}", (), write)
