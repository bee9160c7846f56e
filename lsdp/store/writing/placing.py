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
_FAR = 1 << 60


@dataclass(frozen=True)
class RecordPosition:
    document: int
    slot: RowPosition


@dataclass(frozen=True, order=True)
class Child:
    position: int
    key: int
    offset: int | None
    # Empty for a comment or an undeclared element.
    name: str


def position_of(store: Store, key: int, element: str) -> tuple[RecordPosition, int]:
    """Where a record stands, and at what depth."""
    return positions_of(store, {key: element})[key]


def positions_of(store: Store, elements: Mapping[int, str]) -> dict[int, tuple[RecordPosition, int]]:
    by_table: dict[str, list[int]] = defaultdict(list)
    for key, element in elements.items():
        by_table[store.model.schema.elements[element].name].append(key)
    entries = store.objects(OutlineEntry).in_bulk(list(elements))
    return {
        key: (
            RecordPosition(entries[key].document_id, RowPosition(parent or None, position, offset)),
            entries[key].depth,
        )
        for key, (parent, position, offset, _) in read_rows(store, by_table).items()
    }


def position_for_new(store: Store, element: str) -> RecordPosition | None:
    """After the last of its kind, in the parent that has most; else wherever a content model takes it."""
    table, frames = store.model.schema.elements[element], store.objects(OutlineEntry).exclude(table="")
    grouped = (
        f"SELECT {PARENT.name}, MAX({POSITION.name}), MAX({OFFSET.name}) FROM {store.quote(table.name)} "
        f"WHERE id_record = {KEY.name} GROUP BY {PARENT.name} ORDER BY COUNT(*) DESC, {PARENT.name} DESC LIMIT 1"
    )
    for parent, position, offset in store.select(grouped):
        return parent and RecordPosition(frames.get(key=parent).document_id, RowPosition(parent, position + 1, offset))
    owners = {store.model.schema.elements[name].name: name for name in store.model.dtd.parents[element]}
    for entry in frames.filter(table__in=owners).order_by("-document_id", "sequence")[:_PARENTS_TRIED]:
        start = store.model.dtd.elements[owners[entry.table]].start
        children = [child for child in children_of(store, entry.key) if child.name]
        model = Children(start, [child.name for child in children]) if start else None
        for at in reversed(range(len(children) + 1)):
            if model and model.addition(element, at):
                before = children[at - 1] if at else Child(-1, 0, None, "")
                return RecordPosition(entry.document_id, RowPosition(entry.key, before.position + 1, before.offset))
    return None


def still_exists(store: Store, spot: RecordPosition) -> bool:
    if spot.slot.parent is None:
        return Document.all.using(store.connection.alias).filter(pk=spot.document, is_vacant=True).exists()
    return store.objects(OutlineEntry).exclude(table="").filter(key=spot.slot.parent).exists()


def make_room(store: Store, spot: RecordPosition, sizes: Mapping[int, int]) -> int:
    """Put new records, given by key, into the outline. Later siblings move along if need be. Returns their depth."""
    entries, (parent, position, _) = store.objects(OutlineEntry).filter(document=spot.document), spot.slot
    if parent is None:
        depth, last = 0, max(entries.order_by("sequence").values_list("sequence", flat=True)[:position], default=0)
    else:
        depth, last = _opening(store, entries, parent, position, len(sizes))
    if entries.filter(sequence__gt=last, sequence__lte=last + len(sizes)).exists():
        entries.filter(sequence__gt=last).update(sequence=F("sequence") + OutlineEntry.SPACING)
    entries.bulk_create(
        OutlineEntry(key=key, document_id=spot.document, sequence=sequence, table="", depth=depth, size=size)
        for sequence, (key, size) in enumerate(sizes.items(), last + 1)
    )
    return depth


def end_of(store: Store, parent: OutlineEntry) -> tuple[RowPosition, int]:
    """The slot after a frame element's last child, and the sequence of what comes just before."""
    last = _last_child(store, parent.key, _FAR) or Child(-1, 0, None, "")
    entries = store.objects(OutlineEntry).filter(document=parent.document_id)
    return RowPosition(parent.key, last.position + 1, last.offset), _opening(
        store, entries, parent.key, last.position + 1, 1
    )[1]


def _opening(store: Store, entries: QuerySet[OutlineEntry], parent: int, position: int, count: int) -> tuple[int, int]:
    """Free positions among a parent's children. Returns their depth, and the sequence of what comes just before."""
    outer, earlier = entries.get(key=parent), _last_child(store, parent, position + count - 1)
    if earlier and earlier.position >= position:
        _shift(store, parent, position, count)
        earlier = _last_child(store, parent, position)
    if earlier is None:
        return outer.depth + 1, outer.sequence
    onward = entries.filter(sequence__gte=entries.get(key=earlier.key).sequence).order_by("sequence")
    beyond = onward.exclude(key=earlier.key).filter(depth__lte=outer.depth + 1).first()
    return outer.depth + 1, (onward.filter(sequence__lt=beyond.sequence) if beyond else onward).reverse()[0].sequence


def children_of(store: Store, parent: int, tail: str = "") -> list[Child]:
    """`tail` ends the query that is put to each table."""
    children = []
    for table in _row_tables(store):
        sql = (
            f"SELECT {POSITION.name}, {KEY.name}, {OFFSET.name} FROM {store.quote(table.name)} WHERE {PARENT.name} = %s"
        )
        name = "" if table == ASIDES else table.element
        children += [
            Child(position, key, offset, name) for position, key, offset in store.select(f"{sql} {tail}", [parent])
        ]
    return sorted(children)


def _last_child(store: Store, parent: int, position: int) -> Child | None:
    tail = f"AND {POSITION.name} <= {position:d} ORDER BY {POSITION.name} DESC LIMIT 1"
    return max(children_of(store, parent, tail), default=None)


def _shift(store: Store, parent: int, position: int, by: int) -> None:
    where = f"{PARENT.name} = %s AND {POSITION.name} >= %s"
    for table in _row_tables(store):
        sql = f"UPDATE {store.quote(table.name)} SET {POSITION.name} = {POSITION.name} + {by:d} WHERE {where}"
        with store.connection.cursor() as cursor:
            cursor.execute(sql, [parent, position])


def _row_tables(store: Store) -> list[Table]:
    tables = (store.model.schema.by_name[name] for name in store.usage)
    return [table for table in tables if table.kind is not TableKind.LIST]
