"""Saves a draft: all its records in one transaction, merged with what others saved meanwhile."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from customisation.errors import Refusal
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import DraftRecord
from lsdp.drafts.id_maker import IdMaker
from lsdp.drafts.merging import Merge, MergeConflict
from lsdp.drafts.structure import prune_blanks
from lsdp.drafts.validation import EditProblem, elements_by_key, new_problems
from lsdp.markup.tree import Element
from lsdp.query.guided.saved import add_first_to_type, add_records_to_types
from lsdp.records import old_versions
from lsdp.records.id_changes import IdChanges
from lsdp.records.old_versions import NewId
from lsdp.records.placement import place_record
from lsdp.store.access import Author
from lsdp.store.history import revisions
from lsdp.store.models import Link, Record, Revision
from lsdp.store.rows.from_trees import RowPosition
from lsdp.store.rows.to_trees import read_record
from lsdp.store.writing import record_positions
from lsdp.store.writing.changes import Action, RecordChanges
from lsdp.store.writing.record_positions import RecordPosition


class Invalid(Refusal):
    """Saving would add problems."""

    def __init__(self, issues: list[EditProblem]) -> None:
        count = len(issues)
        if count == 1:
            message = _("Not saved yet: one thing needs mending.")
        else:
            message = ngettext(
                "Not saved yet: %(count)s thing needs mending.", "Not saved yet: %(count)s things need mending.", count
            ) % {"count": count}
        super().__init__(message)
        self.issues = issues


class Clashing(Refusal):
    """Someone else, the `rival`, has changed the same parts. `seen` must come back with the choices."""

    def __init__(self, conflicts: list[MergeConflict], rival: str, seen: str) -> None:
        # The message less its remedy, for pages that have another.
        self.cause = _("%(name)s changed the same part while you were working.") % {"name": rival}
        remedy = _("Choose which to keep.")
        super().__init__(f"{self.cause} {remedy}")
        self.conflicts = conflicts
        self.rival = rival
        self.seen = seen


class Stale(Refusal):
    """The record has changed since it was read, and this kind of change is not merged."""

    def __init__(self) -> None:
        super().__init__(_("Someone has changed this record since you opened it. Look at it again first."))


class NeedsConsent(Refusal):
    """Saving would do something that the person may not expect. `links` are some that it would break."""

    def __init__(self, message: str, links: list[Link], cause: str = "") -> None:
        super().__init__(message)
        self.links = links
        # The first reason alone, for pages that have little room.
        self.cause = cause or message


@dataclass(frozen=True)
class Answers:
    """What the person has said to the questions of an earlier attempt to save."""

    # The choice for each conflict, and the versions of the records that they were made against.
    choices: Mapping[str, str] = field(default_factory=dict)
    seen: str = ""
    consents: bool = False
    # Whether to refuse, and not merge, if anyone has changed the record since it was read.
    is_exclusive: bool = False


@dataclass(frozen=True)
class Saved:
    """What a save did."""

    key: int
    is_changed: bool
    is_merged: bool
    # How many other records followed a change of ID.
    repointed: int
    # The lasting key of each element that was new.
    keys: dict[int, int]
    # The IDs that an old version had to give up.
    new_ids: list[NewId]


@dataclass
class _PendingRecord:
    """A record of the draft on its way into the station."""

    draft_record: DraftRecord
    # As it is to be written.
    tree: Element
    # As the station has it now, if it does.
    record: Record | None
    stored: Element | None
    # Its last revision, if it was deleted meanwhile.
    deletion: Revision | None

    @property
    def earlier_position(self) -> RecordPosition | None:
        return position_before_deletion(self.deletion) if self.deletion else None


def position_before_deletion(deletion: Revision) -> RecordPosition | None:
    """Where a deleted record stood, if its revision says."""
    if not deletion.place:
        return None
    document, *row_position = deletion.place
    return RecordPosition(document, RowPosition(*row_position))


def trees_to_save(context: EditContext) -> list[Element]:
    """Copies of the draft's records as they would be saved: without blanks, and with their IDs."""
    trees = [draft_record.tree.copy() for draft_record in context.draft.records]
    for tree in trees:
        prune_blanks(context, [tree])
    if not context.is_restoring:
        IdMaker(context).fill_in(trees)
    return trees


def current_problems(context: EditContext, trees: list[Element]) -> list[EditProblem]:
    """The problems that would stop a save of these `trees_to_save` trees, if nobody else has changed the records."""
    originals = [draft_record.original for draft_record in context.draft.records if draft_record.original]
    IdChanges(context, trees, originals).follow_within()
    return new_problems(context, trees, originals)


