"""Stores a document as its parts stream past: the frame row by row, and each record through a writer."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from generator.model import Model
from generator.tables import ASIDES
from lsdp.files import limits
from lsdp.markup.tree import Aside, Close, Element, EntityEnd, EntityStart, Open, Part, ReaderProblem, Reference
from lsdp.store.database import Change
from lsdp.store.indexes.words import MAX_INDEXED_LENGTH
from lsdp.store.models import OutlineEntry
from lsdp.store.rows.buffer import RowBuffer
from lsdp.store.rows.from_trees import OwnText, RowPosition
from lsdp.store.validation.content import ContentCheck, SgmlExceptions
from lsdp.store.writing.records import RecordWriter

_ROWS_PER_FLUSH = 20_000
# The white space between the children of one element may pass the limit for a text, since it is not stored.
_MAX_OWN_TEXT_LENGTH = 20 * limits.TEXT_SIZE


class _OpenEntity(NamedTuple):
    """The start of an entity, whose row waits until it is known whether the entity brings records."""

    node: EntityStart
    key: int
    row_position: RowPosition
    records_before: int


@dataclass(slots=True)
class _Frame:
    """An open element of the frame, or the document itself."""

    element: Element
    row_position: RowPosition
    own_text: OwnText
    # None for the document.
    content: ContentCheck | None
    # The next unused row key when this element was opened.
    first_key: int = 0
    child_count: int = 0
    # All the text inside it so far; None once it holds a record, or too much.
    pieces: list[str] | None = field(default_factory=list)
    length: int = 0
    # The entities that are open among its children.
    entities: list[_OpenEntity] = field(default_factory=list)

    def add_text(self, text: str | None) -> None:
        """Add to `pieces`. None stands for a text that is not kept, such as a record's."""
        self.length += len(text or "")
        if self.pieces is None or text is None or self.length > MAX_INDEXED_LENGTH:
            self.pieces = None
        else:
            self.pieces.append(text)


