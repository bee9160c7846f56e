"""Previews a bulk edit, and carries it out."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from time import monotonic
from zlib import crc32

from django.conf import settings

from customisation.errors import Refusal
from lsdp.drafts.context import EditContext
from lsdp.drafts.differences import Difference, differences
from lsdp.drafts.draft import Draft, DraftRecord
from lsdp.drafts.id_maker import IdMaker
from lsdp.drafts.validation import new_problems
from lsdp.markup.tree import Element
from lsdp.query.guided import results
from lsdp.query.guided.queries import Query
from lsdp.query.guided.saved import add_records_to_types
from lsdp.records.bulk.operations import Operation, Verb
from lsdp.records.bulk.replacing import BadReplacement
from lsdp.records.deleting import dependants_of
from lsdp.records.renaming import IdChanges
from lsdp.stations.catalogue import tied_to
from lsdp.store.access import OPERATOR, Author
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.engines.base import TooSlow
from lsdp.store.models import BulkEdit, Record
from lsdp.store.progress import SILENT, Progress
from lsdp.store.rows.to_trees import read_trees
from lsdp.store.sql import Sql, among, sql
from lsdp.store.writing.changes import Changes
from lsdp.team import workflow

BATCH = 200
# How many records that are left alone a report names.
MOST_NAMED = 50
_SHOWN = 40


@dataclass(frozen=True)
class Outcome:
    record: Record
    before: Element
    # None if the record is deleted.
    after: Element | None
    # Why it is left as it is, if it is.
    obstacle: str = ""


@dataclass
class Report:
    changed: int = 0
    keys_left: list[int] = field(default_factory=list)
    # The key, title and obstacle of the first that were left alone.
    obstacles: list[tuple[int, str, str]] = field(default_factory=list)
    edit: int | None = None
    # The key, title and remark of the first that were changed otherwise than one would expect.
    notes: list[tuple[int, str, str]] = field(default_factory=list)
    note_count: int = 0

    def note(self, key: int, title: str, remark: str) -> None:
        self.note_count += 1
        if self.note_count <= MOST_NAMED:
            self.notes.append((key, title, remark))

    def leave(self, key: int, title: str, obstacle: str) -> None:
        self.keys_left.append(key)
        self.obstacles += [(key, title, obstacle)] * (len(self.keys_left) <= MOST_NAMED)


@dataclass(frozen=True)
class Preview:
    report: Report
    samples: list[tuple[Record, list[Difference]]]
    # How many records have a match, and how many of them were tried.
    records: int
    tried: int
    # The matches outside the records, which stay as they are.
    outside: int
    # How many fields and parts would change in them.
    changes: int
    # Stands for just these matches.
    fingerprint: int


def preview(store: Store, query: Query, operation: Operation, by: Author = OPERATOR) -> Preview:
    """Tries the records in order, for as long as a page may take."""
    matches, outside, fingerprint = _matches(store, query, operation)
    if field := operation.workflow_field:
        value, now = _workflow_value(store, operation, field), workflow.values_of(store, matches, field)
        keys = [key for key in matches if now[key] != value]
        shown = store.objects(Record).filter(key__in=keys[:_SHOWN]).order_by("sort_key")
        steps = [(it, [Difference("changed", field, [("del", now[it.key]), ("ins", value)])]) for it in shown]
        return Preview(Report(len(keys)), steps, len(matches), len(matches), outside, len(keys), fingerprint)
    report, samples, tried = Report(), list[tuple[Record, list[Difference]]](), 0
    changes = 0
    deadline = monotonic() + settings.LSDP_QUERY_SECONDS / 3
    for batch in _outcomes(EditContext(store, Draft(), by=by), operation, matches, SILENT):
        for outcome in batch:
            if outcome.obstacle:
                report.leave(outcome.record.key, outcome.record.title, outcome.obstacle)
                continue
            report.changed += 1
            changes += len(found := _differences(store, outcome))
            samples += [(outcome.record, found)] * (len(samples) < _SHOWN)
        tried = min(tried + BATCH, len(matches))
        if monotonic() > deadline:
            break
    return Preview(report, samples, len(matches), tried, outside, changes, fingerprint)


def bulk_edit(
    store: Store, query: Query, operation: Operation, fingerprint: int, by: Author, progress: Progress = SILENT
) -> Report:
    report = Report()
    with store.writing(by) as change:
        matches, _, current = _matches(store, query, operation)
        if current != fingerprint:
            raise Refusal("The query finds something else now than in the preview. Look at the preview again.")
        summary, changes = operation.summary(store.model, query.element), Changes(store, change)
        progress.begin("Changing the records", len(matches))
        if field := operation.workflow_field:
            report.changed = workflow.write(
                store, change, field, dict.fromkeys(matches, _workflow_value(store, operation, field))
            )
        for batch in () if field else _outcomes(EditContext(store, Draft(), by=by), operation, matches, progress):
            for outcome in (each for each in batch if each.obstacle):
                report.leave(outcome.record.key, outcome.record.title, outcome.obstacle)
            done = [each for each in batch if not each.obstacle]
            for outcome in (each for each in done if each.after is None):
                changes.delete(outcome.record, f"Bulk edit: {summary}")
            trees = {each.record: each.after for each in done if each.after}
            changes.rewrite_all(trees, note=f"Bulk edit: {summary}")
            add_records_to_types(store, [each.key for each in trees])
            report.changed += len(done)
        change.is_trial = not report.changed
        if report.changed:
            details = {"summary": summary, "records": report.changed, "created_by": by.name}
            report.edit = store.objects(BulkEdit).create(change=change.number, **details).pk
    return report


def _workflow_value(store: Store, operation: Operation, field: str) -> str:
    return workflow.checked(store, field, operation.value.strip()) if operation.verb is Verb.SET else ""


def _differences(store: Store, outcome: Outcome) -> list[Difference]:
    if outcome.after:
        return differences(outcome.before, outcome.after, store.model)
    return [Difference("deleted", store.model.label(outcome.before.name), [("del", outcome.record.gloss)])]


def _matches(store: Store, query: Query, operation: Operation) -> tuple[dict[int, set[int]], int, int]:
    """The matches by record, how many lie outside the records, and the fingerprint of all."""
    query.require_complete()
    operation.check(store.model, query.element)
    with store.time_limit():
        found = store.run(results.statement(store, operation.narrowed(store.model, query)))
    rows: dict[int, set[int]] = defaultdict(set)
    for row, record in found:
        rows[record or 0].add(row)
    return rows, len(rows.pop(0, ())), crc32(repr(sorted(row for row, _ in found)).encode())


def _outcomes(
    desk: EditContext, operation: Operation, matches: dict[int, set[int]], progress: Progress
) -> Iterator[list[Outcome]]:
    """In batches, without the records that would stay the same."""
    store, keys = desk.store, list(matches)
    doomed = {key for key, rows in matches.items() if key in rows} if operation.deletes_matches else set()
    needed = _still_needed(store, doomed)
    if desk.permissions and doomed:
        desk.permissions.check(Element(store.objects(Record).get(key=min(doomed)).element), None)
    for some in batched(keys, BATCH):
        records = store.objects(Record).in_bulk(some)
        trees = read_trees(store, some)
        id_maker = IdMaker(desk)
        tried = [
            Outcome(records[key], trees[key], None, needed.get(key, ""))
            if key in doomed
            else _tried(desk, operation, records[key], trees[key], matches[key], id_maker, some)
            for key in some
        ]
        yield [each for each in tried if each.obstacle or each.after != each.before]
        progress.advance(len(some))


def _still_needed(store: Store, doomed: set[int]) -> dict[int, str]:
    """Those of the records to delete that something which stays points to, each with the reason."""
    keys, targets, needed = sorted(doomed), defaultdict[int | None, set[int]](set), dict[int, str]()
    pointing = (
        "SELECT l.record_id, i.record_id FROM lsdp_identifier i CROSS JOIN lsdp_link l ON l.value = i.value WHERE {}"
    )
    for batch in batched(keys):
        for source, target in store.run(sql(pointing, among(Sql("i.record_id"), batch))):
            targets[source].add(target)
    for record in store.objects(Record).in_bulk(keys).values() if tied_to(store.name) else ():
        needed |= {record.key: broken[0]} if (broken := dependants_of(store, record)) else {}
    for source in (staying := [*(each for each in targets if each not in doomed), *needed]):
        if kept := targets[source] - needed.keys():
            referrer = store.objects(Record).filter(key=source or 0).first()
            needed |= dict.fromkeys(
                kept, f"{f'“{referrer.title}”' if referrer else 'The header'} points to it, and stays."
            )
            staying += kept
    return needed


def _tried(
    desk: EditContext,
    operation: Operation,
    record: Record,
    before: Element,
    rows: set[int],
    id_maker: IdMaker,
    batch: Sequence[int],
) -> Outcome:
    tree = before.copy()
    desk.draft = Draft([unit := DraftRecord(tree, before, record.document_id)])
    try:
        operation.apply(desk, desk.dtd_of(unit), [line for line in tree.lines() if line[-1].key in rows])
        if tree != before:
            id_maker.fill_in([tree])
            _check(desk, tree, before, batch)
    except (TooSlow, BadReplacement):
        raise
    except Refusal as refusal:
        return Outcome(record, before, before, refusal.message)
    return Outcome(record, before, tree)


def _check(desk: EditContext, tree: Element, before: Element, batch: Sequence[int]) -> None:
    """Refuse a change that may not be made. `batch` holds the keys of the records that are written with this one."""
    if desk.permissions:
        desk.permissions.check(before, tree)
    for issue in new_problems(desk, [tree], [before])[:1]:
        name = next(each.name for each in tree.walk() if each.key == issue.key)
        raise Refusal(f"{desk.model.label(name, issue.attribute or None)}: {issue.message}")
    for link in (ids := IdChanges(desk, [tree], [before])).orphans(also_changing=batch)[:1]:
        raise Refusal(f"“{link.record.title if link.record else link.document.name}” points to what would be removed.")
    for broken in ids.dependants()[:1]:
        raise Refusal(broken)
