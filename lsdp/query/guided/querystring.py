"""Reads and writes a query as a URL's querystring. The builder's form sends one, and saved queries are stored so.

`c2.1` is the first part of the second part. Its values are the words of its path; `c2.1.test`, `c2.1.v` and the like
are the rest of it.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar
from urllib.parse import parse_qs, urlencode

from django.db.models import TextChoices
from django.utils.translation import gettext as _

from customisation.errors import Refusal
from generator.model import Model
from lsdp.query.guided.paths import COUNT, HEADWORD, Move, Path, PathType, Step, read_path
from lsdp.query.guided.queries import (
    INSENSITIVE_TESTS,
    LIST_TESTS,
    Condition,
    Group,
    Match,
    Query,
    Scope,
    Test,
    View,
    tests_for,
)
from lsdp.text.folding import normalise_text

Parameters = dict[str, list[str]]
Choice = TypeVar("Choice", bound=TextChoices)

# SQLite's parser has room for only so many subqueries inside one another.
MAX_GROUP_DEPTH = 4
MAX_PARTS = 60
MAX_COLUMNS = 12


def parameters_of(querystring: str) -> Parameters:
    """Parse a querystring, less its null characters."""
    cleaned = querystring.replace("%00", "").replace("\0", "")
    return parse_qs(cleaned, keep_blank_values=True)


def read_query(model: Model, querystring: str) -> Query:
    """Parse a query, and refuse one that does not fit the model."""
    return QueryReader(model, parameters_of(querystring)).query()


def querystring_of(query: Query) -> str:
    """Write a query as `read_query` reads it."""
    pairs = [("element", query.element), *_part_parameters(query.where, "")]
    for number, path in enumerate(query.columns, 1):
        words = path.words or [""]
        pairs.extend((f"col{number}", word) for word in words)
    if query.view is not View.LIST:
        pairs.append(("view", query.view.value))
    if query.sort > 0:
        pairs.append(("sort", str(query.sort)))
    if query.descends:
        pairs.append(("desc", "1"))
    return urlencode(pairs, safe="@:")


def part_name(group: str, number: int) -> str:
    """The parameter for a part of a group. The outermost group's own name is empty."""
    return f"{group}.{number}" if group else f"c{number}"


def numbers_in(given: Parameters, prefix: str) -> list[int]:
    """The numbers that follow a prefix in the names of the parameters, in order."""
    pattern = re.compile(rf"{re.escape(prefix)}([0-9]{{1,4}})(\.|$)")
    numbers = set()
    for name in given:
        if match := pattern.match(name):
            numbers.add(int(match[1]))
    return sorted(numbers)


