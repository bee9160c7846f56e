"""Adds many records to the end of a station's one document, as quickly as a load."""

from collections.abc import Iterable

from django.db.models import F

from lsdp.markup.tree import Element
from lsdp.store.database import Change, Store
from lsdp.store.models import Document, OutlineEntry
from lsdp.store.rows.buffer import RowBuffer
from lsdp.store.rows.from_trees import RowPosition
from lsdp.store.validation.content import SgmlExceptions
from lsdp.store.writing import record_positions
from lsdp.store.writing.frames import FrameWriter
from lsdp.store.writing.loading import new_document
from lsdp.store.writing.records import RecordWriter

# In the outline: the step between new records, and how far what follows them is moved along.
_SEQUENCE_STEP = 1 << 16
_SEQUENCE_ROOM = 1 << 44
# The records are children of the root.
_DEPTH = 1


class Appender:
    """Appends records to a root that takes them in any order, and makes the document if there is none.

    Like a load it writes no revisions, and leaves references to be checked afterwards.
    """

    def __init__(self, store: Store, change: Change, file: str) -> None:
        self._store = store
        self._change = change
        self._buffer = RowBuffer(store)
        self._root = self._existing_root() or self._new_root()
        self.document = store.objects(Document).get(pk=self._root.document_id)
        self._writer = RecordWriter(
            store, change, self._buffer, self.document, file, store.model.dtd, is_laid_out=False
        )
        self._outline = self._buffer.rows_of(OutlineEntry, "key", "document_id", "sequence", "table", "depth", "size")
        self._row_position, self._sequence = record_positions.end_of(store, self._root)
        later = store.objects(OutlineEntry).filter(document=self.document, sequence__gt=self._sequence)
        later.update(sequence=F("sequence") + _SEQUENCE_ROOM)

    def add(self, records: Iterable[Element]) -> None:
        """Store records. They can be read when this returns."""
        change = self._change
        first_key = change.next_key
        for record in records:
            change.allow(None, record)
            record.key = change.next_key
            change.next_key += 1
            self._writer.write(record, self._row_position, _DEPTH, SgmlExceptions())
            parent, position, offset = self._row_position
            self._row_position = RowPosition(parent, position + 1, offset)
            self._sequence += _SEQUENCE_STEP
            size = change.next_key - record.key
            self._outline.append((record.key, self.document.pk, self._sequence, "", _DEPTH, size))
        self._buffer.finish()
        rows_added = change.next_key - first_key
        self._store.objects(OutlineEntry).filter(key=self._root.key).update(size=F("size") + rows_added)

    def _existing_root(self) -> OutlineEntry | None:
        table = self._store.model.schema.elements[self._store.model.root].name
        rows = self._store.select(f"SELECT MIN(id_row) FROM {self._store.quote(table)} WHERE id_parent IS NULL")
        return self._store.objects(OutlineEntry).filter(key=rows[0][0] or 0).first()

    def _new_root(self) -> OutlineEntry:
        store = self._store
        model = store.model
        root = Element(model.root)
        document = new_document(store, self._change, f"{store.name}.xml", model.dtd.syntax, None, indent="  ")
        writer = RecordWriter(store, self._change, self._buffer, document, None, model.dtd)
        FrameWriter(model, self._change, self._buffer, writer).write([root])
        self._buffer.finish()
        return store.objects(OutlineEntry).get(key=root.key)
