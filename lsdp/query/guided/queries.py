"""A query as data: an element, conditions on its domain, and what to show."""

from dataclasses import dataclass, replace
from typing import Self

from django.db.models import TextChoices

from customisation.errors import Refusal
from generator.model import Model
from lsdp.query.guided.paths import HERE, Holds, Path


class Test(TextChoices):
    """Where a path reaches several values, one that passes is enough; the two negative tests need all to."""

    PRESENT = "present", "is present"
    MISSING = "missing", "is missing"
    EMPTY = "empty", "is empty"
    IS = "is", "is"
    IS_NOT = "is-not", "is not"
    ONE_OF = "one-of", "is one of"
    EXACTLY = "exactly", "has exactly the values"
    CONTAINS = "contains", "contains"
    LACKS = "lacks", "does not contain"
    STARTS = "starts", "starts with"
    ENDS = "ends", "ends with"
    REGEX = "regex", "matches the regular expression"
    AT_LEAST = "at-least", "is at least"
    AT_MOST = "at-most", "is at most"
    BETWEEN = "between", "is between"
    WORDS = "words", "has the words"
    TYPE = "type", "is of the type"
    INVALID = "invalid", "has a problem"


LISTING = (Test.ONE_OF, Test.EXACTLY)
BLIND = (Test.CONTAINS, Test.LACKS, Test.STARTS, Test.ENDS, Test.WORDS)
_BARE = (Test.PRESENT, Test.MISSING, Test.EMPTY, Test.INVALID)
_EQUALITY = (Test.IS, Test.IS_NOT, Test.ONE_OF)
_RANGES = (Test.AT_LEAST, Test.AT_MOST, Test.BETWEEN)
_PRESENCE = (Test.PRESENT, Test.MISSING)
_TESTS = {
    Holds.ELEMENT: _PRESENCE,
    Holds.TEXT: (*_EQUALITY, *BLIND[:4], Test.REGEX, *_PRESENCE, Test.EMPTY, *_RANGES, Test.EXACTLY),
    Holds.COUNT: (*_EQUALITY, *_RANGES),
    Holds.BOOLEAN: (Test.IS, Test.IS_NOT, *_PRESENCE, Test.EMPTY, Test.EXACTLY),
}
_OF_TYPED = (*_EQUALITY, *_RANGES, *_PRESENCE, Test.EMPTY, Test.EXACTLY)


class Match(TextChoices):
    ALL = "all", "all"
    ANY = "any", "any"
    NONE = "none", "none"


class Scope(TextChoices):
    SAME = "same", "in the same"
    EVERY = "every", "in every"
    NO = "no", "in no"


class View(TextChoices):
    LIST = "list", "List"
    COUNTS = "counts", "Group and count"
    CLASSES = "classes", "Classes"


@dataclass(frozen=True)
class Condition:
    path: Path
    test: Test
    values: tuple[str, ...] = ()
    # Whether case and accents count, for the tests that are BLIND otherwise.
    is_exact: bool = False

    @property
    def values_needed(self) -> int:
        return 0 if self.test in _BARE else 2 if self.test is Test.BETWEEN else 1

    @property
    def is_finished(self) -> bool:
        """One that is not is left out."""
        return len(self.values) >= self.values_needed and (self.test in LISTING or all(self.values))


@dataclass(frozen=True)
class Group:
    """With a path, its parts are all about one and the same element at the end of it."""

    parts: tuple["Condition | Group", ...] = ()
    match: Match = Match.ALL
    path: Path = HERE
    scope: Scope = Scope.SAME

    @property
    def finished(self) -> list["Condition | Group"]:
        return [part for part in self.parts if part.is_finished]

    @property
    def is_finished(self) -> bool:
        return bool(self.finished)

    @property
    def is_complete(self) -> bool:
        """Whether nothing in it is left out."""
        return all(each.is_finished and (isinstance(each, Condition) or each.is_complete) for each in self.parts)


@dataclass(frozen=True)
class Query:
    element: str
    where: Group = Group()
    columns: tuple[Path, ...] = ()
    view: View = View.LIST
    # The number of the column to sort by; 0 for the headword.
    sort: int = 0
    descends: bool = False

    @classmethod
    def of(cls, element: str, *parts: Condition | Group) -> Self:
        return cls(element, Group(parts))

    def require_complete(self) -> None:
        if not self.where.is_complete:
            raise Refusal(
                "A condition of the query lacks its value, so it finds more than is meant. Fill it in, or remove it."
            )

    def narrowed(self, *parts: Condition | Group) -> Self:
        """The list of those of its matches that pass these too."""
        own = self.where.parts if self.where.match is Match.ALL else (self.where,)
        return replace(self, where=Group((*own, *parts)), view=View.LIST)


def tests_for(model: Model, start: str, path: Path) -> tuple[Test, ...]:
    tests = _TESTS.get(path.holds(model, start), _OF_TYPED)
    if path.field:
        return tests
    tests = tests if path.steps else tuple(each for each in tests if each not in _PRESENCE)
    return (*tests, *([Test.WORDS] if path.end(start) in model.records else []), Test.INVALID, Test.TYPE)


def having(path: Path, value: str | None) -> Condition:
    """The condition that finds what was counted under a value; None stands for no value."""
    if value:
        return Condition(path, Test.IS, (value,))
    return Condition(path, Test.MISSING if value is None else Test.EMPTY)
