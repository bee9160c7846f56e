"""Turns elements into rows.

An element's own text goes into one cell, and each child notes at what offset of that text it stands. White
space between the children of element content is kept only where it differs from the document's usual layout.
"""

from io import StringIO
from typing import NamedTuple

from customisation.errors import Place, Refusal
from generator.model import Model
from generator.tables import ASIDES
from lsdp.files import limits
from lsdp.markup.tree import Aside, Element, EntityStart, Node, ReaderProblem, Reference
from lsdp.store.database import Change
from lsdp.store.rows.buffer import RowBuffer
from lsdp.store.rows.cells import RowPlan, list_values, plan_row
from lsdp.store.rows.extras import ASIDE_KINDS, Extra, write_extra

# No text of fewer characters can pass the limit in bytes.
SURELY_SMALL = limits.TEXT_SIZE // 4
_NOT_LAID_OUT = frozenset({str, Reference, EntityStart, ReaderProblem})


class RowPosition(NamedTuple):
    """Where a row stands in its document."""

    parent: int | None
    position: int
    offset: int | None


class OwnText:
    """The text of one element, gathered between its children."""

    def __init__(self, indent: str | None, depth: int) -> None:
        self.length = 0
        self._text = StringIO(newline="")
        self._run: list[str] = []
        self._entities: list[tuple[int, int, str]] = []
        self._margin = "" if indent is None else "\n" + indent * depth
        self._gap = "" if indent is None else self._margin + indent
        self._is_usual = True
        self._has_children = False

    def add(self, piece: str | Reference) -> None:
        if isinstance(piece, Reference):
            self._entities.append((self.length, len(piece.text), piece.name))
            piece = piece.text
        # A stored tree says "no layout here" with an empty text.
        self._is_usual &= piece != ""
        self._run.append(piece)
        self.length += len(piece)

    def child(self, node: Element | Aside) -> int:
        """Note that a child stands here, and return its offset."""
        self._is_usual &= self._end_run() == self._gap and not isinstance(node, EntityStart)
        self._has_children = True
        return self.length

    def drop_blank_run(self) -> None:
        """Forget the white space before a child that is not stored after all."""
        if not (run := "".join(self._run)).strip() and not self._entities:
            self.length -= len(run)
            self._run.clear()

    def finish(self, plan: RowPlan, extra: Extra) -> str | None:
        """The text if it must be kept, with `extra` completed; None if it is only the usual layout."""
        self._is_usual &= self._end_run() == (self._margin if self._has_children else "") and not self._entities
        text = self._text.getvalue()
        is_layout = plan.holds_only_elements and (self._is_usual or (len(text) > SURELY_SMALL and text.isspace()))
        if is_layout or not (text or plan.text or plan.holds_only_elements):
            return None
        if self._entities:
            extra["entities"] = self._entities
        if not plan.text and (text or plan.holds_only_elements):
            extra["text"] = text
        return text

    def _end_run(self) -> str:
        run = "".join(self._run)
        self._text.write(run)
        self._run.clear()
        return run


