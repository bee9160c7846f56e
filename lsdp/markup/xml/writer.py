"""Writes parts as XML."""

import re
from collections.abc import Iterator

from generator.dtd.declarations import Dtd, Syntax
from generator.dtd.names import NAME, NOT_IN_XML
from lsdp.markup.tree import Aside, Doctype, Element, Instruction
from lsdp.markup.writing import Unwritable, Writer

FORBIDDEN = re.compile(f"[{NOT_IN_XML}]")
_IN_TEXT = re.compile(rf"[&<>\r{NOT_IN_XML}]")
_IN_ATTRIBUTE = re.compile(rf'[&<"\t\n\r{NOT_IN_XML}]')
_UNSAFE_HYPHEN = re.compile(r"-(?=-|\Z)")
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}


class XmlWriter(Writer):
    def escape_text(self, text: str, parent: Element) -> str:
        try:
            return _IN_TEXT.sub(_escape, text)
        except KeyError:
            return _IN_TEXT.sub(lambda found: self._reference(found, f"The text of <{parent.name}>"), text)

    def escape_attribute(self, value: str, name: str) -> str:
        try:
            return _IN_ATTRIBUTE.sub(_escape, value)
        except KeyError:
            return _IN_ATTRIBUTE.sub(lambda found: self._reference(found, f"The attribute {name}"), value)

    def _reference(self, found: re.Match[str], holder: str) -> str:
        return _ESCAPES.get(found[0]) or self._forbidden(found, holder)

    def _forbidden(self, found: re.Match[str], holder: str) -> str:
        raise Unwritable(found, holder, "XML forbids it, even as a reference. Remove it, or dump as SGML.")

    def empty_ending(self, element: Element) -> str:
        return "/>"

    def aside(self, node: Aside) -> str:
        """What came from SGML may need bending to XML's stricter rules; what came from XML is left as it was."""
        text = node.text
        if isinstance(node, Doctype):
            return text
        holder = "A processing instruction" if isinstance(node, Instruction) else "A comment"
        text = FORBIDDEN.sub(lambda found: self._forbidden(found, holder), text)
        if isinstance(node, Instruction):
            text = text.replace("?>", "?&gt;")
            target = text.split(maxsplit=1)[0] if text[:1].strip() else ""
            return f"<?{text}?>" if NAME.fullmatch(target) and target.lower() != "xml" else f"<?sgml {text}?>"
        return f"<!--{_UNSAFE_HYPHEN.sub('- ', text)}-->"


class XmlSourceWriter(XmlWriter):
    """Writes XML for a person to edit. A forbidden character is shown as a reference, so that it can be removed."""

    def _forbidden(self, found: re.Match[str], holder: str) -> str:
        return f"&#{ord(found[0])};"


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
    """Raises KeyError for a character that XML forbids."""
    return _ESCAPES[match[0]]
