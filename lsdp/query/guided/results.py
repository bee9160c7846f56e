"""Runs a query, and counts, pages and sorts what it finds."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from customisation.values import read_decimal
from lsdp.query.guided.comparing import display_value
from lsdp.query.guided.compiling import Compiler, all_matches, select_key_value_pairs, select_matches
from lsdp.query.guided.paths import Path
from lsdp.query.guided.queries import Query
from lsdp.query.guided.walks import Walk
from lsdp.store.batching import batched
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.engines.base import unpack_columns
from lsdp.store.models import OutlineEntry, Record
from lsdp.store.sql import FALSE, TRUE, Sql, any_of, sql, sql_in
from lsdp.text.collation import collation_of

# Up to this many records are named in a statement, for the database to sort.
_FEW_RECORDS = 1_000
# Each read of the list of records is this many times as long as the last.
_READ_GROWTH = 4


@dataclass(frozen=True)
class Hit:
    """An element that a query found."""

    row: int
    document_id: int
    # None outside the records.
    record: Record | None
    # The values of each column.
    cells: list[list[str]]

    @property
    def record_id(self) -> int | None:
        return self.record.key if self.record else None


@cached_until_change(500)
def count(store: Store, query: Query) -> int:
    """How many elements a query finds."""
    rows = store.run(all_matches(store, query).select(Sql("COUNT(*)")))
    return int(rows[0][0])


def statement(store: Store, query: Query) -> Sql:
    """A SELECT of the keys of the matches and of their records, in the order of the headwords."""
    return _select_by_headword(all_matches(store, query), query)


def _select_by_headword(walk: Walk, query: Query) -> Sql:
    row = walk.end["id_row"]
    record = walk.end["id_record"]
    direction = _direction(descends=query.descends and not query.sort)
    walk.tables[0] = sql("{} LEFT JOIN lsdp_record r ON r.key = {}", walk.tables[0], record)
    select = walk.select(sql("{}, {}", row, record))
    return sql("{} ORDER BY r.sort_key{}, {}{}, {}", select, direction, record, direction, row)


def _direction(*, descends: bool) -> Sql:
    return Sql(" DESC" if descends else "")


def page(store: Store, query: Query, start: int, most: int) -> tuple[list[Hit], int]:
    """One page of the matches, and how many there are in all."""
    if query.sort:
        keys = _sorted_by_column(store, query)
        return fetch_hits(store, query, keys[start : start + most]), len(keys)

    counts, matches_are_records = _counts_by_record(store, query)
    records, matches_before = _records_on_page(store, counts, start, most, descends=query.descends)
    keys_on_page = [key for key in records if key]
    if matches_are_records:
        return fetch_hits(store, query, [(key, key) for key in keys_on_page]), len(counts)

    walk = Compiler(store).matches(query)
    record = walk.end["id_record"]
    is_outside = sql("{} IS NULL", record) if None in records else FALSE
    walk.conditions.insert(0, any_of([sql_in(record, keys_on_page), is_outside]))
    rows = store.run(sql("{} LIMIT {} OFFSET {}", _select_by_headword(walk, query), most, start - matches_before))
    return fetch_hits(store, query, rows), counts.total()


@cached_until_change(8)
def _counts_by_record(store: Store, query: Query) -> tuple[Counter[int | None], bool]:
    """How many matches each record has, and whether the matches are those records. One pass so serves every page."""
    walk = all_matches(store, query)
    columns = [walk.end["id_record"].text]
    if query.element in store.model.records:
        columns.append(walk.end["id_row"].text)
    records, *rows = unpack_columns(store.engine.columns(store.connection, columns, walk.source(), is_simple=True))
    return Counter(records), rows == [records]


def _records_on_page(
    store: Store, counts: Counter[int | None], start: int, size: int, *, descends: bool
) -> tuple[list[int | None], int]:
    """The records that have matches on a page, and how many matches the records before them have."""
    records = []
    matches_before = 0
    matches_seen = 0
    for record in _records_in_order(store, counts, descends=descends):
        matches_seen += counts[record]
        if matches_seen <= start:
            matches_before = matches_seen
            continue
        records.append(record)
        if matches_seen >= start + size:
            break
    return records, matches_before


def _records_in_order(store: Store, keys: Counter[int | None], *, descends: bool) -> Iterator[int | None]:
    """The keys in the order of their headwords. None, for what is outside the records, is the least.

    Few are sorted. Many are picked out of the list of all records, which is read only as far as need be.
    """
    are_few = len(keys) <= _FEW_RECORDS
    condition = sql_in(Sql("r.key"), filter(None, keys)) if are_few else TRUE
    direction = _direction(descends=descends)
    select = sql(
        "SELECT r.key FROM lsdp_record r WHERE {} ORDER BY r.sort_key{}, r.key{}", condition, direction, direction
    )

    if None in keys and not descends:
        yield None
    offset = 0
    limit = _FEW_RECORDS + 1
    while rows := store.run(sql("{} LIMIT {} OFFSET {}", select, limit, offset)):
        yield from (key for (key,) in rows if key in keys)
        if are_few:
            break
        offset += limit
        limit *= _READ_GROWTH
    if None in keys and descends:
        yield None


def batches(store: Store, query: Query) -> Iterator[list[Hit]]:
    """All the matches in order, a batch at a time."""
    keys = _sorted_by_column(store, query) if query.sort else store.run(statement(store, query))
    return (fetch_hits(store, query, batch) for batch in batched(keys))


def fetch_hits(store: Store, query: Query, found: Sequence[tuple[int, int | None]]) -> list[Hit]:
    """Fetch the record and the cells of each match. `found` has the key of each, and that of its record."""
    records = store.by_key(Record, {record_key for _row, record_key in found if record_key})
    frame_rows = [row for row, record_key in found if not record_key]
    frames = store.objects(OutlineEntry).in_bulk(frame_rows) if frame_rows else {}
    rows = [row for row, _record_key in found]
    columns = [_column_values(store, query, path, rows) for path in query.columns] if rows else []

    results = []
    for row, record_key in found:
        record = records[record_key] if record_key else None
        document_id = record.document_id if record else frames[row].document_id
        cells = [column.get(row, []) for column in columns]
        results.append(Hit(row, document_id, record, cells))
    return results


def record_keys(store: Store, query: Query) -> Sql:
    """A SELECT of the key of each match's record."""
    return select_matches(store, query, "id_record")


