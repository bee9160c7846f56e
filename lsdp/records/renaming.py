"""What a save does to IDs: references follow one that is renamed, and lose one that is removed."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from django.db.models import QuerySet

from lsdp.drafts.context import EditContext
from lsdp.drafts.identifiers import id_of, repoint
from lsdp.markup.tree import Element
from lsdp.records.old_versions import held_elsewhere
from lsdp.registry import modules
from lsdp.store.batching import batched
from lsdp.store.models import Link, Record
from lsdp.store.rows.to_trees import read_record
from lsdp.store.validation.findings import comparable
from lsdp.store.writing.changes import Changes

_ORPHANS_SHOWN = 50


class IdChanges:
    def __init__(self, desk: EditContext, trees: Sequence[Element], stored: Sequence[Element]) -> None:
        self._store, self._dtd = desk.store, desk.model.dtd
        self._keys = [tree.key for tree in (*trees, *stored)]
        self._old, self._new = ({each.key: each for tree in side for each in tree.walk()} for side in (stored, trees))

    @cached_property
    def _changed(self) -> dict[str, str]:
        """Each old ID, folded, with its element's new one or "". An ID that two elements had stays with the other."""
        fold = self._dtd.fold
        had = {key: identifier for key, each in self._old.items() if (identifier := id_of(each, self._dtd))}
        counts = Counter(map(fold, had.values()))
        now = {key: id_of(self._new[key], self._dtd) if key in self._new else "" for key in had}
        changed = {fold(was): now[key] for key, was in had.items() if now[key] != was and counts[fold(was)] == 1}
        shared = held_elsewhere(self._store, [comparable(old, self._dtd) for old in changed], self._keys)
        return {old: new for old, new in changed.items() if comparable(old, self._dtd) not in shared}

    @cached_property
    def _renames(self) -> dict[str, str]:
        return {old: new for old, new in self._changed.items() if new}

    def follow_within(self) -> None:
        """In the records being saved. A reference that was changed by hand already says what is meant."""
        for key, element in self._new.items():
            if self._renames and (old := self._old.get(key)):
                untouched = {name for name, value in old.attributes.items() if element.attributes.get(name) == value}
                repoint([element], self._renames, self._dtd, only=untouched)

    def follow_elsewhere(self, changes: Changes) -> int:
        """Returns how many other records, and elements outside records, were changed."""
        links = list(self._links_to(list(self._renames)))
        note = "Followed a change of ID: " + ", ".join(self._renames.values())
        for record in self._store.objects(Record).filter(key__in={link.record_id for link in links}):
            tree = read_record(self._store, record.key)
            repoint(tree.walk(), self._renames, self._dtd)
            changes.rewrite(record, tree, note=note)
        for link in {link.row: link for link in links if link.record_id is None}.values():
            changes.change_frame_row(link, lambda element: repoint([element], self._renames, self._dtd))
        return len({link.record_id or link.row for link in links})

    def orphans(self, also_changing: Sequence[int] = ()) -> list[Link]:
        """Some of the links that would point to nothing. A duplicate in a record `also_changing` may go too."""
        present = {self._dtd.fold(id_of(element, self._dtd)) for element in self._new.values()}
        had = {self._dtd.fold(id_of(element, self._dtd)) for element in self._old.values()}
        lost = {comparable(old, self._dtd) for old in had - present - self._renames.keys() if old}
        gone = lost - held_elsewhere(self._store, lost, {*self._keys, *also_changing})
        links = self._store.objects(Link).exclude(record__in=self._keys).select_related("record", "document")
        found: list[Link] = []
        for batch in batched(gone):
            found += links.filter(value__in=batch)[: _ORPHANS_SHOWN - len(found)]
        return found

    def dependants(self) -> list[str]:
        """What would break in other stations, where a change of ID is not followed."""
        present = {self._dtd.fold(id_of(each, self._dtd)) for each in self._new.values()}
        return modules.dependants(self._store, [old for old in self._changed if old not in present])

    def _links_to(self, identifiers: list[str]) -> QuerySet[Link]:
        values = [comparable(each, self._dtd) for each in identifiers]
        return self._store.objects(Link).filter(value__in=values).exclude(record__in=self._keys)
