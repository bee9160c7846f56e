"""Turns elements into rows.

An element's own text goes into one cell, and each child notes at what offset of that text it stands. White
space between the children of element content is kept only where it differs from the document's usual layout.
"""

from io import StringIO
from typing import NamedTuple

from django.utils.translation import gettext as _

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
_NOT_IN_USUAL_LAYOUT = frozenset({str, Reference, EntityStart, ReaderProblem})
# A `RowPosition`, or the plain tuple that is cheaper to make for every element.
_Position = tuple[int | None, int, int | None]
# The children that get rows, each with its offset in its parent's text.
_ChildrenWithOffsets = list[tuple[Element | Aside, int | None]]


class RowPosition(NamedTuple):
    """Where a row stands: its parent's key, its position among its siblings, and its offset in the parent's text."""

    parent: int | None
    position: int
    offset: int | None


class OwnText:
    """The text of one element, gathered between its children."""

    def __init__(self, indent: str | None, depth: int) -> None:
        self.length = 0
        self._text = StringIO(newline="")
        # The text since the last child.
        self._run: list[str] = []
        self._entities: list[tuple[int, int, str]] = []
        # In the usual layout, the margin comes before the end tag, and the gap before each child.
        self._margin = "" if indent is None else "\n" + indent * depth
        self._gap = "" if indent is None else self._margin + indent
        self._is_usual = True
        self._has_children = False

    def add(self, piece: str | Reference) -> None:
        """Append a piece of text, or an entity reference."""
        if isinstance(piece, Reference):
            self._entities.append((self.length, len(piece.text), piece.name))
            piece = piece.text
        # A stored tree says "no layout here" with an empty text.
        if piece == "":
            self._is_usual = False
        self._run.append(piece)
        self.length += len(piece)

    def child(self, node: Element | Aside) -> int:
        """Note that a child stands here, and return its offset."""
        if self._end_run() != self._gap or isinstance(node, EntityStart):
            self._is_usual = False
        self._has_children = True
        return self.length

    def drop_blank_run(self) -> None:
        """Forget the white space before a child that is not stored after all."""
        run = "".join(self._run)
        if not run.strip() and not self._entities:
            self.length -= len(run)
            self._run.clear()

    def finish(self, plan: RowPlan, extra: Extra) -> str | None:
        """Return the text, and add to `extra` what its cell cannot hold. None if nothing need be kept."""
        usual_ending = self._margin if self._has_children else ""
        if self._end_run() != usual_ending or self._entities:
            self._is_usual = False
        text = self._text.getvalue()
        if plan.holds_only_elements:
            is_only_layout = self._is_usual or (len(text) > SURELY_SMALL and text.isspace())
            if is_only_layout:
                return None
        elif not text and not plan.text:
            return None
        if self._entities:
            extra["entities"] = self._entities
        if not plan.text:
            extra["text"] = text
        return text

    def _end_run(self) -> str:
        run = "".join(self._run)
        self._text.write(run)
        self._run.clear()
        return run


