"""Turns XML into parts.

Expat never sees the document's DOCTYPE. It gets one of ours that only names the entities in use, so it has
nothing to fetch and nothing to expand, adds no defaults, and reports each reference for us to keep.
"""

import re
import secrets
from collections.abc import Callable, Container, Iterable, Iterator
from typing import Any
from xml.parsers import expat

from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from generator.dtd.scanner import Source
from lsdp.files import limits
from lsdp.markup.builder import Builder, too_deep
from lsdp.markup.entity_spans import digest
from lsdp.markup.expansion import Expansion, undeclared_entity, unread_entity
from lsdp.markup.prolog import DoctypeDeclaration
from lsdp.markup.tree import (
    Comment,
    Doctype,
    Element,
    EntityEnd,
    EntityStart,
    Instruction,
    Node,
    Part,
    Reference,
    text_of,
)
from lsdp.markup.upload import UploadedDocument
from lsdp.markup.xml.errors import explain_expat_error, text_around
from lsdp.markup.xml.survey import Survey, survey

# Inside attribute values expat always expands, so there an entity stands for its number between these marks.
_MARK = f"\ufdd0{secrets.token_hex(4)}"
_NOT_BREAK = re.compile(r"[^\n]")
_SPACES = str.maketrans("\t\n\r", "   ")
# Our own DOCTYPE takes expat's first line, so the text begins on this one.
_FIRST_LINE = 2


def read_xml(
    document: UploadedDocument,
    found: Survey,
    expansion: Expansion,
    whole: Container[str],
    advance: Callable[[int], None],
) -> Iterator[Part]:
    """The parts of a document. Elements named in `whole` come as trees; `advance` is told of the characters read."""
    prolog = document.prolog
    doctype = prolog.doctype
    builder = Builder(document.name, whole)
    start = Place(document.name, 1)
    parser = _Parser(builder.stack, start, document.text.chunks, found, expansion, is_lenient=_is_lenient(doctype))

    parser.feed(_blanked(prolog.xml_declaration))
    to_skip = len(prolog.xml_declaration)
    if doctype:
        before_doctype = prolog.text[len(prolog.xml_declaration) : doctype.start]
        parser.feed(before_doctype + _blanked(doctype.text))
        builder.stack[0].children.append(Doctype(doctype.text))
        to_skip = len(prolog.text)

    for chunk in document.text.chunks():
        for piece in parser.pieces(chunk[to_skip:]):
            parser.feed(piece)
            yield from builder.drain(len(piece))
        to_skip = max(0, to_skip - len(chunk))
        advance(len(chunk))
    parser.feed("", is_last=True)
    yield from builder.drain(0)


def _is_lenient(doctype: DoctypeDeclaration | None) -> bool:
    """Whether an entity may go undeclared. XML allows that only where part of the DTD lies in another file."""
    if doctype is None:
        return False
    if doctype.external:
        return True
    return doctype.subset is not None and "%" in doctype.subset.text


def _blanked(text: str) -> str:
    """White space of the same shape, so that expat's lines and columns stay true."""
    return _NOT_BREAK.sub(" ", text)


