"""Parses the path query language. docs/annotation-graphs.md describes it."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from customisation.errors import Place, Refusal
from customisation.patterns.running import compile_leniently
from customisation.patterns.scanner import BadPattern

ID = "id"
RELATIONS = ("CONTAINS", "WITHIN", "OVERLAPS")
_KEYWORDS = ("SELECT", "WHERE", "AND", *RELATIONS)
_NAME, _TYPE = re.compile(r"[^\W\d]\w*"), re.compile(r"[\w:.-]*\w")
_FEATURE, _VALUE = re.compile(r"[\w.-]*"), re.compile(r"[^\s,\]\[\"]+")
_QUOTED = re.compile(r'"((?:[^"]|"")*)"')
_LONGEST, _MOST_PARTS = 5_000, 100


class BadQuery(Refusal):
    def __init__(self, message: str, text: str, at: int) -> None:
        super().__init__(message, Place("query").after(text[:at]))
        start = text.rfind("\n", 0, at) + 1
        # The line, with a mark below the place.
        self.pointer = f"{text[start:].partition(chr(10))[0]}\n{' ' * (at - start)}^"


class Test(NamedTuple):
    # Empty for the label.
    feature: str
    value: str
    is_variable: bool = False
    is_pattern: bool = False


@dataclass(frozen=True)
class Step:
    """One arc, or with `*`, `+` or `?` any number."""

    tests: tuple[Test, ...]
    repeats: str = ""

    @property
    def label(self) -> str | None:
        """The one that it must have."""
        return next((it.value for it in self.tests if not (it.feature or it.is_variable or it.is_pattern)), None)

    @property
    def variables(self) -> list[str]:
        return [each.value for each in self.tests if each.is_variable]


@dataclass(frozen=True)
class Path:
    # Anchor variables, and steps.
    parts: tuple[str | Step, ...]
    agset: str
    type: str
    domain: str = ""
    # Where in the query its set is named.
    at: int = 0

    @property
    def steps(self) -> list[Step]:
        return [each for each in self.parts if isinstance(each, Step)]

    @property
    def labels(self) -> dict[int, str]:
        """Those that every match has, by the number of their step."""
        return {at: each.label for at, each in enumerate(self.steps) if each.label is not None and not each.repeats}

    @property
    def variables(self) -> list[str]:
        return [it for each in self.parts for it in (each.variables if isinstance(each, Step) else [each])]


class Relation(NamedTuple):
    first: str
    name: str
    second: str


@dataclass(frozen=True)
class Query:
    text: str
    selected: tuple[str, ...]
    paths: tuple[Path, ...]
    relations: tuple[Relation, ...]


@lru_cache(64)
def parse(text: str) -> Query:
    if len(text) > _LONGEST:
        raise BadQuery(f"A query may have {_LONGEST:,} characters. Shorten it.", text, _LONGEST)
    return _Parser(text).query()


class _Parser:
    def __init__(self, text: str) -> None:
        self._text, self._at = text, 0
        # For each variable, what it stands for: an anchor, an annotation or a value.
        self._kinds: dict[str, str] = {}
        self._selected: dict[str, int] = {}
        self._related: dict[str, int] = {}
        self._parts = 0

    def query(self) -> Query:
        self._expect("SELECT", "A query begins with SELECT.")
        while not self._selected or self._take(","):
            self._selected.setdefault(
                name := self._variable("Name a variable to select, such as I."), self._at - len(name)
            )
        self._expect("WHERE", "WHERE must follow the variables. Put commas between those.")
        clauses = [self._clause()]
        while not (self._take(";") or self._is_over()):
            self._take("AND")
            clauses.append(self._clause())
        if not self._is_over():
            raise self._fault("Nothing may follow the semicolon.")
        for name, at in (*self._selected.items(), *self._related.items()):
            if name not in self._kinds:
                raise self._fault(f"{name} is in no path. Bind it, as in [id:{name}].", at)
            if name in self._related and self._kinds[name] != "an annotation":
                raise self._fault(
                    f"{name} must stand for an annotation. Bind it with [id:{name}].", self._related[name]
                )
        paths = tuple(each for each in clauses if isinstance(each, Path))
        return Query(self._text, tuple(self._selected), paths, tuple(it for it in clauses if isinstance(it, Relation)))

    def _clause(self) -> Path | Relation:
        start = self._skip()
        if (first := self._match(_NAME)) and (name := next((each for each in RELATIONS if self._take(each)), None)):
            second = self._variable(f"Name the other annotation after {name}.")
            self._related |= {first: start, second: self._at - len(second)}
            return Relation(first, name, second)
        self._at = start
        parts = [self._part()]
        while self._take("."):
            parts.append(self._part())
        self._expect("<-", "A dot must come here, or <- and the tier, as in <- db/wrd.")
        path = Path(tuple(parts), "", "", at=self._skip())
        names = [self._name("Name the set and the type, as in db/wrd.")]
        while len(names) < 3 and self._take("/"):
            names.append(self._name("Name a type, as in db/wrd."))
        if not path.steps:
            raise self._fault("A path needs an arc, such as [].", start)
        if len(names) < 2:
            raise self._fault("Name the type after a slash, as in db/wrd.")
        return replace(path, agset=names[0], type=names[1], domain="".join(names[2:]))

    def _part(self) -> str | Step:
        self._parts += 1
        if self._parts > _MOST_PARTS:
            raise self._fault(f"A query may have {_MOST_PARTS} anchors and arcs. Shorten it.")
        if not self._take("["):
            return self._bound(
                self._variable("An anchor such as X must come here, or an arc such as [:a]."), "an anchor"
            )
        start, tests = self._at - 1, list[Test]()
        while not self._take("]"):
            if tests:
                self._expect(",", "The arc must be closed with ], or go on after a comma.")
            tests.append(self._test())
        step = Step(tuple(tests), next((each for each in "*+?" if self._take(each)), ""))
        if step.repeats and step.variables:
            raise self._fault("An arc that repeats cannot bind a variable. Write it once more before it.", start)
        return step

    def _test(self) -> Test:
        feature, is_pattern = self._match(_FEATURE), self._take("~")
        if not is_pattern:
            self._expect(":", "Write :label, feature:value, or close the arc with ].")
        self._skip()
        if quoted := _QUOTED.match(self._text, self._at):
            self._at, value = quoted.end(), quoted[1].replace('""', '"')
        elif not (value := self._match(_VALUE)):
            raise self._fault("A value must come here. If it has spaces or brackets, put it in quotes.")
        if is_pattern:
            self._check_pattern(value)
        name = value.removeprefix("$")
        is_variable = name != value or name in self._selected or (feature == ID and name[:1].isupper())
        if is_variable and not (quoted or is_pattern) and _NAME.fullmatch(name):
            return Test(feature, self._bound(name, "an annotation" if feature == ID else "a value"), True)
        return Test(feature, value, is_pattern=is_pattern)

    def _check_pattern(self, value: str) -> None:
        try:
            compile_leniently(value)
        except BadPattern as refusal:
            place = self._text.rfind(value.replace('"', '""'), 0, self._at) + refusal.position
            raise self._fault(f"This is not a regular expression. {refusal.advice}", place) from None

    def _bound(self, name: str, kind: str) -> str:
        if self._kinds.setdefault(name, kind) != kind:
            raise self._fault(f"{name} already stands for {self._kinds[name]}. Use another name.", self._at - len(name))
        return name

    def _variable(self, otherwise: str) -> str:
        start = self._skip()
        if not (name := self._match(_NAME)) or name.upper() in _KEYWORDS:
            raise self._fault(otherwise, start)
        return name

    def _name(self, otherwise: str) -> str:
        if not (name := self._match(_TYPE)):
            raise self._fault(otherwise)
        return name

    def _match(self, pattern: re.Pattern[str]) -> str:
        found = pattern.match(self._text, self._skip())
        self._at = found.end() if found else self._at
        return found[0] if found else ""

    def _take(self, word: str) -> bool:
        return bool(self._match(re.compile(re.escape(word) + r"\b" * word.isalpha(), re.IGNORECASE)))

    def _expect(self, word: str, otherwise: str) -> None:
        if not self._take(word):
            raise self._fault(otherwise)

    def _skip(self) -> int:
        self._at = len(self._text) - len(self._text[self._at :].lstrip())
        return self._at

    def _is_over(self) -> bool:
        return self._skip() == len(self._text)

    def _fault(self, message: str, at: int | None = None) -> BadQuery:
        return BadQuery(message, self._text, self._at if at is None else at)
