"""Writes parts as XML."""

import re
from collections.abc import Iterator

from customisation.errors import Refusal
from generator.dtd.declarations import Dtd, Syntax
from generator.dtd.names import NAME
from lsdp.formats.tree import Aside, Doctype, Element, Instruction
from lsdp.formats.writing import Writer

_FORBIDDEN = r"\x00-\x08\x0b\x0c\x0e-\x1f"
_IN_TEXT = re.compile(rf"[&<>\r{_FORBIDDEN}]")
_IN_ATTRIBUTE = re.compile(rf'[&<"\t\n\r{_FORBIDDEN}]')
_UNSAFE_HYPHEN = re.compile(r"-(?=-|\Z)")
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}


class XmlWriter(Writer):
    def escape_text(self, text: str, parent: Element) -> str:
        return _IN_TEXT.sub(_escape, text)

    def escape_attribute(self, value: str) -> str:
        return _IN_ATTRIBUTE.sub(_escape, value)

    def empty_ending(self, element: Element) -> str:
        return "/>"

    def aside(self, node: Aside) -> str:
        """What came from SGML may need bending to XML's stricter rules; what came from XML is left as it was."""
        text = node.text
        if isinstance(node, Doctype):
            return text
        if isinstance(node, Instruction):
            target = text.split(maxsplit=1)[0] if text[:1].strip() else ""
            return f"<?{text}?>" if NAME.fullmatch(target) and target.lower() != "xml" else f"<?sgml {text}?>"
        return f"<!--{_UNSAFE_HYPHEN.sub('- ', text)}-->"


def xml_declaration(standalone: str = "") -> str:
    claim = f' standalone="{standalone}"' if standalone else ""
    return f'<?xml version="1.0" encoding="UTF-8"{claim}?>\n'


def indented(root: Element, indent: str) -> str:
    """The markup of a format that has no DTD."""
    writer = XmlWriter(Dtd(Syntax.XML, {}), None)

    def lines(element: Element, margin: str) -> Iterator[str]:
        if element.has_text or not element.elements():
            yield f"{margin}{writer.markup(element)}\n"
            return
        yield f"{margin}{writer.start_tag(element)}>\n"
        for child in element.elements():
            yield from lines(child, margin + indent)
        yield f"{margin}</{element.name}>\n"

    return "".join(lines(root, "")).rstrip()


def _escape(match: re.Match[str]) -> str:
    if match[0] not in _ESCAPES:
        raise Refusal(f"The data holds the control character U+{ord(match[0]):04X}, which XML forbids. Dump as SGML.")
    return _ESCAPES[match[0]]
