"""Reads the inside of an SGML start tag, where quotes and even attribute names may be left out."""

import re
from collections.abc import Callable, Iterable, Mapping

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from customisation.audience import for_audience
from generator.dtd.declarations import Attribute, Dtd
from generator.dtd.names import TOKEN
from lsdp.markup.sgml.cursor import Cursor
from lsdp.markup.tree import Element, Reference, text_of

_SPACE = re.compile(r"\s*")
_END = re.compile(r">|(?=<)")
_SLASH = re.compile("/")
_EQUALS = re.compile(r"\s*=\s*")
_QUOTE = re.compile("[\"']")
_CLOSING = {quote: re.compile(quote) for quote in "\"'"}
_SEPARATOR = re.compile(r"[\n\t]|&#(?i:RE|TAB)(?![A-Za-z0-9]);?")
_UNQUOTED = re.compile(r"[^\s<>\"']+")
_QUOTATION = gettext_lazy("quotation")


class Spellings:
    """Finds the declared spelling of a name. One that is not declared keeps the spelling first met."""

    def __init__(self, names: Iterable[str]) -> None:
        declared = list(names)
        self._exact = set(declared)
        self._folded = {name.upper(): name for name in reversed(declared)}

    def __call__(self, name: str) -> str:
        return name if name in self._exact else self._folded.setdefault(name.upper(), name)


class TagReader:
    """Reads attributes, and spells names as the DTD does. `expand` finds the references in a quoted value."""

    def __init__(self, dtd: Dtd, expand: Callable[[str], list[str | Reference]], *, minds_case: bool) -> None:
        self._dtd = dtd
        self._expand = expand
        self._minds_case = minds_case
        self._attribute_spellers: dict[str, Callable[[str], str]] = {}
        self.element_name = self._speller(dtd.elements)

    def read_attributes(self, element: Element, cursor: Cursor) -> None:
        """Read from after the element's name to the end of its start tag, giving it the attributes."""
        declared = self._dtd.elements[element.name].attributes if element.name in self._dtd.elements else {}
        if element.name not in self._attribute_spellers:
            self._attribute_spellers[element.name] = self._speller(declared)
        spell = self._attribute_spellers[element.name]
        while cursor.match(_SPACE) and not cursor.match(_END):
            word = self._word(element, cursor)
            if cursor.match(_EQUALS):
                name = spell(word)
                pieces = self._value(cursor)
            else:
                name = _attribute_with_choice(word, declared) or spell(word)
                pieces = [word]
            if name in element.attributes:
                message = _("The attribute %(attribute)s is given twice in <%(element)s>. Remove one.")
                cursor.refuse(message % {"attribute": name, "element": element.name})
            value = text_of(pieces)
            if any(isinstance(piece, Reference) for piece in pieces):
                element.spellings = {**(element.spellings or {}), name: pieces}
            elif name in declared and declared[name].choices:
                spell_choice = self._speller(declared[name].choices)
                value = spell_choice(value)
            element.attributes[name] = value

    def _speller(self, names: Iterable[str]) -> Callable[[str], str]:
        """A function that gives a name its spelling among these. Where case counts, it changes nothing."""
        return str if self._minds_case else Spellings(names)

    def _word(self, element: Element, cursor: Cursor) -> str:
        """Read an attribute's name, or a value that stands without one."""
        if cursor.peek(_SLASH):
            cursor.refuse(_explain_null_end_tag())
        word = cursor.match(TOKEN)
        if word is None:
            message = _("The tag <%(name)s> from line %(line)s is not closed. End it with >.")
            cursor.refuse(message % {"name": element.name, "line": element.line})
        return word[0]

    def _value(self, cursor: Cursor) -> list[str | Reference]:
        if quote := cursor.match(_QUOTE):
            literal, _closing_quote = cursor.until(_CLOSING[quote[0]], _QUOTATION)
            return self._expand(_SEPARATOR.sub(" ", literal))
        unquoted = cursor.match(_UNQUOTED)
        if unquoted is None:
            cursor.refuse(_("An attribute needs a value after =. Add one."))
        return [unquoted[0]]


def _attribute_with_choice(value: str, declared: Mapping[str, Attribute]) -> str | None:
    """The name of the first attribute that has this value in its list."""
    for attribute in declared.values():
        if value.upper() in map(str.upper, attribute.choices):
            return attribute.name
    return None


def _explain_null_end_tag() -> str:
    return for_audience(
        command=(
            "A tag that ends with / is SGML's null end tag (SHORTTAG NET), which LSDP does not read. If the file "
            "is XML, load it with --format xml; if not, normalise it with OpenSP (osgmlnorm -d FILE)."
        ),
        browser=_(
            "A tag that ends with / is SGML's null end tag (SHORTTAG NET), which LSDP does not read. If the file "
            "is XML, load it with the option “Syntax” set to XML; if not, normalise it with OpenSP (osgmlnorm -d FILE)."
        ),
    )
