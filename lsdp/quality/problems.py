"""A station's problems, grouped by their code: the errors that the store keeps, then those of the live checks."""

from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from django.db.models import Count

from customisation.errors import Refusal
from customisation.messages import LITERAL
from lsdp.quality.checks import live_checks
from lsdp.registry.types import Check
from lsdp.store.batching import batched
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.models import Document, OutlineEntry, Problem, Record, SavedQuery, in_file_order
from lsdp.store.sql import TRUE, Sql, joined, sql
from lsdp.store.validation.codes import Code


@dataclass(frozen=True)
class ProblemGroup:
    code: str
    title: str
    severity: str
    count: int
    # The rule or type that it comes from.
    saved: SavedQuery | None = None
    # Why it could not be checked, if it could not.
    failure: str = ""


def stored_groups(store: Store) -> list[ProblemGroup]:
    """The commonest first."""
    counts = store.objects(Problem).values_list("code").annotate(count=Count("id")).order_by("-count", "code")
    return [ProblemGroup(code, Code(code).summary, "error", count) for code, count in counts]


def problem_groups(store: Store) -> list[ProblemGroup]:
    return _groups(store, tuple(check.basis(store) for check in live_checks(store)))


@cached_until_change(16)
def _groups(store: Store, basis: Hashable) -> list[ProblemGroup]:
    live = [_group(store, check) for check in live_checks(store)]
    return sorted((it for it in stored_groups(store) + live if it.count or it.failure), key=lambda it: it.severity)


def problems_under(store: Store, code: str, start: int, most: int) -> list[Problem]:
    if (check := _check(store, code)) is None:
        return list(in_file_order(store.objects(Problem).filter(code=code))[start : start + most])
    with store.time_limit():
        return _problems(store, check, _rows(store, check, None, sql("LIMIT {} OFFSET {}", most, start)))


def every_live_problem(store: Store, check: Check) -> Iterator[Problem]:
    with store.time_limit():
        rows = _rows(store, check, None)
    for batch in batched(rows):
        yield from _problems(store, check, batch)


def problems_in(store: Store, record: Record, most: int) -> tuple[list[Problem], int]:
    """The first of a record's, and how many it has."""
    stored = store.objects(Problem).filter(record=record)
    problems, count = list(in_file_order(stored)[:most]), stored.count()
    for check in (each for each in live_checks(store) if each.is_shown_in_place):
        # A rule that no longer runs is shown under Quality, and must not keep a record from opening.
        with suppress(Refusal), store.time_limit(1):
            rows = _rows(store, check, record)
            problems += _problems(store, check, rows[:most])
            count += len(rows)
    return problems[:most], count


def records_under(store: Store, code: str) -> Sql:
    """A SELECT of the keys of the records that have a problem with this code."""
    if check := _check(store, code):
        return sql("SELECT f.record_key FROM ({}) f", check.found(store))
    return sql("SELECT record_id FROM lsdp_problem WHERE code = {}", code)


def problems_of_code_in(store: Store, code: str, record: Record) -> list[Problem]:
    if check := _check(store, code):
        return _problems(store, check, _rows(store, check, record))
    return list(store.objects(Problem).filter(code=code, record=record))


def title_of(store: Store, code: str) -> str:
    if check := _check(store, code):
        return check.title
    if code not in tuple(Code):
        raise Refusal("There is no such check. If it was a rule, it has been deleted. Choose another under Quality.")
    return Code(code).summary


def _check(store: Store, code: str) -> Check | None:
    return next((each for each in live_checks(store) if each.code == code), None)


def _group(store: Store, check: Check) -> ProblemGroup:
    try:
        with store.time_limit():
            count, failure = store.run(sql("SELECT COUNT(*) FROM ({}) f", check.found(store)))[0][0], ""
    except Refusal as refusal:
        count, failure = 0, str(refusal)
    return ProblemGroup(check.code, check.title, check.severity, count, check.saved, failure)


def _rows(store: Store, check: Check, record: Record | None, *tail: Sql) -> list[tuple[int, int | None, str, str]]:
    ordered = sql(
        "SELECT f.row_key, f.record_key, f.element, f.attribute FROM ({}) f "
        "LEFT JOIN lsdp_record listed ON listed.key = f.record_key WHERE {} ORDER BY listed.sort_key, 2, 1, 4",
        check.found_in(store, record) if record else check.found(store),
        sql("f.record_key = {}", record.key) if record else TRUE,
    )
    return store.run(joined(" ", [ordered, *tail]))


def _problems(store: Store, check: Check, rows: list[tuple[int, int | None, str, str]]) -> list[Problem]:
    records = store.objects(Record).in_bulk({record for _, record, *_ in rows if record})
    places = store.objects(OutlineEntry).in_bulk({record or row for row, record, *_ in rows})
    documents = store.objects(Document).in_bulk({each.document_id for each in places.values()})
    problems = []
    for row, record, element, attribute in rows:
        problem = Problem(row=row, element=element, attribute=attribute, code=check.code, line=0, column=0)
        problem.document, problem.record = documents[places[record or row].document_id], records.get(record)
        problem.severity = check.severity
        # It is not stored, so it can be worded at once.
        problem.coded_message = LITERAL(text=check.describe(store, problem))
        problems.append(problem)
    return problems
