"""Finds and makes the place of a record among the children of a frame element."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from django.db.models import F, QuerySet

from generator.dtd.completion import Children
from generator.tables import ASIDES, KEY, OFFSET, PARENT, POSITION, Table, TableKind
from lsdp.store.database import Store
from lsdp.store.models import Document, OutlineEntry
from lsdp.store.rows.from_trees import RowPosition
from lsdp.store.rows.to_trees import read_rows

_PARENTS_TRIED = 50
_BEYOND_ANY_POSITION = 1 << 60


@dataclass(frozen=True)
class RecordPosition:
    """Where a record stands: the key of its document, and the position of its row in the frame."""

    document: int
    row_position: RowPosition


@dataclass(frozen=True, order=True)
class Child:
    """A child row of an element of the frame. Children sort by position."""

    position: int
    key: int
    offset: int | None
    # Empty for a comment or an undeclared element.
    name: str


# Stands for the previous sibling of a first child.
_BEFORE_FIRST = Child(position=-1, key=0, offset=None, name="")


def position_of(store: Store, key: int, element: str) -> tuple[RecordPosition, int]:
    """Return where a record stands, and at what depth."""
    return positions_of(store, {key: element})[key]


def positions_of(store: Store, elements: Mapping[int, str]) -> dict[int, tuple[RecordPosition, int]]:
    """As `position_of`, for many records. `elements` has the element name of each, by key."""
    keys_by_table: dict[str, list[int]] = defaultdict(list)
    for key, element in elements.items():
        keys_by_table[store.model.schema.elements[element].name].append(key)
    entries = store.objects(OutlineEntry).in_bulk(list(elements))
    positions = {}
    for key, (parent, position, offset, _node) in read_rows(store, keys_by_table).items():
        entry = entries[key]
        row_position = RowPosition(parent or None, position, offset)
        positions[key] = (RecordPosition(entry.document_id, row_position), entry.depth)
    return positions


def position_for_new(store: Store, element: str) -> RecordPosition | None:
    """Choose where a new record goes: after the last of its kind, in the parent that has most of them.

    The first of its kind goes wherever a content model takes it. None means that it needs a document of its own.
    """
    table = store.model.schema.elements[element]
    rows = store.select(
        f"SELECT {PARENT.name}, MAX({POSITION.name}), MAX({OFFSET.name}) FROM {store.quote(table.name)} "
        f"WHERE id_record = {KEY.name} GROUP BY {PARENT.name} ORDER BY COUNT(*) DESC, {PARENT.name} DESC LIMIT 1"
    )
    if not rows:
        return _position_for_first(store, element)
    parent, last_position, offset = rows[0]
    if not parent:  # Such records are the roots of their documents.
        return None
    document = _frame_entries(store).get(key=parent).document_id
    return RecordPosition(document, RowPosition(parent, last_position + 1, offset))


def _position_for_first(store: Store, element: str) -> RecordPosition | None:
    """Find the last place where a content model takes the element, trying the newest document first."""
    model = store.model
    parents_by_table = {model.schema.elements[name].name: name for name in model.dtd.parents[element]}
    candidates = _frame_entries(store).filter(table__in=parents_by_table).order_by("-document_id", "sequence")
    for entry in candidates[:_PARENTS_TRIED]:
        start = model.dtd.elements[parents_by_table[entry.table]].start
        if not start:
            continue
        children = [child for child in children_of(store, entry.key) if child.name]
        content = Children(start, [child.name for child in children])
        for index in reversed(range(len(children) + 1)):
            if content.addition(element, index):
                previous = children[index - 1] if index else _BEFORE_FIRST
                row_position = RowPosition(entry.key, previous.position + 1, previous.offset)
                return RecordPosition(entry.document_id, row_position)
    return None


def _frame_entries(store: Store) -> QuerySet[OutlineEntry]:
    return store.objects(OutlineEntry).exclude(table="")


def position_exists(store: Store, position: RecordPosition) -> bool:
    """Return whether a record can still be put there: its parent exists, or its document waits for a root."""
    parent = position.row_position.parent
    if parent is None:
        return Document.all.using(store.connection.alias).filter(pk=position.document, is_vacant=True).exists()
    return _frame_entries(store).filter(key=parent).exists()


def make_room(store: Store, position: RecordPosition, sizes: Mapping[int, int]) -> int:
    """Put new records into the outline, and return their depth. Later siblings move along if need be.

    `sizes` has the number of rows of each record, by key.
    """
    entries = store.objects(OutlineEntry).filter(document=position.document)
    parent, index, _offset = position.row_position
    if parent is None:
        depth = 0
        sequences = entries.order_by("sequence").values_list("sequence", flat=True)
        previous = max(sequences[:index], default=0)
    else:
        depth, previous = _free_positions(store, entries, parent, index, len(sizes))
    later = entries.filter(sequence__gt=previous)
    if later.filter(sequence__lte=previous + len(sizes)).exists():
        later.update(sequence=F("sequence") + OutlineEntry.SPACING)
    entries.bulk_create(
        OutlineEntry(key=key, document_id=position.document, sequence=sequence, table="", depth=depth, size=size)
        for sequence, (key, size) in enumerate(sizes.items(), previous + 1)
    )
    return depth


def end_of(store: Store, parent: OutlineEntry) -> tuple[RowPosition, int]:
    """Return the position after a frame element's last child, and the sequence of the entry just before it."""
    last = _last_child(store, parent.key, _BEYOND_ANY_POSITION) or _BEFORE_FIRST
    row_position = RowPosition(parent.key, last.position + 1, last.offset)
    entries = store.objects(OutlineEntry).filter(document=parent.document_id)
    _depth, previous = _free_positions(store, entries, parent.key, row_position.position, 1)
    return row_position, previous