class QueryReader:
    """Makes a query of parameters.

    A lenient one mends what no longer fits, as when an earlier choice in the builder has changed.
    """

    def __init__(self, model: Model, given: Parameters, *, lenient: bool = False) -> None:
        self._model = model
        self._parameters = given
        self._lenient = lenient
        self._part_count = 0
        # The words at which paths were cut short.
        self.dropped: list[str] = []

    def query(self) -> Query:
        element = self._value("element")
        if element not in self._model.dtd.elements:
            raise Refusal(_("The model has no element <%(element)s>. Start a new query.") % {"element": element})

        column_numbers = numbers_in(self._parameters, "col")[:MAX_COLUMNS]
        columns = tuple(self._column(element, f"col{number}") for number in column_numbers)
        sort_choices = {str(number): number for number in range(len(columns) + 1)}
        return Query(
            element,
            where=self._group(element, ""),
            columns=columns,
            view=self._choice("view", View),
            sort=sort_choices.get(self._value("sort"), 0),
            descends=bool(self._value("desc")),
        )

    def _group(self, start: str, name: str) -> Group:
        if name.count(".") >= MAX_GROUP_DEPTH:
            message = _("Groups may be nested %(limit)s deep. Take some out of one another.")
            raise Refusal(message % {"limit": MAX_GROUP_DEPTH})
        path = Path(self._path(start, name).steps) if name else Path()

        numbers = numbers_in(self._parameters, f"{name}." if name else "c")
        self._part_count += len(numbers)
        if self._part_count > MAX_PARTS:
            message = _("A query may have %(limit)s conditions. Use “is one of” for a list of values.")
            raise Refusal(message % {"limit": MAX_PARTS})

        end = path.end(start)
        parts = tuple(self._part(end, part_name(name, number)) for number in numbers)
        match = self._choice(_match_name(name), Match)
        scope = self._choice(f"{name}.in", Scope)
        return Group(parts, match, path, scope)

    def _part(self, start: str, name: str) -> Condition | Group:
        if _match_name(name) in self._parameters:
            return self._group(start, name)
        return self._condition(start, name)

    def _condition(self, start: str, name: str) -> Condition:
        path = self._path(start, name)
        condition = Condition(path, self._test(start, path, name))
        values = self._parameters.get(f"{name}.v", [])
        if condition.test in LIST_TESTS:
            # An empty value may be one of a class's, but in the builder it is only a box to spare.
            distinct = dict.fromkeys(normalise_text(value) for value in values if value)
            return replace(condition, values=tuple(distinct))

        is_exact = condition.test in INSENSITIVE_TESTS and bool(self._value(f"{name}.exact"))
        values = values[: condition.values_needed]
        if not any(values):
            values = []
        return replace(condition, values=tuple(values), is_exact=is_exact)

    def _test(self, start: str, path: Path, name: str) -> Test:
        allowed = tests_for(self._model, start, path)
        wanted = self._value(f"{name}.test")
        if wanted in allowed:
            return Test(wanted)
        if self._lenient:
            return allowed[0]
        message = _("“%(test)s” does not suit %(path)s now. Choose that test again.")
        raise Refusal(message % {"test": wanted, "path": " › ".join(path.words) or start})

    def _column(self, start: str, name: str) -> Path:
        """The path of a column. It must end at a value, so one that ends at an element is extended."""
        model = self._model
        path = self._path(start, name)
        if path.holds(model, start) is not PathType.ELEMENT:
            return path
        if path.end(start) in model.records:
            return Path(path.steps, HEADWORD)
        if path.steps:
            return Path(path.steps, COUNT)
        if attributes := list(model.dtd.elements[start].attributes):
            return Path(field=f"@{attributes[0]}")
        return Path((Step(Move.RECORD, model.customisation.records[0]),), HEADWORD)

    def _path(self, start: str, name: str) -> Path:
        words = [word for word in self._parameters.get(name, ()) if word]
        path = read_path(self._model, start, words, lenient=self._lenient)
        if unread := words[len(path.words) :]:
            self.dropped.append(unread[0])
        return path

    def _choice(self, name: str, choices: type[Choice]) -> Choice:
        """The choice that a parameter names, or else the first."""
        value = self._value(name)
        return choices(value) if value in choices.values else next(iter(choices))

    def _value(self, name: str) -> str:
        """The last value of a parameter."""
        values = self._parameters.get(name)
        return values[-1] if values else ""


def _match_name(group: str) -> str:
    return f"{group}.match" if group else "match"


def _part_parameters(part: Condition | Group, name: str) -> Iterator[tuple[str, str]]:
    for word in part.path.words:
        yield name, word

    if isinstance(part, Condition):
        yield f"{name}.test", part.test.value
        # In a list a space stands for the empty value, which would be read as a spare box.
        empty = " " if part.test in LIST_TESTS else ""
        for value in part.values:
            yield f"{name}.v", value or empty
        if part.is_exact:
            yield f"{name}.exact", "1"
        return

    if name or part.match is not Match.ALL:
        yield _match_name(name), part.match.value
    if part.scope is not Scope.SAME:
        yield f"{name}.in", part.scope.value
    for number, inner in enumerate(part.parts, 1):
        yield from _part_parameters(inner, part_name(name, number))
