"""A query as data: an element, conditions on its domain, and what to show."""

from dataclasses import dataclass, replace
from typing import Self

from django.db.models import TextChoices
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from customisation.errors import Refusal
from generator.model import Model
from lsdp.query.guided.paths import HERE, Path, PathType


class Test(TextChoices):
    """What a condition asks of a value or an element.

    Where a path reaches several values, one that passes is enough; the two negative tests need all to.
    """

    PRESENT = "present", gettext_lazy("is present")
    MISSING = "missing", gettext_lazy("is missing")
    EMPTY = "empty", gettext_lazy("is empty")
    IS = "is", gettext_lazy("is")
    IS_NOT = "is-not", gettext_lazy("is not")
    ONE_OF = "one-of", gettext_lazy("is one of")
    EXACTLY = "exactly", gettext_lazy("has exactly the values")
    CONTAINS = "contains", gettext_lazy("contains")
    LACKS = "lacks", gettext_lazy("does not contain")
    STARTS = "starts", gettext_lazy("starts with")
    ENDS = "ends", gettext_lazy("ends with")
    REGEX = "regex", gettext_lazy("matches the regular expression")
    AT_LEAST = "at-least", gettext_lazy("is at least")
    AT_MOST = "at-most", gettext_lazy("is at most")
    BETWEEN = "between", gettext_lazy("is between")
    WORDS = "words", gettext_lazy("has the words")
    TYPE = "type", gettext_lazy("is of the type")
    INVALID = "invalid", gettext_lazy("has a problem")


_VALUELESS_TESTS = (Test.PRESENT, Test.MISSING, Test.EMPTY, Test.INVALID)
_EQUALITY_TESTS = (Test.IS, Test.IS_NOT, Test.ONE_OF)
_SUBSTRING_TESTS = (Test.CONTAINS, Test.LACKS, Test.STARTS, Test.ENDS)
_RANGE_TESTS = (Test.AT_LEAST, Test.AT_MOST, Test.BETWEEN)
_PRESENCE_TESTS = (Test.PRESENT, Test.MISSING)
# These take any number of values.
LIST_TESTS = (Test.ONE_OF, Test.EXACTLY)
# These ignore case and accents, unless the condition is exact.
INSENSITIVE_TESTS = (*_SUBSTRING_TESTS, Test.WORDS)

_TESTS_BY_TYPE = {
    PathType.ELEMENT: _PRESENCE_TESTS,
    PathType.TEXT: (
        *_EQUALITY_TESTS,
        *_SUBSTRING_TESTS,
        Test.REGEX,
        *_PRESENCE_TESTS,
        Test.EMPTY,
        *_RANGE_TESTS,
        Test.EXACTLY,
    ),
    PathType.COUNT: (*_EQUALITY_TESTS, *_RANGE_TESTS),
    PathType.BOOLEAN: (Test.IS, Test.IS_NOT, *_PRESENCE_TESTS, Test.EMPTY, Test.EXACTLY),
}
_NUMBER_AND_DATE_TESTS = (*_EQUALITY_TESTS, *_RANGE_TESTS, *_PRESENCE_TESTS, Test.EMPTY, Test.EXACTLY)


class Match(TextChoices):
    """How many of a group's parts must hold."""

    ALL = "all", gettext_lazy("all")
    ANY = "any", gettext_lazy("any")
    NONE = "none", gettext_lazy("none")


class Scope(TextChoices):
    """For which of the elements at the end of its path a group must hold."""

    SAME = "same", gettext_lazy("in the same")
    EVERY = "every", gettext_lazy("in every")
    NO = "no", gettext_lazy("in no")


class View(TextChoices):
    """How the results are shown."""

    LIST = "list", gettext_lazy("List")
    COUNTS = "counts", gettext_lazy("Group and count")
    CLASSES = "classes", gettext_lazy("Classes")


@dataclass(frozen=True)
class Condition:
    """A test of what a path reaches."""

    path: Path
    test: Test
    values: tuple[str, ...] = ()
    # Whether case and accents count, for the INSENSITIVE_TESTS.
    is_exact: bool = False

    @property
    def values_needed(self) -> int:
        if self.test in _VALUELESS_TESTS:
            return 0
        return 2 if self.test is Test.BETWEEN else 1

    @property
    def is_finished(self) -> bool:
        """Whether it has the values that its test needs. One that has not is left out of the query."""
        if len(self.values) < self.values_needed:
            return False
        return self.test in LIST_TESTS or all(self.values)


@dataclass(frozen=True)
class Group:
    """Conditions and groups, taken together. With a path, they are all about one and the same element at its end."""

    parts: tuple["Condition | Group", ...] = ()
    match: Match = Match.ALL
    path: Path = HERE
    scope: Scope = Scope.SAME

    @property
    def finished(self) -> list["Condition | Group"]:
        """The parts that count."""
        return [part for part in self.parts if part.is_finished]

    @property
    def is_finished(self) -> bool:
        return bool(self.finished)

    @property
    def is_complete(self) -> bool:
        """Whether nothing in it is left out."""
        for part in self.parts:
            if not part.is_finished:
                return False
            if isinstance(part, Group) and not part.is_complete:
                return False
        return True


@dataclass(frozen=True)
class Query:
    """A guided query. It is hashable, so that its results can be cached."""

    element: str
    where: Group = Group()
    columns: tuple[Path, ...] = ()
    view: View = View.LIST
    # The number of the column to sort by; 0 for the headword.
    sort: int = 0
    descends: bool = False

    @classmethod
    def of(cls, element: str, *parts: Condition | Group) -> Self:
        """The query for every such element that passes all of these."""
        return cls(element, Group(parts))

    def require_complete(self) -> None:
        """Refuse a query of which a part is left out."""
        if not self.where.is_complete:
            raise Refusal(
                _("A condition of the query lacks its value, so it finds more than is meant. Fill it in, or remove it.")
            )

    def narrowed(self, *parts: Condition | Group) -> Self:
        """The query that lists those of its matches that pass these too."""
        own_parts = self.where.parts if self.where.match is Match.ALL else (self.where,)
        return replace(self, where=Group((*own_parts, *parts)), view=View.LIST)


def tests_for(model: Model, start: str, path: Path) -> tuple[Test, ...]:
    """The tests that suit a path, in the order of their menu."""
    tests = list(_TESTS_BY_TYPE.get(path.holds(model, start), _NUMBER_AND_DATE_TESTS))
    if path.field:
        return tuple(tests)
    if not path.steps:
        tests = [test for test in tests if test not in _PRESENCE_TESTS]
    if path.end(start) in model.records:
        tests.append(Test.WORDS)
    return (*tests, Test.INVALID, Test.TYPE)


def having(path: Path, value: str | None) -> Condition:
    """The condition that finds what was counted under a value; None stands for no value."""
    if value is None:
        return Condition(path, Test.MISSING)
    if not value:
        return Condition(path, Test.EMPTY)
    return Condition(path, Test.IS, (value,))
