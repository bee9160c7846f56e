"""Saves a draft: all its records in one transaction, merged with what others saved meanwhile."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from customisation.errors import Refusal
from lsdp.editing.records.desk import Desk
from lsdp.editing.records.drafts import Unit
from lsdp.editing.records.identifiers import give_ids, id_of, repoint
from lsdp.editing.records.merging import Clash, Merge
from lsdp.editing.records.placement import place
from lsdp.editing.records.structure import prune
from lsdp.editing.records.validation import Issue, new_issues
from lsdp.formats.tree import Element, EntityEnd, EntityStart
from lsdp.store import history
from lsdp.store.access import Author
from lsdp.store.assembly import read_record
from lsdp.store.changes import Action, Changes
from lsdp.store.findings import comparable
from lsdp.store.models import Identifier, Link, OutlineEntry, Record, Revision
from lsdp.store.placing import Spot
from lsdp.store.shredding import Slot


class Invalid(Refusal):
    def __init__(self, issues: list[Issue]) -> None:
        super().__init__(
            f"Not saved yet: {'one thing needs' if len(issues) == 1 else f'{len(issues)} things need'} mending."
        )
        self.issues = issues


class Clashing(Refusal):
    def __init__(self, clashes: list[Clash], rival: Revision, seen: str) -> None:
        super().__init__(f"{rival.created_by} changed the same part while you were working. Choose which to keep.")
        self.clashes, self.rival, self.seen = clashes, rival, seen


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


@dataclass(frozen=True)
class Saved:
    key: int
    is_changed: bool
    is_merged: bool
    repointed: int


@dataclass
class _Work:
    unit: Unit
    tree: Element
    record: Record | None
    # As the station has it now; None if it is new, or was deleted meanwhile.
    stored: Element | None


def finished(desk: Desk) -> list[Element]:
    """Copies of the draft's records as they would be saved: without blanks, and with their IDs."""
    trees = [unit.tree.copy() for unit in desk.draft.units]
    for tree in trees:
        prune(desk, [tree])
    if not desk.is_verbatim:
        give_ids(desk, trees)
    return trees


def current_issues(desk: Desk, trees: list[Element]) -> list[Issue]:
    return new_issues(desk, trees, [work.stored for work in _works(desk, trees) if work.stored])


def save(
    desk: Desk, by: Author, answers: Answers | None = None, action: Action = Action.EDITED, note: str = ""
) -> Saved:
    """A restored revision is saved even if it is invalid, since the station once held it."""
    store, answers = desk.store, answers or Answers()
    with store.writing(by) as change:
        works = _works(desk, finished(desk))
        is_merged = _merge(desk, works, answers)
        renames = _renames(desk, works)
        repoint((each for work in works for each in work.tree.walk()), renames, store.model.dtd)
        issues = new_issues(desk, [work.tree for work in works], [work.stored for work in works if work.stored])
        if issues and action is not Action.RESTORED:
            raise Invalid(issues)
        if not answers.consents:
            _ask_consent(desk, works, renames)
        changed = [work for work in works if work.tree != work.stored]
        change.is_trial = not changed
        changes = Changes(store, change)
        for work in changed:
            _write(desk, changes, work, action, note)
        repointed = _repoint_others(desk, changes, renames)
        return Saved(works[0].tree.key, bool(changed), is_merged, repointed)


def _works(desk: Desk, trees: list[Element]) -> list[_Work]:
    records = desk.store.objects(Record).in_bulk([tree.key for tree in trees])
    return [
        _Work(unit, tree, records.get(tree.key), read_record(desk.store, tree.key) if tree.key in records else None)
        for unit, tree in zip(desk.draft.units, trees, strict=True)
    ]


def _merge(desk: Desk, works: list[_Work], answers: Answers) -> bool:
    seen = " ".join(str(work.record.change) for work in works if work.record)
    merge, rivals = Merge(desk.model, answers.choices if answers.seen == seen else {}), list[Revision]()
    for work in list(works):
        if work.unit.base is None or (work.record and work.record.change == work.unit.base):
            continue
        base = history.tree_at(desk.store, work.tree.key, work.unit.base)
        if work.stored:
            is_rival = base is not None and base != work.stored and base != work.tree
            work.tree = merge.element(base or work.stored, work.tree, work.stored).copy()
            desk.draft.give_keys(work.tree)
            rivals += history.revisions(desk.store, work.tree.key)[:1] if is_rival else []
        elif work is not works[0] and work.tree == base:
            works.remove(work)
    if merge.clashes:
        raise Clashing(merge.clashes, rivals[0], seen)
    return bool(rivals)


