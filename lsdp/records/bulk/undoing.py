"""Takes a bulk edit back, and keeps what people have changed since. What had to be left can be tried again."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from django.db.models import Max
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from customisation.errors import Refusal
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import Draft
from lsdp.drafts.id_maker import IdMaker
from lsdp.drafts.identifiers import repoint
from lsdp.drafts.merging import Merge
from lsdp.drafts.validation import new_problems
from lsdp.markup.tree import Element
from lsdp.records import old_versions
from lsdp.records.bulk.applying import BATCH, Report
from lsdp.records.bulk.link_check import Footprint, LinkCheck
from lsdp.records.placement import place_record
from lsdp.records.saving import position_before_deletion
from lsdp.store.access import Author
from lsdp.store.batching import batched
from lsdp.store.database import Change, Store
from lsdp.store.history import revisions
from lsdp.store.models import BulkEdit, Record, Revision
from lsdp.store.progress import SILENT, Progress
from lsdp.store.rows.to_trees import read_trees
from lsdp.store.validation.findings import comparable_id
from lsdp.store.writing.changes import Action, RecordChanges
from lsdp.team import workflow

_GONE = gettext_lazy("It has been deleted since, or is no longer a record.")


@dataclass(frozen=True)
class _Reversal:
    """What undoing does to one record."""

    revision: Revision
    # Both are None for a record that the edit deleted.
    record: Record | None
    current: Element | None
    # None for a record that the edit created.
    wanted: Element | None


def undo(store: Store, key: int, by: Author, progress: Progress = SILENT) -> Report:
    """Undo the bulk edit with this key, as one change."""
    with store.writing(by) as change:
        edit = store.objects(BulkEdit).get(pk=key)
        if edit.undone_by and not edit.left:
            raise Refusal(_("%(name)s has already undone this.") % {"name": edit.undone_by})
        report = _Undo(store, change, edit).run(progress)
        report.changed += workflow.undo_steps(store, change, key)
        store.objects(BulkEdit).filter(pk=key).update(undone_by=by.name, left=report.keys_left)
    return report


class _Undo:
    """Undoes one bulk edit.

    A reversal that bears on IDs or links waits until all such are known, since they may need one another. Its trees
    are then made again, so that memory does not grow with the size of the edit.
    """

    def __init__(self, store: Store, change: Change, edit: BulkEdit) -> None:
        self._store = store
        self._edit = edit
        self._context = EditContext(store, Draft())
        self._changes = RecordChanges(store, change)
        self._report = Report(edit=edit.pk)
        left = set(edit.left)
        made = store.objects(Revision).filter(change=edit.pk).order_by("-id")
        # By record, the revision to take back; the latest first.
        self._revision_ids = {
            record: number for record, number in made.values_list("record", "id") if not left or record in left
        }
        # Their IDs are about to be the old ones again, so no reference follows a change to those.
        self._edited_keys = self._revision_ids.keys() & made.exclude(action=Action.DELETED).values_list(
            "record", flat=True
        )
        self._with_new_ids: dict[int, Element] = {}
        self._renames: dict[str, str] = {}

    def run(self, progress: Progress) -> Report:
        """Revert all the records that can be, and report the others."""
        progress.begin(_("Undoing"), len(self._revision_ids))
        check = LinkCheck(self._store, self._write_simple_ones(progress), self._edit.pk)
        for footprint, obstacle in check.set_aside_breaking():
            self._report.leave(footprint.key, footprint.title, obstacle)
        self._free_taken_ids(check)
        for keys in batched(check.footprints, BATCH):
            self._write([self._with_todays_ids(reversal) for reversal in self._reversals(keys, is_checked=True)])
            progress.advance(len(keys))
        return self._report

    def _write_simple_ones(self, progress: Progress) -> list[Footprint]:
        """Revert the records whose IDs and links stay the same. Returns the footprints of the others."""
        dtd = self._store.model.dtd
        waiting = []
        for keys in batched(self._revision_ids, BATCH):
            simple = []
            for reversal in self._reversals(keys):
                footprint = Footprint.of(reversal.revision, reversal.current, reversal.wanted, dtd)
                if reversal.current and reversal.wanted and footprint.is_neutral:
                    simple.append(reversal)
                else:
                    waiting.append(footprint)
            self._write(simple)
            progress.advance(len(simple))
        return waiting

    def _free_taken_ids(self, check: LinkCheck) -> None:
        dtd = self._store.model.dtd
        maker = IdMaker(self._context)
        promised = {value for footprint in check.footprints.values() for value in footprint.ids_after}
        maker.reserve(promised)
        taken = check.taken_ids()
        for keys in batched(taken, BATCH):
            for reversal in self._reversals(keys, is_checked=True):
                key = reversal.revision.record
                assert reversal.wanted
                new_ids = old_versions.free_taken_ids(
                    maker, reversal.wanted, reversal.current, taken[key], dtd, promised
                )
                self._with_new_ids[key] = reversal.wanted
                if new_ids:
                    self._report.note(key, reversal.revision.title, old_versions.new_ids_notice(new_ids))
                for old, new in new_ids:
                    if check.is_lost_to_outsider(comparable_id(old, dtd)):
                        self._renames.setdefault(dtd.fold(old), new)

    def _with_todays_ids(self, reversal: _Reversal) -> _Reversal:
        """The links that come back follow the parts that come back under new IDs."""
        dtd = self._store.model.dtd
        wanted = self._with_new_ids.get(reversal.revision.record, reversal.wanted)
        if wanted and self._renames:
            present = old_versions.targets_of(reversal.current, dtd)
            returning = {old: new for old, new in self._renames.items() if comparable_id(old, dtd) not in present}
            repoint(wanted.walk(), returning, dtd)
        return replace(reversal, wanted=wanted)

    def _reversals(self, keys: Sequence[int], *, is_checked: bool = False) -> Iterator[_Reversal]:
        """Those of the records that can be reverted by themselves. The others go into the report."""
        store = self._store
        to_undo = store.objects(Revision).filter(id__in=[self._revision_ids[key] for key in keys]).order_by("-id")
        records = store.objects(Record).in_bulk(keys)
        current_trees = read_trees(store, list(records))
        earlier_trees = self._trees_before_edit(records)
        for revision in to_undo:
            key = revision.record
            record = records.get(key)
            current = current_trees.get(key)
            try:
                if revision.action == Action.CREATED:
                    yield from self._removal(revision, record, current)
                elif revision.action == Action.DELETED:
                    yield from self._restoration(revision)
                elif record and current:
                    wanted = self._reverted(revision, record, current, earlier_trees[key], is_checked=is_checked)
                    yield _Reversal(revision, record, current, wanted)
                else:
                    raise Refusal(str(_GONE))
            except Refusal as obstacle:
                self._report.leave(key, revision.title, obstacle.message)

    def _trees_before_edit(self, keys: Iterable[int]) -> dict[int, Element]:
        store = self._store
        earlier = store.objects(Revision).filter(record__in=list(keys), change__lt=self._edit.pk)
        latest_ids = list(earlier.values("record").annotate(last=Max("id")).values_list("last", flat=True))
        latest = store.objects(Revision).filter(id__in=latest_ids)
        return {revision.record: revisions.tree_of(store, revision) for revision in latest}

    def _removal(self, creation: Revision, record: Record | None, current: Element | None) -> Iterator[_Reversal]:
        if record is None:
            return
        if record.change != creation.change:
            raise Refusal(_("Someone has worked on it since."))
        yield _Reversal(creation, record, current, None)

    def _restoration(self, deletion: Revision) -> Iterator[_Reversal]:
        if revisions.revisions_of(self._store, deletion.record).filter(id__gt=deletion.id).exists():
            return  # Someone has restored it by hand.
        tree = revisions.tree_of(self._store, deletion)
        if tree.name not in self._store.model.records or not deletion.place:
            raise Refusal(str(_GONE))
        self._follow_renamed_targets(tree)
        yield _Reversal(deletion, None, None, tree)

    def _reverted(
        self, revision: Revision, record: Record, current: Element, earlier: Element, *, is_checked: bool
    ) -> Element:
        """The record without what the edit did to it."""
        if record.change == revision.change:
            self._follow_renamed_targets(earlier)
            return earlier
        merge = Merge(self._store.model, {})
        tree = merge.record(revisions.tree_of(self._store, revision), earlier, current).copy()
        if merge.conflicts:
            raise Refusal(
                _("Someone has since changed the same part: %(place)s.") % {"place": merge.conflicts[0].where}
            )
        self._follow_renamed_targets(tree, except_those_of=current)
        if not is_checked and (problems := new_problems(self._context, [tree], [current], checks_ids=False)):
            raise Refusal(_("It has been changed since. %(problem)s") % {"problem": problems[0].message})
        return tree

    def _follow_renamed_targets(self, tree: Element, except_those_of: Element | None = None) -> None:
        current = old_versions.targets_of(except_those_of, self._store.model.dtd)
        old_versions.follow_renamed_targets(self._store, tree, self._edit.pk, self._edited_keys, current)

    def _write(self, reversals: Sequence[_Reversal]) -> None:
        # Not translated, since the feed of activity knows such revisions by this note.
        note = f"Undid the bulk edit: {self._edit.summary}"
        rewritten = {reversal.record: reversal.wanted for reversal in reversals if reversal.record and reversal.wanted}
        self._changes.rewrite_all(rewritten, Action.RESTORED, note)
        for reversal in reversals:
            if reversal.record and not reversal.wanted:
                self._changes.delete(reversal.record, note)
            elif reversal.wanted and not reversal.record:
                position = position_before_deletion(reversal.revision)
                place_record(self._context, self._changes, reversal.wanted, Action.RESTORED, position)
        self._report.changed += len(reversals)
