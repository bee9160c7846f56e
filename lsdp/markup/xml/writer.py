"""Writes parts as XML."""

import re
from collections.abc import Iterator

from django.utils.translation import gettext as _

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
    """Writes well-formed XML, and raises Unwritable for a character that XML forbids."""

    def escape_text(self, text: str, parent: Element) -> str:
        try:
            return _IN_TEXT.sub(_escape, text)
        except KeyError:
            holder = _("The text of <%(name)s>") % {"name": parent.name}
            return _IN_TEXT.sub(lambda found: self._reference(found, holder), text)

    def escape_attribute(self, value: str, name: str) -> str:
        try:
            return _IN_ATTRIBUTE.sub(_escape, value)
        except KeyError:
            holder = _("The attribute %(name)s") % {"name": name}
            return _IN_ATTRIBUTE.sub(lambda found: self._reference(found, holder), value)

    def _reference(self, found: re.Match[str], holder: str) -> str:
        return _ESCAPES.get(found[0]) or self._forbidden(found, holder)

    def _forbidden(self, found: re.Match[str], holder: str) -> str:
        """What to write for a character that XML forbids. `holder` says where it stands."""
        raise Unwritable(found, holder, _("XML forbids it, even as a reference. Remove it, or dump as SGML."))

    def empty_ending(self, element: Element) -> str:
        return "/>"

    def aside(self, node: Aside) -> str:
        """The node's markup. What came from SGML may need bending to XML's stricter rules; other text is left alone."""
        text = node.text
        if isinstance(node, Doctype):
            return text
        if FORBIDDEN.search(text):
            holder = _("A processing instruction") if isinstance(node, Instruction) else _("A comment")
            text = FORBIDDEN.sub(lambda found: self._forbidden(found, holder), text)
        if isinstance(node, Instruction):
            return _instruction(text)
        return f"<!--{_UNSAFE_HYPHEN.sub('- ', text)}-->"


class XmlSourceWriter(XmlWriter):
    """Writes XML for a person to edit. A forbidden character is shown as a reference, so that it can be removed."""

    def _forbidden(self, found: re.Match[str], holder: str) -> str:
        return f"&#{ord(found[0])};"


def xml_declaration(standalone: str = "") -> str:
    """The first line of a document in UTF-8. `standalone` is yes, no or empty."""
    claim = f' standalone="{standalone}"' if standalone else ""
    return f'<?xml version="1.0" encoding="UTF-8"{claim}?>\n'


def indented_xml(root: Element, indent: str) -> str:
    """A tree as indented XML, for a format that has no DTD."""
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


def _instruction(text: str) -> str:
    """A processing instruction. One that has no legal target, as SGML allows, gets the target `sgml`."""
    text = text.replace("?>", "?&gt;")
    target = text.split(maxsplit=1)[0] if text[:1].strip() else ""
    if NAME.fullmatch(target) and target.lower() != "xml":
        return f"<?{text}?>"
    return f"<?sgml {text}?>"


def _escape(match: re.Match[str]) -> str:
    """The reference for the matched character. Raises KeyError for one that XML forbids."""
    return _ESCAPES[match[0]]
