"""Finds what stands before a document's first element: its declarations and its DOCTYPE."""

import re
from dataclasses import dataclass

from customisation.errors import Place, Refusal
from generator.dtd.declarations import ExternalId
from generator.dtd.names import NAME_PATTERN
from generator.dtd.scanner import Source
from lsdp.files import limits
from lsdp.files.decoding import Text

_LITERAL = r"""(?:"[^"]*"|'[^']*')"""
_COMMENT = r"<!--.*?--\s*>|<!>"
_INSTRUCTION = r"<\?(?:(?!<[!?]).)*?\?>|<\?[^>]*>"
_DECLARATION = rf"""<![A-Za-z](?:[^\s"'>(]++|\([^()"'<>]*+\)|\s++--.*?--|[\s(]|{_LITERAL})*+>"""
_GAP = r"(?:\s|--.*?--)*+"

MISCELLANY = re.compile(rf"(?:\s|(?>{_COMMENT})|(?>{_INSTRUCTION}))*+", re.DOTALL)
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


@dataclass(frozen=True)
class DoctypeDeclaration:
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


def read_prolog(text: Text) -> Prolog:
    head, chunks = "", text.chunks()
    while True:
        wanted = max(4 * len(head), 1)
        while len(head) < wanted and (chunk := next(chunks, None)) is not None:
            head += chunk
        is_last = len(head) >= min(text.length, limits.PROLOG_LENGTH)
        if prolog := _parse(head, text.file.name, is_last=is_last):
            return prolog


def _parse(head: str, file: str, *, is_last: bool) -> Prolog | None:
    """None if more of the file is needed to tell."""
    xml, sgml = (found[0] if (found := each.match(head)) else "" for each in (_XML_DECLARATION, _SGML_DECLARATION))
    miscellany = MISCELLANY.match(head, len(xml or sgml))
    start = miscellany.end() if miscellany else 0
    doctype = None
    if head[start : start + 9].upper() == "<!DOCTYPE":
        try:
            doctype = _doctype(head, start, file)
        except Refusal:
            if is_last:
                raise
            return None
    elif not is_last and (len(head) - start < 9 or head.startswith(("<!--", "<?"), start)):
        return None
    indent = _FIRST_INDENT.search(head, doctype.end if doctype else start, (doctype.end if doctype else start) + 20_000)
    return Prolog(head[: doctype.end] if doctype else xml or sgml, xml, sgml, doctype, indent[1] if indent else None)


def _doctype(head: str, start: int, file: str) -> DoctypeDeclaration:
    def place(position: int) -> Place:
        return Place(file).after(head[:position])

    opening = _DOCTYPE.match(head, start)
    if opening is None or not head.startswith(("[", ">"), opening.end()):
        message = 'This DOCTYPE cannot be read. It should look like <!DOCTYPE root SYSTEM "file.dtd">.'
        raise Refusal(message, place(opening.end() if opening else start))
    end, subset = opening.end() + 1, None
    if head[opening.end()] == "[":
        closing = _SUBSET_END.match(head, _subset_end(head, end))
        if closing is None:
            message = f"The DOCTYPE does not end within {limits.PROLOG_LENGTH:,} characters. Close it with ]>."
            raise Refusal(message, place(start))
        subset, end = Source(head[end : closing.start()], place(end)), closing.end()
    public, system = (opening[part] and opening[part][1:-1] for part in ("public", "system"))
    external = ExternalId(public and " ".join(public.split()), system) if public or opening["keyword"] else None
    return DoctypeDeclaration(head[start:end], start, place(start), opening["name"], external, subset)


def _subset_end(head: str, position: int) -> int:
    strays = 0
    # A stray < is left for the DTD parser to locate. Each costs a search to the end, so few are borne.
    while strays < 20 and (token := _IN_SUBSET.match(head, position)):
        strays += token[0] == "<"
        position = token.end()
    return position