class RowWriter:
    """Turns any element into rows in a buffer. `FastPathWriter` is a quicker way for the ordinary ones.

    `file` is named in refusals, and `indent` is the document's usual indentation, or None if it has none.
    """

    def __init__(self, model: Model, buffer: RowBuffer, change: Change, file: str, indent: str | None) -> None:
        self.indent = indent
        self._model = model
        self._buffer = buffer
        self._change = change
        self._file = file
        self._plans: dict[str | tuple[str, ...], RowPlan] = {}
        self._asides = buffer.rows(ASIDES.name, [column.name for column in ASIDES.columns])

    def new_key(self) -> int:
        """Take the next free row key."""
        key = self._change.next_key
        self._change.next_key += 1
        return key

    def tree(self, element: Element, row_position: _Position, record: int, depth: int) -> None:
        """Store an element whose key is set, and all inside it. Elements that have no key yet get one."""
        # This runs for every element, so it avoids calls of `plan`, `row` and `new_key` where it can.
        plan = None if element.attributes else self._plans.get(element.name)
        if plan is None:
            plan = self.plan(element)
        children = element.children
        if plan.is_plain and len(children) == 1 and plan.text and not element.spellings:
            # Most elements of a lexicon are this: a short text, and at most some plain attributes.
            only = children[0]
            if type(only) is str and len(only) < SURELY_SMALL:
                given = element.attributes
                if not given or sum(map(len, given.values())) < SURELY_SMALL:
                    parent, position, offset = row_position
                    plan.rows.append((element.key, parent, record, position, offset, None, only, *given.values()))
                    return

        extra: Extra = {}
        text = None
        placed = self._children_in_usual_layout(element, depth) if plan.holds_only_elements else None
        if placed is None:
            text, placed = self._split_text_and_children(element, plan, extra, depth)
        self.row(element, row_position, record, text, extra)

        change = self._change
        key = element.key
        for position, (child, offset) in enumerate(placed):
            if type(child) is Element:
                if child.key <= 0:
                    child.key = change.next_key
                    change.next_key += 1
                self.tree(child, (key, position, offset), record, depth + 1)
            elif not isinstance(child, Element):
                self.aside(child, self.new_key(), RowPosition(key, position, offset), record)

    def close(self, element: Element, row_position: RowPosition, own: OwnText) -> str:
        """Store an element of the frame, whose children are already stored. Returns its text."""
        extra: Extra = {}
        text = own.finish(self.plan(element), extra)
        self.row(element, row_position, None, text, extra)
        return text or ""

    def row(
        self, element: Element, row_position: _Position, record: int | None, text: str | None, extra: Extra
    ) -> None:
        """Store one element's own row, and the rows of its list attributes."""
        plan = self.plan(element)
        cells = plan.cells(element, extra) if element.attributes or plan.fixed else []
        if plan.text:
            cell = plan.text.to_cell(text or "")
            cells.insert(0, cell)
            if text and (cell is None or plan.text.to_text(cell) != text):
                extra["text"] = text
        stored_extra = write_extra(extra) if extra else None
        if cells or extra:
            self.check_size([cell for cell in (stored_extra, *cells) if isinstance(cell, str)], element)
        parent, position, offset = row_position
        plan.rows.append((element.key, parent, record, position, offset, stored_extra, *cells))
        for name, list_rows in plan.lists:
            for index, value in enumerate(list_values(element.attributes[name])):
                list_rows.append((self.new_key(), element.key, record, index, value))

    def aside(self, node: Aside, key: int, row_position: RowPosition, record: int | None) -> None:
        """Store a node that is neither element nor text, such as a comment."""
        self.check_size([node.text], None)
        parent, position, offset = row_position
        self._asides.append((key, parent, record, position, offset, None, node.text, ASIDE_KINDS[type(node)], None))

    def check_size(self, texts: list[str], element: Element | None) -> None:
        """Refuse texts that together are too large for one row."""
        if sum(map(len, texts)) > SURELY_SMALL and sum(len(text.encode()) for text in texts) > limits.TEXT_SIZE:
            raise self.too_large(element)

    def too_large(self, element: Element | None) -> Refusal:
        """Return the refusal for an element that is too large, or with None, for an aside."""
        limit = f"{limits.TEXT_SIZE:,}"
        if element is None:
            message = _("A comment or declaration passes the limit of %(limit)s bytes. Divide it into parts.")
            return Refusal(message % {"limit": limit}, Place(self._file, 1))
        message = _("The text of this <%(element)s> passes the limit of %(limit)s bytes. Divide it into parts.")
        place = Place(self._file, element.line, element.column)
        return Refusal(message % {"element": element.name, "limit": limit}, place)

    def plan(self, element: Element) -> RowPlan:
        """Return the plan for storing an element, cached by its name and those of its attributes."""
        shape = (element.name, *element.attributes) if element.attributes else element.name
        if shape not in self._plans:
            self._plans[shape] = plan_row(self._model, self._buffer, element.name, tuple(element.attributes))
        return self._plans[shape]

    def children_without_layout(self, element: Element, depth: int) -> list[Node] | None:
        """Return an element's children without the white space between them, or None if that is not as usual."""
        children = element.children
        if self.indent is None or not children:
            return children
        spaces = children[::2]
        nodes = children[1::2]
        margin = "\n" + self.indent * depth
        if nodes and spaces.pop() == margin and spaces.count(margin + self.indent) == len(nodes):
            return nodes
        return None

    def _children_in_usual_layout(self, element: Element, depth: int) -> _ChildrenWithOffsets | None:
        """Return the children, if it is plain at a glance that only the usual layout lies between them."""
        nodes = self.children_without_layout(element, depth)
        if nodes is not None and _NOT_IN_USUAL_LAYOUT.isdisjoint(map(type, nodes)):
            return [(node, None) for node in nodes]  # type: ignore[misc]
        return None

    def _split_text_and_children(
        self, element: Element, plan: RowPlan, extra: Extra, depth: int
    ) -> tuple[str | None, _ChildrenWithOffsets]:
        """Return the element's own text, if that must be kept, and its other children with their offsets in it."""
        own = OwnText(self.indent, depth)
        placed: _ChildrenWithOffsets = []
        for child in element.children:
            if isinstance(child, str | Reference):
                own.add(child)
            elif not isinstance(child, ReaderProblem):
                placed.append((child, own.child(child)))
        text = own.finish(plan, extra)
        if not text:
            placed = [(child, None) for child, _offset in placed]
        return text, placed
