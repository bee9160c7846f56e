"""Turns XML into parts.

Expat never sees the document's DOCTYPE. It gets one of ours that only names the entities in use, so it has
nothing to fetch and nothing to expand, adds no defaults, and reports each reference for us to keep.
"""

import re
import secrets
from collections.abc import Callable, Container, Iterable, Iterator
from typing import Any
from xml.parsers import expat

from customisation.errors import Place, Refusal
from generator.dtd.scanner import Source
from lsdp.files import limits
from lsdp.markup.builder import Builder, too_deep
from lsdp.markup.entity_spans import digest
from lsdp.markup.expansion import Expansion, undeclared_entity, unread_entity
from lsdp.markup.tree import Comment, Doctype, Element, EntityEnd, EntityStart, Instruction, Node, Part, Reference
from lsdp.markup.upload import Candidate
from lsdp.markup.xml.faults import explain, text_around
from lsdp.markup.xml.survey import Survey, survey

# Inside attribute values expat always expands, so there an entity stands for its number between these marks.
_MARK = f"\ufdd0{secrets.token_hex(4)}"
_NOT_BREAK = re.compile(r"[^\n]")
_SPACES = str.maketrans("\t\n\r", "   ")


def read_xml(
    document: Candidate, found: Survey, expansion: Expansion, whole: Container[str], advance: Callable[[int], None]
) -> Iterator[Part]:
    text, prolog, doctype = document.text, document.prolog, document.prolog.doctype
    builder = Builder(document.name, whole)
    # XML lets an entity go undeclared only where part of the DTD lies in another file.
    is_lenient = bool(doctype and (doctype.external or (doctype.subset and "%" in doctype.subset.text)))
    parser = _Parser(builder.stack, Place(document.name, 1), text.chunks, found, expansion, is_lenient=is_lenient)
    parser.feed(_NOT_BREAK.sub(" ", prolog.xml_declaration))
    if doctype:
        parser.feed(prolog.text[len(prolog.xml_declaration) : doctype.start] + _NOT_BREAK.sub(" ", doctype.text))
        builder.stack[0].children.append(Doctype(doctype.text))
    skipped = len(prolog.text) if doctype else len(prolog.xml_declaration)
    for chunk in text.chunks():
        for piece in parser.pieces(chunk[skipped:]):
            parser.feed(piece)
            yield from builder.drain(len(piece))
        skipped = max(0, skipped - len(chunk))
        advance(len(chunk))
    parser.feed("", is_last=True)
    yield from builder.drain(0)


