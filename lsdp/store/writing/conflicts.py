"""Finds the records of the station that an incoming record would collide with."""

from collections.abc import Iterator
from enum import StrEnum

from customisation.audience import for_audience
from customisation.errors import Place, Refusal
from generator.dtd.declarations import Dtd
from generator.dtd.names import split_tokens
from lsdp.markup.tree import Element
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.models import Identifier, Record
from lsdp.store.validation.findings import comparable


class OnConflict(StrEnum):
    FAIL = "fail"
    SKIP = "skip"
    REPLACE = "replace"
    KEEP = "keep"


class Conflict(Refusal):
    def __init__(self, cause: str, place: Place) -> None:
        remedy = "Load with --on-conflict skip to keep the station's, replace to take the file's, or keep to have both."
        # The page has a button for each choice.
        super().__init__(for_audience(command=f"{cause} {remedy}", browser=cause), place)
        self.cause = cause


def identifiers(record: Element, dtd: Dtd) -> Iterator[tuple[Element, str]]:
    """The IDs in a record. The first is the one that the record is known by."""
    for element in record.walk():
        declared = dtd.elements.get(element.name)
        written = element.attributes.get(declared.id_attribute.name, "") if declared and declared.id_attribute else ""
        if value := " ".join(split_tokens(written)):
            yield element, value


class Conflicts:
    def __init__(self, store: Store, file: str, document: int) -> None:
        self._store = store
        self._file = file
        self._document = document
        self.can_arise = store.objects(Identifier).filter(record__isnull=False).exists()

    def refuse_any(self, record: Element) -> None:
        if not self.can_arise:
            return
        found = {comparable(value, self._store.model.dtd): (element, value) for element, value in self._ids(record)}
        for batch in batched(found):
            for value, key in self._holders(batch):
                (element, written), holder = found[value], self._store.objects(Record).get(key=key)
                cause = f"The station already has the ID “{written}”, in “{holder.title}” of {holder.document.name}."
                raise Conflict(cause, Place(self._file, element.line, element.column))

    def twin(self, record: Element) -> Record | None:
        """The stored record of the same element that is known by the same ID."""
        dtd = self._store.model.dtd
        first = next(self._ids(record), None) if self.can_arise else None
        if first is None or not (holders := self._holders([comparable(first[1], dtd)])):
            return None
        stored = self._store.objects(Record).filter(key__in=[key for _, key in holders], element=record.name)
        return next((each for each in stored.order_by("key") if dtd.fold(each.identifier) == dtd.fold(first[1])), None)

    def _ids(self, record: Element) -> Iterator[tuple[Element, str]]:
        return identifiers(record, self._store.model.dtd)

    def _holders(self, values: list[str]) -> list[tuple[str, int]]:
        # Asked once for each record, so the ORM's cost would outweigh the query's.
        sql = (
            f"SELECT value, record_id FROM {Identifier._meta.db_table} "
            f"WHERE value IN ({', '.join(['%s'] * len(values))}) AND record_id IS NOT NULL AND document_id <> %s "
            "ORDER BY id"
        )
        return self._store.select(sql, [*values, self._document])