def save(context: EditContext, by: Author, answers: Answers | None = None, note: str = "") -> Saved:
    """Merge, check and write a draft. Raises `Stale`, `Clashing`, `Invalid` or `NeedsConsent` if it cannot yet."""
    store = context.store
    answers = answers or Answers()
    with store.writing(by) as change:
        pending = _pending_records(context)
        main = pending[0]
        if answers.is_exclusive and main.stored != main.draft_record.original:
            raise Stale
        is_merged = _merge(context, pending, answers)
        new_ids = _fit_old_versions(context, pending)

        trees = [item.tree for item in pending]
        stored = [item.stored for item in pending if item.stored]
        deleted = [revisions.tree_of(store, item.deletion) for item in pending if item.deletion]
        id_changes = IdChanges(context, trees, stored)
        id_changes.follow_within()
        # A revision is restored even if it is invalid, since the station once held it.
        if not context.is_restoring and (problems := new_problems(context, trees, stored + deleted)):
            raise Invalid(problems)
        if not answers.consents:
            _ask_consent(context, pending, id_changes)

        changed = [item for item in pending if item.tree != item.stored]
        change.is_trial = not changed
        changes = RecordChanges(store, change)
        new_elements = {key: element for key, element in elements_by_key(trees).items() if key < 0}
        repointed = id_changes.follow_elsewhere(changes)
        for item in changed:
            _write(context, changes, item, note)
        add_records_to_types(store, [item.tree.key for item in changed])
        if context.draft.type:
            add_first_to_type(store, context.draft.type, main.tree)
        keys = {draft_key: element.key for draft_key, element in new_elements.items()}
        return Saved(main.tree.key, bool(changed), is_merged, repointed, keys, new_ids)


def _pending_records(context: EditContext) -> list[_PendingRecord]:
    store = context.store
    pending: list[_PendingRecord] = []
    for draft_record, tree in zip(context.draft.records, trees_to_save(context), strict=True):
        record = store.objects(Record).filter(key=tree.key).first()
        if pending and not record and tree == draft_record.original:
            continue  # A target that was only looked at, and has gone since.
        deletion = None
        if not record and not draft_record.is_new:
            deletion = revisions.deletions(store).filter(record=tree.key).first()
        if tree.name not in store.model.records or not (record or deletion or draft_record.is_new):
            message = _(
                "This %(element)s is no longer a record of its own: its document was deleted, or "
                "the record elements were changed. Nothing was saved; copy what you need from Source."
            )
            raise Refusal(message % {"element": store.model.label(tree.name)})
        stored = read_record(store, tree.key) if record else None
        pending.append(_PendingRecord(draft_record, tree, record, stored, deletion))
    return pending


def _merge(context: EditContext, pending: list[_PendingRecord], answers: Answers) -> bool:
    """Merge in what others have saved meanwhile. Returns whether both sides had changed a record."""
    store = context.store
    latest_states = [item.record or item.deletion for item in pending]
    seen = " ".join(str(state.change) for state in latest_states if state)
    # Choices count only against the versions that the person saw.
    merge = Merge(context.model, answers.choices if answers.seen == seen else {})
    rivals = []
    for item in pending:
        original = item.draft_record.original
        theirs = revisions.tree_of(store, item.deletion) if item.deletion else item.stored
        if not original or not theirs or theirs == original:
            continue
        if item.tree != original:
            last_edit = revisions.revisions_of(store, item.tree.key).exclude(action=Action.DELETED).first()
            rivals.append(last_edit.created_by if last_edit else _("Someone"))
        item.tree = merge.record(original, item.tree, theirs).copy()
    if merge.conflicts:
        raise Clashing(merge.conflicts, rivals[0], seen)
    return bool(rivals)


def _fit_old_versions(context: EditContext, pending: list[_PendingRecord]) -> list[NewId]:
    """Bring the IDs and references of what comes back from history up to date."""
    store = context.store
    dtd = context.model.dtd
    id_maker = IdMaker(context)
    new_ids = []
    for item in pending:
        revision = context.restores or item.deletion
        if revision is None:
            continue
        old_versions.follow_renamed_targets(store, item.tree, revision.change)
        taken = old_versions.held_elsewhere(store, old_versions.ids_in(item.tree, dtd), {item.tree.key})
        new_ids += old_versions.free_taken_ids(id_maker, item.tree, item.stored, taken, dtd)
    return new_ids


def _ask_consent(context: EditContext, pending: list[_PendingRecord], id_changes: IdChanges) -> None:
    """Raise `NeedsConsent` if the save would do anything surprising."""
    sentences = []
    for item in pending:
        if item.deletion and not context.is_restoring:
            name = item.deletion.created_by
            sentences.append(_("%(name)s deleted this record while you were working.") % {"name": name})
            sentences.append(_("Saving brings it back."))
        position = item.earlier_position
        if position and not record_positions.position_exists(context.store, position):
            sentences.append(_("The part of the document that it stood in is gone, so it would be put somewhere else."))
    if context.is_restoring or any(item.deletion for item in pending):
        trees = [item.tree for item in pending]
        stored = [item.stored for item in pending if item.stored]
        if missing := old_versions.missing_targets(context.store, trees, stored):
            sentences.append(old_versions.missing_targets_warning(missing))
    links = id_changes.orphans()
    if links:
        sentences.append(_("Other records point to a part that would be removed."))
        sentences.append(_("They would point to nothing."))
    sentences += id_changes.dependants()
    if sentences:
        raise NeedsConsent(" ".join(sentences), links, cause=sentences[0])


def _write(context: EditContext, changes: RecordChanges, item: _PendingRecord, note: str) -> None:
    if item.record:
        action = Action.RESTORED if context.is_restoring else Action.EDITED
        changes.rewrite(item.record, item.tree, action, note)
        return
    # Only a deleted record's own key is sure to be free: its parts may have been restored by themselves.
    for element in item.tree.walk():
        if not (item.deletion and element is item.tree):
            element.key = 0
    action = Action.RESTORED if item.deletion else Action.CREATED
    place_record(context, changes, item.tree, action, item.earlier_position)
