"""Follows a change of record elements or headwords. No data moves: only the grouping and the list are redone."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from generator.tables import ASIDES, KEY, PARENT, POSITION, RECORD, TableKind
from lsdp.markup.tree import Element
from lsdp.store.access import OPERATOR
from lsdp.store.batching import batched
from lsdp.store.database import Change, Store
from lsdp.store.engines.base import WORDS
from lsdp.store.models import Document, Identifier, Link, OutlineEntry, PlainValue, Problem, Record, Spelling, State
from lsdp.store.reading.outline import Entry, outline_batches
from lsdp.store.rows.buffer import RowBuffer
from lsdp.store.rows.to_trees import read_records, select_rows
from lsdp.store.sql import Sql
from lsdp.store.validation.references import check_references
from lsdp.store.writing.records import HeadwordIndexer
from lsdp.text.collation import index_version


@dataclass(frozen=True, slots=True)
class _Row:
    """Where a row stands, and the record that it had under the old model."""

    key: int
    parent: int | None
    record: int | None
    position: int
    table: str


class _OpenRow(NamedTuple):
    """A row whose descendants are still being read."""

    row: _Row
    # Under the new model. None for a row of the frame.
    record: int | None
    # Its number among the rows of the document, in their order.
    number: int


def reindex_records(store: Store, change: Change, advance: Callable[[int], None]) -> None:
    """Work out every record's headword, gloss, sort keys and words again."""
    buffer = RowBuffer(store)
    headword_indexer = HeadwordIndexer(store, buffer)
    records = store.objects(Record)
    records.exclude(key__in=store.objects(OutlineEntry).filter(table="").values("key")).delete()
    store.objects(State).update(index_version=index_version(store.model.customisation.station))
    store.objects(Spelling).delete()
    store.objects(PlainValue).filter(record__isnull=False).delete()
    store.run(Sql(f"DELETE FROM {WORDS}"))
    for document in store.objects(Document):
        for batch in outline_batches(store, document.pk):
            keys = [entry.key for entry in batch if not entry.table]
            listed = records.filter(key__in=keys)
            origins = {key: (file, number) for key, file, number in listed.values_list("key", "file", "change")}
            listed.delete()
            for key, (_parent, _position, _offset, record) in read_records(store, keys).items():
                assert isinstance(record, Element)
                file, change_number = origins.get(key, ("", change.number))
                headword_indexer.add(record, document.pk, file, change_number)
            buffer.flush()
            advance(sum(1 if entry.table else entry.size for entry in batch))


def keep_indexes_current(store: Store) -> None:
    """Index a station again if another ICU or Unicode did it, as those keys and words do not compare."""
    current = index_version(store.model.customisation.station)
    if store.state.index_version == current:
        return
    with store.writing(OPERATOR) as change:
        # Another process may have done it while this one waited.
        if store.state.index_version != current:
            reindex_records(store, change, lambda rows: None)


def regroup_records(store: Store, advance: Callable[[int], None]) -> None:
    """Give every row its record under the current model, and write the outlines to match."""
    schema = store.model.schema
    for document in store.objects(Document):
        _regroup_document(store, document.pk, advance)
    for name in store.usage:
        table = schema.by_name[name]
        if table.kind is TableKind.LIST:
            owner = schema.elements[table.element]
            _inherit_record(store, table.name, RECORD.name, PARENT.name, owner.name)
    for kind in (Identifier, Link, Problem, PlainValue):
        for element in set(store.objects(kind).values_list("element", flat=True).distinct()):
            owner = schema.elements.get(element, ASIDES)
            _inherit_record(store, kind._meta.db_table, "record_id", "row", owner.name, element)
    check_references(store)