class _Parser:
    """Expat, set to build nodes on a stack of open elements."""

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
        self._stack, self._start, self._chunks = stack, start, chunks
        self._survey, self._expansion = found, expansion
        self._is_lenient, self._within = is_lenient, within
        self._restore = {stand_in: real for real, stand_in in found.stand_ins.items()}
        self._unfinished = 0
        self._expat = expat.ParserCreate("utf-8")
        declarations = "".join(f'<!ENTITY {name} "{_MARK}{at}{_MARK}">' for at, name in enumerate(found.entities))
        self._expat.Parse(f"<!DOCTYPE x [{declarations}]>{'<x>' if within else ''}\n".translate(found.stand_ins))
        self._listen()
        files = [re.escape(f"&{name};") for name in found.entities if (it := expansion.entity(name)) and it.external]
        self._file_reference = re.compile(f"(?={'|'.join(files)})") if files else None

    def pieces(self, chunk: str) -> list[str]:
        """Split before each included file, so that they are not all in memory at once."""
        return self._file_reference.split(chunk) if self._file_reference else [chunk]

    def feed(self, text: str, *, is_last: bool = False) -> None:
        position = self._expat.CurrentByteIndex
        try:
            self._expat.Parse(text.translate(self._survey.stand_ins) if self._restore else text, is_last)
        except expat.ExpatError as error:
            place = self._place()
            inside = self._stack[-1] if self._stack[-1].name else None
            raise explain(error.code, place, text_around(self._chunks(), self._start, place), inside) from None
        except Refusal as refusal:
            raise Refusal(refusal.message, refusal.place or self._place()) from None
        self._unfinished = self._unfinished + len(text) if position == self._expat.CurrentByteIndex else 0
        if self._unfinished > limits.TEXT_SIZE:
            message = f"This tag or comment passes the limit of {limits.TEXT_SIZE:,} bytes. Look for its missing end."
            raise Refusal(message, self._place())

    def _place(self) -> Place:
        line, column = self._expat.CurrentLineNumber - 2, self._expat.CurrentColumnNumber
        return Place(self._start.file, (self._start.line or 1) + line, column + (1 if line else self._start.column))

    def _listen(self) -> None:
        # These closures run for every element of a lexicon, so they avoid attribute look-ups.
        stack, parser, has_entities = self._stack, self._expat, bool(self._survey.entities)
        shift, floor = (self._start.line or 1) - 2, len(stack) if self._within else 0

        def start(name: str, attributes: dict[str, str]) -> None:
            element = Element(name, attributes, [], parser.CurrentLineNumber + shift, parser.CurrentColumnNumber + 1)
            stack[-1].children.append(element)
            stack.append(element)
            if attributes and has_entities:
                self._expand_attributes(element)
            if len(stack) > limits.DEPTH + 1:
                raise too_deep(self._place())

        def end(name: str) -> None:
            if len(stack) > floor:
                stack.pop()

        def add(node: Node) -> None:
            stack[-1].children.append(node)

        handlers: dict[str, Callable[..., None]] = {
            "StartElementHandler": start,
            "EndElementHandler": end,
            "CharacterDataHandler": add,
            "CommentHandler": lambda text: add(Comment(text)),
            "ProcessingInstructionHandler": lambda target, text: add(
                Instruction(f"{target} {text}" if text else target)
            ),
            "SkippedEntityHandler": self._skipped_entity,
            # Having this handler is what makes expat report entities instead of expanding them.
            "DefaultHandler": lambda text: None,
        }
        parser.buffer_text = True
        for name, handler in handlers.items():
            setattr(parser, name, self._restoring(handler) if self._restore else handler)

    def _restoring(self, handler: Callable[..., None]) -> Callable[..., None]:
        def restore(value: Any) -> Any:
            if isinstance(value, dict):
                return {restore(name): restore(text) for name, text in value.items()}
            return value.translate(self._restore) if isinstance(value, str) else value

        return lambda *arguments: handler(*map(restore, arguments))

    def _reference(self, name: str) -> Reference | None:
        if self._expansion.entity(name) is None:
            flaw = undeclared_entity(name, self._place())
            if not self._is_lenient:
                raise Refusal(str(flaw.message), self._place())
            self._stack[-1].children.append(flaw)
        return self._expansion.reference(name)

    def _skipped_entity(self, name: str, is_parameter: bool) -> None:
        try:
            self._entity(name)
        except Refusal as refusal:
            # A fault inside an entity's text is placed at the reference, unless that text is a file.
            is_in_file = refusal.place and refusal.place.file != self._start.file
            raise Refusal(refusal.message, refusal.place if is_in_file else self._place()) from None

    def _entity(self, name: str) -> None:
        siblings, reference = self._stack[-1].children, self._reference(name)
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
        found, within = survey([source.text], [source.text]), (*self._within, name)
        inner = _Parser(
            self._stack, source.start, lambda: [source.text], found, self._expansion,
            is_lenient=self._is_lenient, within=within,
        )  # fmt: skip
        inner.feed(f"{source.text}</x>", is_last=True)

    def _expand_attributes(self, element: Element) -> None:
        for name, value in element.attributes.items():
            if _MARK not in value:
                continue
            pieces: list[str | Reference] = []
            for at, piece in enumerate(value.split(_MARK)):
                if at % 2:
                    pieces.append(self._attribute_reference(self._survey.entities[int(piece)]))
                elif piece:
                    pieces.append(piece)
            element.attributes[name] = "".join(each if isinstance(each, str) else each.text for each in pieces)
            element.spellings = {**(element.spellings or {}), name: pieces}

    def _attribute_reference(self, name: str) -> Reference:
        reference = self._reference(name)
        if reference is None:
            raise Refusal(f"&{name}; holds markup or names a file, so it cannot stand in an attribute. Write its text.")
        return Reference(name, reference.text.translate(_SPACES))
