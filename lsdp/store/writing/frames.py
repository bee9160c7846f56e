"""Stores a document as its parts stream past: the frame row by row, and each record through a writer."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from generator.model import Model
from generator.tables import ASIDES
from lsdp.files import limits
from lsdp.markup.tree import Aside, Close, Element, EntityEnd, EntityStart, Open, Part, ReaderProblem, Reference
from lsdp.store.database import Change
from lsdp.store.indexes.words import LONGEST
from lsdp.store.models import OutlineEntry
from lsdp.store.rows.buffer import RowBuffer
from lsdp.store.rows.from_trees import OwnText, RowPosition
from lsdp.store.validation.content import ContentCheck, SgmlExceptions
from lsdp.store.writing.records import RecordWriter

_ROWS_PER_FLUSH = 20_000
_LONGEST_LAYOUT = 20 * limits.TEXT_SIZE


@dataclass(slots=True)
class _Frame:
    """An open element of the frame, or the document itself."""

    element: Element
    slot: RowPosition
    own: OwnText
    content: ContentCheck | None
    # The next key to be given out when it was opened.
    first: int = 0
    children: int = 0
    # All the text inside it so far; None once it holds a record, or too much.
    pieces: list[str] | None = field(default_factory=list)
    length: int = 0
    # Each entity that is open among its children: the row to write, and how many records came before it.
    entities: list[tuple[EntityStart, int, RowPosition, int]] = field(default_factory=list)

    def add_text(self, text: str | None) -> None:
        self.length += len(text or "")
        if self.pieces is None or text is None or self.length > LONGEST:
            self.pieces = None
        else:
            self.pieces.append(text)


class FrameWriter:
    def __init__(
        self, model: Model, change: Change, buffer: RowBuffer, writer: RecordWriter, admit: Callable[[Element], bool]
    ) -> None:
        """`admit` says whether a record is to be stored in this document."""
        self.records = 0
        self.root: Element | None = None
        self._model, self._change, self._buffer = model, change, buffer
        self._writer, self._shredder, self._admit = writer, writer.row_writer, admit
        self._outline = buffer.rows_of(OutlineEntry, "key", "document_id", "sequence", "table", "depth", "size")
        self._stack = [_Frame(Element(""), RowPosition(None, 0, None), OwnText(None, 0), None)]
        self._flushed_at = change.next_key

    def write(self, parts: Iterable[Part]) -> None:
        for part in parts:
            self._part(part)

    def _part(self, part: Part) -> None:
        frame = self._stack[-1]
        if isinstance(part, Close):
            self._close()
        elif isinstance(part, Open):
            self._open(part.element)
        elif isinstance(part, Element) and part.name in self._model.records:
            self._record(part)
        elif isinstance(part, Element):
            self._open(part)
            for child in part.children:
                self._part(child)
            self._close()
        elif isinstance(part, ReaderProblem) and frame.content is None:
            self._writer.findings.flaw(part, frame.element)
        else:
            if frame.content:
                frame.content.add(part)
            if isinstance(part, str | Reference):
                frame.own.add(part)
                frame.add_text(part if isinstance(part, str) else part.text)
                if frame.own.length > _LONGEST_LAYOUT:
                    raise self._shredder.too_large(frame.element)
            elif not isinstance(part, ReaderProblem):
                self._aside(part)
        if self._change.next_key - self._flushed_at > _ROWS_PER_FLUSH:
            self._buffer.flush()
            self._flushed_at = self._change.next_key

    def _take_slot(self, node: Element | Aside) -> RowPosition:
        frame = self._stack[-1]
        frame.children += 1
        return RowPosition(frame.element.key or None, frame.children - 1, frame.own.child(node) or None)

    def _enter(self, element: Element) -> tuple[RowPosition, SgmlExceptions]:
        content = self._stack[-1].content
        element.key = element.key if element.key > 0 else self._shredder.new_key()
        self.root = self.root or element.shell()
        if content:
            content.add(element)
        return self._take_slot(element), content.exceptions if content else SgmlExceptions()

    def _mark(self, element: Element, size: int) -> int:
        """Order and size are read off the keys given out. So an element that keeps old ones uses up as many."""
        first = self._change.next_key
        self._change.next_key += size if element.key > 0 else 0
        return first

    def _open(self, element: Element) -> None:
        first = self._mark(element, 1)
        slot, around = self._enter(element)
        own = OwnText(self._shredder.indent, len(self._stack) - 1)
        content = self._writer.checker.open(element, around, self._stack[-1].element.name)
        self._stack.append(_Frame(element, slot, own, content, first))

    def _close(self) -> None:
        frame = self._stack.pop()
        if frame.content:
            frame.content.end()
        own = self._shredder.close(frame.element, frame.slot, frame.own)
        self._writer.checker.text(frame.element, own)
        indexer, document = self._writer.headword_indexer.indexer, self._writer.findings.document
        whole = None if frame.pieces is None else indexer.joined(frame.element, frame.pieces)
        indexer.note_attributes(frame.element, document, None)
        indexer.note_text(frame.element, document, None, own, own if whole is None else whole, is_inline=True)
        self._stack[-1].add_text(whole)
        table = self._model.schema.elements.get(frame.element.name, ASIDES)
        self._list(frame.element.key, table.name, self._change.next_key - frame.first, frame.first)

    def _record(self, record: Element) -> None:
        if not self._admit(record):
            self._stack[-1].own.drop_blank_run()
            return
        first = self._mark(record, sum(1 for _ in record.walk()) if record.key > 0 else 0)
        slot, around = self._enter(record)
        self._writer.write(record, slot, len(self._stack) - 1, around)
        self._list(record.key, "", self._change.next_key - first, first)
        self._stack[-1].add_text(None)
        self.records += 1

    def _aside(self, node: Aside) -> None:
        entities = self._stack[-1].entities
        key, slot = self._shredder.new_key(), self._take_slot(node)
        if isinstance(node, EntityStart):
            entities.append((node, key, slot, self.records))
            return
        if isinstance(node, EntityEnd):
            start, start_key, start_slot, records_before = entities.pop()
            # A dump must hold every record itself, so an entity that brought records is not written again.
            if self.records > records_before:
                return
            self._store_aside(start, start_key, start_slot)
        self._store_aside(node, key, slot)

    def _store_aside(self, node: Aside, key: int, slot: RowPosition) -> None:
        self._shredder.aside(node, key, slot, None)
        self._list(key, ASIDES.name, 1, key)

    def _list(self, key: int, table: str, size: int, first: int) -> None:
        document, depth = self._writer.findings.document, len(self._stack) - 1
        self._outline.append((key, document, first * OutlineEntry.SPACING, table, depth, size))
