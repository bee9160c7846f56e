"""Follows references from element to element, to find all that they reach."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from generator.dtd.declarations import Dtd
from generator.dtd.names import split_tokens
from lsdp.editing.dumping.selection import picked, with_key
from lsdp.formats.tree import Element, Part
from lsdp.store.assembly import read_records
from lsdp.store.database import Store
from lsdp.store.findings import comparable
from lsdp.store.models import Identifier
from lsdp.store.outline import read_document

_BATCH = 500


class Domain:
    """The elements that references reach, directly or through one another."""

    def __init__(self, store: Store) -> None:
        self.rows: set[int] = set()
        self.records: set[int | None] = set()
        self.documents: set[int] = set()
        self._store = store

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
        """What these elements point to. Of several with one ID, the first in the same document counts."""
        values = list({value for element in elements for value in _references(element, self._store.model.dtd)})
        best: dict[str, Identifier] = {}
        for start in range(0, len(values), _BATCH):
            found = self._store.objects(Identifier).filter(value__in=values[start : start + _BATCH])
            for each in sorted(found, key=lambda each: (each.document_id != document, each.id)):
                best.setdefault(each.value, each)
        return [each for each in best.values() if each.row not in self.rows]


def _references(element: Element, dtd: Dtd) -> Iterator[str]:
    declared = dtd.elements[element.name].attributes if element.name in dtd.elements else {}
    for name, value in element.attributes.items():
        if name in declared and declared[name].declared.is_reference:
            yield from (comparable(token, dtd) for token in split_tokens(value))
        elif value.startswith("#"):  # TEI and others point with URI fragments.
            yield from (comparable(token[1:], dtd) for token in split_tokens(value) if token.startswith("#"))
