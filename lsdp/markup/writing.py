"""Writes parts as markup: what XML and SGML have in common."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator

from customisation.errors import Refusal
from generator.dtd.declarations import Dtd
from generator.dtd.names import SPACE
from lsdp.markup.entity_spans import closed, closed_parts
from lsdp.markup.tree import (
    Aside,
    Close,
    Element,
    EntityEnd,
    EntityStart,
    Node,
    Open,
    Part,
    ReaderProblem,
    Reference,
    Written,
)

_PIECES_PER_CHUNK = 2_000
_QUOTED_LENGTH = 20


class Unwritable(Refusal):
    """The data holds something that the syntax being written cannot express in that place."""

    def __init__(self, found: re.Match[str], holder: str, reason: str) -> None:
        """`found` is the offending text within its value, and `reason` ends with the remedy."""
        what = f"the character U+{ord(found[0]):04X}" if len(found[0]) == 1 else f"“{found[0]}”"
        nearby = found.string[max(0, found.start() - _QUOTED_LENGTH) : found.end() + _QUOTED_LENGTH]
        nearby = "".join(character if character.isprintable() else "·" for character in nearby)
        super().__init__(f"{holder} holds {what}, in “{nearby}”. {reason}")
        # The row keys of the elements round it, by which its record can be found.
        self.keys: list[int] = []


class Writer(ABC):
    """Element content that holds no text is set one child to a line, `indent` deeper than its parent."""

    def __init__(self, dtd: Dtd, indent: str | None, *, expands: bool = False, reindents: bool = False) -> None:
        """`expands` writes entities as their text; `reindents` drops the document's own layout for ours."""
        self.dtd = dtd
        self._indent = indent
        self._expands = expands
        self._reindents = reindents
        laid_out = (name for name, each in dtd.elements.items() if each.holds_only_elements)
        self._laid_out = frozenset(laid_out if indent is not None else ())
        self._out: list[str] = []

    @abstractmethod
    def escape_text(self, text: str, parent: Element) -> str: ...

    @abstractmethod
    def escape_attribute(self, value: str, name: str) -> str: ...

    @abstractmethod
    def aside(self, node: Aside) -> str: ...

    @abstractmethod
    def empty_ending(self, element: Element) -> str:
        """What follows the attributes of an element that has no content."""

    def protected(self, element: Element, children: list[Node]) -> list[Node]:
        """The children, with whatever the syntax needs to keep their edges from being read as layout."""
        return children

    def write(self, parts: Iterable[Part]) -> Iterator[str]:
        out = self._out
        # Each open element, with the line break before its children ("" if none) and its own margin.
        stack: list[tuple[Element, str, str]] = [(Element(""), "", "\n")]
        for part in parts if self._expands else closed_parts(parts):
            parent, gap, margin = stack[-1]
            if isinstance(part, Open):
                is_laid_out = not part.is_spaced and part.element.name in self._laid_out
                own = self._deeper(margin) if len(stack) > 1 else margin
                out.append(f"{gap}{self.start_tag(part.element)}>")
                stack.append((part.element, self._deeper(own) if is_laid_out else "", own))
            elif isinstance(part, Close):
                stack.pop()
                out.append(f"{gap and margin}</{parent.name}>")
            else:
                out.append(gap)
                self._node(part, parent, self._deeper(margin) if len(stack) > 1 else margin)
            if len(stack) == 1:
                out.append("\n")
            if len(out) > _PIECES_PER_CHUNK:
                yield self._flush()
        yield self._flush()

    def markup(self, node: Node, depth: int = 0) -> str:
        self._node(node, Element(""), "\n" + (self._indent or "") * depth)
        return self._flush()

    def _flush(self) -> str:
        text = "".join(self._out)
        self._out.clear()
        return text

    def _deeper(self, margin: str) -> str:
        return margin + (self._indent or "")

    def _node(self, node: Node, parent: Element, margin: str) -> None:
        if type(node) is Element:
            self._element(node, margin)
        elif type(node) is Written:
            self._out.append(node.text)
        elif isinstance(node, str):
            self._out.append(self.escape_text(node, parent))
        elif isinstance(node, Reference):
            self._out.append(self.escape_text(node.text, parent) if self._expands else f"&{node.name};")
        elif not isinstance(node, Element | ReaderProblem | EntityStart | EntityEnd):
            self._out.append(self.aside(node))

    def _element(self, element: Element, margin: str) -> None:
        out, name, children = self._out, element.name, element.children
        try:
            start = self.start_tag(element) if element.attributes else f"<{name}"
            gap = ""
            if len(children) > 1 and not self._expands and EntityStart in map(type, children):
                children = closed(children)
            if name in self._laid_out:
                if self._reindents and not any(isinstance(each, str) and each.strip(SPACE) for each in children):
                    children = [each for each in children if not isinstance(each, str)]
                if _TEXTUAL.isdisjoint(map(type, children)):
                    gap = self._deeper(margin)
            if not children:
                out.append(start + self.empty_ending(element))
                return
            out.append(start + ">")
            inner = gap or self._deeper(margin)
            for child in children if gap else self.protected(element, children):
                if type(child) is Element:
                    out.append(gap)
                    self._element(child, inner)
                elif type(child) is str:
                    out.append(self.escape_text(child, element))
                else:
                    out.append(gap)
                    self._node(child, element, inner)
            out.append(f"{gap and margin}</{name}>")
        except Unwritable as refusal:
            refusal.keys.append(element.key)
            raise

    def start_tag(self, element: Element) -> str:
        spellings = None if self._expands else element.spellings
        tag = f"<{element.name}"
        for name, value in element.attributes.items():
            if spellings and name in spellings:
                value = "".join(
                    self.escape_attribute(piece, name) if isinstance(piece, str) else f"&{piece.name};"
                    for piece in spellings[name]
                )
            else:
                value = self.escape_attribute(value, name)
            tag += f' {name}="{value}"'
        return tag


_TEXTUAL = frozenset({str, Reference, EntityStart})
