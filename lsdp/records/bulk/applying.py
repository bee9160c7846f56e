"""Previews a bulk edit, and carries it out."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from time import monotonic
from typing import NamedTuple
from zlib import crc32

from django.conf import settings
from django.utils.translation import gettext as _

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
from lsdp.records.id_changes import IdChanges
from lsdp.stations.catalogue import dependent_stations
from lsdp.store.access import OPERATOR, Author
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.engines.base import TooSlow
from lsdp.store.models import BulkEdit, Record
from lsdp.store.progress import SILENT, Progress
from lsdp.store.rows.to_trees import read_trees
from lsdp.store.sql import Sql, sql, sql_in
from lsdp.store.writing.changes import RecordChanges
from lsdp.team import workflow

BATCH = 200
# How many records that are left alone a report names.
MOST_NAMED = 50
_SAMPLES_SHOWN = 40
# A preview may take this part of the time that a query is allowed.
_PREVIEW_TIME_SHARE = 1 / 3


@dataclass(frozen=True)
class Outcome:
    """What a bulk edit would make of one record."""

    record: Record
    before: Element
    # None if the record is deleted.
    after: Element | None
    # Why it is left as it is, if it is.
    obstacle: str = ""


@dataclass
class Report:
    """What a bulk edit, or its undoing, did. A job stores it as its result."""

    changed: int = 0
    keys_left: list[int] = field(default_factory=list)
    # The key, title and obstacle of the first that were left alone.
    obstacles: list[tuple[int, str, str]] = field(default_factory=list)
    edit: int | None = None
    # The key, title and remark of the first that were changed otherwise than one would expect.
    notes: list[tuple[int, str, str]] = field(default_factory=list)
    note_count: int = 0

    def note(self, key: int, title: str, remark: str) -> None:
        """Report that a record was changed otherwise than one would expect."""
        self.note_count += 1
        if self.note_count <= MOST_NAMED:
            self.notes.append((key, title, remark))

    def leave(self, key: int, title: str, obstacle: str) -> None:
        """Report that a record was left as it was."""
        self.keys_left.append(key)
        if len(self.keys_left) <= MOST_NAMED:
            self.obstacles.append((key, title, obstacle))


@dataclass(frozen=True)
class Preview:
    """What a bulk edit would do."""

    report: Report
    samples: list[tuple[Record, list[Difference]]]
    # How many records have a match, and how many of them were tried.
    records: int
    tried: int
    # The matches outside the records, which stay as they are.
    outside: int
    # How many fields and parts would change in them.
    changes: int
    # A checksum of the matches, by which the edit knows that they are still the same.
    fingerprint: int


class _Matches(NamedTuple):
    """What the query of a bulk edit finds."""

    # By the key of each record, the keys of the matching elements in it.
    by_record: dict[int, set[int]]
    outside_records: int
    fingerprint: int


def preview(store: Store, query: Query, operation: Operation, by: Author = OPERATOR) -> Preview:
    """Try a bulk edit on the records in order, for as long as a page may take. Nothing is written."""
    matches = _find_matches(store, query, operation)
    if workflow_field := operation.workflow_field:
        return _preview_workflow(store, operation, workflow_field, matches)
    report = Report()
    samples: list[tuple[Record, list[Difference]]] = []
    total = len(matches.by_record)
    tried = 0
    change_count = 0
    deadline = monotonic() + settings.LSDP_QUERY_SECONDS * _PREVIEW_TIME_SHARE
    for batch in _outcomes(EditContext(store, Draft(), by=by), operation, matches.by_record, SILENT):
        for outcome in _count_in_report(report, batch):
            found = _differences(store, outcome)
            change_count += len(found)
            if len(samples) < _SAMPLES_SHOWN:
                samples.append((outcome.record, found))
        tried = min(tried + BATCH, total)
        if monotonic() > deadline:
            break
    return Preview(report, samples, total, tried, matches.outside_records, change_count, matches.fingerprint)


def _preview_workflow(store: Store, operation: Operation, workflow_field: str, matches: _Matches) -> Preview:
    value = _workflow_value(store, operation, workflow_field)
    current = workflow.values_of(store, matches.by_record, workflow_field)
    keys = [key for key in matches.by_record if current[key] != value]
    samples = []
    for record in store.objects(Record).filter(key__in=keys[:_SAMPLES_SHOWN]).order_by("sort_key"):
        words = [("del", current[record.key]), ("ins", value)]
        samples.append((record, [Difference("changed", workflow.field_label(workflow_field), words)]))
    total = len(matches.by_record)
    return Preview(Report(len(keys)), samples, total, total, matches.outside_records, len(keys), matches.fingerprint)


def bulk_edit(
    store: Store, query: Query, operation: Operation, fingerprint: int, by: Author, progress: Progress = SILENT
) -> Report:
    """Carry out a bulk edit as one change, if the query still finds what the preview with this fingerprint did."""
    report = Report()
    with store.writing(by) as change:
        matches = _find_matches(store, query, operation)
        if matches.fingerprint != fingerprint:
            raise Refusal(_("The query finds something else now than in the preview. Look at the preview again."))
        summary = operation.summary(store.model, query.element)
        changes = RecordChanges(store, change)
        progress.begin(_("Changing the records"), len(matches.by_record))
        if workflow_field := operation.workflow_field:
            values = dict.fromkeys(matches.by_record, _workflow_value(store, operation, workflow_field))
            report.changed = workflow.write_field(store, change, workflow_field, values)
        else:
            for batch in _outcomes(EditContext(store, Draft(), by=by), operation, matches.by_record, progress):
                _write(store, changes, _count_in_report(report, batch), f"Bulk edit: {summary}")
        change.is_trial = not report.changed
        if report.changed:
            edits = store.objects(BulkEdit)
            edit = edits.create(change=change.number, summary=summary, records=report.changed, created_by=by.name)
            report.edit = edit.pk
    return report


def _count_in_report(report: Report, outcomes: list[Outcome]) -> list[Outcome]:
    """Add outcomes to a report. Returns those that have no obstacle."""
    possible = []
    for outcome in outcomes:
        if outcome.obstacle:
            report.leave(outcome.record.key, outcome.record.title, outcome.obstacle)
        else:
            possible.append(outcome)
    report.changed += len(possible)
    return possible


def _write(store: Store, changes: RecordChanges, outcomes: list[Outcome], note: str) -> None:
    trees = {}
    for outcome in outcomes:
        if outcome.after is None:
            changes.delete(outcome.record, note)
        else:
            trees[outcome.record] = outcome.after
    changes.rewrite_all(trees, note=note)
    add_records_to_types(store, [record.key for record in trees])


def _workflow_value(store: Store, operation: Operation, workflow_field: str) -> str:
    if operation.verb is not Verb.SET:
        return ""
    return workflow.clean_value(store, workflow_field, operation.value.strip())


def _differences(store: Store, outcome: Outcome) -> list[Difference]:
    if outcome.after:
        return differences(outcome.before, outcome.after, store.model)
    return [Difference("deleted", store.model.label(outcome.before.name), [("del", outcome.record.gloss)])]


def _find_matches(store: Store, query: Query, operation: Operation) -> _Matches:
    query.require_complete()
    operation.check(store.model, query.element)
    with store.time_limit():
        found = store.run(results.statement(store, operation.narrowed(store.model, query)))
    by_record: dict[int, set[int]] = defaultdict(set)
    outside_records = set()
    for row, record in found:
        if record:
            by_record[record].add(row)
        else:
            outside_records.add(row)
    rows = sorted(row for row, _record in found)
    return _Matches(by_record, len(outside_records), crc32(repr(rows).encode()))


def _outcomes(
    context: EditContext, operation: Operation, matches: dict[int, set[int]], progress: Progress
) -> Iterator[list[Outcome]]:
    """What the operation makes of each record, in batches. Those that would stay the same are left out."""
    store = context.store
    to_delete = set()
    if operation.deletes_matches:
        to_delete = {key for key, rows in matches.items() if key in rows}
    obstacles = _obstacles_to_deleting(store, to_delete)
    if context.permissions and to_delete:
        example = store.objects(Record).get(key=min(to_delete))
        context.permissions.check(Element(example.element), None)
    for keys in batched(list(matches), BATCH):
        records = store.objects(Record).in_bulk(keys)
        trees = read_trees(store, keys)
        id_maker = IdMaker(context)
        outcomes = []
        for key in keys:
            if key in to_delete:
                outcome = Outcome(records[key], trees[key], None, obstacles.get(key, ""))
            else:
                outcome = _try_operation(context, operation, records[key], trees[key], matches[key], id_maker, keys)
            if outcome.obstacle or outcome.after != outcome.before:
                outcomes.append(outcome)
        yield outcomes
        progress.advance(len(keys))


def _obstacles_to_deleting(store: Store, to_delete: set[int]) -> dict[int, str]:
    """Those of the records to delete that something which stays points to, each with the reason."""
    keys = sorted(to_delete)
    targets = _targets_by_referrer(store, keys)
    obstacles = {}
    if dependent_stations(store.name):
        for record in store.objects(Record).in_bulk(keys).values():
            if warnings := dependants_of(store, record):
                obstacles[record.key] = warnings[0]
    staying = [referrer for referrer in targets if referrer not in to_delete]
    staying += obstacles
    for referrer in staying:  # It grows, since a record that stays keeps its own targets too.
        if kept := targets[referrer] - obstacles.keys():
            obstacles |= dict.fromkeys(kept, _still_pointed_to(store, referrer))
            staying += kept
    return obstacles


def _targets_by_referrer(store: Store, keys: list[int]) -> defaultdict[int | None, set[int]]:
    """For each record, those of these records that it points to. None stands for what lies outside the records."""
    select = (
        "SELECT l.record_id, i.record_id FROM lsdp_identifier i CROSS JOIN lsdp_link l ON l.value = i.value WHERE {}"
    )
    targets: defaultdict[int | None, set[int]] = defaultdict(set)
    for batch in batched(keys):
        for referrer, target in store.run(sql(select, sql_in(Sql("i.record_id"), batch))):
            targets[referrer].add(target)
    return targets


def _still_pointed_to(store: Store, referrer: int | None) -> str:
    record = store.objects(Record).filter(key=referrer or 0).first()
    if record is None:
        return _("The header points to it, and stays.")
    return _("“%(title)s” points to it, and stays.") % {"title": record.title}


def _try_operation(
    context: EditContext,
    operation: Operation,
    record: Record,
    before: Element,
    rows: set[int],
    id_maker: IdMaker,
    batch: Sequence[int],
) -> Outcome:
    """Apply the operation to the elements `rows` in a copy of a record."""
    tree = before.copy()
    draft_record = DraftRecord(tree, before, record.document_id)
    context.draft = Draft([draft_record])
    try:
        paths = [path for path in tree.walk_paths() if path[-1].key in rows]
        operation.apply(context, context.dtd_of(draft_record), paths)
        if tree != before:
            id_maker.fill_in([tree])
            _check(context, tree, before, batch)
    except (TooSlow, BadReplacement):
        raise  # These are about the whole edit, not this record.
    except Refusal as refusal:
        return Outcome(record, before, before, refusal.message)
    return Outcome(record, before, tree)


def _check(context: EditContext, tree: Element, before: Element, batch: Sequence[int]) -> None:
    """Refuse a change that may not be made. `batch` holds the keys of the records that are written with this one."""
    if context.permissions:
        context.permissions.check(before, tree)
    if problems := new_problems(context, [tree], [before]):
        problem = problems[0]
        name = next(element.name for element in tree.walk() if element.key == problem.key)
        raise Refusal(f"{context.model.label(name, problem.attribute or None)}: {problem.message}")
    id_changes = IdChanges(context, [tree], [before])
    if links := id_changes.orphans(also_changing=batch):
        title = links[0].record.title if links[0].record else links[0].document.name
        raise Refusal(_("“%(title)s” points to what would be removed.") % {"title": title})
    if warnings := id_changes.dependants():
        raise Refusal(warnings[0])