def _regroup_document(store: Store, document: int, advance: Callable[[int], None]) -> None:
    outline = store.objects(OutlineEntry)
    # The new outline is written under the negative of the document's key while the old one is still being read.
    temporary_key = -document
    record_tables = {store.model.schema.elements[name].name for name in store.model.records}
    path: list[_OpenRow] = []
    new_entries: list[OutlineEntry] = []
    count = 0

    def close_until(parent: int | None) -> None:
        while path and path[-1].row.key != parent:
            row, record, number = path.pop()
            if record in (None, row.key):  # Rows inside a record have no entry.
                entry = OutlineEntry(
                    key=row.key,
                    document_id=temporary_key,
                    sequence=number * OutlineEntry.SPACING,
                    table="" if record else row.table,
                    depth=len(path),
                    size=count - number + 1,
                )
                new_entries.append(entry)

    for batch in outline_batches(store, document):
        # By table and new record, the keys of the rows that get another.
        moves: dict[tuple[str, int | None], list[int]] = defaultdict(list)
        count_before = count
        for row in _rows_in_order(store, batch):
            close_until(row.parent)
            count += 1
            record = path[-1].record if path else None
            if record is None and row.table in record_tables:
                record = row.key
            path.append(_OpenRow(row, record, count))
            if record != row.record:
                moves[row.table, record].append(row.key)
        _set_records(store, moves)
        outline.filter(key__in=[entry.key for entry in batch]).delete()
        outline.bulk_create(new_entries)
        new_entries.clear()
        advance(count - count_before)
    close_until(None)
    outline.bulk_create(new_entries)
    outline.filter(document_id=temporary_key).update(document_id=document)


def _rows_in_order(store: Store, batch: list[Entry]) -> Iterator[_Row]:
    """Yield the rows of a batch of the outline, with those inside its records, in document order."""
    rows = _read_batch(store, batch)
    # The last child comes first, since they go onto a stack.
    children: dict[int | None, list[_Row]] = defaultdict(list)
    for row in sorted(rows.values(), key=lambda row: -row.position):
        if row.record not in (None, row.key):
            children[row.parent].append(row)
    stack = [rows[entry.key] for entry in reversed(batch)]
    while stack:
        row = stack.pop()
        yield row
        stack += children.get(row.key, ())


def _read_batch(store: Store, batch: list[Entry]) -> dict[int, _Row]:
    record_keys = [entry.key for entry in batch if not entry.table]
    rows: dict[int, _Row] = {}
    for name in store.usage:
        table = store.model.schema.by_name[name]
        if table.kind is TableKind.LIST:
            continue
        frame_keys = [entry.key for entry in batch if entry.table == name]
        for column, keys in ((RECORD, record_keys), (KEY, frame_keys)):
            if not keys:
                continue
            for key, parent, record, position in select_rows(
                store, table, column, keys, (KEY, PARENT, RECORD, POSITION)
            ):
                rows[key] = _Row(key, parent, record, position, name)
    return rows


def _set_records(store: Store, moves: dict[tuple[str, int | None], list[int]]) -> None:
    with store.connection.cursor() as cursor:
        for (table, record), keys in moves.items():
            for batch in batched(keys):
                where = f"{KEY.name} IN ({', '.join(['%s'] * len(batch))})"
                cursor.execute(f"UPDATE {store.quote(table)} SET {RECORD.name} = %s WHERE {where}", [record, *batch])


def _inherit_record(
    store: Store, table: str, column: str, pointer: str, owner: str, element: str | None = None
) -> None:
    """Set a column to the record of the row that `pointer` names in the table `owner`."""
    table = store.quote(table)
    owner = store.quote(owner)
    value = f"SELECT {owner}.{RECORD.name} FROM {owner} WHERE {owner}.{KEY.name} = {table}.{store.quote(pointer)}"
    statement = f"UPDATE {table} SET {column} = ({value})"
    parameters = []
    if element is not None:
        statement += " WHERE element = %s"
        parameters.append(element)
    with store.connection.cursor() as cursor:
        cursor.execute(statement, parameters)
