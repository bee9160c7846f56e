"""Partial dumps: every occurrence of an element, one element alone, or one with all that its references reach."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from generator.fitting import find_element
from lsdp.markup.tree import Close, Doctype, Element, Open, Part, Verbatim, parts_until_close
from lsdp.query.counts import element_counts
from lsdp.query.guided.compiling import select_matches
from lsdp.query.guided.queries import Query
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.models import Document, Identifier, OutlineEntry, Record
from lsdp.store.progress import Progress
from lsdp.store.reading.outline import read_document
from lsdp.store.rows.to_trees import read_record
from lsdp.store.validation.findings import comparable_id
from lsdp.transfer.dumping.domains import Domain
from lsdp.transfer.dumping.markup import doctype_with_root
from lsdp.transfer.dumping.selection import Wanted, elements_inside, select_with_ancestors, with_key

# The root of an extract from documents whose own roots differ.
_WRAPPER = "extract"


class NothingMatched(Refusal):
    """The extract would be empty."""


@dataclass(frozen=True)
class Extract:
    """The parts of one new document, and the stored documents that they come from."""

    documents: list[Document]
    parts: Iterator[Part]


def extract_element(store: Store, documents: list[Document], element: str, progress: Progress) -> Extract:
    """Every occurrence of an element, inside the bare tags of its ancestors."""
    name = _used_element(store, element)
    streams = _read_documents(store, documents, None, progress)
    return _join(store, documents, streams, _with_name(name))


def extract_one(store: Store, documents: list[Document], element: str | None, identifier: str) -> Extract:
    """The element with an ID, as the root. It takes along the namespaces that its ancestors declared."""
    found = _find_identifier(store, documents, element, identifier)
    only = {found.record_id} if found.record_id else None
    selected = select_with_ancestors(read_document(store, found.document_id, only=only), with_key(found.row))
    return Extract([found.document], _as_root(selected, found))


def extract_domain(
    store: Store, documents: list[Document], element: str | None, identifier: str | None, progress: Progress
) -> Extract:
    """The element with an ID, or else every occurrence of an element, with all that its references reach."""
    domain = Domain(store)
    name = None
    read_whole: set[int] = set()
    if identifier is not None:
        domain.follow([_find_identifier(store, documents, element, identifier)])
    else:
        name = _used_element(store, element or "")
        read_whole = {document.pk for document in documents}
        for document in documents:
            inside = elements_inside(read_document(store, document.pk), _with_name(name))
            domain.follow(domain.targets(inside, document.pk))
    reached = list(store.objects(Document).filter(pk__in=read_whole | domain.documents))

    def streams() -> Iterator[Iterator[Part]]:
        for document in reached:
            only = None if document.pk in read_whole else domain.records
            yield read_document(store, document.pk, only=only, advance=progress.advance)

    return _join(store, reached, streams(), lambda candidate: candidate.key in domain.rows or candidate.name == name)


def extract_records(store: Store, keys: Sequence[int], progress: Progress, *, with_domain: bool) -> Extract:
    """The records with these keys, and if asked all that their references reach."""
    domain = Domain(store)
    for batch in batched(keys):
        records = list(store.objects(Record).filter(key__in=batch))
        domain.include(records)
        if with_domain:
            for record in records:
                elements = read_record(store, record.key).walk()
                domain.follow(domain.targets(elements, record.document_id))
    if not domain.rows:
        raise NothingMatched(_("None of these records is in the station any more."))
    reached = list(store.objects(Document).filter(pk__in=domain.documents))
    streams = _read_documents(store, reached, domain.records, progress)
    return _join(store, reached, streams, lambda element: element.key in domain.rows)


def extract_matches(store: Store, query: Query, progress: Progress) -> Extract:
    """Each match of a query, inside the bare tags of its ancestors."""
    with store.time_limit():
        matches = store.run(select_matches(store, query, "id_row", "id_record"))
    if not matches:
        raise NothingMatched(_("The query finds nothing, so there is nothing to export."))
    outline_keys = sorted({record or row for row, record in matches})
    document_keys: set[int] = set()
    for batch in batched(outline_keys):
        entries = store.objects(OutlineEntry).filter(key__in=batch)
        document_keys.update(entries.values_list("document_id", flat=True))
    rows = {row for row, _record in matches}
    records = {record for _row, record in matches}
    reached = list(store.objects(Document).filter(pk__in=document_keys))
    # A match outside the records may hold records, which then go with it.
    only = None if None in records else records
    streams = _read_documents(store, reached, only, progress)
    return _join(store, reached, streams, lambda element: element.key in rows)


def _with_name(name: str) -> Wanted:
    return lambda element: element.name == name


def _read_documents(
    store: Store, documents: list[Document], only: Collection[int | None] | None, progress: Progress
) -> Iterator[Iterator[Part]]:
    """A stream of parts for each document: with only these records, or with all."""
    for document in documents:
        yield read_document(store, document.pk, only=only, advance=progress.advance)


def _used_element(store: Store, element: str) -> str:
    """The element's name as the station spells it. It must occur in the data."""
    counts = element_counts(store)
    name = element if element in counts else find_element(store.model.dtd, element)
    if not counts[name].count:
        raise NothingMatched(_("The station holds no <%(element)s>. Choose another element.") % {"element": name})
    return name


