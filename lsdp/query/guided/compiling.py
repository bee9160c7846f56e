"""Turns the conditions of a query into SQL."""

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.patterns.scanner import BadPattern
from lsdp.query.guided.candidates import candidate_records
from lsdp.query.guided.comparing import comparison
from lsdp.query.guided.paths import Path
from lsdp.query.guided.queries import Condition, Group, Match, Query, Scope, Test
from lsdp.query.guided.querystring import parameters_of, read_query
from lsdp.query.guided.walks import AliasedRow, Walk, Walker
from lsdp.query.search.terms import Search
from lsdp.store.database import Store
from lsdp.store.engines.base import WORDS
from lsdp.store.models import SavedQuery
from lsdp.store.sql import FALSE, TRUE, Sql, all_of, any_of, join_sql, sql, sql_in, sql_not
from lsdp.text import patterns

_NEGATIVE_TESTS = (Test.MISSING, Test.IS_NOT, Test.LACKS)
_MAX_KEY_DIGITS = 9


class Compiler(Walker):
    """Compiles conditions and groups into the parts of one statement."""

    def __init__(self, store: Store, *, is_for_all: bool = False) -> None:
        super().__init__(store, is_for_all=is_for_all)
        self._reaches = Walk.reaches_in_bulk if is_for_all else Walk.reaches
        # The keys of the types that are being compiled, by which a circle is noticed.
        self._open_types: list[int] = []

    def matches(self, query: Query) -> Walk:
        """The walk through the rows that a query finds."""
        walk = self.start(query.element)
        walk.conditions.append(self.group(walk.end, query.where))
        return walk

    def group(self, row: AliasedRow, group: Group) -> Sql:
        """The condition that a row passes a group."""
        if not group.is_finished:
            return TRUE

        walk = self.walk(row, group.path)
        parts = []
        for part in group.finished:
            if isinstance(part, Group):
                parts.append(self.group(walk.end, part))
            else:
                parts.append(self._condition(walk.end, part))

        if group.match is Match.ALL:
            inner = all_of(parts)
        elif group.match is Match.NONE:
            inner = sql_not(any_of(parts))
        else:
            inner = any_of(parts)

        if not group.path.steps or group.scope is Scope.SAME:
            return self._reaches(walk, inner)
        if group.scope is Scope.EVERY:
            return sql_not(self._reaches(walk, sql_not(inner)))
        return sql_not(self._reaches(walk, inner))

    def of_type(self, row: AliasedRow, key: int) -> Sql:
        """The condition that a row is of a type: the type's own conditions, and those that it inherits."""
        saved_type = self.store.objects(SavedQuery).filter(pk=key, kind=SavedQuery.Kind.TYPE).first()
        if saved_type is None:
            raise Refusal(_("A type that this asks for has been deleted. Choose another."))
        if key in self._open_types:
            message = _("The type “%(name)s” would depend on itself. Choose another type there.")
            raise Refusal(message % {"name": saved_type.name})

        query = read_query(self.model, saved_type.address)
        if query.element != row.element:
            return FALSE

        self._open_types.append(key)
        inherited = self.of_type(row, saved_type.parent_id) if saved_type.parent_id else TRUE
        own = self.group(row, query.where)
        self._open_types.pop()
        return all_of([inherited, own])

    def _condition(self, row: AliasedRow, condition: Condition) -> Sql:
        walk = self.walk(row, condition.path)
        test = self._element_test(walk.end, condition)
        if condition.test is Test.REGEX:
            test = sql("{} REGEXP {}", walk.text, self._pattern(condition.values[0]))
        if test is None:
            holds = condition.path.holds(self.model, row.element)
            test = comparison(self.store.engine, condition, walk, holds)

        if condition.test is Test.EXACTLY:
            return self._has_exactly(walk, test, len(condition.values))
        if condition.test in _NEGATIVE_TESTS:
            return sql_not(self._reaches(walk, test))
        return self._reaches(walk, test)

    def _pattern(self, written: str) -> str:
        """A pattern for the engine. One outside the dialect is refused, unless a saved query already holds it."""
        try:
            return patterns.translate_user_pattern(written)
        except BadPattern:
            if self._is_in_saved_query(written):
                return patterns.pass_through_pattern(written)
            raise

    def _is_in_saved_query(self, value: str) -> bool:
        for querystring in self.store.objects(SavedQuery).values_list("address", flat=True):
            if any(value in values for values in parameters_of(querystring).values()):
                return True
        return False

    def _element_test(self, row: AliasedRow, condition: Condition) -> Sql | None:
        """The SQL for a test of the element itself; None for a test of a value."""
        match condition.test:
            case Test.PRESENT | Test.MISSING if not condition.path.field:
                return TRUE
            case Test.TYPE:
                written = condition.values[0]
                is_key = written.isdecimal() and len(written) <= _MAX_KEY_DIGITS
                return self.of_type(row, int(written) if is_key else 0)
            case Test.WORDS:
                has_words = Search(condition.values[0], condition.is_exact).in_words(self.store.engine)
                return sql(f"{{}} IN (SELECT rowid FROM {WORDS} WHERE {{}})", row["id_row"], has_words)
            case Test.INVALID:
                # A record answers for all that is in it.
                has_problem = "EXISTS (SELECT 1 FROM lsdp_problem p WHERE p.{} = {})"
                return any_of(sql(has_problem, Sql(column), row["id_row"]) for column in ("row", "record_id"))
        return None

    def _has_exactly(self, walk: Walk, is_listed: Sql, value_count: int) -> Sql:
        """The condition that a walk reaches every listed value, and no other."""
        if not walk.tables:
            return is_listed if value_count == 1 else FALSE
        is_unlisted = all_of([sql("{} IS NOT NULL", walk.text), sql_not(is_listed)])
        distinct_count = walk.select(sql("COUNT(DISTINCT {})", walk.text))
        return all_of([sql("({}) = {}", distinct_count, value_count), sql_not(walk.reaches(is_unlisted))])


