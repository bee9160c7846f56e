"""Adds many records to the end of a station's one document, as quickly as a load."""

from collections.abc import Iterable

from django.db.models import F

from lsdp.markup.tree import Element
from lsdp.store.database import Change, Store
from lsdp.store.models import Document, OutlineEntry
from lsdp.store.rows.buffer import RowBuffer
from lsdp.store.rows.from_trees import RowPosition
from lsdp.store.validation.content import SgmlExceptions
from lsdp.store.writing import placing
from lsdp.store.writing.frames import FrameWriter
from lsdp.store.writing.loading import new_document
from lsdp.store.writing.records import RecordWriter

_SPACING, _ROOM = 1 << 16, 1 << 44


class Appender:
    """For a root that takes its records in any order. Like a load it writes no revisions, and leaves references to
    be checked afterwards.
    """

    def __init__(self, store: Store, change: Change, file: str) -> None:
        self._store, self._change, self._buffer = store, change, RowBuffer(store)
        self._root = self._found_root() or self._new_root()
        self.document = store.objects(Document).get(pk=self._root.document_id)
        self._writer = RecordWriter(
            store, change, self._buffer, self.document, file, store.model.dtd, is_laid_out=False
        )
        self._outline = self._buffer.rows_of(OutlineEntry, "key", "document_id", "sequence", "table", "depth", "size")
        self._slot, self._sequence = placing.end_of(store, self._root)
        later = store.objects(OutlineEntry).filter(document=self.document, sequence__gt=self._sequence)
        later.update(sequence=F("sequence") + _ROOM)

    def add(self, records: Iterable[Element]) -> None:
        """They can be read when this returns."""
        change, start = self._change, self._change.next_key
        for record in records:
            change.allow(None, record)
            record.key = change.next_key
            change.next_key += 1
            self._writer.write(record, self._slot, 1, SgmlExceptions())
            self._slot = RowPosition(self._slot.parent, self._slot.position + 1, self._slot.offset)
            self._sequence += _SPACING
            self._outline.append((record.key, self.document.pk, self._sequence, "", 1, change.next_key - record.key))
        self._buffer.finish()
        self._store.objects(OutlineEntry).filter(key=self._root.key).update(size=F("size") + change.next_key - start)

    def _found_root(self) -> OutlineEntry | None:
        table = self._store.model.schema.elements[self._store.model.root].name
        rows = self._store.select(f"SELECT MIN(id_row) FROM {self._store.quote(table)} WHERE id_parent IS NULL")
        return self._store.objects(OutlineEntry).filter(key=rows[0][0] or 0).first()

    def _new_root(self) -> OutlineEntry:
        store, model, root = self._store, self._store.model, Element(self._store.model.root)
        document = new_document(store, self._change, f"{store.name}.xml", model.dtd.syntax, None, indent="  ")
        writer = RecordWriter(store, self._change, self._buffer, document, None, model.dtd)
        FrameWriter(model, self._change, self._buffer, writer, lambda record: True).write([root])
        self._buffer.finish()
        return store.objects(OutlineEntry).get(key=root.key)
