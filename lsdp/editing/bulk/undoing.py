"""Takes a bulk edit back, and keeps what people have changed since. What had to be left can be tried again."""

from django.db.models import Max

from customisation.errors import Refusal
from lsdp.editing.bulk.applying import BATCH, Report
from lsdp.editing.records.desk import Desk
from lsdp.editing.records.drafts import Draft
from lsdp.editing.records.merging import Merge
from lsdp.editing.records.placement import place
from lsdp.editing.records.renaming import IdChanges
from lsdp.editing.records.validation import new_issues
from lsdp.formats.tree import Element
from lsdp.query.links import incoming
from lsdp.store import history
from lsdp.store.access import Author
from lsdp.store.assembly import read_trees
from lsdp.store.batching import batched
from lsdp.store.changes import Action, Changes
from lsdp.store.database import Store
from lsdp.store.models import BulkEdit, Record, Revision
from lsdp.store.placing import Spot
from lsdp.store.progress import SILENT, Progress
from lsdp.store.shredding import Slot
from lsdp.team import workflow

_GONE = "It has been deleted since, or is no longer a record."


def undo(store: Store, key: int, by: Author, progress: Progress = SILENT) -> Report:
    report = Report(edit=key)
    with store.writing(by) as change:
        edit = store.objects(BulkEdit).get(pk=key)
        if edit.undone_by and not edit.left:
            raise Refusal(f"{edit.undone_by} has already undone this.")
        desk, changes, note = Desk(store, Draft()), Changes(store, change), f"Undid the bulk edit: {edit.summary}"
        left, every = set(edit.left), store.objects(Revision).filter(change=key).order_by("-id")
        made = [number for number, record in every.values_list("id", "record") if not left or record in left]
        progress.begin("Undoing", len(made))
        for batch in batched(made, BATCH):
            revisions = list(store.objects(Revision).filter(id__in=batch).order_by("-id"))
            edited = [each for each in revisions if each.action not in (Action.DELETED, Action.CREATED)]
            changes.rewrite_all(_reverted(desk, edited, report), Action.RESTORED, note)
            for deletion in (each for each in revisions if each.action == Action.DELETED):
                _bring_back(desk, changes, deletion, report)
            for creation in (each for each in revisions if each.action == Action.CREATED):
                _take_away(desk, changes, creation, note, report)
            progress.advance(len(revisions))
        report.changed += workflow.take_back(store, change, key)
        store.objects(BulkEdit).filter(pk=key).update(undone_by=by.name, left=report.keys_left)
    return report


def _reverted(desk: Desk, revisions: list[Revision], report: Report) -> dict[Record, Element]:
    store, keys = desk.store, [each.record for each in revisions]
    earlier = store.objects(Revision).filter(record__in=keys, change__lt=revisions[0].change if revisions else 0)
    latest = list(earlier.values("record").annotate(last=Max("id")).values_list("last", flat=True))
    before = {each.record: history.tree_of(store, each) for each in store.objects(Revision).filter(id__in=latest)}
    records = store.objects(Record).in_bulk(keys)
    current, trees = read_trees(store, list(records)), {}
    for revision in revisions:
        if (key := revision.record) not in records:
            report.leave(key, revision.title, _GONE)
            continue
        merge = Merge(store.model, {})
        is_untouched = records[key].change == revision.change
        tree = (
            before[key]
            if is_untouched
            else merge.record(history.tree_of(store, revision), before[key], current[key]).copy()
        )
        if merge.clashes:
            report.leave(key, revision.title, f"Someone has since changed the same part: {merge.clashes[0].where}.")
        elif not is_untouched and (issues := new_issues(desk, [tree], [current[key]])):
            report.leave(key, revision.title, f"It has been changed since. {issues[0].message}")
        elif IdChanges(desk, [tree], [current[key]]).orphans():
            report.leave(key, revision.title, "Other records now point to what would be removed.")
        else:
            trees[records[key]] = tree
    report.changed += len(trees)
    return trees


def _take_away(desk: Desk, changes: Changes, creation: Revision, note: str, report: Report) -> None:
    record = desk.store.objects(Record).filter(key=creation.record).first()
    if record and record.change != creation.change:
        report.leave(record.key, record.title, "Someone has worked on it since.")
    elif record and incoming(desk.store, record).exclude(record__change=creation.change).exists():
        report.leave(record.key, record.title, "Other records now point to it.")
    elif record:
        changes.delete(record, note)
        report.changed += 1


def _bring_back(desk: Desk, changes: Changes, deletion: Revision, report: Report) -> None:
    tree = history.tree_of(desk.store, deletion)
    if history.revisions(desk.store, deletion.record).filter(id__gt=deletion.id).exists():
        return  # Someone has restored it by hand.
    if tree.name not in desk.model.records or not deletion.place:
        report.leave(deletion.record, deletion.title, _GONE)
    else:
        place(desk, changes, tree, Action.RESTORED, Spot(deletion.place[0], Slot(*deletion.place[1:])))
        report.changed += 1