class RowWriter:
    def __init__(self, model: Model, buffer: RowBuffer, change: Change, file: str, indent: str | None) -> None:
        self.indent = indent
        self._model = model
        self._buffer = buffer
        self._change = change
        self._file = file
        self._plans: dict[str | tuple[str, ...], RowPlan] = {}
        self._asides = buffer.rows(ASIDES.name, [column.name for column in ASIDES.columns])

    def new_key(self) -> int:
        self._change.next_key += 1
        return self._change.next_key - 1

    def tree(self, element: Element, slot: tuple[int | None, int, int | None], record: int, depth: int) -> None:
        """Store an element whose key is set, and all inside it. Elements that have no key yet get one."""
        plan = (None if element.attributes else self._plans.get(element.name)) or self.plan(element)
        children = element.children
        if plan.is_plain and len(children) == 1 and plan.text and not element.spellings:
            # Most elements of a lexicon are this: a short text, and at most some plain attributes.
            only = children[0]
            if type(only) is str and len(only) < SURELY_SMALL:
                given = element.attributes
                if not given or sum(map(len, given.values())) < SURELY_SMALL:
                    plan.rows.append((element.key, slot[0], record, slot[1], slot[2], None, only, *given.values()))
                    return
        extra: Extra = {}
        text, placed = None, self._usually_placed(element, depth) if plan.holds_only_elements else None
        if placed is None:
            text, placed = self._place(element, plan, extra, depth)
        self.row(element, slot, record, text, extra)
        change, key = self._change, element.key
        for position, (child, offset) in enumerate(placed):
            if type(child) is Element:
                if child.key <= 0:
                    child.key = change.next_key
                    change.next_key += 1
                self.tree(child, (key, position, offset), record, depth + 1)
            elif not isinstance(child, Element):
                self.aside(child, self.new_key(), RowPosition(key, position, offset), record)

    def close(self, element: Element, slot: RowPosition, own: OwnText) -> str:
        """Store an element of the frame, whose children are already stored. Returns its text."""
        extra: Extra = {}
        text = own.finish(self.plan(element), extra)
        self.row(element, slot, None, text, extra)
        return text or ""

    def row(
        self,
        element: Element,
        slot: tuple[int | None, int, int | None],
        record: int | None,
        text: str | None,
        extra: Extra,
    ) -> None:
        plan = self.plan(element)
        cells = plan.cells(element, extra) if element.attributes or plan.fixed else []
        if plan.text:
            cells.insert(0, cell := plan.text.to_cell(text or ""))
            if text and (cell is None or plan.text.to_text(cell) != text):
                extra["text"] = text
        row = (element.key, slot[0], record, slot[1], slot[2], write_extra(extra) if extra else None, *cells)
        if cells or extra:
            self.check_size([cell for cell in row[5:] if isinstance(cell, str)], element)
        plan.rows.append(row)
        for name, rows in plan.lists:
            values = enumerate(list_values(element.attributes[name]))
            rows += [(self.new_key(), element.key, record, position, value) for position, value in values]

    def aside(self, node: Aside, key: int, slot: RowPosition, record: int | None) -> None:
        self.check_size([node.text], None)
        row = (key, slot.parent, record, slot.position, slot.offset, None, node.text, ASIDE_KINDS[type(node)], None)
        self._asides.append(row)

    def check_size(self, texts: list[str], element: Element | None) -> None:
        if sum(map(len, texts)) > SURELY_SMALL and sum(len(text.encode()) for text in texts) > limits.TEXT_SIZE:
            raise self.too_large(element)

    def too_large(self, element: Element | None) -> Refusal:
        what = f"The text of this <{element.name}>" if element else "A comment or declaration"
        place = Place(self._file, element.line, element.column) if element else Place(self._file, 1)
        return Refusal(f"{what} passes the limit of {limits.TEXT_SIZE:,} bytes. Divide it into parts.", place)

    def plan(self, element: Element) -> RowPlan:
        shape = (element.name, *element.attributes) if element.attributes else element.name
        if shape not in self._plans:
            self._plans[shape] = plan_row(self._model, self._buffer, element.name, tuple(element.attributes))
        return self._plans[shape]

    def laid_out(self, element: Element, depth: int) -> list[Node] | None:
        """What stands between the margins, if those are just as usual."""
        nodes = element.children
        if self.indent is None or not nodes:
            return nodes
        margins, nodes = nodes[::2], nodes[1::2]
        margin = "\n" + self.indent * depth
        is_usual = nodes and margins.pop() == margin and margins.count(margin + self.indent) == len(nodes)
        return nodes if is_usual else None

    def _usually_placed(self, element: Element, depth: int) -> list[tuple[Element | Aside, int | None]] | None:
        """The children, if it is plain at a glance that only the usual layout lies between them."""
        if (nodes := self.laid_out(element, depth)) is not None and _NOT_LAID_OUT.isdisjoint(map(type, nodes)):
            return [(node, None) for node in nodes]  # type: ignore[misc]
        return None

    def _place(
        self, element: Element, plan: RowPlan, extra: Extra, depth: int
    ) -> tuple[str | None, list[tuple[Element | Aside, int | None]]]:
        own = OwnText(self.indent, depth)
        placed: list[tuple[Element | Aside, int | None]] = []
        for child in element.children:
            if isinstance(child, str | Reference):
                own.add(child)
            elif not isinstance(child, ReaderProblem):
                placed.append((child, own.child(child)))
        text = own.finish(plan, extra)
        return text, placed if text else [(child, None) for child, _ in placed]
