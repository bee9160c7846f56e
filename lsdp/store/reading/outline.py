"""Where a dump is read: `read_document` gives a stored document from start to end, for a format's writer.

The outline lists the document's records, and the rows of the frame round them, in order. It is read a batch at a time,
so memory does not depend on the size of the document. Records come from `rows.to_trees`, or as finished XML from
`fast_xml`.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Container, Iterator
from typing import NamedTuple

from django.db.models import Sum

from lsdp.markup.tree import Close, Element, Open, Part, Written, build_trees
from lsdp.store.database import Store
from lsdp.store.models import Document, OutlineEntry
from lsdp.store.reading.fast_xml import Batch, FastXmlWriter, fetch_batch
from lsdp.store.rows import forking
from lsdp.store.rows.to_trees import OwnPieces, PlacedNode, read_records, read_rows

_ENTRIES_PER_BATCH = 900
_ROWS_PER_BATCH = 20_000
# An element of the frame with no more rows than this is delivered as a whole tree.
_MAX_GATHERED_ROWS = 2_000
# A document of so many rows is worth a second process.
MANY_ROWS = 100_000


class Entry(NamedTuple):
    """A row of the outline: see `OutlineEntry`. `table` is empty for a record, and set for a row of the frame."""

    sequence: int
    key: int
    table: str
    size: int
    depth: int


def read_document(
    store: Store,
    document: int,
    *,
    only: Container[int | None] | None = None,
    advance: Callable[[int], None] = lambda entries: None,
    as_xml: bool = False,
) -> Iterator[Part]:
    """Yield the parts of a document, in order. XML and SGML dumps call this, inside `Store.reading`.

    With `only`, the records with other keys are left out. With `as_xml`, records may come `Written`, as the document's
    own writer would have them. `advance` is told the number of entries in each batch that has been read.
    """
    placed = _read_as_xml(store, document, advance) if as_xml else _read_as_trees(store, document, only, advance)
    # The parts of a small element of the frame, and how many elements among them are still open.
    gathering: list[Part] = []
    depth = 0
    for part, size in _to_parts(placed):
        if not depth and not (isinstance(part, Open) and size <= _MAX_GATHERED_ROWS):
            yield part
            continue
        gathering.append(part)
        if isinstance(part, Open):
            depth += 1
        elif isinstance(part, Close):
            depth -= 1
        if not depth:
            yield from build_trees(gathering)
            gathering.clear()


def _to_parts(placed: Iterator[tuple[Entry, PlacedNode]]) -> Iterator[tuple[Part, int]]:
    """Turn nodes in document order into parts, with the text and the end of each element of the frame.

    Each `Open` comes with the number of rows in its element, and any other part with 0.
    """
    # The open elements: the key of each, and what remains of its text. The document itself has the key 0.
    stack: list[tuple[int, OwnPieces]] = [(0, OwnPieces(()))]

    def close_until(parent: int) -> Iterator[tuple[Part, int]]:
        while stack[-1][0] != parent:
            _key, own_text = stack.pop()
            for piece in own_text.rest():
                yield piece, 0
            yield Close(), 0

    for entry, (parent, _position, offset, node) in placed:
        if stack[-1][0] != parent:
            yield from close_until(parent)
        parent_text = stack[-1][1]
        if parent_text:
            for piece in parent_text.until(offset):
                yield piece, 0
        if entry.table and isinstance(node, Element):
            stack.append((entry.key, OwnPieces(node.children)))
            yield Open(node.without_children(), is_spaced=bool(node.children)), entry.size
        else:
            yield node, 0
    yield from close_until(0)


def _read_as_trees(
    store: Store, document: int, only: Container[int | None] | None, advance: Callable[[int], None]
) -> Iterator[tuple[Entry, PlacedNode]]:
    for batch in outline_batches(store, document):
        wanted = [entry for entry in batch if entry.table or only is None or entry.key in only]
        yield from _with_frame(store, wanted, read_records(store, _record_keys(wanted)))
        advance(len(batch))


def _read_as_xml(store: Store, document: int, advance: Callable[[int], None]) -> Iterator[tuple[Entry, PlacedNode]]:
    """Yield each entry with its node, and the records as XML wherever `FastXmlWriter` takes their batch.

    After each batch that it declines, it is asked less often.
    """
    writer = FastXmlWriter(store.model, store.objects(Document).get(pk=document).indent)
    # The batches that have been fetched, and whose XML has not come back yet.
    pending: deque[tuple[list[Entry], Batch | None]] = deque()
    batches_to_skip = 0
    next_skip = 0

    def fetch_batches() -> Iterator[Batch | None]:
        nonlocal batches_to_skip
        for entries in outline_batches(store, document):
            if batches_to_skip > 0:
                batch = None
                batches_to_skip -= 1
            else:
                batch = fetch_batch(store, {entry.key: entry.depth for entry in entries if not entry.table})
            pending.append((entries, batch))
            yield batch

    is_large = _count_rows(store, document) >= MANY_ROWS
    map_batches = forking.map_in_child if forking.IS_POSSIBLE and is_large else map
    for texts in map_batches(writer.records, fetch_batches()):
        entries, batch = pending.popleft()
        records: dict[int, PlacedNode]
        if batch and texts is not None:
            records = {
                key: (parent, position, offset, Written(texts[key])) for key, parent, position, offset in batch.records
            }
            next_skip = 0
        else:
            records = read_records(store, _record_keys(entries))
            if batch:
                batches_to_skip = next_skip
                next_skip = 2 * next_skip + 1
        yield from _with_frame(store, entries, records)
        advance(len(entries))


def _count_rows(store: Store, document: int) -> int:
    top_level = store.objects(OutlineEntry).filter(document=document, depth=0)
    return top_level.aggregate(rows=Sum("size"))["rows"] or 0


def _record_keys(entries: list[Entry]) -> list[int]:
    return [entry.key for entry in entries if not entry.table]


def _with_frame(store: Store, batch: list[Entry], records: dict[int, PlacedNode]) -> list[tuple[Entry, PlacedNode]]:
    """Read the rows of the frame in a batch, and return every entry with its node."""
    keys_by_table: dict[str, list[int]] = defaultdict(list)
    for entry in batch:
        if entry.table:
            keys_by_table[entry.table].append(entry.key)
    nodes = records | read_rows(store, keys_by_table)
    return [(entry, nodes[entry.key]) for entry in batch]


def outline_batches(store: Store, document: int) -> Iterator[list[Entry]]:
    """Yield the outline of a document, in batches whose rows are few enough to hold in memory."""
    entries = store.objects(OutlineEntry).filter(document=document).order_by("sequence")
    last_sequence = 0
    while page := entries.filter(sequence__gt=last_sequence).values_list(*Entry._fields)[:_ENTRIES_PER_BATCH]:
        batch: list[Entry] = []
        row_count = 0
        for entry in map(Entry._make, page):
            batch.append(entry)
            row_count += 1 if entry.table else entry.size
            if row_count > _ROWS_PER_BATCH:
                break
        yield batch
        last_sequence = batch[-1].sequence
