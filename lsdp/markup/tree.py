"""Documents as trees of nodes, and as streams of parts when they are too large to hold whole."""

import gc
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from customisation.messages import Message


@dataclass(slots=True, eq=False)
class Element:
    """An element with its attributes and children.

    Names are as written, prefix and all: to a DTD, `xmlns:dc` is an attribute like any other.

    Comparing and pickling are loops. Python would do both by recursion in C, which has a low limit of its own in
    version 3.12, and in other versions can overflow the stack of a thread.
    """

    name: str
    attributes: dict[str, str] = field(default_factory=dict)
    children: list["Node"] = field(default_factory=list)
    line: int = 0
    column: int = 0
    # The key of its row, once it is stored.
    key: int = 0
    # The attribute values that were written with entity references.
    spellings: dict[str, list["str | Reference"]] | None = None

    __hash__ = None  # type: ignore[assignment]

    def __eq__(self, other: object) -> bool:
        """Whether the markup is the same, all the way down. Places and keys do not count."""
        if not isinstance(other, Element):
            return NotImplemented
        waiting = [(self, other)]
        while waiting:
            ours, theirs = waiting.pop()
            if ours is theirs:
                continue
            if ours.name != theirs.name or len(ours.children) != len(theirs.children):
                return False
            if ours.attributes != theirs.attributes or ours.spellings != theirs.spellings:
                return False
            for our_child, their_child in zip(ours.children, theirs.children, strict=True):
                if isinstance(our_child, Element) and isinstance(their_child, Element):
                    waiting.append((our_child, their_child))
                elif our_child != their_child:
                    return False
        return True

    def __reduce__(self) -> tuple[Callable[[list["_Flat"]], "Element"], tuple[list["_Flat"]]]:
        rows: list[_Flat] = []
        queue = [self]
        for element in queue:
            queue += element.elements()
            children: list[Node | None] = [None if isinstance(child, Element) else child for child in element.children]
            place = (element.line, element.column, element.key)
            rows.append((element.name, element.attributes, children, place, element.spellings))
        return _unflattened, (rows,)

    def elements(self) -> list["Element"]:
        """The children that are elements."""
        return [child for child in self.children if type(child) is Element]

    def walk(self) -> Iterator["Element"]:
        """This element and those inside it, in document order."""
        waiting = [self]
        while waiting:
            element = waiting.pop()
            yield element
            waiting += reversed(element.elements())

    def walk_paths(self, avoiding: "Element | None" = None) -> Iterator[list["Element"]]:
        """The path from this element down to each that `walk` gives, leaving out `avoiding` and all inside it."""
        waiting = [[self]]
        while waiting:
            path = waiting.pop()
            yield path
            for child in reversed(path[-1].elements()):
                if child is not avoiding:
                    waiting.append([*path, child])

    def text(self) -> str:
        """All the text inside, with entities expanded."""
        pieces = []
        for child in self.children:
            if isinstance(child, str):
                pieces.append(child)
            elif isinstance(child, Element):
                pieces.append(child.text())
            elif isinstance(child, Reference):
                pieces.append(child.text)
        return "".join(pieces)

    def own_text(self) -> str:
        """The text that lies straight inside, and not in a child."""
        pieces = []
        for child in self.children:
            if isinstance(child, str):
                pieces.append(child)
            elif isinstance(child, Reference):
                pieces.append(child.text)
        return "".join(pieces)

    @property
    def has_text(self) -> bool:
        """Whether its own text is more than layout."""
        return bool(self.own_text().strip(" \t\n\r"))

    def copy(self) -> "Element":
        """A deep copy, with the same keys and places."""
        copy = self.without_children()
        copy.attributes = dict(self.attributes)
        if self.spellings:
            copy.spellings = dict(self.spellings)
        for child in self.children:
            copy.children.append(child.copy() if isinstance(child, Element) else child)
        return copy

    def set(self, attribute: str, value: str | None) -> None:
        """Give an attribute a value, or with None remove it."""
        if value is None:
            self.attributes.pop(attribute, None)
        else:
            self.attributes[attribute] = value
        # A new dictionary, since a shell shares the old one.
        spellings = dict(self.spellings or {})
        spellings.pop(attribute, None)
        self.spellings = spellings or None

    def without_children(self) -> "Element":
        """A copy without the children. It shares this element's attributes."""
        return Element(self.name, self.attributes, [], self.line, self.column, self.key, self.spellings)