def is_shallow(query: Query) -> bool:
    """Whether no group lies inside another.

    Only then can a query be compiled for all rows at once: that SQL is nested deeper, and SQLite's parser has little
    room.
    """
    for part in query.where.parts:
        if isinstance(part, Group) and any(isinstance(inner, Group) for inner in part.parts):
            return False
    return True


def all_matches(store: Store, query: Query) -> Walk:
    """The walk for a statement that goes through all that the query finds."""
    records = candidate_records(store, query)
    is_for_all = records is None and is_shallow(query)
    walk = Compiler(store, is_for_all=is_for_all).matches(query)
    if records is not None:
        record = walk.end["id_record"]
        walk.conditions.insert(0, any_of([sql_in(record, records), sql("{} IS NULL", record)]))
    return walk


def select_matches(store: Store, query: Query, *columns: str) -> Sql:
    """A SELECT of these columns of the rows that match."""
    walk = all_matches(store, query)
    column_list = ", ".join(walk.end[column].text for column in columns)
    return walk.select(Sql(column_list))


def walk_to_values(compiler: Compiler, subject: Walk, path: Path) -> Walk:
    """One walk through the subjects and on to each value that the path reaches."""
    walk = compiler.walk(subject.end, path)
    has_value = sql("{} IS NOT NULL", walk.stored if walk.plain else walk.text)
    walk.tables = [*subject.tables, *walk.tables]
    walk.conditions = [*subject.conditions, *walk.conditions, has_value]
    return walk


def select_key_value_pairs(compiler: Compiler, subject: Walk, path: Path, *, in_order: bool = False) -> Sql:
    """A SELECT of the key of each subject, `k`, with each of its values, `v`. A pair may come more than once."""
    walk = walk_to_values(compiler, subject, path)
    select = walk.select(sql("{} AS k, {} AS v", subject.end["id_row"], walk.text))
    if in_order:
        return sql("{} ORDER BY {}", select, join_sql(", ", [Sql("1"), *walk.order]))
    return select
