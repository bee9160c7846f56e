"""A station's problems, grouped by their code: the errors that the store keeps, then those of the live checks."""

from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from django.db.models import Count
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.messages import LITERAL
from lsdp.quality.checks import live_checks
from lsdp.registry.types import Check
from lsdp.store.batching import batched
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.models import Document, OutlineEntry, Problem, Record, SavedQuery, in_file_order
from lsdp.store.sql import TRUE, Sql, join_sql, sql
from lsdp.store.validation.codes import Code

# How long each live check may hold up the page of a record.
_SECONDS_PER_CHECK = 1


@dataclass(frozen=True)
class ProblemGroup:
    """The problems that have one code."""

    code: str
    title: str
    severity: str
    count: int
    # The rule or type that it comes from.
    saved: SavedQuery | None = None
    # Why it could not be checked, if it could not.
    failure: str = ""


class _Match(NamedTuple):
    """One row that a live check found."""

    row: int
    record: int | None
    element: str
    attribute: str


def stored_groups(store: Store) -> list[ProblemGroup]:
    """The groups of stored errors, the commonest first."""
    counts = store.objects(Problem).values_list("code").annotate(count=Count("id")).order_by("-count", "code")
    return [ProblemGroup(code, Code(code).summary, "error", count) for code, count in counts]


def problem_groups(store: Store) -> list[ProblemGroup]:
    """All the groups that have problems or could not be checked, with errors before warnings."""
    bases = tuple(check.basis(store) for check in live_checks(store))
    return _cached_groups(store, (get_language(), bases))


@cached_until_change(16)
def _cached_groups(store: Store, cache_key: Hashable) -> list[ProblemGroup]:
    live = [_live_group(store, check) for check in live_checks(store)]
    groups = [group for group in stored_groups(store) + live if group.count or group.failure]
    return sorted(groups, key=lambda group: group.severity)


def problems_with_code(store: Store, code: str, start: int, most: int) -> list[Problem]:
    """One page of the problems that have a code."""
    check = _live_check(store, code)
    if check is None:
        stored = in_file_order(store.objects(Problem).filter(code=code))
        return list(stored[start : start + most])
    with store.time_limit():
        matches = _run_check(store, check, None, sql("LIMIT {} OFFSET {}", most, start))
        return _as_problems(store, check, matches)


def every_live_problem(store: Store, check: Check) -> Iterator[Problem]:
    """All that a live check finds."""
    with store.time_limit():
        matches = _run_check(store, check, None)
    for batch in batched(matches):
        yield from _as_problems(store, check, batch)


def problems_in(store: Store, record: Record, most: int) -> tuple[list[Problem], int]:
    """The first of a record's problems, and how many it has."""
    stored = store.objects(Problem).filter(record=record)
    problems = list(in_file_order(stored)[:most])
    count = stored.count()
    for check in live_checks(store):
        if not check.is_shown_in_place:
            continue
        # A rule that no longer runs is shown under Quality, and must not keep a record from opening.
        with suppress(Refusal), store.time_limit(_SECONDS_PER_CHECK):
            matches = _run_check(store, check, record)
            problems += _as_problems(store, check, matches[:most])
            count += len(matches)
    return problems[:most], count


def records_with_code(store: Store, code: str) -> Sql:
    """A SELECT of the keys of the records that have a problem with this code."""
    if check := _live_check(store, code):
        return sql("SELECT f.record_key FROM ({}) f", check.found(store))
    return sql("SELECT record_id FROM lsdp_problem WHERE code = {}", code)


def problems_of_code_in(store: Store, code: str, record: Record) -> list[Problem]:
    """A record's problems that have this code."""
    if check := _live_check(store, code):
        return _as_problems(store, check, _run_check(store, check, record))
    return list(store.objects(Problem).filter(code=code, record=record))


def title_of(store: Store, code: str) -> str:
    """The heading of the problems that have this code."""
    if check := _live_check(store, code):
        return check.title
    if code not in tuple(Code):
        raise Refusal(_("There is no such check. If it was a rule, it has been deleted. Choose another under Quality."))
    return Code(code).summary


def _live_check(store: Store, code: str) -> Check | None:
    return next((check for check in live_checks(store) if check.code == code), None)


def _live_group(store: Store, check: Check) -> ProblemGroup:
    try:
        with store.time_limit():
            count = store.run(sql("SELECT COUNT(*) FROM ({}) f", check.found(store)))[0][0]
    except Refusal as refusal:
        return ProblemGroup(check.code, check.title, check.severity, 0, check.saved, failure=str(refusal))
    return ProblemGroup(check.code, check.title, check.severity, count, check.saved)


def _run_check(store: Store, check: Check, record: Record | None, *further_clauses: Sql) -> list[_Match]:
    """What a check finds in one record or in all, in the order of the list."""
    select = sql(
        "SELECT f.row_key, f.record_key, f.element, f.attribute FROM ({}) f "
        "LEFT JOIN lsdp_record listed ON listed.key = f.record_key WHERE {} ORDER BY listed.sort_key, 2, 1, 4",
        check.found_in(store, record) if record else check.found(store),
        sql("f.record_key = {}", record.key) if record else TRUE,
    )
    return [_Match(*row) for row in store.run(join_sql(" ", [select, *further_clauses]))]


def _as_problems(store: Store, check: Check, matches: list[_Match]) -> list[Problem]:
    """Unsaved problems, so that they can be shown as the stored ones are."""
    records = store.objects(Record).in_bulk({match.record for match in matches if match.record})
    outline = store.objects(OutlineEntry).in_bulk({match.record or match.row for match in matches})
    documents = store.objects(Document).in_bulk({entry.document_id for entry in outline.values()})
    problems = []
    for row, record, element, attribute in matches:
        problem = Problem(row=row, element=element, attribute=attribute, code=check.code, line=0, column=0)
        problem.document = documents[outline[record or row].document_id]
        problem.record = records.get(record)
        problem.severity = check.severity
        # It is not stored, so it can be worded at once.
        problem.coded_message = LITERAL(text=check.describe(store, problem))
        problems.append(problem)
    return problems
