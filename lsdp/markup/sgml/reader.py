"""Turns SGML into parts: recognises its markup, and hands tags and text to the structure."""

import re
from collections.abc import Callable, Container, Iterator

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
from lsdp.markup.upload import Candidate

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
_NORMALISE = "which LSDP does not read. Normalise the file with OpenSP (osgmlnorm -d FILE)."
_TOKENS_PER_DRAIN = 2_000


def read_sgml(
    document: Candidate,
    dtd: Dtd,
    root: str,
    expansion: Expansion,
    whole: Container[str],
    advance: Callable[[int], None],
) -> Iterator[Part]:
    builder = Builder(document.name, whole)
    cursor = Cursor(document.text.chunks(), Place(document.name, 1))
    reader = _Reader(document, cursor, dtd, root, expansion, builder.stack)
    reported, is_done = 0, False
    while not is_done:
        try:
            is_done = not all(reader.step() for _ in range(_TOKENS_PER_DRAIN))
        except Refusal as refusal:
            raise Refusal(refusal.message, refusal.place or reader.cursor.place()) from None
        yield from builder.drain(cursor.taken - reported)
        advance(cursor.taken - reported)
        reported = cursor.taken


class _Reader:
    def __init__(
        self, document: Candidate, cursor: Cursor, dtd: Dtd, root: str, expansion: Expansion, stack: list[Element]
    ) -> None:
        self.cursor = cursor
        self._outer: list[Cursor] = []
        self._dtd = dtd
        self._expansion = expansion
        self._open_sections = 0
        prolog = document.prolog
        self._doctype = prolog.doctype
        self._tags = TagReader(dtd, self._expand, minds_case=prolog.minds_case)
        self._structure = Structure(
            dtd, self._tags.element_name(prolog.doctype.name if prolog.doctype else root), stack
        )
        if prolog.sgml_declaration:
            self._structure.aside(Verbatim(cursor.take(len(prolog.sgml_declaration)).strip()))
        cursor.take(len(prolog.xml_declaration))

    def step(self) -> bool:
        """Read one token; False at the end of the document."""
        declared, place = self._structure.open_type, self.cursor.place()
        token = self.cursor.match(_MARKUP.get(declared.content, _ANY_MARKUP) if declared else _ANY_MARKUP)
        if token is None:
            return self._leave(place)
        match token.lastgroup:
            case "text" | "plain":
                self._refuse_short_references(token[0], place)
                self._structure.text(token[0], place)
            case "start":
                element = Element(self._tags.element_name(token["start"]), line=place.line, column=place.column)
                self._tags.read_attributes(element, self.cursor)
                self._structure.start(element, place)
            case "end":
                if not self.cursor.match(_TAG_END):
                    self.cursor.refuse(f"The tag </{token['end']}> is not closed. End it with >.")
                self._structure.end(token["end"] and self._tags.element_name(token["end"]), place)
            case "character" if token["character"].upper() in FUNCTIONS:
                # Unlike a number, the name of a function stands for the function: &#RE; is a line end as any other.
                self._structure.text(character(token["character"]), place)
            case "character":
                self._structure.data(character(token["character"]), place)
            case "entity":
                self._entity(token, place)
            case _:
                self._other(token[0], place)
        return True

    def _leave(self, place: Place) -> bool:
        if self._outer:
            self.cursor = self._outer.pop()
            return True
        if self._open_sections:
            raise Refusal("A marked section is still open at the end. Close it with ]]>.", place)
        self._structure.finish(place)
        return False

    def _other(self, opening: str, place: Place) -> None:
        cursor, aside = self.cursor, self._structure.aside
        if opening == "<!--":
            aside(Comment(cursor.until(_COMMENT_END, "comment")[0]))
        elif opening == "<!>":
            aside(Verbatim(opening))
        elif opening == "<?":
            aside(Instruction(cursor.until(_CLOSE, "processing instruction")[0]))
        elif opening == "<![":
            self._marked_section(place)
        elif opening == "]]>" and self._open_sections:
            self._open_sections -= 1
        elif opening == "]]>":
            self._structure.text(opening, place)
        elif self._doctype and place == self._doctype.place:
            aside(Doctype(opening + cursor.take(len(self._doctype.text) - len(opening))))
        elif not opening.startswith("\x1a"):  # DOS ends a file with Ctrl-Z.
            raise Refusal(_unread(opening), place)

    def _marked_section(self, place: Place) -> None:
        status, _ = self.cursor.until(_STATUS_END, "marked section")
        words = set(re.sub(rf"%({NAME_PATTERN});?", self._status, status).upper().split())
        if unknown := words - {"IGNORE", "INCLUDE", "TEMP", "CDATA", "RCDATA"}:
            raise Refusal(f"A marked section cannot be “{min(unknown)[:30]}”. Use INCLUDE, IGNORE or CDATA.", place)
        if "IGNORE" in words:
            pieces, depth = [f"<![{status}["], 1
            while depth:
                pieces += self.cursor.until(_SECTION_EDGE, "marked section")
                depth += 1 if pieces[-1] == "<![" else -1
            self._structure.aside(Verbatim("".join(pieces)))
        elif words & {"CDATA", "RCDATA"}:
            text, _ = self.cursor.until(_SECTION_END, "marked section")
            for piece in [text] if "CDATA" in words else self._expand(text):
                if isinstance(piece, str):
                    self._structure.text(piece, place)
                else:
                    self._structure.data(piece, place)
        else:
            self._open_sections += 1

    def _status(self, reference: re.Match[str]) -> str:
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
            else:
                entity = self._expansion.entity(token["entity"])
                literal = Reference(token["entity"], (entity and entity.value) or token[0])
                pieces.append(self._plain_reference(token, self.cursor.place()) or literal)
        return [piece for piece in (*pieces, text[position:]) if piece]

    def _refuse_short_references(self, text: str, place: Place) -> None:
        if maps := self._dtd.short_references:
            delimiters = next((maps[name] for name in self._structure.open_names if name in maps), ())
            pattern = short_references.short_reference_pattern(delimiters)
            if found := pattern and pattern.search(text):
                raise Refusal(short_references.ADVICE, place.after(text[: found.start()]))


def _unread(opening: str) -> str:
    if opening == "<>":
        return f"This uses SGML's empty start tag (SHORTTAG), {_NORMALISE}"
    if opening.startswith("<("):
        return f"This uses SGML's CONCUR feature, {_NORMALISE}"
    if opening.upper() in ("<!USEMAP", "<!SHORTREF"):
        return short_references.ADVICE
    if opening.upper() in ("<!LINKTYPE", "<!USELINK"):
        return f"This uses SGML's LINK feature, {_NORMALISE}"
    return f"The declaration {opening} …> cannot stand here. Move it into the DTD, or remove it."