def rows_in(store: Store, query: Query, record: int) -> list[int]:
    """The keys of the matches in one record."""
    walk = Compiler(store).matches(query)
    in_record = sql("{} = {}", walk.end["id_record"], record)
    rows = store.run(walk.select(walk.end["id_row"], in_record))
    return sorted(row for (row,) in rows)


def value_order(store: Store, value: str | None) -> tuple[int, Decimal, str, str]:
    """A sort key: numbers by size, then words as the station sorts them, then the empty value, then no value."""
    if value is None:
        return (3, Decimal(), "", "")
    if not value:
        return (2, Decimal(), "", "")
    if (number := read_decimal(value)) is not None:
        return (0, number, "", value)
    collation = collation_of(store.model.customisation.station)
    return (1, Decimal(), collation.key(value), value)


@cached_until_change(4)
def _sorted_by_column(store: Store, query: Query) -> list[tuple[int, int | None]]:
    """The keys of all matches and of their records. Those with no value in the column come last.

    The engines cannot collate as ICU does, so the database finds the values, and they are sorted here.
    """
    values = _column_values(store, query, query.columns[query.sort - 1], None)
    matches = store.run(statement(store, query))
    with_value = [(row, record) for row, record in matches if row in values]
    without_value = [(row, record) for row, record in matches if row not in values]
    with_value.sort(key=lambda match: value_order(store, values[match[0]][0]), reverse=query.descends)
    return with_value + without_value


def _column_values(store: Store, query: Query, path: Path, rows: list[int] | None) -> dict[int, list[str]]:
    """The values of a column by row: of these rows, or with None of all matches."""
    compiler = Compiler(store)
    holds = path.holds(store.model, query.element)
    if rows is None:
        subject = compiler.matches(query)
    else:
        subject = compiler.start(query.element)
        subject.conditions.append(sql_in(subject.end["id_row"], rows))

    values = defaultdict(list)
    for row, value in store.run(select_key_value_pairs(compiler, subject, path, in_order=True)):
        values[row].append(display_value(value, holds) or "")
    return values
