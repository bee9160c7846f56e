"""Finds the records of the station that an incoming record would collide with."""

from collections.abc import Iterator
from enum import StrEnum

from django.utils.translation import gettext as _

from customisation.audience import for_audience
from customisation.errors import Place, Refusal
from generator.dtd.declarations import Dtd
from generator.dtd.names import split_tokens
from lsdp.markup.tree import Element
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.models import Identifier, Record
from lsdp.store.validation.findings import comparable_id


class OnConflict(StrEnum):
    """What a load does with a record whose ID the station has: refuse, skip it, replace the old, or keep both."""

    FAIL = "fail"
    SKIP = "skip"
    REPLACE = "replace"
    KEEP = "keep"


class Conflict(Refusal):
    """A file brings an ID that the station already has, or has itself been loaded before."""

    def __init__(self, cause: str, place: Place) -> None:
        remedy = "Load with --on-conflict skip to keep the station's, replace to take the file's, or keep to have both."
        # The page has a button for each choice.
        super().__init__(for_audience(command=f"{cause} {remedy}", browser=cause), place)
        self.cause = cause


def identifiers(record: Element, dtd: Dtd) -> Iterator[tuple[Element, str]]:
    """Yield each ID in a record, with its element. The first is the one that the record is known by."""
    for element in record.walk():
        declared = dtd.elements.get(element.name)
        if not declared or not declared.id_attribute:
            continue
        written = element.attributes.get(declared.id_attribute.name, "")
        if value := " ".join(split_tokens(written)):
            yield element, value


class ConflictFinder:
    """Compares the records that are loaded into one document with those of the station's other documents."""

    def __init__(self, store: Store, file: str, document: int) -> None:
        self._store = store
        self._file = file
        self._document = document
        # False if no record of the station has an ID, so that nothing need be looked up.
        self.can_arise = store.objects(Identifier).filter(record__isnull=False).exists()

    def refuse_any(self, record: Element) -> None:
        """Raise Conflict if the station already has any of the record's IDs."""
        if not self.can_arise:
            return
        dtd = self._store.model.dtd
        ids = {comparable_id(written, dtd): (element, written) for element, written in identifiers(record, dtd)}
        for batch in batched(ids):
            holders = self._holders(batch)
            if not holders:
                continue
            value, key = holders[0]
            element, written = ids[value]
            holder = self._store.objects(Record).get(key=key)
            message = _("The station already has the ID “%(id)s”, in “%(record)s” of %(document)s.")
            cause = message % {"id": written, "record": holder.title, "document": holder.document.name}
            raise Conflict(cause, Place(self._file, element.line, element.column))

    def stored_counterpart(self, record: Element) -> Record | None:
        """Return the stored record of the same element that is known by the same ID, if there is one."""
        if not self.can_arise:
            return None
        dtd = self._store.model.dtd
        first = next(identifiers(record, dtd), None)
        if first is None:
            return None
        _element, written = first
        keys = [key for _value, key in self._holders([comparable_id(written, dtd)])]
        if not keys:
            return None
        for stored in self._store.objects(Record).filter(key__in=keys, element=record.name).order_by("key"):
            if dtd.fold(stored.identifier) == dtd.fold(written):
                return stored
        return None

    def _holders(self, values: list[str]) -> list[tuple[str, int]]:
        """Return each of the IDs that a record of another document has, with that record's key."""
        # Asked once for each record, so the ORM's cost would outweigh the query's.
        statement = (
            f"SELECT value, record_id FROM {Identifier._meta.db_table} "
            f"WHERE value IN ({', '.join(['%s'] * len(values))}) AND record_id IS NOT NULL AND document_id <> %s "
            "ORDER BY id"
        )
        return self._store.select(statement, [*values, self._document])
