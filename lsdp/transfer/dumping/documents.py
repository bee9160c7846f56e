"""Dumps whole documents, or an extract from them, as XML or SGML."""

from collections.abc import Iterator
from pathlib import PurePosixPath

from django.utils.translation import gettext as _

from customisation.audience import for_audience
from customisation.errors import Refusal
from customisation.toml import suggestion
from generator.dtd.declarations import Syntax
from lsdp.files.file_names import word_characters
from lsdp.formats.output_files import OutputFile
from lsdp.markup.tree import Part
from lsdp.query.guided.querystring import read_query
from lsdp.registry.types import DumpRequest
from lsdp.store.database import Store
from lsdp.store.models import Document, OutlineEntry
from lsdp.store.progress import Progress
from lsdp.store.reading.outline import read_document
from lsdp.team.review import with_reviews
from lsdp.text.folding import to_nfc
from lsdp.transfer.dumping import extracts
from lsdp.transfer.dumping.markup import as_markup

_LONGEST_STEM = 60


def document_files(store: Store, request: DumpRequest, name: str, progress: Progress) -> list[OutputFile]:
    """A file for each document, or one file for an extract."""
    check_domain_request(request)
    documents = _chosen_documents(store, request.document)
    progress.begin(_("Dumping"), store.objects(OutlineEntry).filter(document__in=documents).count())
    if not request.is_partial:
        return [_whole_document(store, request, document, progress) for document in documents]
    extract = _extract(store, request, documents, progress)
    stem = word_characters(request.identifier or request.element or "extract", replacement="_")
    file_name = f"{name}-{stem[:_LONGEST_STEM]}.{extract.documents[0].syntax}"
    return [_markup_file(store, request, file_name, extract.documents, extract.parts)]


def check_domain_request(request: DumpRequest) -> None:
    """Refuse a request for a domain that does not say where to start."""
    if request.domain and not request.is_partial:
        message = for_audience(
            command="--domain follows the references of something. Name it with --id or --element.",
            browser=_("To add all that its references reach, first pick an element or give an ID."),
        )
        raise Refusal(message)


def find_document(store: Store, name: str) -> Document:
    """Find a document by its name, with or without folder and suffix."""
    documents = list(store.objects(Document))
    wanted = PurePosixPath(name).name
    for document in documents:
        if document.name in (wanted, wanted.removesuffix(".gz")):
            return document
    for document in documents:
        if PurePosixPath(document.name).stem == wanted:
            return document
    # A name from macOS may be decomposed, while what people type is composed.
    for document in documents:
        if to_nfc(wanted) in (to_nfc(document.name), to_nfc(PurePosixPath(document.name).stem)):
            return document
    hint = suggestion(name, [document.name for document in documents])
    raise Refusal(_("The station has no document “%(name)s”. %(suggestion)s") % {"name": name, "suggestion": hint})


def _chosen_documents(store: Store, name: str | None) -> list[Document]:
    documents = list(store.objects(Document))
    if not documents:
        raise Refusal(_("The station holds no document yet. Load one first."))
    return [find_document(store, name)] if name else documents


def _whole_document(store: Store, request: DumpRequest, document: Document, progress: Progress) -> OutputFile:
    # XML that needs no change goes straight from columns to text.
    as_xml = document.syntax == Syntax.XML and request.format != Syntax.SGML and not request.management
    parts = read_document(store, document.pk, advance=progress.advance, as_xml=as_xml)
    return _markup_file(store, request, document.name, [document], parts)


def _extract(store: Store, request: DumpRequest, documents: list[Document], progress: Progress) -> extracts.Extract:
    if request.query is not None:
        return extracts.extract_matches(store, read_query(store.model, request.query), progress)
    if request.records is not None:
        return extracts.extract_records(store, request.records, progress, with_domain=request.domain)
    if request.domain:
        return extracts.extract_domain(store, documents, request.element, request.identifier, progress)
    if request.identifier is not None:
        return extracts.extract_one(store, documents, request.element, request.identifier)
    return extracts.extract_element(store, documents, request.element or "", progress)


def _markup_file(
    store: Store, request: DumpRequest, name: str, sources: list[Document], parts: Iterator[Part]
) -> OutputFile:
    if request.management:
        parts = with_reviews(store, parts)
    stored_syntax = sources[0].syntax
    syntax = Syntax(request.format or stored_syntax)
    if syntax != stored_syntax:
        # Any other suffix is kept, so that a.xml and a.tei stay apart.
        if PurePosixPath(name).suffix == f".{stored_syntax}":
            name = name.removesuffix(f".{stored_syntax}")
        name = f"{name}.{syntax}"
    return OutputFile(name, as_markup(store, sources, parts, syntax))
