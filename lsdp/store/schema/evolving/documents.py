"""Reads stored data as the new model will have it: just as if it were dumped, changed, and about to be loaded."""

from collections.abc import Callable, Iterator

from generator.dtd.declarations import Syntax
from lsdp.markup.tree import (
    Close,
    Doctype,
    Element,
    EntityStart,
    Node,
    Open,
    Part,
    Reference,
    build_trees,
    parts_until_close,
)
from lsdp.store.database import Store
from lsdp.store.history.converting import convert_element, redefine_entities
from lsdp.store.models import Document
from lsdp.store.reading.outline import read_document
from lsdp.store.schema.evolving.evolution import Evolution


class DocumentConverter:
    """Converts the parts of one document, and notes what the way back would not restore."""

    def __init__(self, evolution: Evolution, document: Document) -> None:
        # The keys of the records that lose something, and of those that go altogether.
        self.diminished: set[int] = set()
        self.dropped: list[int] = []
        # How often something is lost outside the records, where there is no history.
        self.lost_outside = 0
        self._evolution = evolution
        self._document = document
        self._indent = document.indent if document.syntax == Syntax.XML else None
        # The key of the record that is being converted; None outside the records.
        self._record: int | None = None

    def tree(self, element: Element, depth: int, parent: str = "") -> Element:
        """Convert an element and all inside it, in place, with its layout spelled out as in a file."""
        is_record = self._record is None and element.name in self._evolution.before.records
        if is_record:
            self._record = element.key
        is_laid_out = self._holds_only_elements(element)
        kept: list[Node] = []
        for child in element.children:
            if not isinstance(child, Element):
                if child != "":
                    kept.append(child)
            elif self._drops(child, element.name):
                self._note_dropped(child)
                if is_laid_out and kept and _is_blank(kept[-1]):
                    kept.pop()
            else:
                kept.append(self.tree(child, depth + 1, element.name))
        element.children = self._with_layout(element, kept, depth) if is_laid_out else kept
        self._convert(element, parent)
        if is_record:
            self._record = None
        return element

    def _with_layout(self, element: Element, kept: list[Node], depth: int) -> list[Node]:
        """Return the children that an element keeps, with the usual layout if it was stored without any."""
        if element.elements() and all(map(_is_blank, kept)):
            return []
        is_spaced = any(isinstance(child, str | Reference | EntityStart) for child in element.children)
        if not kept or is_spaced or self._indent is None:
            return kept
        laid_out: list[Node] = []
        for node in kept:
            laid_out += [self._margin(depth + 1), node]
        laid_out.append(self._margin(depth))
        return laid_out

    def parts(self, store: Store, advance: Callable[[int], None]) -> Iterator[Part]:
        """Read the whole document, and yield its parts converted."""
        evolution = self._evolution
        parts = read_document(store, self._document.pk, advance=advance)
        # For each open element, whether its layout is left unsaid; and their old names, after one for the document.
        unspaced: list[bool] = []
        names = [""]
        # White space is held back until the next part, since it goes if that is dropped.
        blank = ""
        for part in parts:
            if isinstance(part, Open) and evolution.forward.element(part.element.name) in evolution.after.records:
                part = build_trees([part, *parts_until_close(parts)])[0]
            element = part.element if isinstance(part, Open) else part
            is_inside_root = bool(unspaced)
            if isinstance(element, Element) and is_inside_root and self._drops(element, names[-1]):
                self._drop(part, parts)
                blank = ""
                continue
            if is_inside_root and unspaced[-1]:
                depth = len(unspaced) - 1 if isinstance(part, Close) else len(unspaced)
                blank = self._margin(depth)
            if blank:
                yield blank
                blank = ""
            if isinstance(part, Open):
                is_laid_out = self._holds_only_elements(part.element) and self._indent is not None
                unspaced.append(is_laid_out and not part.is_spaced)
                parent = names[-1]
                names.append(part.element.name)
                self._convert(part.element, parent)
                yield Open(part.element)
            elif isinstance(part, Close):
                unspaced.pop()
                names.pop()
                yield part
            elif isinstance(part, Element):
                yield self.tree(part, len(unspaced), names[-1])
            elif isinstance(part, Doctype):
                yield Doctype(evolution.doctypes.get(self._document.pk, part.text))
            elif isinstance(part, str) and _is_blank(part):
                blank = part
            else:
                yield from redefine_entities([part], evolution.forward)

    def _drop(self, first: Part, following: Iterator[Part]) -> None:
        """Note an element as dropped. If it has only been opened, the rest of it is taken from `following`."""
        dropped = [first]
        if isinstance(first, Open):
            dropped += parts_until_close(following)
        for part in dropped:
            self._note_dropped(part.element if isinstance(part, Open) else part)

    def _convert(self, element: Element, parent: str) -> None:
        """Convert one element without its children, and note if the way back would not restore it."""
        evolution = self._evolution
        forward = evolution.forward
        back = evolution.back
        old = element.name
        is_declared = old in evolution.before.dtd.elements
        is_lossy = is_declared and back.child(forward.element(parent), forward.child(parent, old)) != old
        for name, value in list(element.attributes.items()):
            if evolution.drops_data and evolution.removes(old, name) and (old, name) not in forward.clears:
                element.set(name, None)
                is_lossy = True
            elif (old, name) in forward.values:
                new_value = forward.value(old, name, value.strip())
                if back.value(*forward.field(old, name), new_value) != value.strip():
                    is_lossy = True
        if is_lossy or (self._record is not None and self._is_filled_for_good(element)):
            self._note_loss()
        convert_element(element, forward, parent)

    def _is_filled_for_good(self, element: Element) -> bool:
        """Return whether it gains a value that the way back cannot tell from one that was there."""
        forward = self._evolution.forward
        new_name = forward.element(element.name)
        given = {forward.field(element.name, name) for name in element.attributes}
        for field in forward.fills:
            owner, _attribute = field
            if owner == new_name and field not in given and field not in self._evolution.back.clears:
                return True
        return False

    def _drops(self, element: Element, parent: str) -> bool:
        return self._evolution.drops_data and self._evolution.removes_from(parent, element.name)

    def _note_dropped(self, part: Part) -> None:
        waiting = [part] if isinstance(part, Element) else []
        while waiting:
            element = waiting.pop()
            if self._record is None and element.name in self._evolution.before.records:
                self.dropped.append(element.key)
            else:
                self._note_loss()
                waiting += element.elements()

    def _note_loss(self) -> None:
        if self._record is None:
            self.lost_outside += 1
        else:
            self.diminished.add(self._record)

    def _holds_only_elements(self, element: Element) -> bool:
        declared = self._evolution.before.dtd.elements.get(element.name)
        return bool(declared and declared.holds_only_elements)

    def _margin(self, depth: int) -> str:
        indent = self._indent or ""
        return "\n" + indent * depth


def _is_blank(node: Node) -> bool:
    return isinstance(node, str) and not node.strip(" \t\n\r")