def _renames(desk: Desk, works: list[_Work]) -> dict[str, str]:
    """An ID that another element still has is not renamed: its references keep that target."""
    dtd, renames = desk.model.dtd, {}
    now = {each.key: id_of(each, dtd) for work in works for each in work.tree.walk()}
    for old in (each for work in works if work.stored for each in work.stored.walk()):
        if (was := id_of(old, dtd)) and now.get(old.key, "") not in ("", was) and not _is_held(desk, works, was):
            renames[dtd.fold(was)] = now[old.key]
    return renames


def _is_held(desk: Desk, works: list[_Work], identifier: str) -> bool:
    """Whether any element will have this ID after the save."""
    dtd = desk.model.dtd
    if any(dtd.fold(id_of(each, dtd)) == dtd.fold(identifier) for work in works for each in work.tree.walk()):
        return True
    others = desk.store.objects(Identifier).exclude(record__in=[work.tree.key for work in works])
    return others.filter(value=comparable(identifier, dtd)).exists()


def _ask_consent(desk: Desk, works: list[_Work], renames: dict[str, str]) -> None:
    dtd, keys = desk.model.dtd, [work.tree.key for work in works]
    for work in works:
        if work.unit.base is not None and work.stored is None:
            last = history.revisions(desk.store, work.tree.key).first()
            who = last.created_by if last and last.action == Action.DELETED else "Someone"
            raise NeedsConsent(f"{who} deleted this record while you were working. Saving brings it back.", [])
    had = {id_of(each, dtd) for work in works if work.stored for each in work.stored.walk()}
    had -= {"", *(id_of(each, dtd) for work in works for each in work.tree.walk())}
    gone = [comparable(it, dtd) for it in had if dtd.fold(it) not in renames and not _is_held(desk, works, it)]
    links = (
        desk.store.objects(Link).filter(value__in=gone).exclude(record__in=keys).select_related("record", "document")
    )
    if found := list(links[:50]):
        raise NeedsConsent("Other records point to a part that you removed. They would point to nothing.", found)


def _write(desk: Desk, changes: Changes, work: _Work, action: Action, note: str) -> None:
    if work.record and work.stored:
        _open_changed_entities(work.tree, work.stored)
        changes.rewrite(work.record, work.tree, action, note)
        return
    last = history.revisions(desk.store, work.tree.key).first() if work.unit.base is not None else None
    is_free = last and last.place and not desk.store.objects(OutlineEntry).filter(key=work.tree.key).exists()
    for element in work.tree.walk():
        element.key = element.key if is_free and element is work.tree else 0
    if last and last.place and is_free:
        place(desk, changes, work.tree, Action.RESTORED, Spot(last.place[0], Slot(*last.place[1:])))
    else:
        place(desk, changes, work.tree, Action.CREATED)


def _open_changed_entities(tree: Element, stored: Element) -> None:
    """What was written as `&name;` must be written out once it is changed, or the dump would hide the change."""
    earlier = {each.key: each for each in stored.walk()}
    for element in tree.walk():
        old = earlier.get(element.key)
        if old and any(isinstance(it, EntityStart) for it in old.children) and old.children != element.children:
            element.children = [it for it in element.children if not isinstance(it, EntityStart | EntityEnd)]


def _repoint_others(desk: Desk, changes: Changes, renames: dict[str, str]) -> int:
    store, dtd = desk.store, desk.model.dtd
    links = list(store.objects(Link).filter(value__in=[comparable(old, dtd) for old in renames]))
    note = "Followed a change of ID: " + ", ".join(renames.values())
    for record in store.objects(Record).filter(key__in={link.record_id for link in links}):
        stored, tree = read_record(store, record.key), read_record(store, record.key)
        repoint(tree.walk(), renames, dtd)
        _open_changed_entities(tree, stored)
        changes.rewrite(record, tree, note=note)
    for link in {link.row: link for link in links if link.record_id is None}.values():
        changes.change_frame_row(link, lambda element: repoint([element], renames, dtd))
    return len({link.record_id or link.row for link in links})
