"""What a save does to IDs: references follow one that is renamed, and lose one that is removed."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from django.db.models import QuerySet

from lsdp.drafts.context import EditContext
from lsdp.drafts.identifiers import id_of, repoint
from lsdp.drafts.validation import elements_by_key
from lsdp.markup.tree import Element
from lsdp.records.old_versions import held_elsewhere
from lsdp.registry import modules
from lsdp.store.batching import batched
from lsdp.store.models import Link, Record
from lsdp.store.rows.to_trees import read_record
from lsdp.store.validation.findings import comparable_id
from lsdp.store.writing.changes import RecordChanges

_ORPHANS_SHOWN = 50


class IdChanges:
    """The IDs that saving `trees` in place of the `stored` records would rename or remove."""

    def __init__(self, context: EditContext, trees: Sequence[Element], stored: Sequence[Element]) -> None:
        self._store = context.store
        self._dtd = context.model.dtd
        self._record_keys = [tree.key for tree in (*trees, *stored)]
        self._old = elements_by_key(stored)
        self._new = elements_by_key(trees)

    @cached_property
    def _changed(self) -> dict[str, str]:
        """Each old ID, folded, with its element's new one or "". An ID that two elements had stays with the other."""
        dtd = self._dtd
        old_ids = {key: id_of(element, dtd) for key, element in self._old.items()}
        counts = Counter(map(dtd.fold, old_ids.values()))
        changed = {}
        for key, old_id in old_ids.items():
            new_id = id_of(self._new[key], dtd) if key in self._new else ""
            if old_id and new_id != old_id and counts[dtd.fold(old_id)] == 1:
                changed[dtd.fold(old_id)] = new_id
        shared = held_elsewhere(self._store, [comparable_id(old, dtd) for old in changed], self._record_keys)
        return {old: new for old, new in changed.items() if comparable_id(old, dtd) not in shared}

    @cached_property
    def _renames(self) -> dict[str, str]:
        return {old: new for old, new in self._changed.items() if new}

    def follow_within(self) -> None:
        """Repoint the references in the records being saved. One that was changed by hand says what is meant."""
        if not self._renames:
            return
        for key, element in self._new.items():
            if old := self._old.get(key):
                untouched = {name for name, value in old.attributes.items() if element.attributes.get(name) == value}
                repoint([element], self._renames, self._dtd, only=untouched)

    def follow_elsewhere(self, changes: RecordChanges) -> int:
        """Repoint all other references. Returns how many records, and elements outside records, were changed."""
        links = list(self._links_to(list(self._renames)))
        note = "Followed a change of ID: " + ", ".join(self._renames.values())
        for record in self._store.objects(Record).filter(key__in={link.record_id for link in links}):
            tree = read_record(self._store, record.key)
            repoint(tree.walk(), self._renames, self._dtd)
            changes.rewrite(record, tree, note=note)
        frame_links = {link.row: link for link in links if link.record_id is None}
        for link in frame_links.values():
            changes.change_frame_row(link, lambda element: repoint([element], self._renames, self._dtd))
        return len({link.record_id or link.row for link in links})

    def orphans(self, also_changing: Sequence[int] = ()) -> list[Link]:
        """Some of the links that would point to nothing. A duplicate in a record `also_changing` may go too."""
        removed = self._folded_ids(self._old) - self._folded_ids(self._new) - self._renames.keys()
        lost = {comparable_id(old, self._dtd) for old in removed if old}
        gone = lost - held_elsewhere(self._store, lost, {*self._record_keys, *also_changing})
        links = self._store.objects(Link).exclude(record__in=self._record_keys).select_related("record", "document")
        found: list[Link] = []
        for batch in batched(gone):
            found += links.filter(value__in=batch)[: _ORPHANS_SHOWN - len(found)]
        return found

    def dependants(self) -> list[str]:
        """Warnings of what would break in other stations, where a change of ID is not followed."""
        present = self._folded_ids(self._new)
        return modules.dependants(self._store, [old for old in self._changed if old not in present])

    def _folded_ids(self, elements: dict[int, Element]) -> set[str]:
        return {self._dtd.fold(id_of(element, self._dtd)) for element in elements.values()}

    def _links_to(self, ids: list[str]) -> QuerySet[Link]:
        values = [comparable_id(identifier, self._dtd) for identifier in ids]
        return self._store.objects(Link).filter(value__in=values).exclude(record__in=self._record_keys)
