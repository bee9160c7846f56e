"""Saves a draft: all its records in one transaction, merged with what others saved meanwhile."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from customisation.errors import Refusal
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import DraftRecord
from lsdp.drafts.id_maker import IdMaker
from lsdp.drafts.merging import Merge, MergeConflict
from lsdp.drafts.structure import prune
from lsdp.drafts.validation import EditProblem, new_problems
from lsdp.markup.tree import Element
from lsdp.query.guided.saved import add_first_to_type, add_records_to_types
from lsdp.records import old_versions
from lsdp.records.old_versions import NewId
from lsdp.records.placement import place
from lsdp.records.renaming import IdChanges
from lsdp.store.access import Author
from lsdp.store.history import revisions as history
from lsdp.store.models import Link, Record, Revision
from lsdp.store.rows.from_trees import RowPosition
from lsdp.store.rows.to_trees import read_record
from lsdp.store.writing import placing
from lsdp.store.writing.changes import Action, Changes
from lsdp.store.writing.placing import RecordPosition


class Invalid(Refusal):
    def __init__(self, issues: list[EditProblem]) -> None:
        count = "one thing needs" if len(issues) == 1 else f"{len(issues)} things need"
        super().__init__(f"Not saved yet: {count} mending.")
        self.issues = issues


class Clashing(Refusal):
    def __init__(self, conflicts: list[MergeConflict], rival: str, seen: str) -> None:
        super().__init__(f"{rival} changed the same part while you were working. Choose which to keep.")
        self.conflicts, self.rival, self.seen = conflicts, rival, seen


class Stale(Refusal):
    def __init__(self) -> None:
        super().__init__("Someone has changed this record since you opened it. Look at it again first.")


class NeedsConsent(Refusal):
    """Saving would do something that the person may not expect."""

    def __init__(self, message: str, links: list[Link]) -> None:
        super().__init__(message)
        self.links = links


@dataclass(frozen=True)
class Answers:
    # The choice for each clash, and the versions of the records that they were made against.
    choices: Mapping[str, str] = field(default_factory=dict)
    seen: str = ""
    consents: bool = False
    # Whether to refuse, and not merge, if anyone has changed the record since it was read.
    is_exclusive: bool = False


@dataclass(frozen=True)
class Saved:
    key: int
    is_changed: bool
    is_merged: bool
    repointed: int
    # The lasting key of each element that was new.
    keys: dict[int, int]
    # The IDs that an old version had to give up.
    new_ids: list[NewId]


@dataclass
class _Work:
    unit: DraftRecord
    tree: Element
    # As the station has it now, if it does.
    record: Record | None
    stored: Element | None
    # Its last revision, if it was deleted meanwhile.
    deletion: Revision | None

    @property
    def spot(self) -> RecordPosition | None:
        place = self.deletion.place if self.deletion else None
        return RecordPosition(place[0], RowPosition(*place[1:])) if place else None


def finished(desk: EditContext) -> list[Element]:
    """Copies of the draft's records as they would be saved: without blanks, and with their IDs."""
    trees = [unit.tree.copy() for unit in desk.draft.records]
    for tree in trees:
        prune(desk, [tree])
    if not desk.is_restoring:
        IdMaker(desk).fill_in(trees)
    return trees


def current_problems(desk: EditContext, trees: list[Element]) -> list[EditProblem]:
    originals = [unit.original for unit in desk.draft.records if unit.original]
    IdChanges(desk, trees, originals).follow_within()
    return new_problems(desk, trees, originals)


def save(desk: EditContext, by: Author, answers: Answers | None = None, note: str = "") -> Saved:
    store, answers = desk.store, answers or Answers()
    with store.writing(by) as change:
        works = _works(desk)
        if answers.is_exclusive and works[0].stored != works[0].unit.original:
            raise Stale
        is_merged = _merge(desk, works, answers)
        new_ids = _fit_old_versions(desk, works)
        trees, stored = [work.tree for work in works], [work.stored for work in works if work.stored]
        deleted = [history.tree_of(desk.store, work.deletion) for work in works if work.deletion]
        ids = IdChanges(desk, trees, stored)
        ids.follow_within()
        # A revision is restored even if it is invalid, since the station once held it.
        if not desk.is_restoring and (issues := new_problems(desk, trees, stored + deleted)):
            raise Invalid(issues)
        if not answers.consents:
            _ask_consent(desk, works, ids)
        changed = [work for work in works if work.tree != work.stored]
        change.is_trial = not changed
        changes = Changes(store, change)
        new = {each.key: each for tree in trees for each in tree.walk() if each.key < 0}
        repointed = ids.follow_elsewhere(changes)
        for work in changed:
            _write(desk, changes, work, note)
        add_records_to_types(store, [work.tree.key for work in changed])
        if desk.draft.type:
            add_first_to_type(store, desk.draft.type, works[0].tree)
        keys = {old: element.key for old, element in new.items()}
        return Saved(works[0].tree.key, bool(changed), is_merged, repointed, keys, new_ids)


