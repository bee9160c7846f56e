"""Follows references from element to element, to find all that they reach."""

from collections import defaultdict
from collections.abc import Iterable

from lsdp.markup.tree import Element, Part
from lsdp.store.database import Store
from lsdp.store.models import Identifier, Record
from lsdp.store.reading.outline import read_document
from lsdp.store.rows.to_trees import read_records
from lsdp.store.validation.references import pointers, resolve
from lsdp.transfer.dumping.selection import picked, with_key

_BATCH = 500


class Domain:
    """The elements that references reach, directly or through one another."""

    def __init__(self, store: Store) -> None:
        self.rows: set[int] = set()
        self.records: set[int | None] = set()
        self.documents: set[int] = set()
        self._store = store

    def include(self, records: list[Record]) -> None:
        self.rows.update(each.key for each in records)
        self.records.update(each.key for each in records)
        self.documents.update(each.document_id for each in records)

    def spread(self, waiting: list[Identifier]) -> None:
        while waiting:
            batch = list({each.row: each for each in waiting[-_BATCH:] if each.row not in self.rows}.values())
            del waiting[-_BATCH:]
            self.rows.update(each.row for each in batch)
            self.documents.update(each.document_id for each in batch)
            records = read_records(self._store, {each.record_id for each in batch if each.record_id})
            inside: dict[int, list[Element]] = defaultdict(list)
            for found in batch:
                self.records.add(found.record_id)
                parts: Iterable[Part] = (
                    [records[found.record_id][3]] if found.record_id else read_document(self._store, found.document_id)
                )
                for element in picked(parts, with_key(found.row)):
                    inside[found.document_id].append(element.shell())
                    if element.name in self._store.model.records:
                        self.records.add(element.key)
            for document, elements in inside.items():
                waiting += self.targets(elements, document)

    def targets(self, elements: Iterable[Element], document: int) -> list[Identifier]:
        """What these elements point to, that has not been reached yet."""
        written = {each for element in elements for _, each in pointers(element, self._store.model.dtd)}
        return [each for each in resolve(self._store, written, document).values() if each.row not in self.rows]
