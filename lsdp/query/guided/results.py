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
from lsdp.store.collation import collation_of
from lsdp.store.database import Store
from lsdp.store.memory import remembered
from lsdp.store.models import OutlineEntry, Record
from lsdp.store.sql import Sql, among, any_of, sql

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


@remembered(500)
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
    sizes, wanted, passed, reached = _by_record(store, query), list[int | None](), 0, 0
    for record in _in_order(store, sizes, descends=query.descends):
        reached += sizes[record]
        wanted, passed = ([*wanted, record], passed) if reached > start else (wanted, reached)
        if reached >= start + most:
            break
    walk = Compiler(store).matches(query)
    column = walk.end["id_record"]
    walk.conditions.insert(
        0, any_of([among(column, filter(None, wanted)), *[sql("{} IS NULL", column)] * (None in wanted)])
    )
    found = store.run(sql("{} LIMIT {} OFFSET {}", _ordered(walk, query), most, start - passed))
    return hits(store, query, found), sizes.total()


@remembered(8)
def _by_record(store: Store, query: Query) -> Counter[int | None]:
    """One pass gives the total, and tells which records any page needs."""
    walk = all_matches(store, query)
    source = sql("({}) m", walk.select(sql("{} AS record", walk.end["id_record"])))
    return Counter(store.engine.columns(store.connection, ["record"], source, is_simple=True)[0])


def _in_order(store: Store, keys: Counter[int | None], *, descends: bool) -> Iterator[int | None]:
    """Few are sorted. Many are picked out of the list, which is read only as far as need be."""
    records = store.objects(Record).order_by(*(f"{'-' * descends}{each}" for each in ("sort_key", "key")))
    listed = (records.filter(key__in=list(filter(None, keys))) if len(keys) <= _FEW else records).values_list(
        "key", flat=True
    )
    outside, start, size = [None] * (None in keys), 0, _FEW + 1
    yield from () if descends else outside
    while stretch := list(listed[start : start + size]):
        yield from filter(keys.__contains__, stretch)
        start, size = start + size, 4 * size
    yield from outside if descends else ()


def batches(store: Store, query: Query) -> Iterator[list[Hit]]:
    found = _sorted(store, query) if query.sort else store.run(statement(store, query))
    return (hits(store, query, batch) for batch in batched(found))


def hits(store: Store, query: Query, found: Sequence[tuple[int, int | None]]) -> list[Hit]:
    records = store.objects(Record).in_bulk({record for _, record in found if record})
    frames = store.objects(OutlineEntry).in_bulk([row for row, record in found if not record])
    columns = [_column(store, query, path, [row for row, _ in found]) for path in query.columns] if found else []
    return [
        Hit(
            row,
            (records[record] if record else frames[row]).document_id,
            records.get(record),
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


@remembered(4)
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
