"""Narrows a query down to a few records, by the index of words. The tables have no index of their values."""

from collections.abc import Iterator

from generator.dtd.declarations import Dtd
from lsdp.markup.tree import Element
from lsdp.query.guided.paths import PathType
from lsdp.query.guided.queries import Condition, Group, Match, Query, Scope, Test
from lsdp.store.database import Store
from lsdp.store.engines.base import WORDS
from lsdp.store.indexes.words import CUT_SHORT, SearchableValues
from lsdp.store.sql import Sql, sql
from lsdp.text.folding import fold, normalise_text, words

# With more, it is quicker to scan the tables.
_MAX_CANDIDATES = 3_000
# A station with fewer rows is scanned in no time.
MIN_STATION_ROWS = 20_000


def candidate_records(store: Store, query: Query) -> list[int] | None:
    """The keys of some records, outside which nothing can match; None if the index cannot name few."""
    whole_words: list[str] = []
    prefixes: list[str] = []
    for test, value in _required_values(store, query.element, query.where):
        value_words = words(fold(normalise_text(value)))
        if test is Test.IS:
            whole_words += value_words
        else:
            whole_words += value_words[:-1]
            prefixes += value_words[-1:]

    if not whole_words and not prefixes:
        return None
    if sum(store.usage.values()) < MIN_STATION_ROWS:
        return None

    keys = _indexed_records(store, store.engine.has_words(whole_words, prefixes))
    if len(keys) <= _MAX_CANDIDATES:
        # A record that is too long to be indexed in full may hold any word.
        keys += _indexed_records(store, store.engine.has_words([CUT_SHORT], []))
    return keys if len(keys) <= _MAX_CANDIDATES else None


def _indexed_records(store: Store, condition: Sql) -> list[int]:
    statement = sql(f"SELECT rowid FROM {WORDS} WHERE {{}} LIMIT {_MAX_CANDIDATES + 1}", condition)
    return [key for (key,) in store.run(statement)]


def _required_values(store: Store, start: str, group: Group) -> Iterator[tuple[Test, str]]:
    """The values that every match must have in its own record, each with its test."""
    if group.match is not Match.ALL or not group.is_finished:
        return
    if group.path.steps and group.scope is not Scope.SAME:
        return
    if not group.path.only_goes_down:
        return

    end = group.path.end(start)
    for part in group.finished:
        if isinstance(part, Group):
            yield from _required_values(store, end, part)
        elif part.test in (Test.IS, Test.STARTS) and len(part.values) == 1 and _is_indexed(store, end, part):
            yield part.test, part.values[0]


def _is_indexed(store: Store, start: str, condition: Condition) -> bool:
    """Whether the index surely has the value's own words. Those of an element inside a text may be run together."""
    path = condition.path
    if path.field.startswith("#") or not path.only_goes_down:
        return False
    if path.holds(store.model, start) is not PathType.TEXT:
        return False

    dtd = store.model.dtd
    declared = dtd.elements[path.end(start)]
    if path.attribute:
        is_searched = bool(SearchableValues(dtd).values(Element(declared.name, {path.attribute: ""})))
        return is_searched and not declared.attributes[path.attribute].default
    return not declared.children and _is_never_inside_text(dtd, declared.name)


def _is_never_inside_text(dtd: Dtd, name: str) -> bool:
    return all(dtd.elements[parent].holds_only_elements for parent in dtd.parents[name])
