"""Counts the matches of a query by the values of its columns, and sorts them into classes."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from lsdp.query.guided.comparing import compared, shown
from lsdp.query.guided.compiling import Compiler, from_subject, is_shallow, pairs
from lsdp.query.guided.paths import COUNT, Holds, Path
from lsdp.query.guided.queries import Condition, Query, Test, having
from lsdp.query.guided.results import statement, value_order
from lsdp.query.guided.usage import rows_of
from lsdp.query.guided.walks import At
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.sql import Sql, all_of, joined, sql

_SUGGESTED, _SAMPLED = 25, 20_000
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
    compiler = Compiler(store, is_for_all=is_shallow(query))
    subject, values, is_joined = compiler.matches(query), list[Sql](), False
    key = subject.end["id_row"]
    for at, path in enumerate(query.columns, 1):
        walk = compiler.walk(subject.end, path)
        values.append(walk.text)
        if len(walk.tables) == len(path.steps) == 1:
            joint = sql("{} ON {}", walk.tables[0], all_of([*walk.conditions, sql("{} IS NOT NULL", walk.text)]))
            values[-1] = sql("CASE WHEN {} IS NOT NULL THEN {} END", walk.end["id_row"], walk.text)
        elif walk.tables:
            found = pairs(compiler, compiler.start(query.element), path)
            joint, values[-1] = sql(f"({{}}) d{at} ON d{at}.k = {{}}", found, key), Sql(f"d{at}.v")
        else:
            continue
        subject.tables[0], is_joined = sql("{} LEFT JOIN {}", subject.tables[0], joint), True
    number = sql("COUNT(DISTINCT {})", key) if is_joined else Sql("COUNT(*)")
    texts = (it for it, path in zip(values, query.columns, strict=True) if path.field != COUNT)
    ties = [each for text in texts for each in store.engine.tie_breakers(text)]
    places = joined(", ", [*(Sql(str(at)) for at in range(1, len(values) + 1)), *ties])
    return sql("{} GROUP BY {}", subject.select(joined(", ", [*values, number])), places)


@cached_until_change(8)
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


@cached_until_change(4)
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


@cached_until_change(200)
def values_in_use(store: Store, element: str, path: Path, most: int) -> list[tuple[str, int]]:
    """The commonest, each with how many of the element have it."""
    compiler = Compiler(store)
    return _commonest(store, pairs(compiler, compiler.start(element), path), path.holds(store.model, element), most)


@cached_until_change(200)
def suggestions(
    store: Store, element: str, path: Path, typed: str = "", most: int = _SUGGESTED
) -> tuple[list[tuple[str, int]], bool]:
    """The commonest values that contain what was typed. Until something is, only the first many thousand of the
    element are counted; the flag says whether that left some out.
    """
    compiler, holds = Compiler(store), path.holds(store.model, element)
    subject = compiler.start(element)
    key, is_sample = subject.end["id_row"], rows_of(store, element) > _SAMPLED and not typed
    if is_sample:
        ((last,),) = store.run(sql("{} ORDER BY 1 LIMIT 1 OFFSET {}", subject.select(key), _SAMPLED))
        subject.conditions.append(sql("{} < {}", key, last))
    walk = from_subject(compiler, subject, path)
    if typed and holds is Holds.TEXT:
        walk.conditions.append(compared(store.engine, Condition(path, Test.CONTAINS, (typed,)), walk, holds))
    return _commonest(store, walk.select(sql("{} AS k, {} AS v", key, walk.text)), holds, most), is_sample


def _commonest(store: Store, found: Sql, holds: Holds, most: int) -> list[tuple[str, int]]:
    groups = joined(", ", [Sql("v"), *store.engine.tie_breakers(Sql("v"))])
    counting = "SELECT v, COUNT(DISTINCT k) FROM ({}) d WHERE LENGTH(v) > 0 GROUP BY {} ORDER BY 2 DESC, 1 LIMIT {}"
    return [(shown(value, holds) or "", number) for value, number in store.run(sql(counting, found, groups, most))]


def _just(store: Store, element: str, path: Path, values: tuple[str, ...]) -> Condition:
    """The condition that a path reaches these values and no others."""
    if values and Compiler(store).walk(At(element, "t"), path).tables:
        return Condition(path, Test.EXACTLY, values)
    return having(path, values[0] if values else None)
