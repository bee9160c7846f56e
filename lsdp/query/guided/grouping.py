"""Counts the matches of a query by the values of its columns, and sorts them into classes."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from lsdp.query.guided.comparing import comparison, display_value
from lsdp.query.guided.compiling import Compiler, is_shallow, select_key_value_pairs, walk_to_values
from lsdp.query.guided.paths import COUNT, Path, PathType
from lsdp.query.guided.queries import Condition, Query, Test, having
from lsdp.query.guided.results import statement, value_order
from lsdp.query.guided.usage import count_rows
from lsdp.query.guided.walks import AliasedRow
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.sql import Sql, all_of, join_sql, sql

_MAX_SUGGESTIONS = 25
_SAMPLE_SIZE = 20_000
_MEMBERS_KEPT = 12


@dataclass(frozen=True, slots=True)
class Tally:
    """How many matches have one combination of values."""

    # None where a column has no value.
    values: tuple[str | None, ...]
    count: int

    def members(self, query: Query) -> Query:
        """The query that lists the matches that were counted."""
        return query.narrowed(*map(having, query.columns, self.values))


@dataclass(frozen=True, slots=True)
class Class:
    """The elements that have, in each column, just the same set of values."""

    values: tuple[tuple[str, ...], ...]
    size: int
    # The keys of the first members, and of their records.
    first: list[tuple[int, int | None]]

    def members(self, store: Store, query: Query) -> Query:
        """The query that lists the members."""
        conditions = [
            _having_exactly(store, query.element, path, values)
            for path, values in zip(query.columns, self.values, strict=True)
        ]
        return query.narrowed(*conditions)


def tally_statement(store: Store, query: Query) -> Sql:
    """The SELECT that counts the matches by their values. A match that has several values counts once under each."""
    compiler = Compiler(store, is_for_all=is_shallow(query))
    subject = compiler.matches(query)
    key = subject.end["id_row"]

    values = []
    joins = []
    for number, path in enumerate(query.columns, 1):
        walk = compiler.walk(subject.end, path)
        if len(walk.tables) == len(path.steps) == 1:
            join_condition = all_of([*walk.conditions, sql("{} IS NOT NULL", walk.text)])
            joins.append(sql("{} ON {}", walk.tables[0], join_condition))
            values.append(sql("CASE WHEN {} IS NOT NULL THEN {} END", walk.end["id_row"], walk.text))
        elif walk.tables:
            subquery = select_key_value_pairs(compiler, compiler.start(query.element), path)
            joins.append(sql(f"({{}}) d{number} ON d{number}.k = {{}}", subquery, key))
            values.append(Sql(f"d{number}.v"))
        else:
            values.append(walk.text)
    for join in joins:
        subject.tables[0] = sql("{} LEFT JOIN {}", subject.tables[0], join)

    group_by = [Sql(str(number)) for number in range(1, len(values) + 1)]
    for value, path in zip(values, query.columns, strict=True):
        if path.field != COUNT:
            group_by.extend(store.engine.group_by_tie_breakers(value))

    count = sql("COUNT(DISTINCT {})", key) if joins else Sql("COUNT(*)")
    select = subject.select(join_sql(", ", [*values, count]))
    return sql("{} GROUP BY {}", select, join_sql(", ", group_by))


@cached_until_change(8)
def tally(store: Store, query: Query) -> list[Tally]:
    """Count the matches by their values. The commonest come first, unless the query sorts by a column."""
    column_types = [path.holds(store.model, query.element) for path in query.columns]
    counts: Counter[tuple[str | None, ...]] = Counter()
    for *values, count in store.run(tally_statement(store, query)):
        counts[tuple(map(display_value, values, column_types))] += count

    ordered = sorted(counts, key=lambda values: [value_order(store, value) for value in values])
    if query.sort:
        ordered.sort(key=lambda values: value_order(store, values[query.sort - 1]), reverse=query.descends)
    else:
        ordered.sort(key=counts.__getitem__, reverse=not query.descends)
    return [Tally(values, counts[values]) for values in ordered]


@cached_until_change(4)
def classes(store: Store, query: Query) -> list[Class]:
    """Sort the matches into classes. The largest come first."""
    columns = [_value_sets(store, query, path) for path in query.columns]
    members: dict[tuple[tuple[str, ...], ...], list[tuple[int, int | None]]] = defaultdict(list)
    for row, record in store.run(statement(store, query)):
        values = tuple(tuple(sorted(column.get(row, ()))) for column in columns)
        members[values].append((row, record))

    found = [Class(values, len(rows), rows[:_MEMBERS_KEPT]) for values, rows in members.items()]
    return sorted(found, key=lambda value_class: -value_class.size)


def _value_sets(store: Store, query: Query, path: Path) -> dict[int, set[str]]:
    """The values of one column, by the key of each match."""
    compiler = Compiler(store)
    holds = path.holds(store.model, query.element)
    values: dict[int, set[str]] = defaultdict(set)
    for row, value in store.run(select_key_value_pairs(compiler, compiler.matches(query), path)):
        values[row].add(display_value(value, holds) or "")
    return values


@cached_until_change(200)
def values_in_use(store: Store, element: str, path: Path, most: int) -> list[tuple[str, int]]:
    """The commonest values of a path, each with how many of the element have it."""
    compiler = Compiler(store)
    select = select_key_value_pairs(compiler, compiler.start(element), path)
    return _commonest_values(store, select, path.holds(store.model, element), most)


@cached_until_change(200)
def suggest_values(
    store: Store, element: str, path: Path, typed: str = "", most: int = _MAX_SUGGESTIONS
) -> tuple[list[tuple[str, int]], bool]:
    """The commonest values that contain what was typed, with their counts; and whether those are from a sample.

    Until something is typed, only the first many thousand of the element are counted.
    """
    compiler = Compiler(store)
    holds = path.holds(store.model, element)
    subject = compiler.start(element)
    key = subject.end["id_row"]

    is_sample = count_rows(store, element) > _SAMPLE_SIZE and not typed
    if is_sample:
        ((end_key,),) = store.run(sql("{} ORDER BY 1 LIMIT 1 OFFSET {}", subject.select(key), _SAMPLE_SIZE))
        subject.conditions.append(sql("{} < {}", key, end_key))

    walk = walk_to_values(compiler, subject, path)
    if typed and holds is PathType.TEXT:
        contains = Condition(path, Test.CONTAINS, (typed,))
        walk.conditions.append(comparison(store.engine, contains, walk, holds))
    select = walk.select(sql("{} AS k, {} AS v", key, walk.text))
    return _commonest_values(store, select, holds, most), is_sample


def _commonest_values(store: Store, select: Sql, holds: PathType, limit: int) -> list[tuple[str, int]]:
    group_by = join_sql(", ", [Sql("v"), *store.engine.group_by_tie_breakers(Sql("v"))])
    counting = "SELECT v, COUNT(DISTINCT k) FROM ({}) d WHERE LENGTH(v) > 0 GROUP BY {} ORDER BY 2 DESC, 1 LIMIT {}"
    rows = store.run(sql(counting, select, group_by, limit))
    return [(display_value(value, holds) or "", count) for value, count in rows]


def _having_exactly(store: Store, element: str, path: Path, values: tuple[str, ...]) -> Condition:
    """The condition that a path reaches these values and no others."""
    if not values:
        return having(path, None)
    may_have_several = bool(Compiler(store).walk(AliasedRow(element, "t"), path).tables)
    if may_have_several:
        return Condition(path, Test.EXACTLY, values)
    return having(path, values[0])
