"""Partial dumps: every occurrence of an element, one element alone, or one with all that its references reach."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from customisation.errors import Refusal
from generator.fitting import find_element
from lsdp.markup.tree import Close, Doctype, Element, Open, Part, Verbatim
from lsdp.query.counts import element_counts
from lsdp.query.guided.compiling import matching
from lsdp.query.guided.queries import Query
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.models import Document, Identifier, OutlineEntry, Record
from lsdp.store.progress import Progress
from lsdp.store.reading.outline import read_document
from lsdp.store.rows.to_trees import read_record
from lsdp.store.validation.findings import comparable
from lsdp.transfer.dumping.domains import Domain
from lsdp.transfer.dumping.markup import renamed
from lsdp.transfer.dumping.selection import Wanted, picked, select, with_key

# The root of an extract from documents whose own roots differ.
_WRAPPER = "extract"


class NothingMatched(Refusal):
    pass


@dataclass(frozen=True)
class Extract:
    documents: list[Document]
    parts: Iterator[Part]


def extract_element(store: Store, documents: list[Document], element: str, progress: Progress) -> Extract:
    name = _used_element(store, element)
    streams = (read_document(store, each.pk, advance=progress.advance) for each in documents)
    return _joined(store, documents, streams, lambda each: each.name == name)


def extract_one(store: Store, documents: list[Document], element: str | None, identifier: str) -> Extract:
    """The element is the root, and takes along the namespaces that its ancestors declared."""
    found = _find(store, documents, element, identifier)
    selected = select(
        read_document(store, found.document_id, only={found.record_id} if found.record_id else None),
        with_key(found.row),
    )
    return Extract([found.document], _uprooted(selected, found))


def extract_domain(
    store: Store, documents: list[Document], element: str | None, identifier: str | None, progress: Progress
) -> Extract:
    domain = Domain(store)
    if identifier is not None:
        name, start = None, _find(store, documents, element, identifier)
        domain.spread([start])
        starts = set()
    else:
        name, starts = _used_element(store, element or ""), {each.pk for each in documents}
        for document in documents:
            inside = picked(read_document(store, document.pk), lambda each: each.name == name)
            domain.spread(domain.targets(inside, document.pk))
    reached = list(store.objects(Document).filter(pk__in=starts | domain.documents))
    streams = (
        read_document(store, each.pk, only=None if each.pk in starts else domain.records, advance=progress.advance)
        for each in reached
    )
    return _joined(store, reached, streams, lambda each: each.key in domain.rows or each.name == name)


def extract_records(store: Store, keys: Sequence[int], progress: Progress, *, with_domain: bool) -> Extract:
    domain = Domain(store)
    for batch in batched(keys):
        records = list(store.objects(Record).filter(key__in=batch))
        domain.include(records)
        for record in records if with_domain else ():
            domain.spread(domain.targets(read_record(store, record.key).walk(), record.document_id))
    if not domain.rows:
        raise NothingMatched("None of these records is in the station any more.")
    reached = list(store.objects(Document).filter(pk__in=domain.documents))
    streams = (read_document(store, each.pk, only=domain.records, advance=progress.advance) for each in reached)
    return _joined(store, reached, streams, lambda each: each.key in domain.rows)


def extract_matches(store: Store, query: Query, progress: Progress) -> Extract:
    """Each match, inside the bare tags of its ancestors."""
    with store.time_limit():
        found = store.run(matching(store, query, "id_row", "id_record"))
    if not found:
        raise NothingMatched("The query finds nothing, so there is nothing to export.")
    places = sorted({record or row for row, record in found})
    documents = set[int]()
    for batch in batched(places):
        entries = store.objects(OutlineEntry).filter(key__in=batch)
        documents.update(entries.values_list("document_id", flat=True))
    rows, records = {row for row, _ in found}, {record for _, record in found}
    reached = list(store.objects(Document).filter(pk__in=documents))
    # A match outside the records may hold records, which then go with it.
    streams = (
        read_document(store, it.pk, only=None if None in records else records, advance=progress.advance)
        for it in reached
    )
    return _joined(store, reached, streams, lambda each: each.key in rows)


def _used_element(store: Store, element: str) -> str:
    counts = element_counts(store)
    name = element if element in counts else find_element(store.model.dtd, element)
    if not counts[name].count:
        raise NothingMatched(f"The station holds no <{name}>. Choose another element.")
    return name


def _find(store: Store, documents: list[Document], element: str | None, identifier: str) -> Identifier:
    found = store.objects(Identifier).filter(value=comparable(identifier, store.model.dtd), document__in=documents)
    if element:
        found = found.filter(element=find_element(store.model.dtd, element))
    if first := found.order_by("id").first():
        return first
    raise NothingMatched(
        f"No {f'<{element}>' if element else 'element'} has the ID “{identifier}”. Check its spelling."
    )


def _uprooted(selected: Iterator[Part], found: Identifier) -> Iterator[Part]:
    inherited: dict[str, str] = {}
    for part in selected:
        element = part.element if isinstance(part, Open) else part
        if not isinstance(element, Element):
            yield renamed(part, found.element) if isinstance(part, Doctype) else part
        elif element.key != found.row:
            inherited |= {name: value for name, value in element.attributes.items() if name.split(":")[0] == "xmlns"}
        else:
            element.attributes = inherited | element.attributes
            yield part
            depth = int(isinstance(part, Open))
            while depth:
                yield (part := next(selected))
                depth += isinstance(part, Open) - isinstance(part, Close)
            return


def _joined(store: Store, documents: list[Document], streams: Iterable[Iterator[Part]], wanted: Wanted) -> Extract:
    """One document from the selections of several: under their root if they agree on it, else under a wrapper."""
    roots = [_root(store, each) for each in documents]
    is_shared = len(roots) == 1 or all(root == roots[0] and not wanted(root) for root in roots)

    def parts() -> Iterator[Part]:
        selections = iter([select(stream, wanted) for stream in streams])
        if len(roots) == 1 and wanted(roots[0]):
            yield from next(selections)
            return
        root = roots[0] if is_shared else Element(_WRAPPER)
        for part in _declarations(store, documents[0]):
            yield renamed(part, root.name) if isinstance(part, Doctype) and not is_shared else part
        yield Open(root, is_spaced=False)
        depth = 0
        for part in _spliced(selections):
            depth -= isinstance(part, Close)
            if depth or not is_shared:
                yield part
            depth += isinstance(part, Open)
        yield Close()

    return Extract(documents, parts())


def _spliced(selections: Iterable[Iterator[Part]]) -> Iterator[Part]:
    """One after another. Where one ends with the ancestors that the next begins with, they are written once."""
    path: list[Element] = []
    for selection in selections:
        # Ancestors are closed only when something else must be written. `depth` counts those that are still in use.
        depth, is_joining = 0, True
        for part in (part for part in selection if not isinstance(part, Doctype | Verbatim)):
            if isinstance(part, Close):
                depth, is_joining = depth - 1, False
                continue
            is_joining = (
                is_joining and isinstance(part, Open) and not part.is_spaced and path[depth:][:1] == [part.element]
            )
            if not is_joining:
                yield from (Close() for _ in path[depth:])
                path[depth:] = [part.element] if isinstance(part, Open) else []
                yield part
            depth += isinstance(part, Open)
    yield from (Close() for _ in path)


def _declarations(store: Store, document: Document) -> Iterator[Part]:
    for part in read_document(store, document.pk, only=()):
        if isinstance(part, Open | Element):
            return
        if isinstance(part, Doctype | Verbatim):
            yield part


def _root(store: Store, document: Document) -> Element:
    part = next(part for part in read_document(store, document.pk) if isinstance(part, Open | Element))
    return replace(part.element if isinstance(part, Open) else part, children=[])