def _free_positions(
    store: Store, entries: QuerySet[OutlineEntry], parent: int, position: int, count: int
) -> tuple[int, int]:
    """Free `count` positions among a parent's children, from `position` on.

    Returns their depth, and the sequence of the entry of the outline that comes just before them.
    """
    parent_entry = entries.get(key=parent)
    depth = parent_entry.depth + 1
    sibling = _last_child(store, parent, position + count - 1)
    if sibling and sibling.position >= position:
        _shift_children(store, parent, position, count)
        sibling = _last_child(store, parent, position)
    if sibling is None:
        return depth, parent_entry.sequence
    # The previous sibling may have entries inside it. They last until the next entry that is no deeper than it is.
    within_sibling = entries.filter(sequence__gte=entries.get(key=sibling.key).sequence).order_by("sequence")
    beyond = within_sibling.exclude(key=sibling.key).filter(depth__lte=depth).first()
    if beyond:
        within_sibling = within_sibling.filter(sequence__lt=beyond.sequence)
    return depth, within_sibling.reverse()[0].sequence


def children_of(store: Store, parent: int, tail: str = "") -> list[Child]:
    """Return the child rows of an element, in order. `tail` is SQL that ends the query put to each table."""
    children = []
    columns = f"{POSITION.name}, {KEY.name}, {OFFSET.name}"
    for table in _row_tables(store):
        name = "" if table == ASIDES else table.element
        statement = f"SELECT {columns} FROM {store.quote(table.name)} WHERE {PARENT.name} = %s {tail}"
        for position, key, offset in store.select(statement, [parent]):
            children.append(Child(position, key, offset, name))
    return sorted(children)


def _last_child(store: Store, parent: int, position: int) -> Child | None:
    """Return the last child at or before a position."""
    tail = f"AND {POSITION.name} <= {position:d} ORDER BY {POSITION.name} DESC LIMIT 1"
    return max(children_of(store, parent, tail), default=None)


def _shift_children(store: Store, parent: int, position: int, by: int) -> None:
    where = f"{PARENT.name} = %s AND {POSITION.name} >= %s"
    for table in _row_tables(store):
        statement = f"UPDATE {store.quote(table.name)} SET {POSITION.name} = {POSITION.name} + {by:d} WHERE {where}"
        with store.connection.cursor() as cursor:
            cursor.execute(statement, [parent, position])


def _row_tables(store: Store) -> list[Table]:
    """Return the tables in use whose rows are nodes of a document."""
    tables = (store.model.schema.by_name[name] for name in store.usage)
    return [table for table in tables if table.kind is not TableKind.LIST]
