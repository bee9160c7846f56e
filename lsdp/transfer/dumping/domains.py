"""Follows references from element to element, to find all that they reach."""

from collections import defaultdict
from collections.abc import Iterable

from lsdp.markup.tree import Element, Part
from lsdp.store.database import Store
from lsdp.store.models import Identifier, Record
from lsdp.store.reading.outline import read_document
from lsdp.store.rows.to_trees import read_records
from lsdp.store.validation.references import pointers, resolve_ids
from lsdp.transfer.dumping.selection import elements_inside, with_key

_BATCH_SIZE = 500


class Domain:
    """The elements that references reach, directly or through one another."""

    def __init__(self, store: Store) -> None:
        # The keys of those elements, and of the records and documents that hold them. None stands for the frame.
        self.rows: set[int] = set()
        self.records: set[int | None] = set()
        self.documents: set[int] = set()
        self._store = store

    def include(self, records: list[Record]) -> None:
        """Add records, without following their references."""
        for record in records:
            self.rows.add(record.key)
            self.records.add(record.key)
            self.documents.add(record.document_id)

    def follow(self, waiting: list[Identifier]) -> None:
        """Add the elements that have these IDs, and all that they reach. The list is used up."""
        while waiting:
            new_by_row = {target.row: target for target in waiting[-_BATCH_SIZE:] if target.row not in self.rows}
            del waiting[-_BATCH_SIZE:]
            for document, elements in self._add(list(new_by_row.values())).items():
                waiting += self.targets(elements, document)

    def targets(self, elements: Iterable[Element], document: int) -> list[Identifier]:
        """What these elements point to, that has not been reached yet."""
        dtd = self._store.model.dtd
        references = {reference for element in elements for _attribute, reference in pointers(element, dtd)}
        resolved = resolve_ids(self._store, references, document)
        return [target for target in resolved.values() if target.row not in self.rows]

    def _add(self, targets: list[Identifier]) -> dict[int, list[Element]]:
        """Add the targets. Return the bare tags of all the elements inside them, by document."""
        self.rows.update(target.row for target in targets)
        self.documents.update(target.document_id for target in targets)
        records = read_records(self._store, {target.record_id for target in targets if target.record_id})
        inside: dict[int, list[Element]] = defaultdict(list)
        parts: Iterable[Part]
        for target in targets:
            self.records.add(target.record_id)
            if target.record_id:
                parts = [records[target.record_id][3]]  # Its tree.
            else:
                parts = read_document(self._store, target.document_id)
            for element in elements_inside(parts, with_key(target.row)):
                inside[target.document_id].append(element.without_children())
                if element.name in self._store.model.records:
                    self.records.add(element.key)
        return inside
