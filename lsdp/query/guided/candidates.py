"""Asks the index of words which records a query could match at all. The tables have no index of their values."""

from collections.abc import Iterator

from generator.dtd.declarations import Dtd
from lsdp.markup.tree import Element
from lsdp.query.guided.paths import Holds
from lsdp.query.guided.queries import Condition, Group, Match, Query, Scope, Test
from lsdp.store.database import Store
from lsdp.store.engines.base import WORDS
from lsdp.store.indexes.words import CUT_SHORT, Fields
from lsdp.store.sql import Sql, sql
from lsdp.text.folding import fold, plain, words

# With more, it is quicker to scan the tables.
_MOST = 3_000
# A smaller station is scanned in no time.
SMALLEST = 20_000


def candidates(store: Store, query: Query) -> list[int] | None:
    """Some records, outside which nothing can match; None if the index cannot name few."""
    whole, beginnings = list[str](), list[str]()
    for test, sought in _demands(store, query.element, query.where):
        found = words(fold(plain(sought)))
        whole += found if test is Test.IS else found[:-1]
        beginnings += found[-1:] if test is Test.STARTS else ()
    if not (whole or beginnings) or sum(store.usage.values()) < SMALLEST:
        return None
    keys = _records(store, store.engine.has_words(whole, beginnings))
    keys += _records(store, store.engine.has_words([CUT_SHORT], [])) if len(keys) <= _MOST else []
    return keys if len(keys) <= _MOST else None


def _records(store: Store, condition: Sql) -> list[int]:
    return [key for (key,) in store.run(sql(f"SELECT rowid FROM {WORDS} WHERE {{}} LIMIT {_MOST + 1}", condition))]


def _demands(store: Store, start: str, group: Group) -> Iterator[tuple[Test, str]]:
    """What each match must have in its own record."""
    is_needed = group.match is Match.ALL and (not group.path.steps or group.scope is Scope.SAME)
    if not (is_needed and group.is_finished and all(step.goes_down for step in group.path.steps)):
        return
    end = group.path.end(start)
    for part in group.finished:
        if isinstance(part, Group):
            yield from _demands(store, end, part)
        elif part.test in (Test.IS, Test.STARTS) and len(part.values) == 1 and _is_indexed(store, end, part):
            yield part.test, part.values[0]


def _is_indexed(store: Store, start: str, condition: Condition) -> bool:
    """Whether the index surely has the value's own words. Those of an element inside a text may be run together."""
    path, dtd = condition.path, store.model.dtd
    if path.field.startswith("#") or not all(step.goes_down for step in path.steps):
        return False
    if path.holds(store.model, start) is not Holds.TEXT:
        return False
    end = dtd.elements[path.end(start)]
    if path.attribute:
        is_searched = bool(Fields(dtd).values(Element(end.name, {path.attribute: ""})))
        return is_searched and not end.attributes[path.attribute].default
    return not end.children and _stands_alone(dtd, end.name)


def _stands_alone(dtd: Dtd, name: str) -> bool:
    return all(dtd.elements[each].holds_only_elements for each in dtd.parents[name])
