"""Finds what stands before a document's first element: its declarations and its DOCTYPE."""

import re
from dataclasses import dataclass

from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from generator.dtd.declarations import ExternalId
from generator.dtd.names import NAME_PATTERN
from generator.dtd.scanner import Source
from lsdp.files import limits
from lsdp.files.decoding import DecodedFile

_LITERAL = r"""(?:"[^"]*"|'[^']*')"""
_COMMENT = r"<!--.*?--\s*>|<!>"
_INSTRUCTION = r"<\?(?:(?!<[!?]).)*?\?>|<\?[^>]*>"
_DECLARATION = rf"""<![A-Za-z](?:[^\s"'>(]++|\([^()"'<>]*+\)|\s++--.*?--|[\s(]|{_LITERAL})*+>"""
_GAP = r"(?:\s|--.*?--)*+"

_MISCELLANY = re.compile(rf"(?:\s|(?>{_COMMENT})|(?>{_INSTRUCTION}))*+", re.DOTALL)
_XML_DECLARATION = re.compile(r"\s*<\?xml\s[^<>]*\?>")
_SGML_DECLARATION = re.compile(rf"\s*(?=<!SGML\s){_DECLARATION}", re.DOTALL | re.IGNORECASE)
_DOCTYPE = re.compile(
    rf"""(?i:<!DOCTYPE)\s+(?P<name>{NAME_PATTERN}){_GAP}
    (?: (?i:PUBLIC){_GAP}(?P<public>{_LITERAL}) | (?P<keyword>(?i:SYSTEM)) )? {_GAP} (?P<system>{_LITERAL})? {_GAP}""",
    re.DOTALL | re.VERBOSE,
)
_IN_SUBSET = re.compile(rf"{_COMMENT}|{_INSTRUCTION}|{_DECLARATION}|<!\[|\]\]>|[^<\]\[]+|[<\[]", re.DOTALL)
_SUBSET_END = re.compile(rf"\]{_GAP}>", re.DOTALL)
_FIRST_INDENT = re.compile(rf"<[^!?](?:[^>\"']++|{_LITERAL})*+>[ \t]*(?:\n[ \t]*)*?\n([ \t]*)<")

_DOCTYPE_OPENING = "<!DOCTYPE"
# How far into the elements to look for their indentation.
_INDENT_SEARCH_LENGTH = 20_000
# A stray < is left for the DTD parser to locate. Each costs a search to the end, so few are borne.
_MOST_STRAYS = 20


@dataclass(frozen=True)
class DoctypeDeclaration:
    """A DOCTYPE as written and as parsed. `start` is its offset in the file, and `name` that of the root."""

    text: str
    start: int
    place: Place
    name: str
    external: ExternalId | None
    subset: Source | None

    @property
    def end(self) -> int:
        return self.start + len(self.text)


@dataclass(frozen=True)
class Prolog:
    """What stands before a document's first element. A declaration that it lacks is empty."""

    # The file's text from its start to the end of the DOCTYPE, or else of the declaration.
    text: str
    xml_declaration: str
    sgml_declaration: str
    doctype: DoctypeDeclaration | None
    # One level of the document's indentation, or None if its elements are not set on lines of their own.
    indent: str | None

    @property
    def standalone(self) -> str:
        found = re.search(r"""standalone\s*=\s*["'](yes|no)""", self.xml_declaration)
        return found[1] if found else ""

    @property
    def minds_case(self) -> bool:
        return bool(re.search(r"NAMECASE\s+GENERAL\s+NO", self.sgml_declaration, re.IGNORECASE))


def read_prolog(text: DecodedFile) -> Prolog:
    """Parse the prolog, reading no more of the file than is needed."""
    head = ""
    chunks = text.chunks()
    while True:
        # Each try parses from the start, so the head grows by a factor.
        wanted = max(4 * len(head), 1)
        for chunk in chunks:
            head += chunk
            if len(head) >= wanted:
                break
        is_last = len(head) >= min(text.length, limits.PROLOG_LENGTH)
        if prolog := _parse(head, text.file.name, is_last=is_last):
            return prolog


def skip_miscellany(text: str, start: int = 0) -> int:
    """The position after the white space, comments and processing instructions that stand at `start`."""
    found = _MISCELLANY.match(text, start)
    return found.end() if found else start


def _parse(head: str, file: str, *, is_last: bool) -> Prolog | None:
    """The prolog at the start of `head`; None if more of the file is needed to tell."""
    xml_declaration = _matched_text(_XML_DECLARATION, head)
    sgml_declaration = _matched_text(_SGML_DECLARATION, head)
    text = xml_declaration or sgml_declaration
    position = skip_miscellany(head, len(text))
    opening = head[position : position + len(_DOCTYPE_OPENING)]

    doctype = None
    if opening.upper() == _DOCTYPE_OPENING:
        try:
            doctype = _parse_doctype(head, position, file)
        except Refusal:
            if is_last:
                raise
            return None
        position = doctype.end
        text = head[:position]
    elif not is_last and (len(opening) < len(_DOCTYPE_OPENING) or opening.startswith(("<!--", "<?"))):
        return None

    indent = _FIRST_INDENT.search(head, position, position + _INDENT_SEARCH_LENGTH)
    return Prolog(text, xml_declaration, sgml_declaration, doctype, indent[1] if indent else None)


def _matched_text(pattern: re.Pattern[str], text: str) -> str:
    found = pattern.match(text)
    return found[0] if found else ""


def _parse_doctype(head: str, start: int, file: str) -> DoctypeDeclaration:
    def place(position: int) -> Place:
        return Place(file).after(head[:position])

    opening = _DOCTYPE.match(head, start)
    if opening is None or not head.startswith(("[", ">"), opening.end()):
        message = _('This DOCTYPE cannot be read. It should look like <!DOCTYPE root SYSTEM "file.dtd">.')
        raise Refusal(message, place(opening.end() if opening else start))
    end = opening.end() + 1
    subset = None
    if head[opening.end()] == "[":
        closing = _SUBSET_END.match(head, _subset_end(head, end))
        if closing is None:
            message = _("The DOCTYPE does not end within %(limit)s characters. Close it with ]>.")
            raise Refusal(message % {"limit": f"{limits.PROLOG_LENGTH:,}"}, place(start))
        subset = Source(head[end : closing.start()], place(end))
        end = closing.end()
    return DoctypeDeclaration(head[start:end], start, place(start), opening["name"], _external_id(opening), subset)


def _external_id(doctype: re.Match[str]) -> ExternalId | None:
    public = _unquoted(doctype["public"])
    if not public and not doctype["keyword"]:
        return None
    if public:
        public = " ".join(public.split())
    return ExternalId(public, _unquoted(doctype["system"]))


def _unquoted(literal: str | None) -> str | None:
    return literal[1:-1] if literal else None


def _subset_end(head: str, position: int) -> int:
    """Where the internal subset that begins at `position` stops."""
    strays = 0
    while strays < _MOST_STRAYS and (token := _IN_SUBSET.match(head, position)):
        if token[0] == "<":
            strays += 1
        position = token.end()
    return position
