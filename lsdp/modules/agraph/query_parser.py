"""Parses the path query language. docs/annotation-graphs.md describes it."""

import re
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

import regex
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from customisation.errors import Place, Refusal
from customisation.patterns.running import compile_leniently
from customisation.patterns.scanner import BadPattern

# The feature that stands for the annotation itself.
ID = "id"
RELATIONS = ("CONTAINS", "WITHIN", "OVERLAPS")
_KEYWORDS = ("SELECT", "WHERE", "AND", *RELATIONS)
_REPEATS = ("*", "+", "?")

_NAME = re.compile(r"[^\W\d]\w*")
# To `regex` a mark is part of a word, as it may be in the ID of a set.
_TYPE = regex.compile(r"[\w\p{N}:.-]*[\w\p{N}]")
_FEATURE = re.compile(r"[\w.-]*")
_VALUE = re.compile(r"[^\s,\]\[\"]+")
_QUOTED = re.compile(r'"((?:[^"]|"")*)"')

_MOST_CHARACTERS = 5_000
_MOST_PARTS = 100


class BadQuery(Refusal):
    """A mistake at a position in a query. `pointer` has its line, with a mark below the place."""

    def __init__(self, message: str, text: str, position: int) -> None:
        super().__init__(message, Place("query").after(text[:position]))
        line_start = text.rfind("\n", 0, position) + 1
        line = text[line_start:].partition("\n")[0]
        indent = " " * (position - line_start)
        self.pointer = f"{line}\n{indent}^"


class Test(NamedTuple):
    """One condition inside an arc's brackets: a feature has a value, matches a pattern, or binds a variable."""

    # Empty for the label.
    feature: str
    value: str
    is_variable: bool = False
    is_pattern: bool = False


@dataclass(frozen=True)
class Step:
    """One arc of a path, or with `*`, `+` or `?` any number."""

    tests: tuple[Test, ...]
    repeats: str = ""

    @property
    def label(self) -> str | None:
        """The label that the arc must have, if any."""
        for test in self.tests:
            if not (test.feature or test.is_variable or test.is_pattern):
                return test.value
        return None

    @property
    def variables(self) -> list[str]:
        return [test.value for test in self.tests if test.is_variable]


@dataclass(frozen=True)
class Path:
    """A clause such as `X.[:a].Y <- db/phn/wrd`."""

    # Anchor variables, and steps.
    parts: tuple[str | Step, ...]
    agset: str
    type: str
    # If given, the path must lie inside one annotation of this type.
    domain: str = ""
    # Where in the query its set is named.
    position: int = 0

    @property
    def steps(self) -> list[Step]:
        return [part for part in self.parts if isinstance(part, Step)]

    @property
    def labels(self) -> dict[int, str]:
        """The labels that every match has, by the number of their step."""
        labels = {}
        for number, step in enumerate(self.steps):
            if step.label is not None and not step.repeats:
                labels[number] = step.label
        return labels

    @property
    def variables(self) -> list[str]:
        variables = []
        for part in self.parts:
            if isinstance(part, Step):
                variables.extend(part.variables)
            else:
                variables.append(part)
        return variables


class Relation(NamedTuple):
    """A clause such as `I CONTAINS J`."""

    first: str
    name: str
    second: str


@dataclass(frozen=True)
class Query:
    """A parsed query."""

    text: str
    selected: tuple[str, ...]
    paths: tuple[Path, ...]
    relations: tuple[Relation, ...]


@lru_cache(64)
def parse(text: str) -> Query:
    """Parse a query, or raise `BadQuery`."""
    if len(text) > _MOST_CHARACTERS:
        message = _("A query may have %(most)s characters. Shorten it.") % {"most": f"{_MOST_CHARACTERS:,}"}
        raise BadQuery(message, text, _MOST_CHARACTERS)
    return _Parser(text).query()


class _Kind(Enum):
    """What a variable stands for."""

    ANCHOR = "anchor"
    ANNOTATION = "annotation"
    VALUE = "value"


_ALREADY_BOUND = {
    _Kind.ANCHOR: gettext_lazy("%(name)s already stands for an anchor. Use another name."),
    _Kind.ANNOTATION: gettext_lazy("%(name)s already stands for an annotation. Use another name."),
    _Kind.VALUE: gettext_lazy("%(name)s already stands for a value. Use another name."),
}