def _works(desk: EditContext) -> list[_Work]:
    store, works = desk.store, list[_Work]()
    for unit, tree in zip(desk.draft.records, finished(desk), strict=True):
        record = store.objects(Record).filter(key=tree.key).first()
        deletion = None if record or unit.is_new else history.deletions(store).filter(record=tree.key).first()
        if works and not record and tree == unit.original:
            continue  # A target that was only looked at, and has gone since.
        if tree.name not in store.model.records or not (record or deletion or unit.is_new):
            raise Refusal(
                f"This {store.model.label(tree.name)} is no longer a record of its own: its document was deleted, or "
                "the record elements were changed. Nothing was saved; copy what you need from Source."
            )
        works.append(_Work(unit, tree, record, read_record(store, tree.key) if record else None, deletion))
    return works


def _merge(desk: EditContext, works: list[_Work], answers: Answers) -> bool:
    seen = " ".join(str(it.change) for work in works if (it := work.record or work.deletion))
    merge, rivals = Merge(desk.model, answers.choices if answers.seen == seen else {}), list[str]()
    for work in works:
        theirs = history.tree_of(desk.store, work.deletion) if work.deletion else work.stored
        if work.unit.original and theirs and theirs != work.unit.original:
            last = history.revisions(desk.store, work.tree.key).exclude(action=Action.DELETED).first()
            rivals += [last.created_by if last else "Someone"] * (work.tree != work.unit.original)
            work.tree = merge.record(work.unit.original, work.tree, theirs).copy()
    if merge.conflicts:
        raise Clashing(merge.conflicts, rivals[0], seen)
    return bool(rivals)


def _fit_old_versions(desk: EditContext, works: list[_Work]) -> list[NewId]:
    """Bring the IDs and references of what comes back from history up to date."""
    store, dtd = desk.store, desk.model.dtd
    id_maker = IdMaker(desk)
    new_ids = []
    for work in works:
        if desk.restores is not None:
            old_versions.follow_renamed_targets(store, work.tree, desk.restores.change)
        elif work.deletion:
            old_versions.follow_renamed_targets(store, work.tree, work.deletion.change)
        else:
            continue
        taken = old_versions.held_elsewhere(store, old_versions.ids_in(work.tree, dtd), {work.tree.key})
        new_ids += old_versions.free_taken_ids(id_maker, work.tree, work.stored, taken, dtd)
    return new_ids


def _ask_consent(desk: EditContext, works: list[_Work], ids: IdChanges) -> None:
    warnings = []
    for work in works:
        if work.deletion and not desk.is_restoring:
            warnings.append(
                f"{work.deletion.created_by} deleted this record while you were working. Saving brings it back."
            )
        if work.spot and not placing.still_exists(desk.store, work.spot):
            warnings.append("The part of the document that it stood in is gone, so it would be put somewhere else.")
    if desk.is_restoring or any(work.deletion for work in works):
        stored = [work.stored for work in works if work.stored]
        if missing := old_versions.missing_targets(desk.store, [work.tree for work in works], stored):
            warnings.append(old_versions.missing_targets_warning(missing))
    if links := ids.orphans():
        warnings.append("Other records point to a part that would be removed. They would point to nothing.")
    warnings += ids.dependants()
    if warnings:
        raise NeedsConsent(" ".join(warnings), links)


def _write(desk: EditContext, changes: Changes, work: _Work, note: str) -> None:
    if work.record:
        changes.rewrite(work.record, work.tree, Action.RESTORED if desk.is_restoring else Action.EDITED, note)
        return
    # Only the record's own key is sure to be free: its parts may have been restored by themselves.
    for element in work.tree.walk():
        element.key = element.key if work.deletion and element is work.tree else 0
    place(desk, changes, work.tree, Action.RESTORED if work.deletion else Action.CREATED, work.spot)
