"""The list of what a query finds."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from customisation.values import read_decimal
from lsdp.query.guided.comparing import shown
from lsdp.query.guided.compiling import Compiler, all_matches, matching, pairs
from lsdp.query.guided.paths import Path
from lsdp.query.guided.queries import Query
from lsdp.query.guided.walks import Walk
from lsdp.store.batching import batched
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.engines.base import unpacked
from lsdp.store.models import OutlineEntry, Record
from lsdp.store.sql import FALSE, TRUE, Sql, among, any_of, sql
from lsdp.text.collation import collation_of

_FEW = 1_000


@dataclass(frozen=True)
class Hit:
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
    return int(store.run(all_matches(store, query).select(Sql("COUNT(*)")))[0][0])


def statement(store: Store, query: Query) -> Sql:
    """The keys of the matches and of their records, in the order of the headwords."""
    return _ordered(all_matches(store, query), query)


def _ordered(walk: Walk, query: Query) -> Sql:
    row, record, way = walk.end["id_row"], walk.end["id_record"], Sql(" DESC" * (query.descends and not query.sort))
    walk.tables[0] = sql("{} LEFT JOIN lsdp_record r ON r.key = {}", walk.tables[0], record)
    return sql("{} ORDER BY r.sort_key{}, {}{}, {}", walk.select(sql("{}, {}", row, record)), way, record, way, row)


def page(store: Store, query: Query, start: int, most: int) -> tuple[list[Hit], int]:
    """Some of the matches, and how many there are."""
    if query.sort:
        return hits(store, query, (keys := _sorted(store, query))[start : start + most]), len(keys)
    (sizes, are_records), wanted, passed, reached = _by_record(store, query), list[int | None](), 0, 0
    for record in _in_order(store, sizes, descends=query.descends):
        reached += sizes[record]
        if reached <= start:
            passed = reached
            continue
        wanted.append(record)
        if reached >= start + most:
            break
    if are_records:
        return hits(store, query, [(key, key) for key in filter(None, wanted)]), len(sizes)
    walk = Compiler(store).matches(query)
    outside = sql("{} IS NULL", walk.end["id_record"]) if None in wanted else FALSE
    walk.conditions.insert(0, any_of([among(walk.end["id_record"], filter(None, wanted)), outside]))
    found = store.run(sql("{} LIMIT {} OFFSET {}", _ordered(walk, query), most, start - passed))
    return hits(store, query, found), sizes.total()


@cached_until_change(8)
def _by_record(store: Store, query: Query) -> tuple[Counter[int | None], bool]:
    """How many matches each record has, and whether the matches are those records. One pass so serves every page."""
    walk, names = all_matches(store, query), ["id_record", *["id_row"] * (query.element in store.model.records)]
    columns = [walk.end[each].text for each in names]
    records, *rows = unpacked(store.engine.columns(store.connection, columns, walk.source(), is_simple=True))
    return Counter(records), rows == [records]


def _in_order(store: Store, keys: Counter[int | None], *, descends: bool) -> Iterator[int | None]:
    """Few are sorted. Many are picked out of the list, which is read only as far as need be."""
    way, known = Sql(" DESC" * descends), among(Sql("r.key"), filter(None, keys)) if len(keys) <= _FEW else TRUE
    listed = sql("SELECT r.key FROM lsdp_record r WHERE {} ORDER BY r.sort_key{}, r.key{}", known, way, way)
    outside, start, size = [None] * (None in keys), 0, _FEW + 1
    yield from () if descends else outside
    while start < _FEW or len(keys) > _FEW:
        if not (stretch := store.run(sql("{} LIMIT {} OFFSET {}", listed, size, start))):
            break
        yield from (key for (key,) in stretch if key in keys)
        start, size = start + size, 4 * size
    yield from outside if descends else ()


def batches(store: Store, query: Query) -> Iterator[list[Hit]]:
    found = _sorted(store, query) if query.sort else store.run(statement(store, query))
    return (hits(store, query, batch) for batch in batched(found))


def hits(store: Store, query: Query, found: Sequence[tuple[int, int | None]]) -> list[Hit]:
    records = store.by_key(Record, {record for _, record in found if record})
    outside = [row for row, record in found if not record]
    frames = store.objects(OutlineEntry).in_bulk(outside) if outside else {}
    columns = [_column(store, query, path, [row for row, _ in found]) for path in query.columns] if found else []
    return [
        Hit(
            row,
            (records[record] if record else frames[row]).document_id,
            records.get(record or 0),
            [column.get(row, []) for column in columns],
        )
        for row, record in found
    ]


def record_keys(store: Store, query: Query) -> Sql:
    return matching(store, query, "id_record")


def rows_in(store: Store, query: Query, record: int) -> list[int]:
    """The matches in one record."""
    walk = Compiler(store).matches(query)
    found = store.run(walk.select(walk.end["id_row"], sql("{} = {}", walk.end["id_record"], record)))
    return sorted(row for (row,) in found)


def value_order(store: Store, value: str | None) -> tuple[int, Decimal, str, str]:
    """Numbers by size, then words as the station sorts them, then what has no value."""
    if not value:
        return (2 + (value is None), Decimal(), "", "")
    if (number := read_decimal(value)) is not None:
        return (0, number, "", value)
    return (1, Decimal(), collation_of(store.model.customisation.station).key(value), value)


@cached_until_change(4)
def _sorted(store: Store, query: Query) -> list[tuple[int, int | None]]:
    """The engines cannot collate as ICU does, so the database finds the values, and they are sorted here."""
    values = _column(store, query, query.columns[query.sort - 1], None)
    found = [(row, record) for row, record in store.run(statement(store, query))]
    filled = [each for each in found if each[0] in values]
    filled.sort(key=lambda each: value_order(store, values[each[0]][0]), reverse=query.descends)
    return filled + [each for each in found if each[0] not in values]


def _column(store: Store, query: Query, path: Path, rows: list[int] | None) -> dict[int, list[str]]:
    """Of these rows, or with None of all matches."""
    compiler, holds = Compiler(store), path.holds(store.model, query.element)
    subject = compiler.matches(query) if rows is None else compiler.start(query.element)
    subject.conditions += [] if rows is None else [among(subject.end["id_row"], rows)]
    values = defaultdict(list)
    for row, value in store.run(pairs(compiler, subject, path, in_order=True)):
        values[row].append(shown(value, holds) or "")
    return values
