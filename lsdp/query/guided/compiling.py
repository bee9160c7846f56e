"""Turns the conditions of a query into SQL."""

from customisation.errors import Refusal
from customisation.patterns.scanner import BadPattern
from lsdp.query.guided.candidates import candidates
from lsdp.query.guided.comparing import compared
from lsdp.query.guided.paths import Path
from lsdp.query.guided.queries import Condition, Group, Match, Query, Scope, Test
from lsdp.query.guided.querystring import parameters_of, read_query
from lsdp.query.guided.walks import At, Walk, Walker
from lsdp.query.search.terms import Search
from lsdp.store.database import Store
from lsdp.store.engines.base import WORDS
from lsdp.store.models import SavedQuery
from lsdp.store.sql import FALSE, TRUE, Sql, all_of, among, any_of, joined, negated, sql
from lsdp.text import patterns

_NEGATIVE = (Test.MISSING, Test.IS_NOT, Test.LACKS)


class Compiler(Walker):
    def __init__(self, store: Store, *, is_for_all: bool = False) -> None:
        super().__init__(store, is_for_all=is_for_all)
        self._reaches = Walk.gathers if is_for_all else Walk.reaches
        self._types: list[int] = []

    def matches(self, query: Query) -> Walk:
        walk = self.start(query.element)
        walk.conditions.append(self.group(walk.end, query.where))
        return walk

    def group(self, at: At, group: Group) -> Sql:
        if not group.is_finished:
            return TRUE
        walk = self.walk(at, group.path)
        parts = [
            self.group(walk.end, part) if isinstance(part, Group) else self._condition(walk.end, part)
            for part in group.finished
        ]
        inner = all_of(parts) if group.match is Match.ALL else any_of(parts)
        inner = negated(inner) if group.match is Match.NONE else inner
        if not group.path.steps or group.scope is Scope.SAME:
            return self._reaches(walk, inner)
        return negated(self._reaches(walk, negated(inner) if group.scope is Scope.EVERY else inner))

    def of_type(self, at: At, key: int) -> Sql:
        """A type's own conditions, and those that it inherits."""
        kind = self.store.objects(SavedQuery).filter(pk=key, kind=SavedQuery.Kind.TYPE).first()
        if kind is None:
            raise Refusal("A type that this asks for has been deleted. Choose another.")
        if key in self._types:
            raise Refusal(f"The type “{kind.name}” would depend on itself. Choose another type there.")
        query = read_query(self.model, kind.address)
        if query.element != at.element:
            return FALSE
        self._types.append(key)
        inherited = self.of_type(at, kind.parent_id) if kind.parent_id else TRUE
        own = self.group(at, query.where)
        self._types.pop()
        return all_of([inherited, own])

    def _condition(self, at: At, condition: Condition) -> Sql:
        walk = self.walk(at, condition.path)
        test = self._about_element(walk.end, condition)
        if condition.test is Test.REGEX:
            test = sql("{} REGEXP {}", walk.text, self._pattern(condition.values[0]))
        if test is None:
            test = compared(self.store.engine, condition, walk, condition.path.holds(self.model, at.element))
        if condition.test is Test.EXACTLY:
            return self._exactly(walk, test, len(condition.values))
        return negated(self._reaches(walk, test)) if condition.test in _NEGATIVE else self._reaches(walk, test)

    def _pattern(self, written: str) -> str:
        """A pattern outside the dialect is refused, unless a saved query already holds it."""
        try:
            return patterns.checked(written)
        except BadPattern:
            addresses = self.store.objects(SavedQuery).values_list("address", flat=True)
            if any(written in values for address in addresses for values in parameters_of(address).values()):
                return patterns.untranslated(written)
            raise

    def _about_element(self, at: At, condition: Condition) -> Sql | None:
        match condition.test:
            case Test.PRESENT | Test.MISSING if not condition.path.field:
                return TRUE
            case Test.TYPE:
                key = condition.values[0]
                return self.of_type(at, int(key) if key.isdecimal() and len(key) < 10 else 0)
            case Test.WORDS:
                found = Search(condition.values[0], condition.is_exact).in_words(self.store.engine)
                return sql(f"{{}} IN (SELECT rowid FROM {WORDS} WHERE {{}})", at["id_row"], found)
            case Test.INVALID:
                # A record answers for all that is in it.
                problem = "EXISTS (SELECT 1 FROM lsdp_problem p WHERE p.{} = {})"
                return any_of(sql(problem, Sql(column), at["id_row"]) for column in ("row", "record_id"))
        return None

    def _exactly(self, walk: Walk, is_listed: Sql, size: int) -> Sql:
        if not walk.tables:
            return is_listed if size == 1 else FALSE
        stranger = all_of([sql("{} IS NOT NULL", walk.text), negated(is_listed)])
        number = walk.select(sql("COUNT(DISTINCT {})", walk.text))
        return all_of([sql("({}) = {}", number, size), negated(walk.reaches(stranger))])


def is_shallow(query: Query) -> bool:
    """The SQL for all rows is nested deeper, and SQLite's parser has little room."""
    groups = (each for each in query.where.parts if isinstance(each, Group))
    return not any(isinstance(part, Group) for each in groups for part in each.parts)


def all_matches(store: Store, query: Query) -> Walk:
    """For a statement that goes through all that the query finds."""
    records = candidates(store, query)
    walk = Compiler(store, is_for_all=records is None and is_shallow(query)).matches(query)
    if records is not None:
        record = walk.end["id_record"]
        walk.conditions.insert(0, any_of([among(record, records), sql("{} IS NULL", record)]))
    return walk


def matching(store: Store, query: Query, *columns: str) -> Sql:
    """A SELECT of these columns of the rows that match."""
    walk = all_matches(store, query)
    return walk.select(Sql(", ".join(walk.end[each].text for each in columns)))


def from_subject(compiler: Compiler, subject: Walk, path: Path) -> Walk:
    """One walk through the subjects and on to each value that the path reaches."""
    walk = compiler.walk(subject.end, path)
    walk.tables[:0] = subject.tables
    walk.conditions = [
        *subject.conditions,
        *walk.conditions,
        sql("{} IS NOT NULL", walk.stored if walk.plain else walk.text),
    ]
    return walk


def pairs(compiler: Compiler, subject: Walk, path: Path, *, in_order: bool = False) -> Sql:
    """A SELECT of the key of each subject, `k`, with each of its values, `v`. A pair may come more than once."""
    walk = from_subject(compiler, subject, path)
    what = sql("{} AS k, {} AS v", subject.end["id_row"], walk.text)
    if in_order:
        return sql("{} ORDER BY {}", walk.select(what), joined(", ", [Sql("1"), *walk.order]))
    return walk.select(what)