@dataclass(frozen=True, slots=True)
class Reference:
    """`&name;`, with the text that it stands for."""

    name: str
    text: str


@dataclass(frozen=True, slots=True)
class EntityStart:
    """The siblings from here to the matching EntityEnd were written as `&name;`."""

    text: str


@dataclass(frozen=True, slots=True)
class EntityEnd:
    """The end of an entity's siblings. Its text is a digest of them: see `entity_spans`."""

    text: str


@dataclass(frozen=True, slots=True)
class Comment:
    """A comment, without its delimiters."""

    text: str


@dataclass(frozen=True, slots=True)
class Instruction:
    """A processing instruction, its target included."""

    text: str


@dataclass(frozen=True, slots=True)
class Doctype:
    """The whole DOCTYPE declaration, as written."""

    text: str


@dataclass(frozen=True, slots=True)
class Verbatim:
    """SGML markup that holds no data: an ignored marked section, or the SGML declaration."""

    text: str


@dataclass(frozen=True, slots=True)
class Written:
    """A record that is markup already, for a writer to pass on."""

    text: str


@dataclass(frozen=True, slots=True)
class ReaderProblem:
    """A breach of validity that only the reader can see, left where it was met for the checks to report."""

    code: str
    message: Message
    line: int
    column: int


Aside = Comment | Instruction | Doctype | Verbatim | EntityStart | EntityEnd | Written
Node = str | Element | Reference | Aside | ReaderProblem


@dataclass(frozen=True, slots=True)
class Open:
    """An element whose children follow as parts, up to the matching Close."""

    element: Element
    # Whether its white space is among those parts. If not, a writer may indent them.
    is_spaced: bool = True


@dataclass(frozen=True, slots=True)
class Close:
    """The end of the innermost Open."""


Part = Node | Open | Close


# An element as it is pickled. None stands for each child element; those follow in breadth-first order.
_Flat = tuple[str, dict[str, str], list[Node | None], tuple[int, int, int], dict[str, list[str | Reference]] | None]


def _unflattened(rows: list[_Flat]) -> Element:
    """Rebuild the tree that `Element.__reduce__` took apart."""
    elements = [
        Element(name, attributes, [], *place, spellings) for name, attributes, _children, place, spellings in rows
    ]
    descendants = iter(elements[1:])
    for element, (_name, _attributes, children, _place, _spellings) in zip(elements, rows, strict=True):
        element.children = [next(descendants) if child is None else child for child in children]
    return elements[0]


def text_of(pieces: Iterable[str | Reference]) -> str:
    """Text and references as one string, with the references expanded."""
    return "".join(piece if isinstance(piece, str) else piece.text for piece in pieces)


def parts_until_close(parts: Iterator[Part]) -> Iterator[Part]:
    """Yield the rest of the element that has just been opened, with its `Close`."""
    depth = 1
    while depth:
        part = next(parts)
        yield part
        if isinstance(part, Open):
            depth += 1
        elif isinstance(part, Close):
            depth -= 1


def build_trees(parts: Iterable[Part]) -> list[Node]:
    """Build whole trees from parts. Elements that are never closed keep what they have."""
    stack: list[list[Node]] = [[]]
    for part in parts:
        if isinstance(part, Open):
            element = part.element.without_children()
            stack[-1].append(element)
            stack.append(element.children)
        elif isinstance(part, Close):
            stack.pop()
        else:
            stack[-1].append(part)
    return stack[0]


@contextmanager
def collector_paused() -> Iterator[None]:
    """Hold back the garbage collector. Trees have no cycles, so searching millions of nodes for some is time lost."""
    thresholds = gc.get_threshold()
    gc.set_threshold(1_000_000)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