class _Parser:
    """A recursive-descent parser for one query."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._position = 0
        self._part_count = 0
        self._kinds: dict[str, _Kind] = {}
        # The variables that are selected, and those in relations, each with its position.
        self._selected: dict[str, int] = {}
        self._related: dict[str, int] = {}

    def query(self) -> Query:
        self._expect("SELECT", _("A query begins with SELECT."))
        while not self._selected or self._accept(","):
            name = self._variable(_("Name a variable to select, such as I."))
            self._selected.setdefault(name, self._position - len(name))
        self._expect("WHERE", _("WHERE must follow the variables. Put commas between those."))
        clauses = [self._clause()]
        while not (self._accept(";") or self._is_at_end()):
            self._accept("AND")
            clauses.append(self._clause())
        if not self._is_at_end():
            raise self._error(_("Nothing may follow the semicolon."))
        self._check_variables()
        paths = tuple(clause for clause in clauses if isinstance(clause, Path))
        relations = tuple(clause for clause in clauses if isinstance(clause, Relation))
        return Query(self._text, tuple(self._selected), paths, relations)

    def _check_variables(self) -> None:
        for name, position in (*self._selected.items(), *self._related.items()):
            if name not in self._kinds:
                message = _("%(name)s is in no path. Bind it, as in [id:%(name)s].")
                raise self._error(message % {"name": name}, position)
            if name in self._related and self._kinds[name] is not _Kind.ANNOTATION:
                message = _("%(name)s must stand for an annotation. Bind it with [id:%(name)s].")
                raise self._error(message % {"name": name}, self._related[name])

    def _clause(self) -> Path | Relation:
        start = self._skip_spaces()
        if relation := self._relation():
            return relation
        self._position = start
        return self._path()

    def _relation(self) -> Relation | None:
        start = self._position
        first = self._scan(_NAME)
        if not first:
            return None
        name = self._accept_any(RELATIONS)
        if not name:
            return None
        second = self._variable(_("Name the other annotation after %(relation)s.") % {"relation": name})
        self._related[first] = start
        self._related[second] = self._position - len(second)
        return Relation(first, name, second)

    def _path(self) -> Path:
        start = self._position
        parts = [self._part()]
        while self._accept("."):
            parts.append(self._part())
        self._expect("<-", _("A dot must come here, or <- and the tier, as in <- db/wrd."))
        position = self._skip_spaces()
        agset = self._name(_("Name the set and the type, as in db/wrd."))
        kind = self._type_after_slash()
        domain = self._type_after_slash() if kind else ""
        if not any(isinstance(part, Step) for part in parts):
            raise self._error(_("A path needs an arc, such as []."), start)
        if not kind:
            raise self._error(_("Name the type after a slash, as in db/wrd."))
        return Path(tuple(parts), agset, kind, domain, position)

    def _type_after_slash(self) -> str:
        return self._name(_("Name a type, as in db/wrd.")) if self._accept("/") else ""

    def _part(self) -> str | Step:
        self._part_count += 1
        if self._part_count > _MOST_PARTS:
            raise self._error(_("A query may have %(most)s anchors and arcs. Shorten it.") % {"most": _MOST_PARTS})
        if self._accept("["):
            return self._step()
        name = self._variable(_("An anchor such as X must come here, or an arc such as [:a]."))
        self._bind(name, _Kind.ANCHOR)
        return name

    def _step(self) -> Step:
        """The rest of an arc, after its opening bracket."""
        start = self._position - 1
        tests: list[Test] = []
        while not self._accept("]"):
            if tests:
                self._expect(",", _("The arc must be closed with ], or go on after a comma."))
            tests.append(self._test())
        step = Step(tuple(tests), self._accept_any(_REPEATS))
        if step.repeats and step.variables:
            raise self._error(_("An arc that repeats cannot bind a variable. Write it once more before it."), start)
        return step

    def _test(self) -> Test:
        feature = self._scan(_FEATURE)
        is_pattern = self._accept("~")
        if not is_pattern:
            self._expect(":", _("Write :label, feature:value, or close the arc with ]."))
        value, is_quoted = self._value()
        if is_pattern:
            self._check_pattern(value)
            return Test(feature, value, is_pattern=True)
        name = value.removeprefix("$")
        is_variable = name != value or name in self._selected or (feature == ID and name[:1].isupper())
        if is_variable and not is_quoted and _NAME.fullmatch(name):
            self._bind(name, _Kind.ANNOTATION if feature == ID else _Kind.VALUE)
            return Test(feature, name, is_variable=True)
        return Test(feature, value)

    def _value(self) -> tuple[str, bool]:
        """The value of a test, and whether it is in quotes."""
        if quoted := _QUOTED.match(self._text, self._skip_spaces()):
            self._position = quoted.end()
            return quoted[1].replace('""', '"'), True
        if value := self._scan(_VALUE):
            return value, False
        raise self._error(_("A value must come here. If it has spaces or brackets, put it in quotes."))

    def _check_pattern(self, value: str) -> None:
        try:
            compile_leniently(value)
        except BadPattern as refusal:
            start = self._text.rfind(value.replace('"', '""'), 0, self._position)
            message = _("This is not a regular expression. %(advice)s") % {"advice": refusal.advice}
            raise self._error(message, start + refusal.position) from None

    def _bind(self, name: str, kind: _Kind) -> None:
        earlier = self._kinds.setdefault(name, kind)
        if earlier is not kind:
            raise self._error(_ALREADY_BOUND[earlier] % {"name": name}, self._position - len(name))

    def _variable(self, message: str) -> str:
        start = self._skip_spaces()
        name = self._scan(_NAME)
        if not name or name.upper() in _KEYWORDS:
            raise self._error(message, start)
        return name

    def _name(self, message: str) -> str:
        """The name of a set or a type."""
        name = self._scan(_TYPE)
        if not name:
            raise self._error(message)
        return name

    def _scan(self, pattern: re.Pattern[str] | regex.Pattern[str]) -> str:
        """Consume what a pattern matches after any spaces. Empty if it does not match."""
        match = pattern.match(self._text, self._skip_spaces())
        if not match:
            return ""
        self._position = match.end()
        return match[0]

    def _accept(self, word: str) -> bool:
        """Consume a keyword or a sign, if it comes next."""
        boundary = r"\b" if word.isalpha() else ""
        return bool(self._scan(re.compile(re.escape(word) + boundary, re.IGNORECASE)))

    def _accept_any(self, words: tuple[str, ...]) -> str:
        for word in words:
            if self._accept(word):
                return word
        return ""

    def _expect(self, word: str, message: str) -> None:
        if not self._accept(word):
            raise self._error(message)

    def _skip_spaces(self) -> int:
        """Returns the new position."""
        rest = self._text[self._position :].lstrip()
        self._position = len(self._text) - len(rest)
        return self._position

    def _is_at_end(self) -> bool:
        return self._skip_spaces() == len(self._text)

    def _error(self, message: str, position: int | None = None) -> BadQuery:
        return BadQuery(message, self._text, self._position if position is None else position)
