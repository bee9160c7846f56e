"""Reads stored data as the new model will have it: just as if it were dumped, changed, and about to be loaded."""

from collections.abc import Callable, Iterator

from generator.dtd.declarations import Syntax
from lsdp.markup.tree import Close, Doctype, Element, EntityStart, Node, Open, Part, Reference, gather
from lsdp.store.database import Store
from lsdp.store.history.converting import convert, redefined
from lsdp.store.models import Document
from lsdp.store.reading.outline import read_document
from lsdp.store.schema.evolving.evolution import Evolution


class DocumentConverter:
    """Carries the parts of one document, and notes what the way back would not restore."""

    def __init__(self, evolution: Evolution, document: Document) -> None:
        # The keys of the records that lose something, and of those that go altogether.
        self.diminished: set[int] = set()
        self.dropped: list[int] = []
        # How often something is lost outside the records, where there is no history.
        self.lost_outside = 0
        self._evolution, self._document = evolution, document
        self._indent = document.indent if document.syntax == Syntax.XML else None
        self._record: int | None = None

    def tree(self, element: Element, depth: int, parent: str = "") -> Element:
        is_top = self._record is None and element.name in self._evolution.before.records
        self._record = element.key if is_top else self._record
        is_spaced = any(isinstance(each, str | Reference | EntityStart) for each in element.children)
        is_laid_out, kept = self._holds_only_elements(element), list[Node]()
        for child in element.children:
            if isinstance(child, Element) and self._drops(child, element.name):
                self._note_dropped(child)
                kept = kept[:-1] if is_laid_out and kept and _is_blank(kept[-1]) else kept
            elif child != "":
                kept.append(self.tree(child, depth + 1, element.name) if isinstance(child, Element) else child)
        if is_laid_out and element.elements() and all(map(_is_blank, kept)):
            kept = []
        elif is_laid_out and kept and not is_spaced and self._indent is not None:
            kept = [*(each for node in kept for each in (self._margin(depth + 1), node)), self._margin(depth)]
        element.children = kept
        self._convert(element, parent)
        self._record = None if is_top else self._record
        return element

    def parts(self, store: Store, advance: Callable[[int], None]) -> Iterator[Part]:
        """The whole document."""
        evolution, parts = self._evolution, read_document(store, self._document.pk, advance=advance)
        # For each open element, whether its layout is left unsaid.
        unspaced: list[bool] = []
        blank, names = "", [""]
        for part in parts:
            if isinstance(part, Open) and evolution.forward.element(part.element.name) in evolution.after.records:
                part = gather([part, *_up_to_close(parts)])[0]
            element = part.element if isinstance(part, Open) else part
            if isinstance(element, Element) and unspaced and self._drops(element, names[-1]):
                for each in [part, *_up_to_close(parts)] if isinstance(part, Open) else [part]:
                    self._note_dropped(each.element if isinstance(each, Open) else each)
                blank = ""
                continue
            if unspaced and unspaced[-1]:
                blank = self._margin(len(unspaced) - isinstance(part, Close))
            yield from [blank] if blank else []
            blank = ""
            if isinstance(part, Open):
                is_laid_out = self._holds_only_elements(part.element) and self._indent is not None
                unspaced.append(is_laid_out and not part.is_spaced)
                names.append(part.element.name)
                self._convert(part.element, names[-2])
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
                yield from redefined([part], evolution.forward)

    def _convert(self, element: Element, parent: str) -> None:
        evolution, old = self._evolution, element.name
        forward, back = evolution.forward, evolution.back
        is_declared = old in evolution.before.dtd.elements
        is_lossy = is_declared and back.child(forward.element(parent), forward.child(parent, old)) != old
        for name, value in list(element.attributes.items()):
            if evolution.drops_data and evolution.removes(old, name) and (old, name) not in forward.clears:
                element.set(name, None)
                is_lossy = True
            elif (old, name) in forward.values:
                new = forward.value(old, name, value.strip())
                is_lossy |= back.value(*forward.field(old, name), new) != value.strip()
        # The way back cannot tell a value that was filled in from one that was there.
        had = {forward.field(old, name) for name in element.attributes}
        filled = (each for each in forward.fills if each[0] == forward.element(old) and each not in had)
        if is_lossy or (self._record is not None and any(each not in back.clears for each in filled)):
            self._note_loss()
        convert(element, forward, parent)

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
        return "\n" + (self._indent or "") * depth


def _is_blank(node: Node) -> bool:
    return isinstance(node, str) and not node.strip(" \t\n\r")


def _up_to_close(parts: Iterator[Part]) -> Iterator[Part]:
    depth = 1
    while depth:
        yield (part := next(parts))
        depth += isinstance(part, Open) - isinstance(part, Close)
