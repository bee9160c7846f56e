"""Turns SGML into parts: recognises its markup, and hands tags and text to the structure."""

import re
from collections.abc import Callable, Container, Iterator

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from customisation.errors import Place, Refusal
from generator.dtd.declarations import Content, Dtd, EntityKind
from generator.dtd.entities import CHARACTER_PATTERN, FUNCTIONS, character
from generator.dtd.names import NAME_PATTERN
from lsdp.markup.builder import Builder
from lsdp.markup.expansion import Expansion, undeclared_entity, unread_entity
from lsdp.markup.sgml import short_references
from lsdp.markup.sgml.cursor import Cursor
from lsdp.markup.sgml.structure import Structure
from lsdp.markup.sgml.tags import TagReader
from lsdp.markup.tree import Comment, Doctype, Element, Instruction, Part, Reference, Verbatim
from lsdp.markup.upload import UploadedDocument

# A line end closes a reference as a semicolon does. Only ASCII letters make a bare < or & into markup.
_REFERENCE = rf"{CHARACTER_PATTERN.removesuffix(';?')}[;\n]?|&(?P<entity>{NAME_PATTERN}(?=;)|[A-Za-z][\w.-]*+)[;\n]?"
_END_TAG = rf"</(?P<end>{NAME_PATTERN}|(?=>))"
_ANY_MARKUP = re.compile(
    rf"(?P<text>[^<&\]\x1a]+)|<(?P<start>{NAME_PATTERN})|{_END_TAG}|{_REFERENCE}"
    r"|(?P<other><!--|<!>|<!\[|<![A-Za-z]+|<\?|<>|<\([\w|]+\)\w|\]\]>|\x1a+\s*\Z)|(?P<plain>.)",
    re.ASCII,
)
_MARKUP = {
    Content.CDATA: re.compile(rf"(?P<text>[^<]+)|{_END_TAG}|(?P<plain>.)"),
    Content.RCDATA: re.compile(rf"(?P<text>[^<&]+)|{_END_TAG}|{_REFERENCE}|(?P<plain>.)", re.ASCII),
}
_REFERENCES = re.compile(_REFERENCE, re.ASCII)
_TAG_END = re.compile(r"\s*(>|(?=<))")
_COMMENT_END = re.compile(r"--\s*>")
_CLOSE = re.compile(">")
_STATUS_END = re.compile(r"\[")
_SECTION_END = re.compile(r"\]\]>")
_SECTION_EDGE = re.compile(r"<!\[|\]\]>")
_PARAMETER = re.compile(rf"%({NAME_PATTERN});?")
_STATUSES = {"IGNORE", "INCLUDE", "TEMP", "CDATA", "RCDATA"}
_QUOTED_LENGTH = 30
_TOKENS_PER_DRAIN = 2_000

# What a refusal says is unfinished.
_COMMENT = gettext_lazy("comment")
_INSTRUCTION = gettext_lazy("processing instruction")
_SECTION = gettext_lazy("marked section")


def read_sgml(
    document: UploadedDocument,
    dtd: Dtd,
    root: str,
    expansion: Expansion,
    whole: Container[str],
    advance: Callable[[int], None],
) -> Iterator[Part]:
    """The parts of a document. Elements named in `whole` come as trees; `advance` is told of the characters read.

    `root` is the root element of a document that has no DOCTYPE.
    """
    builder = Builder(document.name, whole)
    cursor = Cursor(document.text.chunks(), Place(document.name, 1))
    reader = _Reader(document, cursor, dtd, root, expansion, builder.stack)
    reported = 0
    has_more = True
    while has_more:
        try:
            has_more = all(reader.step() for _token in range(_TOKENS_PER_DRAIN))
        except Refusal as refusal:
            raise Refusal(refusal.message, refusal.place or reader.cursor.place()) from None
        length = cursor.taken - reported
        yield from builder.drain(length)
        advance(length)
        reported = cursor.taken