class _Parser:
    """Expat, set to build nodes on a stack of open elements.

    The text of an entity that holds markup gets a parser of its own, on the same stack. `within` then names the
    entities that are being read, and the text is wrapped in an element <x> that makes no node.
    """

    def __init__(
        self,
        stack: list[Element],
        start: Place,
        chunks: Callable[[], Iterable[str]],
        found: Survey,
        expansion: Expansion,
        *,
        is_lenient: bool,
        within: tuple[str, ...] = (),
    ) -> None:
        self._stack = stack
        self._start = start
        self._chunks = chunks
        self._survey = found
        self._expansion = expansion
        self._is_lenient = is_lenient
        self._within = within
        self._real_characters = {stand_in: real for real, stand_in in found.stand_ins.items()}
        # How much has been fed since expat last got any further.
        self._unfinished_length = 0
        self._expat = expat.ParserCreate("utf-8")
        self._expat.Parse(self._preamble())
        self._set_handlers()
        self._file_reference = self._file_reference_pattern()

    def pieces(self, chunk: str) -> list[str]:
        """Split before each included file, so that they are not all in memory at once."""
        return self._file_reference.split(chunk) if self._file_reference else [chunk]

    def feed(self, text: str, *, is_last: bool = False) -> None:
        """Parse more text, adding its nodes to the stack."""
        position = self._expat.CurrentByteIndex
        if self._real_characters:
            text = text.translate(self._survey.stand_ins)
        try:
            self._expat.Parse(text, is_last)
        except expat.ExpatError as error:
            place = self._place()
            inside = self._stack[-1] if self._stack[-1].name else None
            around = text_around(self._chunks(), self._start, place)
            raise explain_expat_error(error.code, place, around, inside) from None
        except Refusal as refusal:
            raise Refusal(refusal.message, refusal.place or self._place()) from None

        if position == self._expat.CurrentByteIndex:
            self._unfinished_length += len(text)
        else:
            self._unfinished_length = 0
        if self._unfinished_length > limits.TEXT_SIZE:
            message = _("This tag or comment passes the limit of %(limit)s bytes. Look for its missing end.")
            raise Refusal(message % {"limit": f"{limits.TEXT_SIZE:,}"}, self._place())

    def _preamble(self) -> str:
        """The line that expat reads before the text."""
        declarations = "".join(
            f'<!ENTITY {name} "{_MARK}{number}{_MARK}">' for number, name in enumerate(self._survey.entities)
        )
        wrapper = "<x>" if self._within else ""
        return f"<!DOCTYPE x [{declarations}]>{wrapper}\n".translate(self._survey.stand_ins)

    def _file_reference_pattern(self) -> re.Pattern[str] | None:
        references = []
        for name in self._survey.entities:
            entity = self._expansion.entity(name)
            if entity and entity.external:
                references.append(re.escape(f"&{name};"))
        return re.compile(f"(?={'|'.join(references)})") if references else None

    def _place(self) -> Place:
        lines_read = self._expat.CurrentLineNumber - _FIRST_LINE
        first_column = 1 if lines_read else self._start.column
        line = (self._start.line or 1) + lines_read
        return Place(self._start.file, line, first_column + self._expat.CurrentColumnNumber)

    def _set_handlers(self) -> None:
        # These closures run for every element of a lexicon, so they avoid attribute look-ups.
        stack = self._stack
        parser = self._expat
        has_entities = bool(self._survey.entities)
        line_shift = (self._start.line or 1) - _FIRST_LINE
        # The end of the wrapper round an entity's text must not close an element of the document.
        outer_depth = len(stack) if self._within else 0

        def start(name: str, attributes: dict[str, str]) -> None:
            element = Element(
                name, attributes, [], parser.CurrentLineNumber + line_shift, parser.CurrentColumnNumber + 1
            )
            stack[-1].children.append(element)
            stack.append(element)
            if attributes and has_entities:
                self._expand_attributes(element)
            if len(stack) > limits.DEPTH + 1:
                raise too_deep(self._place())

        def end(name: str) -> None:
            if len(stack) > outer_depth:
                stack.pop()

        def add(node: Node) -> None:
            stack[-1].children.append(node)

        def comment(text: str) -> None:
            add(Comment(text))

        def instruction(target: str, text: str) -> None:
            add(Instruction(f"{target} {text}" if text else target))

        handlers: dict[str, Callable[..., None]] = {
            "StartElementHandler": start,
            "EndElementHandler": end,
            "CharacterDataHandler": add,
            "CommentHandler": comment,
            "ProcessingInstructionHandler": instruction,
            "SkippedEntityHandler": self._on_entity,
            # Having this handler is what makes expat report entities instead of expanding them.
            "DefaultHandler": lambda text: None,
        }
        parser.buffer_text = True
        for name, handler in handlers.items():
            if self._real_characters:
                handler = self._with_real_characters(handler)
            setattr(parser, name, handler)

    def _with_real_characters(self, handler: Callable[..., None]) -> Callable[..., None]:
        """Wrap a handler, so that it gets the document's own characters in place of their stand-ins."""

        def restore(value: Any) -> Any:
            if isinstance(value, dict):
                return {restore(name): restore(text) for name, text in value.items()}
            return value.translate(self._real_characters) if isinstance(value, str) else value

        return lambda *arguments: handler(*map(restore, arguments))

    def _reference(self, name: str) -> Reference | None:
        """The node for an entity that is plain text. One that is not declared is reported or refused."""
        if self._expansion.entity(name) is None:
            problem = undeclared_entity(name, self._place())
            if not self._is_lenient:
                raise Refusal(str(problem.message), self._place())
            self._stack[-1].children.append(problem)
        return self._expansion.reference(name)

    def _on_entity(self, name: str, is_parameter: bool) -> None:
        try:
            self._add_entity(name)
        except Refusal as refusal:
            # An error inside an entity's text is placed at the reference, unless that text is a file.
            is_in_file = refusal.place and refusal.place.file != self._start.file
            raise Refusal(refusal.message, refusal.place if is_in_file else self._place()) from None

    def _add_entity(self, name: str) -> None:
        siblings = self._stack[-1].children
        reference = self._reference(name)
        if reference and reference.text:
            siblings.append(reference)
            return
        siblings.append(EntityStart(name))
        first = len(siblings)
        if reference is None:
            if source := self._expansion.markup(name, self._place(), self._within):
                self._read_entity(name, source)
            else:
                siblings.append(unread_entity(name, self._place()))
        siblings.append(EntityEnd(digest(siblings[first:])))

    def _read_entity(self, name: str, source: Source) -> None:
        chunks = [source.text]
        found = survey(chunks, chunks)
        inner = _Parser(
            self._stack,
            source.start,
            lambda: chunks,
            found,
            self._expansion,
            is_lenient=self._is_lenient,
            within=(*self._within, name),
        )
        inner.feed(f"{source.text}</x>", is_last=True)

    def _expand_attributes(self, element: Element) -> None:
        """Replace the marked numbers in attribute values by their entities' text, and keep how they were written."""
        for name, value in element.attributes.items():
            if _MARK not in value:
                continue
            pieces: list[str | Reference] = []
            # Text and the numbers of entities alternate.
            for index, piece in enumerate(value.split(_MARK)):
                if index % 2:
                    pieces.append(self._attribute_reference(self._survey.entities[int(piece)]))
                elif piece:
                    pieces.append(piece)
            element.attributes[name] = text_of(pieces)
            element.spellings = {**(element.spellings or {}), name: pieces}

    def _attribute_reference(self, name: str) -> Reference:
        reference = self._reference(name)
        if reference is None:
            message = _("&%(name)s; holds markup or names a file, so it cannot stand in an attribute. Write its text.")
            raise Refusal(message % {"name": name})
        return Reference(name, reference.text.translate(_SPACES))
