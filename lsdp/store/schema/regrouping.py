"""Follows a change of record elements or headwords. No data moves: only the grouping and the list are redone."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from generator.tables import ASIDES, KEY, PARENT, POSITION, RECORD, TableKind
from lsdp.markup.tree import Element
from lsdp.store.access import OPERATOR
from lsdp.store.batching import batched
from lsdp.store.database import Change, Store
from lsdp.store.engines.base import WORDS
from lsdp.store.models import Document, Identifier, Link, OutlineEntry, PlainValue, Problem, Record, Spelling, State
from lsdp.store.reading.outline import Entry, batches
from lsdp.store.rows.buffer import RowBuffer
from lsdp.store.rows.to_trees import read_records, select_rows
from lsdp.store.sql import Sql
from lsdp.store.validation.references import check_references
from lsdp.store.writing.records import HeadwordIndexer
from lsdp.text.collation import index_version


@dataclass(frozen=True, slots=True)
class _Row:
    key: int
    parent: int | None
    record: int | None
    position: int
    table: str


def relist(store: Store, change: Change, advance: Callable[[int], None]) -> None:
    """Work out every record's headword, gloss, sort keys and words again."""
    buffer = RowBuffer(store)
    headword_indexer, records = HeadwordIndexer(store, buffer), store.objects(Record)
    records.exclude(key__in=store.objects(OutlineEntry).filter(table="").values("key")).delete()
    store.objects(State).update(index_version=index_version(store.model.customisation.station))
    store.objects(Spelling).delete()
    store.objects(PlainValue).filter(record__isnull=False).delete()
    store.run(Sql(f"DELETE FROM {WORDS}"))
    for document in store.objects(Document):
        for batch in batches(store, document.pk):
            keys = [entry.key for entry in batch if not entry.table]
            listed = records.filter(key__in=keys)
            origins = {key: (file, number) for key, file, number in listed.values_list("key", "file", "change")}
            listed.delete()
            for key, (*_, record) in read_records(store, keys).items():
                assert isinstance(record, Element)
                headword_indexer.add(record, document.pk, *origins.get(key, ("", change.number)))
            buffer.flush()
            advance(sum(1 if entry.table else entry.size for entry in batch))


def keep_indexes_current(store: Store) -> None:
    """Keys and words from another ICU or Unicode do not compare with new ones."""
    current = index_version(store.model.customisation.station)
    if store.state.index_version != current:
        with store.writing(OPERATOR) as change:
            if store.state.index_version != current:
                relist(store, change, lambda rows: None)


def regroup(store: Store, advance: Callable[[int], None]) -> None:
    """Give every row its record under the current model, and write the outlines to match."""
    schema = store.model.schema
    for document in store.objects(Document):
        _regroup_document(store, document.pk, advance)
    for table in (schema.by_name[name] for name in store.usage):
        if table.kind is TableKind.LIST:
            _inherit(store, table.name, RECORD.name, PARENT.name, schema.elements[table.element].name)
    for kind in (Identifier, Link, Problem, PlainValue):
        for element in set(store.objects(kind).values_list("element", flat=True).distinct()):
            _inherit(store, kind._meta.db_table, "record_id", "row", schema.elements.get(element, ASIDES).name, element)
    check_references(store)


def _regroup_document(store: Store, document: int, advance: Callable[[int], None]) -> None:
    # The new outline is written under the negative of the document's key while the old one is still being read.
    outline = store.objects(OutlineEntry)
    tops = {store.model.schema.elements[name].name for name in store.model.records}
    path: list[tuple[_Row, int | None, int]] = []
    finished: list[OutlineEntry] = []
    count = 0

    def leave_until(parent: int | None) -> None:
        while path and path[-1][0].key != parent:
            row, record, number = path.pop()
            if record in (None, row.key):
                entry = OutlineEntry(key=row.key, document_id=-document, sequence=number * OutlineEntry.SPACING)
                entry.table, entry.depth, entry.size = "" if record else row.table, len(path), count - number + 1
                finished.append(entry)

    for batch in batches(store, document):
        moves: dict[tuple[str, int | None], list[int]] = defaultdict(list)
        before = count
        for row in _rows_in_order(store, batch):
            leave_until(row.parent)
            count += 1
            record = (path[-1][1] if path else None) or (row.key if row.table in tops else None)
            path.append((row, record, count))
            if record != row.record:
                moves[row.table, record].append(row.key)
        _move(store, moves)
        outline.filter(key__in=[entry.key for entry in batch]).delete()
        outline.bulk_create(finished)
        finished.clear()
        advance(count - before)
    leave_until(None)
    outline.bulk_create(finished)
    outline.filter(document_id=-document).update(document_id=document)


def _rows_in_order(store: Store, batch: list[Entry]) -> Iterator[_Row]:
    rows: dict[int, _Row] = {}
    for table in (store.model.schema.by_name[name] for name in store.usage):
        for by, name in ((RECORD, ""), (KEY, table.name)):
            if table.kind is not TableKind.LIST and (keys := [entry.key for entry in batch if entry.table == name]):
                found = select_rows(store, table, by, keys, (KEY, PARENT, RECORD, POSITION))
                rows |= {key: _Row(key, parent, record, at, table.name) for key, parent, record, at in found}
    inside: dict[int | None, list[_Row]] = defaultdict(list)
    for row in sorted(rows.values(), key=lambda row: -row.position):
        if row.record not in (None, row.key):
            inside[row.parent].append(row)
    waiting = [rows[entry.key] for entry in reversed(batch)]
    while waiting:
        yield (row := waiting.pop())
        waiting += inside.get(row.key, ())


def _move(store: Store, moves: dict[tuple[str, int | None], list[int]]) -> None:
    with store.connection.cursor() as cursor:
        for (table, record), keys in moves.items():
            for some in batched(keys):
                where = f"{KEY.name} IN ({', '.join(['%s'] * len(some))})"
                cursor.execute(f"UPDATE {store.quote(table)} SET {RECORD.name} = %s WHERE {where}", [record, *some])


def _inherit(store: Store, table: str, column: str, pointer: str, owner: str, element: str | None = None) -> None:
    """Set a column to the record of the row that `pointer` names in the table `owner`."""
    table, owner = store.quote(table), store.quote(owner)
    value = f"SELECT {owner}.{RECORD.name} FROM {owner} WHERE {owner}.{KEY.name} = {table}.{store.quote(pointer)}"
    where, parameters = ("", []) if element is None else (" WHERE element = %s", [element])
    with store.connection.cursor() as cursor:
        cursor.execute(f"UPDATE {table} SET {column} = ({value}){where}", parameters)