class _Reader:
    """Reads a document token by token, stepping in and out of entities."""

    def __init__(
        self,
        document: UploadedDocument,
        cursor: Cursor,
        dtd: Dtd,
        root: str,
        expansion: Expansion,
        stack: list[Element],
    ) -> None:
        prolog = document.prolog
        self.cursor = cursor
        # The cursors to go back to when an entity ends, the innermost last.
        self._outer: list[Cursor] = []
        self._dtd = dtd
        self._expansion = expansion
        self._open_sections = 0
        self._doctype = prolog.doctype
        self._tags = TagReader(dtd, self._expand, minds_case=prolog.minds_case)
        if prolog.doctype:
            root = prolog.doctype.name
        self._structure = Structure(dtd, self._tags.element_name(root), stack)
        if prolog.sgml_declaration:
            declaration = cursor.take(len(prolog.sgml_declaration))
            self._structure.aside(Verbatim(declaration.strip()))
        cursor.take(len(prolog.xml_declaration))

    def step(self) -> bool:
        """Read one token; False at the end of the document."""
        declared = self._structure.open_type
        place = self.cursor.place()
        markup = _MARKUP.get(declared.content, _ANY_MARKUP) if declared else _ANY_MARKUP
        token = self.cursor.match(markup)
        if token is None:
            return self._leave_text(place)
        match token.lastgroup:
            case "text" | "plain":
                self._refuse_short_references(token[0], place)
                self._structure.text(token[0], place)
            case "start":
                element = Element(self._tags.element_name(token["start"]), line=place.line, column=place.column)
                self._tags.read_attributes(element, self.cursor)
                self._structure.start(element, place)
            case "end":
                name = token["end"]
                if not self.cursor.match(_TAG_END):
                    self.cursor.refuse(_("The tag </%(name)s> is not closed. End it with >.") % {"name": name})
                self._structure.end(self._tags.element_name(name) if name else None, place)
            case "character" if token["character"].upper() in FUNCTIONS:
                # Unlike a number, the name of a function stands for the function: &#RE; is a line end as any other.
                self._structure.text(character(token["character"]), place)
            case "character":
                self._structure.data(character(token["character"]), place)
            case "entity":
                self._entity(token, place)
            case _:
                self._other_markup(token[0], place)
        return True

    def _leave_text(self, place: Place) -> bool:
        """Go back from the end of an entity, or finish the document. Returns whether there is more to read."""
        if self._outer:
            self.cursor = self._outer.pop()
            return True
        if self._open_sections:
            raise Refusal(_("A marked section is still open at the end. Close it with ]]>."), place)
        self._structure.finish(place)
        return False

    def _other_markup(self, opening: str, place: Place) -> None:
        """Read markup that is neither a tag nor a reference. Its `opening` has been read."""
        structure = self._structure
        if opening == "<!--":
            text, _ending = self.cursor.until(_COMMENT_END, _COMMENT)
            structure.aside(Comment(text))
        elif opening == "<!>":
            structure.aside(Verbatim(opening))
        elif opening == "<?":
            text, _ending = self.cursor.until(_CLOSE, _INSTRUCTION)
            structure.aside(Instruction(text))
        elif opening == "<![":
            self._marked_section(place)
        elif opening == "]]>" and self._open_sections:
            self._open_sections -= 1
        elif opening == "]]>":
            structure.text(opening, place)
        elif self._doctype and place == self._doctype.place:
            rest = self.cursor.take(len(self._doctype.text) - len(opening))
            structure.aside(Doctype(opening + rest))
        elif not opening.startswith("\x1a"):  # DOS ends a file with Ctrl-Z.
            raise Refusal(_explain_unsupported(opening), place)

    def _marked_section(self, place: Place) -> None:
        status, _bracket = self.cursor.until(_STATUS_END, _SECTION)
        keywords = set(_PARAMETER.sub(self._switch_value, status).upper().split())
        if unknown := keywords - _STATUSES:
            message = _("A marked section cannot be “%(status)s”. Use INCLUDE, IGNORE or CDATA.")
            raise Refusal(message % {"status": min(unknown)[:_QUOTED_LENGTH]}, place)
        if "IGNORE" in keywords:
            self._ignored_section(status)
        elif "CDATA" in keywords:
            text, _ending = self.cursor.until(_SECTION_END, _SECTION)
            self._structure.text(text, place)
        elif "RCDATA" in keywords:
            self._rcdata_section(place)
        else:
            self._open_sections += 1

    def _ignored_section(self, status: str) -> None:
        pieces = [f"<![{status}["]
        depth = 1
        while depth:
            text, edge = self.cursor.until(_SECTION_EDGE, _SECTION)
            pieces += (text, edge)
            depth += 1 if edge == "<![" else -1
        self._structure.aside(Verbatim("".join(pieces)))

    def _rcdata_section(self, place: Place) -> None:
        text, _ending = self.cursor.until(_SECTION_END, _SECTION)
        for piece in self._expand(text):
            if isinstance(piece, str):
                self._structure.text(piece, place)
            else:
                self._structure.data(piece, place)

    def _switch_value(self, reference: re.Match[str]) -> str:
        """The keyword that a parameter entity stands for. An unknown one is left as it was written."""
        return f" {self._dtd.switches.get(reference[1], reference[0])} "

    def _entity(self, token: re.Match[str], place: Place) -> None:
        name = token["entity"]
        entity = self._expansion.entity(name)
        if entity and entity.kind is EntityKind.PI:
            self._structure.aside(Instruction(entity.value))
        elif (piece := self._plain_reference(token, place)) is not None:
            if isinstance(piece, str) or piece.text:
                self._structure.data(piece, place)
        elif source := self._expansion.markup(name, place, self.cursor.within):
            self._outer.append(self.cursor)
            self.cursor = Cursor([source.text], source.start, (*self.cursor.within, name))
        else:
            self._structure.data(Reference(name, f"&{name};"), place)
            if entity and entity.kind is EntityKind.EXTERNAL:
                self._structure.aside(unread_entity(name, place))

    def _plain_reference(self, token: re.Match[str], place: Place) -> str | Reference | None:
        """What a reference to plain text stands for; None if the entity holds markup or lies in a file."""
        name = token["entity"]
        if self._expansion.entity(name) is None:
            self._structure.aside(undeclared_entity(name, place))
            if not token[0].endswith(";"):
                return token[0]  # Such as AT&T, which was never meant as a reference.
        return self._expansion.reference(name)

    def _expand(self, text: str) -> list[str | Reference]:
        """The pieces of text in which only references are markup."""
        pieces: list[str | Reference] = []
        position = 0
        for token in _REFERENCES.finditer(text):
            pieces.append(text[position : token.start()])
            position = token.end()
            if token["character"]:
                pieces.append(character(token["character"]))
            elif plain := self._plain_reference(token, self.cursor.place()):
                pieces.append(plain)
            else:
                # Tags are not recognised here, so an entity that holds some stands for its text as it was declared.
                entity = self._expansion.entity(token["entity"])
                value = entity.value if entity else ""
                pieces.append(Reference(token["entity"], value or token[0]))
        pieces.append(text[position:])
        return [piece for piece in pieces if piece]

    def _refuse_short_references(self, text: str, place: Place) -> None:
        maps = self._dtd.short_references
        if not maps:
            return
        # The map of the innermost element that has one is in force.
        delimiters = next((maps[name] for name in self._structure.open_names if name in maps), ())
        pattern = short_references.short_reference_pattern(delimiters)
        if pattern and (found := pattern.search(text)):
            raise Refusal(str(short_references.ADVICE), place.after(text[: found.start()]))


def _explain_unsupported(opening: str) -> str:
    """Why the markup that begins so is refused."""
    if opening.upper() in ("<!USEMAP", "<!SHORTREF"):
        return str(short_references.ADVICE)
    if opening == "<>":
        cause = _("This uses SGML's empty start tag (SHORTTAG), which LSDP does not read.")
    elif opening.startswith("<("):
        cause = _("This uses SGML's CONCUR feature, which LSDP does not read.")
    elif opening.upper() in ("<!LINKTYPE", "<!USELINK"):
        cause = _("This uses SGML's LINK feature, which LSDP does not read.")
    else:
        message = _("The declaration %(opening)s …> cannot stand here. Move it into the DTD, or remove it.")
        return message % {"opening": opening}
    remedy = _("Normalise the file with OpenSP (osgmlnorm -d FILE).")
    return f"{cause} {remedy}"
