"""Reads a stored document from start to end, a batch of its outline at a time."""

from collections import defaultdict, deque
from collections.abc import Callable, Container, Iterator
from typing import NamedTuple

from django.db.models import Sum

from lsdp.markup.tree import Close, Element, Open, Part, Written, gather
from lsdp.store.database import Store
from lsdp.store.models import Document, OutlineEntry
from lsdp.store.reading.fast_xml import Batch, FastXmlWriter, fetch
from lsdp.store.rows import forking as relay
from lsdp.store.rows.to_trees import OwnPieces, Placed, read_records, read_rows

_ENTRIES_PER_BATCH = 900
_ROWS_PER_BATCH = 20_000
# An element of the frame with no more rows than this is delivered as a whole tree.
_SMALL = 2_000
# A document of so many is worth a second process.
MANY_ROWS = 100_000


class Entry(NamedTuple):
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
    """The parts of a document. With `only`, the records with other keys are left out.

    With `as_xml`, records may come `Written`, as the document's own writer would have them.
    """
    placed = _rendered(store, document, advance) if as_xml else _placed(store, document, only, advance)
    gathering: list[Part] = []
    depth = 0
    for part, size in _parts(placed):
        if not depth and not (isinstance(part, Open) and size <= _SMALL):
            yield part
            continue
        gathering.append(part)
        depth += isinstance(part, Open) - isinstance(part, Close)
        if not depth:
            yield from gather(gathering)
            gathering.clear()


def _parts(placed: Iterator[tuple[Entry, Placed]]) -> Iterator[tuple[Part, int]]:
    stack: list[tuple[int, OwnPieces]] = [(0, OwnPieces(()))]

    def close_until(parent: int) -> Iterator[tuple[Part, int]]:
        while stack[-1][0] != parent:
            yield from ((piece, 0) for piece in stack.pop()[1].rest())
            yield Close(), 0

    for entry, (parent, _, offset, node) in placed:
        if stack[-1][0] != parent:
            yield from close_until(parent)
        for piece in stack[-1][1].until(offset) if stack[-1][1] else ():
            yield piece, 0
        if entry.table and isinstance(node, Element):
            stack.append((entry.key, OwnPieces(node.children)))
            yield Open(node.shell(), is_spaced=bool(node.children)), entry.size
        else:
            yield node, 0
    yield from close_until(0)


def _placed(
    store: Store, document: int, only: Container[int | None] | None, advance: Callable[[int], None]
) -> Iterator[tuple[Entry, Placed]]:
    for batch in batches(store, document):
        wanted = [entry for entry in batch if entry.table or only is None or entry.key in only]
        yield from _beside_frame(store, wanted, read_records(store, [each.key for each in wanted if not each.table]))
        advance(len(batch))


def _rendered(store: Store, document: int, advance: Callable[[int], None]) -> Iterator[tuple[Entry, Placed]]:
    """After each batch that the renderer declines, it is asked less often."""
    renderer = FastXmlWriter(store.model, store.objects(Document).get(pk=document).indent)
    under_way, pause, waiting = deque[tuple[list[Entry], Batch | None]](), 0, 0

    def fetched() -> Iterator[Batch | None]:
        nonlocal waiting
        for entries in batches(store, document):
            batch = None if waiting > 0 else fetch(store, {each.key: each.depth for each in entries if not each.table})
            waiting -= 1
            under_way.append((entries, batch))
            yield batch

    size = store.objects(OutlineEntry).filter(document=document, depth=0).aggregate(rows=Sum("size"))["rows"] or 0
    for texts in (relay.map_in_child if relay.IS_POSSIBLE and size >= MANY_ROWS else map)(renderer.records, fetched()):
        entries, batch = under_way.popleft()
        if batch and texts is not None:
            records: dict[int, Placed] = {
                key: (up, at, offset, Written(texts[key])) for key, up, at, offset in batch.tops
            }
            pause = 0
        else:
            records = read_records(store, [each.key for each in entries if not each.table])
            waiting, pause = (pause, 2 * pause + 1) if batch else (waiting, pause)
        yield from _beside_frame(store, entries, records)
        advance(len(entries))


def _beside_frame(store: Store, batch: list[Entry], records: dict[int, Placed]) -> list[tuple[Entry, Placed]]:
    by_table: dict[str, list[int]] = defaultdict(list)
    for entry in (each for each in batch if each.table):
        by_table[entry.table].append(entry.key)
    nodes = records | read_rows(store, by_table)
    return [(entry, nodes[entry.key]) for entry in batch]


def batches(store: Store, document: int) -> Iterator[list[Entry]]:
    """The outline of a document, in portions that are cheap to hold."""
    entries = store.objects(OutlineEntry).filter(document=document).order_by("sequence")
    fields, last = ("sequence", "key", "table", "size", "depth"), 0
    while page := entries.filter(sequence__gt=last).values_list(*fields)[:_ENTRIES_PER_BATCH]:
        batch, rows = [], 0
        for entry in map(Entry._make, page):
            batch.append(entry)
            rows += 1 if entry.table else entry.size
            if rows > _ROWS_PER_BATCH:
                break
        yield batch
        last = batch[-1].sequence
