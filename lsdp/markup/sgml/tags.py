"""Reads the inside of an SGML start tag, where quotes and even attribute names may be left out."""

import re
from collections.abc import Callable, Iterable

from generator.dtd.declarations import Dtd
from generator.dtd.names import TOKEN
from lsdp.markup.sgml.cursor import Cursor
from lsdp.markup.tree import Element, Reference

_SPACE = re.compile(r"\s*")
_END = re.compile(r">|(?=<)")
_SLASH = re.compile("/")
_EQUALS = re.compile(r"\s*=\s*")
_QUOTE = re.compile("[\"']")
_CLOSING = {quote: re.compile(quote) for quote in "\"'"}
_SEPARATOR = re.compile(r"[\n\t]|&#(?i:RE|TAB)(?![A-Za-z0-9]);?")
_UNQUOTED = re.compile(r"[^\s<>\"']+")


class Spellings:
    """Finds the declared spelling of a name. One that is not declared keeps the spelling first met."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = set(names := list(names))
        self._folded = {name.upper(): name for name in reversed(names)}

    def __call__(self, name: str) -> str:
        return name if name in self._exact else self._folded.setdefault(name.upper(), name)


class TagReader:
    def __init__(self, dtd: Dtd, expand: Callable[[str], list[str | Reference]], *, minds_case: bool) -> None:
        self._dtd = dtd
        self._expand = expand
        self._spellings: Callable[[Iterable[str]], Callable[[str], str]] = (lambda _: str) if minds_case else Spellings
        self._attribute_names: dict[str, Callable[[str], str]] = {}
        self.element_name = self._spellings(dtd.elements)

    def read_attributes(self, element: Element, cursor: Cursor) -> None:
        declared = self._dtd.elements[element.name].attributes if element.name in self._dtd.elements else {}
        if element.name not in self._attribute_names:
            self._attribute_names[element.name] = self._spellings(declared)
        spell = self._attribute_names[element.name]
        while cursor.match(_SPACE) and not cursor.match(_END):
            word = self._word(element, cursor)
            if cursor.match(_EQUALS):
                name, pieces = spell(word), self._value(cursor)
            else:
                owners = (each.name for each in declared.values() if word.upper() in map(str.upper, each.choices))
                name, pieces = next(owners, None) or spell(word), [word]
            if name in element.attributes:
                cursor.refuse(f"The attribute {name} is given twice in <{element.name}>. Remove one.")
            value = "".join(each if isinstance(each, str) else each.text for each in pieces)
            if any(isinstance(each, Reference) for each in pieces):
                element.spellings = {**(element.spellings or {}), name: pieces}
            elif name in declared and declared[name].choices:
                value = self._spellings(declared[name].choices)(value)
            element.attributes[name] = value

    def _word(self, element: Element, cursor: Cursor) -> str:
        if cursor.peek(_SLASH):
            cursor.refuse(
                "A tag that ends with / is SGML's null end tag (SHORTTAG NET), which LSDP does not read. If the file "
                "is XML, load it with --format xml; if not, normalise it with OpenSP (osgmlnorm -d FILE)."
            )
        word = cursor.match(TOKEN)
        if word is None:
            cursor.refuse(f"The tag <{element.name}> from line {element.line} is not closed. End it with >.")
        return word[0]

    def _value(self, cursor: Cursor) -> list[str | Reference]:
        if quote := cursor.match(_QUOTE):
            literal, _ = cursor.until(_CLOSING[quote[0]], "quotation")
            return self._expand(_SEPARATOR.sub(" ", literal))
        return [(cursor.match(_UNQUOTED) or cursor.refuse("An attribute needs a value after =. Add one."))[0]]
