"""A query as the parameters of an address. The builder's form sends these, and saved queries are stored so.

`c2.1` is the first part of the second part. Its values are the words of its path; `c2.1.test`, `c2.1.v` and the like
are the rest of it.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar
from urllib.parse import parse_qs, urlencode

from django.db.models import TextChoices

from customisation.errors import Refusal
from generator.model import Model
from lsdp.query.guided.paths import COUNT, HEADWORD, Holds, Move, Path, Step, read_path
from lsdp.query.guided.queries import BLIND, LISTING, Condition, Group, Match, Query, Scope, Test, View, tests_for
from lsdp.text.folding import plain

Parameters = dict[str, list[str]]
Choice = TypeVar("Choice", bound=TextChoices)

# SQLite's parser has room for only so many subqueries inside one another.
DEEPEST = 4
MOST_PARTS = 60
MOST_COLUMNS = 12


def parameters_of(address: str) -> Parameters:
    return parse_qs(address.replace("%00", "").replace("\0", ""), keep_blank_values=True)


def read_query(model: Model, address: str) -> Query:
    return Reader(model, parameters_of(address)).query()


def querystring_of(query: Query) -> str:
    pairs = [("element", query.element), *_written(query.where, "")]
    pairs += [(f"col{at}", word) for at, path in enumerate(query.columns, 1) for word in path.words or [""]]
    pairs += [("view", query.view.value)] * (query.view is not View.LIST) + [("sort", str(query.sort))] * (
        query.sort > 0
    )
    return urlencode([*pairs, *[("desc", "1")] * query.descends], safe="@:")


def part_name(group: str, number: int) -> str:
    return f"{group}.{number}" if group else f"c{number}"


def setting(part: str, name: str) -> str:
    return f"{part}.{name}" if part else name


def numbers_in(given: Parameters, prefix: str) -> list[int]:
    found = (re.match(rf"{re.escape(prefix)}([0-9]{{1,4}})(\.|$)", name) for name in given)
    return sorted({int(each[1]) for each in found if each})


class Reader:
    """A lenient one mends what no longer fits, as when an earlier choice in the builder has changed."""

    def __init__(self, model: Model, given: Parameters, *, lenient: bool = False) -> None:
        self._model, self._given, self._lenient = model, given, lenient
        self._parts = 0
        # The words at which paths were cut short.
        self.dropped: list[str] = []

    def query(self) -> Query:
        element = self._one("element")
        if element not in self._model.dtd.elements:
            raise Refusal(f"The model has no element <{element}>. Start a new query.")
        columns = tuple(self._column(element, f"col{at}") for at in numbers_in(self._given, "col")[:MOST_COLUMNS])
        sort = int(text) if (text := self._one("sort")) in map(str, range(len(columns) + 1)) else 0
        view = self._choice("view", View)
        return Query(element, self._group(element, ""), columns, view, sort, bool(self._one("desc")))

    def _group(self, start: str, name: str) -> Group:
        if name.count(".") >= DEEPEST:
            raise Refusal(f"Groups may be nested {DEEPEST} deep. Take some out of one another.")
        path = Path(self._path(start, name).steps) if name else Path()
        names = [part_name(name, at) for at in numbers_in(self._given, f"{name}." if name else "c")]
        self._parts += len(names)
        if self._parts > MOST_PARTS:
            raise Refusal(f"A query may have {MOST_PARTS} conditions. Use “is one of” for a list of values.")
        end = path.end(start)
        parts = (self._group(end, it) if f"{it}.match" in self._given else self._condition(end, it) for it in names)
        return Group(tuple(parts), self._choice(setting(name, "match"), Match), path, self._choice(f"{name}.in", Scope))

    def _condition(self, start: str, name: str) -> Condition:
        path = self._path(start, name)
        allowed, wanted = tests_for(self._model, start, path), self._one(f"{name}.test")
        if wanted not in allowed and not self._lenient:
            raise Refusal(f"“{wanted}” does not suit {' › '.join(path.words) or start} now. Choose that test again.")
        condition = Condition(path, Test(wanted) if wanted in allowed else allowed[0])
        values = self._given.get(f"{name}.v", [])
        if condition.test in LISTING:
            # An empty value may be one of a class's, but in the builder it is only a box to spare.
            kept = dict.fromkeys(plain(each) for each in values if each)
            return replace(condition, values=tuple(kept))
        is_exact = condition.test in BLIND and bool(self._one(f"{name}.exact"))
        values = values[: condition.values_needed]
        return replace(condition, values=tuple(values) if any(values) else (), is_exact=is_exact)

    def _column(self, start: str, name: str) -> Path:
        """A column must end at a value."""
        path = self._path(start, name)
        if path.holds(self._model, start) is not Holds.ELEMENT:
            return path
        if path.end(start) in self._model.records:
            return Path(path.steps, HEADWORD)
        if path.steps:
            return Path(path.steps, COUNT)
        record = Path((Step(Move.RECORD, self._model.customisation.records[0]),), HEADWORD)
        return next((Path(field=f"@{each}") for each in self._model.dtd.elements[start].attributes), record)

    def _path(self, start: str, name: str) -> Path:
        words = [each for each in self._given.get(name, ()) if each]
        path = read_path(self._model, start, words, lenient=self._lenient)
        self.dropped += words[len(path.words) :][:1]
        return path

    def _choice(self, name: str, choices: type[Choice]) -> Choice:
        return choices(self._one(name)) if self._one(name) in choices.values else next(iter(choices))

    def _one(self, name: str) -> str:
        return (self._given.get(name) or [""])[-1]


def _written(part: Condition | Group, name: str) -> Iterator[tuple[str, str]]:
    yield from ((name, word) for word in part.path.words)
    if isinstance(part, Condition):
        yield f"{name}.test", part.test.value
        yield from ((f"{name}.v", value or " " * (part.test in LISTING)) for value in part.values)
        yield from [(f"{name}.exact", "1")] * part.is_exact
        return
    if name or part.match is not Match.ALL:
        yield setting(name, "match"), part.match.value
    if part.scope is not Scope.SAME:
        yield f"{name}.in", part.scope.value
    for at, inner in enumerate(part.parts, 1):
        yield from _written(inner, part_name(name, at))
