"""Dumps a station, or part of it, as XML, SGML or tables."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import PurePosixPath
from typing import IO

from django.conf import settings
from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.toml import suggestion
from generator.dtd.declarations import Syntax
from generator.fitting import find_element
from lsdp.files.file_names import word_characters
from lsdp.formats.output import OutputFile, WrittenFile
from lsdp.formats.sheets.writing import SHEETS, Cell
from lsdp.markup.tree import Part
from lsdp.query.guided.queries import Query
from lsdp.query.guided.querystring import read_query
from lsdp.query.guided.results import count
from lsdp.registry import modules
from lsdp.registry.types import DumpRequest
from lsdp.spreadsheets.exporting import query_rows, sheet_rows
from lsdp.store.database import Store
from lsdp.store.models import Document, OutlineEntry
from lsdp.store.progress import SILENT, Progress
from lsdp.store.reading.outline import read_document
from lsdp.team.review import with_reviews
from lsdp.text.folding import composed
from lsdp.transfer.dumping.extracts import (
    extract_domain,
    extract_element,
    extract_matches,
    extract_one,
    extract_records,
)
from lsdp.transfer.dumping.markup import as_markup
from lsdp.transfer.dumping.tables import table_files

TABLES = "tables"
FORMATS = (*(syntax.value for syntax in Syntax), TABLES, *SHEETS)
# An export reads every match, where a page reads only the first.
_EXPORT_BUDGETS = 40


def dump_files(store: Store, request: DumpRequest, name: str, progress: Progress = SILENT) -> list[OutputFile]:
    """The files of a dump, which read the station as they are written: so do both inside `store.reading()`."""
    if request.query and request.format in SHEETS:
        return [_sheet(store, read_query(store.model, request.query), name, request.format, progress)]
    if request.format in SHEETS:
        return [_whole_sheet(store, request, name, request.format, progress)]
    is_partial = any(each is not None for each in (request.element, request.identifier, request.records, request.query))
    if own := modules.formats().get(request.format or ""):
        if request.format not in modules.formats(store.model):
            raise Refusal(f"The format {request.format} is for another kind of station. Dump this one as xml.")
        is_beyond = request.element or request.domain or request.records is not None or request.query is not None
        if is_beyond or (not own.selects and (is_partial or request.document)):
            options = "--element and --domain" if own.selects else "--element, --id and --document"
            raise Refusal(f"The format {request.format} cannot be dumped in such parts. Leave out {options}.")
        return own.write(store, request)
    if request.domain and not is_partial:
        raise Refusal("--domain follows the references of something. Name it with --id or --element.")
    if request.format == TABLES:
        if is_partial or request.document:
            raise Refusal("Tables are always dumped whole. Leave out --element, --id and --document.")
        return table_files(store, progress)
    documents = _documents(store, request.document)
    syntax = Syntax(request.format) if request.format else None
    progress.begin("Dumping", store.objects(OutlineEntry).filter(document__in=documents).count())
    noted = partial(with_reviews, store) if request.management else iter
    if not is_partial:
        read = partial(read_document, store, advance=progress.advance)
        is_plain = syntax is not Syntax.SGML and not request.management
        return [
            _file(store, it.name, [it], noted(read(it.pk, as_xml=is_plain and it.syntax == Syntax.XML)), syntax)
            for it in documents
        ]
    if request.query is not None:
        extract = extract_matches(store, read_query(store.model, request.query), progress)
    elif request.records is not None:
        extract = extract_records(store, request.records, progress, with_domain=request.domain)
    elif request.domain:
        extract = extract_domain(store, documents, request.element, request.identifier, progress)
    elif request.identifier is not None:
        extract = extract_one(store, documents, request.element, request.identifier)
    else:
        extract = extract_element(store, documents, request.element or "", progress)
    stem = word_characters(request.identifier or request.element or "extract", replacement="_")
    file_name = f"{name}-{stem[:60]}.{extract.documents[0].syntax}"
    return [_file(store, file_name, extract.documents, noted(extract.parts), syntax)]


def dump_notices(request: DumpRequest, files: Sequence[OutputFile]) -> list[str]:
    """What a dump has left out, for whoever asked for it. Call it once the files are written."""
    notices = []
    own = modules.formats().get(request.format or "")
    if own and own.omits:
        notices.append(own.omits)
    if own and request.management:
        notices.append(_("This format has no place for statuses, assignees or comments. XML holds them."))
    for file in files:
        notices.extend(file.notices)
    return list(dict.fromkeys(notices))


def is_folder(name: str | None) -> bool:
    return name == TABLES or (name in modules.formats() and modules.formats()[name or ""].is_folder)


def _sheet(store: Store, query: Query, name: str, suffix: str, progress: Progress) -> OutputFile:
    def rows() -> Iterator[Sequence[Cell]]:
        for row in query_rows(store, query):
            progress.advance()
            yield row

    def write(stream: IO[bytes]) -> None:
        with store.time_limit(settings.LSDP_QUERY_SECONDS * _EXPORT_BUDGETS):
            progress.begin("Exporting", count(store, query))
            SHEETS[suffix](rows(), stream)

    return WrittenFile(f"{name}-results.{suffix}", (), write)


def _whole_sheet(store: Store, request: DumpRequest, name: str, suffix: str, progress: Progress) -> OutputFile:
    records = store.model.customisation.records
    element = find_element(store.model.dtd, request.element) if request.element else records[0]
    if element not in records or request.identifier or request.document or request.domain:
        raise Refusal(f"A sheet has all the records of one element: {', '.join(records)}. For less, export a query.")
    stem = f"{name}-{element}" if len(records) > 1 else name
    return WrittenFile(
        f"{stem}.{suffix}",
        (),
        partial(SHEETS[suffix], sheet_rows(store, element, progress, with_reviews=request.management)),
    )


def _file(store: Store, name: str, sources: list[Document], parts: Iterator[Part], syntax: Syntax | None) -> OutputFile:
    if syntax and syntax != sources[0].syntax:
        # Keeping the old suffix too keeps a.xml and a.tei apart.
        suffix = PurePosixPath(name).suffix
        name = f"{name.removesuffix(suffix) if suffix == f'.{sources[0].syntax}' else name}.{syntax}"
    return OutputFile(name, as_markup(store, sources, parts, syntax or Syntax(sources[0].syntax)))


def _documents(store: Store, name: str | None) -> list[Document]:
    documents = list(store.objects(Document))
    if not documents:
        raise Refusal("The station holds no document yet. Load one first.")
    return [find_document(store, name)] if name else documents


def find_document(store: Store, name: str) -> Document:
    """By its name, with or without folder and suffix."""
    documents = list(store.objects(Document))
    wanted = PurePosixPath(name).name
    exact = [each for each in documents if each.name in (wanted, wanted.removesuffix(".gz"))]
    if found := exact or [each for each in documents if PurePosixPath(each.name).stem == wanted]:
        return found[0]
    # A name from macOS may be decomposed, while what people type is composed.
    for document in documents:
        if composed(wanted) in (composed(document.name), composed(PurePosixPath(document.name).stem)):
            return document
    raise Refusal(f"The station has no document “{name}”. {suggestion(name, (each.name for each in documents))}")