def _find_identifier(store: Store, documents: list[Document], element: str | None, identifier: str) -> Identifier:
    found = store.objects(Identifier).filter(value=comparable_id(identifier, store.model.dtd), document__in=documents)
    if element:
        found = found.filter(element=find_element(store.model.dtd, element))
    if first := found.order_by("id").first():
        return first
    if element:
        message = _("No <%(element)s> has the ID “%(id)s”. Check its spelling.")
        raise NothingMatched(message % {"element": element, "id": identifier})
    raise NothingMatched(_("No element has the ID “%(id)s”. Check its spelling.") % {"id": identifier})


def _as_root(selected: Iterator[Part], found: Identifier) -> Iterator[Part]:
    """The selection without the ancestors of the element that was found."""
    namespaces: dict[str, str] = {}
    for part in selected:
        element = part.element if isinstance(part, Open) else part
        if isinstance(part, Doctype):
            yield doctype_with_root(part, found.element)
        elif not isinstance(element, Element):
            yield part
        elif element.key != found.row:
            namespaces |= {name: value for name, value in element.attributes.items() if name.split(":")[0] == "xmlns"}
        else:
            element.attributes = namespaces | element.attributes
            yield part
            if isinstance(part, Open):
                yield from parts_until_close(selected)
            return


def _join(store: Store, documents: list[Document], streams: Iterable[Iterator[Part]], wanted: Wanted) -> Extract:
    """One document from the selections of several: under their root if they agree on it, else under a wrapper."""
    roots = [_root(store, document) for document in documents]
    is_root_shared = len(roots) == 1 or all(root == roots[0] and not wanted(root) for root in roots)

    def parts() -> Iterator[Part]:
        selections = [select_with_ancestors(stream, wanted) for stream in streams]
        if len(roots) == 1 and wanted(roots[0]):
            yield from selections[0]
            return
        root = roots[0] if is_root_shared else Element(_WRAPPER)
        for part in _declarations(store, documents[0]):
            if isinstance(part, Doctype) and not is_root_shared:
                yield doctype_with_root(part, root.name)
            else:
                yield part
        yield Open(root, is_spaced=False)
        depth = 0
        for part in _splice(selections):
            if isinstance(part, Close):
                depth -= 1
            if depth or not is_root_shared:  # The tags of a shared root are written here, once.
                yield part
            if isinstance(part, Open):
                depth += 1
        yield Close()

    return Extract(documents, parts())


def _splice(selections: Iterable[Iterator[Part]]) -> Iterator[Part]:
    """The selections in a row. Where one ends with the ancestors that the next begins with, they are written once."""
    open_elements: list[Element] = []
    for selection in selections:
        # Ancestors are closed only when something else must be written. `depth` counts those that are still in use.
        depth = 0
        is_joining = True
        for part in selection:
            if isinstance(part, Doctype | Verbatim):
                continue
            if isinstance(part, Close):
                depth -= 1
                is_joining = False
                continue
            unused = open_elements[depth:]
            if is_joining:
                is_joining = isinstance(part, Open) and not part.is_spaced and unused[:1] == [part.element]
            if not is_joining:
                for _element in unused:
                    yield Close()
                open_elements[depth:] = [part.element] if isinstance(part, Open) else []
                yield part
            if isinstance(part, Open):
                depth += 1
    for _element in open_elements:
        yield Close()


def _declarations(store: Store, document: Document) -> Iterator[Part]:
    """The document's SGML declaration and DOCTYPE."""
    for part in read_document(store, document.pk, only=()):
        if isinstance(part, Open | Element):
            return
        if isinstance(part, Doctype | Verbatim):
            yield part


def _root(store: Store, document: Document) -> Element:
    """The document's root element, without its children."""
    part = next(part for part in read_document(store, document.pk) if isinstance(part, Open | Element))
    return replace(part.element if isinstance(part, Open) else part, children=[])
