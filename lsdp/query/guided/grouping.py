"""Counts the matches of a query by the values of its columns, and sorts them into classes."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from lsdp.query.guided.comparing import compared, shown
from lsdp.query.guided.compiling import Compiler, from_subject, pairs
from lsdp.query.guided.paths import Holds, Path
from lsdp.query.guided.queries import Condition, Query, Test, having
from lsdp.query.guided.results import statement, value_order
from lsdp.query.guided.walks import At
from lsdp.query.usage import rows_of
from lsdp.store.database import Store
from lsdp.store.memory import remembered
from lsdp.store.sql import Sql, joined, sql

_SUGGESTED, _SAMPLED = 25, 300_000
_MEMBERS_KEPT = 12


@dataclass(frozen=True, slots=True)
class Tally:
    # None where a column has no value.
    values: tuple[str | None, ...]
    count: int

    def members(self, query: Query) -> Query:
        return query.narrowed(*map(having, query.columns, self.values))


@dataclass(frozen=True, slots=True)
class Class:
    """The elements that have, in each column, just the same set of values."""

    values: tuple[tuple[str, ...], ...]
    size: int
    # The keys of the first members, and of their records.
    first: list[tuple[int, int | None]]

    def members(self, store: Store, query: Query) -> Query:
        return query.narrowed(
            *(_just(store, query.element, *pair) for pair in zip(query.columns, self.values, strict=True))
        )


def tally_statement(store: Store, query: Query) -> Sql:
    """A match that has several values counts once under each."""
    compiler = Compiler(store)
    subject, values = compiler.matches(query), list[Sql]()
    for at, path in enumerate(query.columns, 1):
        if not (walk := compiler.walk(subject.end, path)).tables:
            values.append(walk.text)
            continue
        found, alias = pairs(compiler, compiler.start(query.element), path), Sql(f"d{at}")
        subject.tables[0] = sql(
            "{} LEFT JOIN ({}) {} ON {}.k = {}", subject.tables[0], found, alias, alias, subject.end["id_row"]
        )
        values.append(sql("{}.v", alias))
    numbers = Sql(", ".join(str(at) for at in range(1, len(values) + 1)))
    return sql("{} GROUP BY {}", subject.select(joined(", ", [*values, Sql("COUNT(*)")])), numbers)


@remembered(8)
def tally(store: Store, query: Query) -> list[Tally]:
    """The commonest first, unless the query sorts by a column."""
    kinds, counts = (
        [path.holds(store.model, query.element) for path in query.columns],
        Counter[tuple[str | None, ...]](),
    )
    for *values, number in store.run(tally_statement(store, query)):
        counts[tuple(map(shown, values, kinds))] += number
    ordered = sorted(counts, key=lambda values: [value_order(store, each) for each in values])
    if query.sort:
        ordered.sort(key=lambda values: value_order(store, values[query.sort - 1]), reverse=query.descends)
    else:
        ordered.sort(key=counts.__getitem__, reverse=not query.descends)
    return [Tally(values, counts[values]) for values in ordered]


@remembered(4)
def classes(store: Store, query: Query) -> list[Class]:
    """The largest first."""
    columns: list[dict[int, set[str]]] = []
    for path in query.columns:
        compiler, holds = Compiler(store), path.holds(store.model, query.element)
        columns.append(values := defaultdict[int, set[str]](set))
        for row, value in store.run(pairs(compiler, compiler.matches(query), path)):
            values[row].add(shown(value, holds) or "")
    members: dict[tuple[tuple[str, ...], ...], list[tuple[int, int | None]]] = defaultdict(list)
    for row, record in store.run(statement(store, query)):
        members[tuple(tuple(sorted(column.get(row, ()))) for column in columns)].append((row, record))
    found = (Class(values, len(rows), rows[:_MEMBERS_KEPT]) for values, rows in members.items())
    return sorted(found, key=lambda each: -each.size)


@remembered(200)
def values_in_use(store: Store, element: str, path: Path, most: int) -> list[tuple[str, int]]:
    """The commonest, each with how many of the element have it."""
    compiler = Compiler(store)
    return _commonest(store, pairs(compiler, compiler.start(element), path), path.holds(store.model, element), most)


@remembered(200)
def suggestions(store: Store, element: str, path: Path, typed: str) -> tuple[list[tuple[str, int]], bool]:
    """The commonest values that contain what was typed, and whether only the first many thousand were counted."""
    compiler, holds = Compiler(store), path.holds(store.model, element)
    walk = from_subject(compiler, subject := compiler.start(element), path)
    if typed and holds is Holds.TEXT:
        walk.conditions.append(compared(store.engine, Condition(path, Test.CONTAINS, (typed,)), walk, holds))
    what = sql("DISTINCT {} AS k, {} AS v", subject.end["id_row"], walk.text)
    sample = sql("{} LIMIT {}", walk.select(what), _SAMPLED)
    is_partial = rows_of(store, path.end(element)) > _SAMPLED and not typed
    return _commonest(store, sample, holds, _SUGGESTED), is_partial


def _commonest(store: Store, found: Sql, holds: Holds, most: int) -> list[tuple[str, int]]:
    counting = "SELECT v, COUNT(*) FROM ({}) d WHERE LENGTH(v) > 0 GROUP BY v ORDER BY 2 DESC, 1 LIMIT {}"
    return [(shown(value, holds) or "", number) for value, number in store.run(sql(counting, found, most))]


def _just(store: Store, element: str, path: Path, values: tuple[str, ...]) -> Condition:
    """The condition that a path reaches these values and no others."""
    if values and Compiler(store).walk(At(element, "t"), path).tables:
        return Condition(path, Test.EXACTLY, values)
    return having(path, values[0] if values else None)
