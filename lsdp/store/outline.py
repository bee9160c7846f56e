"""Reads a stored document from start to end, a batch of its outline at a time."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass
from itertools import starmap

from lsdp.formats.tree import Close, Element, Open, Part, gather
from lsdp.store.assembly import OwnPieces, Placed, read_records, read_rows
from lsdp.store.database import Store
from lsdp.store.models import OutlineEntry

_ENTRIES_PER_BATCH = 500
_ROWS_PER_BATCH = 20_000
# An element of the frame with no more rows than this is delivered as a whole tree.
_SMALL = 2_000


@dataclass(frozen=True, slots=True)
class Entry:
    sequence: int
    key: int
    table: str
    size: int


def read_document(
    store: Store,
    document: int,
    *,
    only: Container[int | None] | None = None,
    advance: Callable[[int], None] = lambda entries: None,
) -> Iterator[Part]:
    """The parts of a document. With `only`, the records with other keys are left out."""
    gathering: list[Part] = []
    depth = 0
    for part, size in _parts(store, document, only, advance):
        if not depth and not (isinstance(part, Open) and size <= _SMALL):
            yield part
            continue
        gathering.append(part)
        depth += isinstance(part, Open) - isinstance(part, Close)
        if not depth:
            yield from gather(gathering)
            gathering.clear()


def _parts(
    store: Store, document: int, only: Container[int | None] | None, advance: Callable[[int], None]
) -> Iterator[tuple[Part, int]]:
    stack: list[tuple[int, OwnPieces]] = [(0, OwnPieces(()))]

    def close_until(parent: int) -> Iterator[tuple[Part, int]]:
        while stack[-1][0] != parent:
            yield from ((piece, 0) for piece in stack.pop()[1].rest())
            yield Close(), 0

    for entry, (parent, _, offset, node) in _placed(store, document, only, advance):
        yield from close_until(parent)
        for piece in stack[-1][1].until(offset):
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
        by_table: dict[str, list[int]] = defaultdict(list)
        for entry in wanted:
            by_table[entry.table].append(entry.key)
        nodes = read_records(store, by_table.pop("", [])) | read_rows(store, by_table)
        yield from ((entry, nodes[entry.key]) for entry in wanted)
        advance(len(batch))


def batches(store: Store, document: int) -> Iterator[list[Entry]]:
    """The outline of a document, in portions that are cheap to hold."""
    entries = store.objects(OutlineEntry).filter(document=document).order_by("sequence")
    fields, last = ("sequence", "key", "table", "size"), 0
    while page := entries.filter(sequence__gt=last).values_list(*fields)[:_ENTRIES_PER_BATCH]:
        batch, rows = [], 0
        for entry in starmap(Entry, page):
            batch.append(entry)
            rows += 1 if entry.table else entry.size
            if rows > _ROWS_PER_BATCH:
                break
        yield batch
        last = batch[-1].sequence