class FrameWriter:
    """Stores the parts of one document, and writes its outline.

    `admit` is asked whether each record is to be stored in this document. Without it, all are.
    """

    def __init__(
        self,
        model: Model,
        change: Change,
        buffer: RowBuffer,
        writer: RecordWriter,
        admit: Callable[[Element], bool] | None = None,
    ) -> None:
        # How many records have been stored.
        self.records = 0
        # The root element, without its children.
        self.root: Element | None = None
        self._model = model
        self._change = change
        self._buffer = buffer
        self._record_writer = writer
        self._row_writer = writer.row_writer
        self._admit = admit
        self._outline = buffer.rows_of(OutlineEntry, "key", "document_id", "sequence", "table", "depth", "size")
        self._stack = [_Frame(Element(""), RowPosition(None, 0, None), OwnText(None, 0), None)]
        self._key_at_last_flush = change.next_key

    def write(self, parts: Iterable[Part]) -> None:
        """Store the next parts of the document. The buffer is flushed now and then, and the caller finishes it."""
        for part in parts:
            self._write_part(part)

    def _write_part(self, part: Part) -> None:
        frame = self._stack[-1]
        if isinstance(part, Close):
            self._close()
        elif isinstance(part, Open):
            self._open(part.element)
        elif isinstance(part, Element) and part.name in self._model.records:
            self._write_record(part)
        elif isinstance(part, Element):
            self._open(part)
            for child in part.children:
                self._write_part(child)
            self._close()
        elif isinstance(part, ReaderProblem) and frame.content is None:
            self._record_writer.findings.add_reader_problem(part, frame.element)
        else:
            if frame.content:
                frame.content.add(part)
            if isinstance(part, str | Reference):
                frame.own_text.add(part)
                frame.add_text(part if isinstance(part, str) else part.text)
                if frame.own_text.length > _MAX_OWN_TEXT_LENGTH:
                    raise self._row_writer.too_large(frame.element)
            elif not isinstance(part, ReaderProblem):
                self._write_aside(part)
        if self._change.next_key - self._key_at_last_flush > _ROWS_PER_FLUSH:
            self._buffer.flush()
            self._key_at_last_flush = self._change.next_key

    def _take_position(self, node: Element | Aside) -> RowPosition:
        """Make a node the next child of the innermost open element."""
        frame = self._stack[-1]
        position = frame.child_count
        frame.child_count += 1
        offset = frame.own_text.child(node)
        return RowPosition(frame.element.key or None, position, offset or None)

    def _place_element(self, element: Element) -> tuple[RowPosition, SgmlExceptions]:
        """Give an element a key if it lacks one. Returns its position, and the exceptions in force there."""
        if element.key <= 0:
            element.key = self._row_writer.new_key()
        if self.root is None:
            self.root = element.without_children()
        content = self._stack[-1].content
        if not content:
            return self._take_position(element), SgmlExceptions()
        content.add(element)
        return self._take_position(element), content.exceptions

    def _open(self, element: Element) -> None:
        first_key = self._change.next_key
        if element.key > 0:
            self._skip_keys(1)
        row_position, around = self._place_element(element)
        own_text = OwnText(self._row_writer.indent, len(self._stack) - 1)
        content = self._record_writer.checker.open(element, around, self._stack[-1].element.name)
        self._stack.append(_Frame(element, row_position, own_text, content, first_key))

    def _close(self) -> None:
        frame = self._stack.pop()
        element = frame.element
        if frame.content:
            frame.content.end()
        own = self._row_writer.close(element, frame.row_position, frame.own_text)
        self._record_writer.checker.text(element, own)

        indexer = self._record_writer.headword_indexer.indexer
        document = self._record_writer.findings.document
        whole = None if frame.pieces is None else indexer.joined(element, frame.pieces)
        indexer.note_attributes(element, document, None)
        indexer.note_text(element, document, None, own, own if whole is None else whole, is_inline=True)
        self._stack[-1].add_text(whole)

        table = self._model.schema.elements.get(element.name, ASIDES)
        self._add_to_outline(element.key, table.name, self._change.next_key - frame.first_key, frame.first_key)

    def _write_record(self, record: Element) -> None:
        if self._admit and not self._admit(record):
            self._stack[-1].own_text.drop_blank_run()
            return
        first_key = self._change.next_key
        if record.key > 0:
            self._skip_keys(sum(1 for _element in record.walk()))
        row_position, around = self._place_element(record)
        self._record_writer.write(record, row_position, len(self._stack) - 1, around)
        self._add_to_outline(record.key, "", self._change.next_key - first_key, first_key)
        self._stack[-1].add_text(None)
        self.records += 1

    def _skip_keys(self, count: int) -> None:
        """Order and size are read off the keys given out. So elements that keep old keys use up as many new ones."""
        self._change.next_key += count

    def _write_aside(self, node: Aside) -> None:
        entities = self._stack[-1].entities
        key = self._row_writer.new_key()
        row_position = self._take_position(node)
        if isinstance(node, EntityStart):
            entities.append(_OpenEntity(node, key, row_position, self.records))
            return
        if isinstance(node, EntityEnd):
            start = entities.pop()
            # A dump must hold every record itself, so an entity that brought records is not written again.
            if self.records > start.records_before:
                return
            self._store_aside(start.node, start.key, start.row_position)
        self._store_aside(node, key, row_position)

    def _store_aside(self, node: Aside, key: int, row_position: RowPosition) -> None:
        self._row_writer.aside(node, key, row_position, None)
        self._add_to_outline(key, ASIDES.name, 1, key)

    def _add_to_outline(self, key: int, table: str, size: int, first_key: int) -> None:
        document = self._record_writer.findings.document
        depth = len(self._stack) - 1
        self._outline.append((key, document, first_key * OutlineEntry.SPACING, table, depth, size))
