"""Writes parts as markup: what XML and SGML have in common."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from generator.dtd.declarations import Dtd
from generator.dtd.names import SPACE
from lsdp.markup.entity_spans import collapse_entity_spans, collapse_entity_spans_in_parts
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
# An element that has one of these among its children is written with no layout of ours.
_TEXTUAL = frozenset({str, Reference, EntityStart})


class Unwritable(Refusal):
    """The data holds something that the syntax being written cannot express in that place."""

    def __init__(self, found: re.Match[str], holder: str, reason: str) -> None:
        """`found` is the offending text within its value, and `reason` ends with the remedy."""
        start = max(0, found.start() - _QUOTED_LENGTH)
        nearby = found.string[start : found.end() + _QUOTED_LENGTH]
        nearby = "".join(character if character.isprintable() else "·" for character in nearby)
        details = {"holder": holder, "nearby": nearby, "reason": reason}
        if len(found[0]) == 1:
            message = _("%(holder)s holds the character U+%(code)s, in “%(nearby)s”. %(reason)s")
            details["code"] = f"{ord(found[0]):04X}"
        else:
            message = _("%(holder)s holds “%(text)s”, in “%(nearby)s”. %(reason)s")
            details["text"] = found[0]
        super().__init__(message % details)
        # The row keys of the elements round it, by which its record can be found.
        self.keys: list[int] = []


class Writer(ABC):
    """The base of the XML and SGML writers.

    Element content that holds no text is set one child to a line, `indent` deeper than its parent. Below, a `margin`
    is the line break and indentation of an element's own tags, and a `gap` is that before each of its children, or ""
    if they are not laid out.
    """

    def __init__(self, dtd: Dtd, indent: str | None, *, expands: bool = False, reindents: bool = False) -> None:
        """`expands` writes entities as their text; `reindents` drops the document's own layout for ours."""
        self.dtd = dtd
        self._indent = indent
        self._expands = expands
        self._reindents = reindents
        self._laid_out: frozenset[str] = frozenset()
        if indent is not None:
            self._laid_out = frozenset(name for name, element in dtd.elements.items() if element.holds_only_elements)
        self._out: list[str] = []

    @abstractmethod
    def escape_text(self, text: str, parent: Element) -> str:
        """Text as it is written inside `parent`."""

    @abstractmethod
    def escape_attribute(self, value: str, name: str) -> str:
        """An attribute's value as it is written between double quotes."""

    @abstractmethod
    def aside(self, node: Aside) -> str:
        """The markup of a comment, a processing instruction or the like."""

    @abstractmethod
    def empty_ending(self, element: Element) -> str:
        """What follows the attributes of an element that has no content."""

    def protect_line_ends(self, element: Element, children: list[Node]) -> list[Node]:
        """The children, with whatever the syntax needs to keep their edges from being read as layout."""
        return children

    def write(self, parts: Iterable[Part]) -> Iterator[str]:
        """The markup of a whole document, in chunks."""
        if not self._expands:
            parts = collapse_entity_spans_in_parts(parts)
        out = self._out
        # Each open element, with its gap and its margin.
        stack: list[tuple[Element, str, str]] = [(Element(""), "", "\n")]
        for part in parts:
            parent, gap, margin = stack[-1]
            if isinstance(part, Close):
                stack.pop()
                out.append(f"{margin if gap else ''}</{parent.name}>")
            else:
                own_margin = self._deeper(margin) if len(stack) > 1 else margin
                if isinstance(part, Open):
                    is_laid_out = not part.is_spaced and part.element.name in self._laid_out
                    own_gap = self._deeper(own_margin) if is_laid_out else ""
                    out.append(f"{gap}{self.start_tag(part.element)}>")
                    stack.append((part.element, own_gap, own_margin))
                else:
                    out.append(gap)
                    self._write_node(part, parent, own_margin)
            if len(stack) == 1:
                out.append("\n")
            if len(out) > _PIECES_PER_CHUNK:
                yield self._flush()
        yield self._flush()

    def markup(self, node: Node, depth: int = 0) -> str:
        """The markup of one node, indented as if it stood `depth` levels down."""
        margin = "\n" + (self._indent or "") * depth
        self._write_node(node, Element(""), margin)
        return self._flush()

    def start_tag(self, element: Element) -> str:
        """An element's start tag, without its closing bracket."""
        spellings = None if self._expands else element.spellings
        tag = f"<{element.name}"
        for name, value in element.attributes.items():
            if spellings and name in spellings:
                value = self._with_references(spellings[name], name)
            else:
                value = self.escape_attribute(value, name)
            tag += f' {name}="{value}"'
        return tag

    def _with_references(self, pieces: list[str | Reference], name: str) -> str:
        value = ""
        for piece in pieces:
            value += self.escape_attribute(piece, name) if isinstance(piece, str) else f"&{piece.name};"
        return value

    def _flush(self) -> str:
        text = "".join(self._out)
        self._out.clear()
        return text

    def _deeper(self, margin: str) -> str:
        return margin + (self._indent or "")

    def _write_node(self, node: Node, parent: Element, margin: str) -> None:
        if type(node) is Element:
            self._write_element(node, margin)
        elif type(node) is Written:
            self._out.append(node.text)
        elif isinstance(node, str):
            self._out.append(self.escape_text(node, parent))
        elif isinstance(node, Reference):
            self._out.append(self.escape_text(node.text, parent) if self._expands else f"&{node.name};")
        elif not isinstance(node, Element | ReaderProblem | EntityStart | EntityEnd):
            self._out.append(self.aside(node))

    def _write_element(self, element: Element, margin: str) -> None:
        # This runs for every element of a dump, so it is one function, and handles the usual children itself.
        out = self._out
        name = element.name
        children = element.children
        try:
            start = self.start_tag(element) if element.attributes else f"<{name}"
            if len(children) > 1 and not self._expands and EntityStart in map(type, children):
                children = collapse_entity_spans(children)
            gap = ""
            if name in self._laid_out:
                if self._reindents and not any(isinstance(child, str) and child.strip(SPACE) for child in children):
                    children = [child for child in children if not isinstance(child, str)]
                if _TEXTUAL.isdisjoint(map(type, children)):
                    gap = self._deeper(margin)
            if not children:
                out.append(start + self.empty_ending(element))
                return

            out.append(start + ">")
            if gap:
                child_margin = gap
            else:
                child_margin = self._deeper(margin)
                children = self.protect_line_ends(element, children)
            for child in children:
                if type(child) is Element:
                    out.append(gap)
                    self._write_element(child, child_margin)
                elif type(child) is str:
                    out.append(self.escape_text(child, element))
                else:
                    out.append(gap)
                    self._write_node(child, element, child_margin)
            out.append(f"{margin}</{name}>" if gap else f"</{name}>")
        except Unwritable as refusal:
            refusal.keys.append(element.key)
            raise
