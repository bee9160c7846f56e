"""Writes parts as SGML, with every tag spelled out."""

import re

from django.utils.translation import gettext as _

from generator.dtd.declarations import Content
from generator.dtd.names import NAME_PATTERN, SHUNNED_IN_SGML
from lsdp.markup.tree import Aside, Comment, Element, Instruction, Node, Reference
from lsdp.markup.writing import Unwritable, Writer

# SGML predefines no entities, so delimiters are written by number, and only where they could begin markup.
_IN_TEXT = re.compile(rf"[<&](?![ \t\n0-9=])|(?<=\])\]|^\]|[\r{SHUNNED_IN_SGML}]")
_IN_ATTRIBUTE = re.compile(rf'&(?![ 0-9=])|["\t\n\r{SHUNNED_IN_SGML}]')
_SHUNNED = re.compile(f"[{SHUNNED_IN_SGML}]")
_ENDS_CDATA = re.compile(rf"</(?:{NAME_PATTERN}|>)|\r")

# What a document that came as XML needs first: Unicode, names that mind case, and no limits on length.
SGML_DECLARATION = """<!SGML "ISO 8879:1986 (WWW)"
CHARSET BASESET "ISO Registration Number 177//CHARSET ISO/IEC 10646-1:1993 UCS-4 with implementation level 3//ESC 2/5 2/15 4/6"
  DESCSET 0 1 UNUSED 1 55295 1 55296 2048 UNUSED 57344 1056768 57344
CAPACITY NONE SCOPE DOCUMENT
SYNTAX SHUNCHAR NONE
  BASESET "ISO Registration Number 177//CHARSET ISO/IEC 10646-1:1993 UCS-4 with implementation level 3//ESC 2/5 2/15 4/6"
  DESCSET 0 1114112 0
  FUNCTION RE 13 RS 10 SPACE 32 TAB SEPCHAR 9
  NAMING LCNMSTRT "" UCNMSTRT ""
    NAMESTRT 58 95 192-214 216-246 248-767 880-893 895-8191 8204-8205 8304-8591 11264-12271 12289-55295
      63744-64975 65008-65533
    LCNMCHAR "" UCNMCHAR "" NAMECHAR 45-46 183 768-879 8255-8256
    NAMECASE GENERAL NO ENTITY NO
  DELIM GENERAL SGMLREF SHORTREF NONE NAMES SGMLREF QUANTITY NONE
FEATURES MINIMIZE DATATAG NO OMITTAG YES RANK NO SHORTTAG YES
  LINK SIMPLE NO IMPLICIT NO EXPLICIT NO OTHER CONCUR NO SUBDOC NO FORMAL NO
APPINFO NONE>"""  # noqa: E501


class SgmlWriter(Writer):
    """Writes SGML, and raises Unwritable for what needs a reference where references are not read."""

    def escape_text(self, text: str, parent: Element) -> str:
        declared = self.dtd.elements.get(parent.name)
        if declared and declared.content is Content.CDATA:
            if found := _ENDS_CDATA.search(text) or self._find_shunned(text):
                raise _unwritable(found, _("The CDATA element <%(name)s>") % {"name": parent.name})
            return text
        return _IN_TEXT.sub(_numbered, text)

    def escape_attribute(self, value: str, name: str) -> str:
        return _IN_ATTRIBUTE.sub(_numbered, value)

    def empty_ending(self, element: Element) -> str:
        declared = self.dtd.elements.get(element.name)
        if declared and declared.is_empty_with(element.attributes):
            return ">"
        return f"></{element.name}>"

    def aside(self, node: Aside) -> str:
        if isinstance(node, Comment):
            if found := self._find_shunned(node.text):
                raise _unwritable(found, _("A comment"))
            return f"<!--{node.text}-->"
        if isinstance(node, Instruction):
            if found := self._find_shunned(node.text):
                raise _unwritable(found, _("A processing instruction"))
            return f"<?{node.text.replace('>', '&gt;')}>"
        return node.text

    def _find_shunned(self, text: str) -> re.Match[str] | None:
        """The first character that cannot be written in a place where references are not read.

        A document that goes out as it came keeps what it had there, and one that minds case has a declaration that
        shuns nothing. Any other must keep to the reference concrete syntax.
        """
        if self._expands and self.dtd.folds_case:
            return _SHUNNED.search(text)
        return None

    def protect_line_ends(self, element: Element, children: list[Node]) -> list[Node]:
        """The children with a line end at either edge doubled, since a reader drops the first and the last."""
        data_indexes = [
            index for index, child in enumerate(children) if child and isinstance(child, str | Element | Reference)
        ]
        if not data_indexes:
            return children
        children = list(children)
        first = children[data_indexes[0]]
        if isinstance(first, str) and first.startswith("\n"):
            children[data_indexes[0]] = "\n" + first
        last = children[data_indexes[-1]]
        if isinstance(last, str) and last.endswith("\n"):
            children[data_indexes[-1]] = last + "\n"
        return children


def _unwritable(found: re.Match[str], holder: str) -> Unwritable:
    return Unwritable(found, holder, _("SGML cannot write that there, where references are not read. Remove it."))


def _numbered(match: re.Match[str]) -> str:
    """The matched character as a numeric reference."""
    return f"&#{ord(match[0])};"
