"""Character references, and the text that general entities stand for."""

import re
from collections.abc import Mapping
from html.entities import html5

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from generator.dtd import limits
from generator.dtd.declarations import Entity, EntityKind
from generator.dtd.names import NAME_PATTERN

PREDEFINED = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
CHARACTER_PATTERN = r"&#(?P<character>[xX][0-9A-Fa-f]+|[0-9]+|(?i:RE|RS|SPACE|TAB)(?![A-Za-z0-9]));?"
REFERENCE = re.compile(rf"{CHARACTER_PATTERN}|&(?P<entity>{NAME_PATTERN});?")
# SGML's catch-all for references to entities that are not declared.
DEFAULT_ENTITY = "#DEFAULT"

# The characters that SGML lets a reference give by name.
FUNCTIONS = {"RE": "\n", "RS": "", "SPACE": " ", "TAB": "\t"}

_MOST_DIGITS = 8
_LAST_CODE_POINT = 0x10FFFF
_SURROGATES = range(0xD800, 0xE000)
_NOT_CHARACTERS = (0, 0xFFFE, 0xFFFF)


def character(reference: str) -> str:
    """The character of `&#reference;`."""
    if reference.upper() in FUNCTIONS:
        return FUNCTIONS[reference.upper()]
    if reference[0] in "xX":
        digits = reference[1:].lstrip("0")
        base = 16
    else:
        digits = reference.lstrip("0")
        base = 10
    code = int(digits, base) if 0 < len(digits) <= _MOST_DIGITS else 0
    if code in _NOT_CHARACTERS or code in _SURROGATES or code > _LAST_CODE_POINT:
        message = _("&#%(number)s; is not a character. Correct its number, or remove it.")
        raise Refusal(message % {"number": reference[:12]})
    return chr(code)


def standard_text(name: str) -> str | None:
    """What the ISO 8879 and HTML entity sets mean by this name."""
    return html5.get(f"{name};")


class EntityTexts:
    """Expands entities to plain text, once each, refusing loops and runaway growth."""

    def __init__(self, entities: Mapping[str, Entity]) -> None:
        self.entities = entities
        self._texts: dict[str, str | None] = {}
        self._open: list[str] = []

    def text(self, name: str) -> str | None:
        """The entity's text, or None if it holds markup or lies in another file."""
        if name in self._texts:
            return self._texts[name]
        if name in self._open:
            message = _("The entity &%(name)s; contains itself. Break the loop in its declaration.")
            raise Refusal(message % {"name": name})
        if len(self._open) >= limits.NESTING:
            message = _("Entities are nested more than %(limit)s deep at &%(name)s;. Flatten them.")
            raise Refusal(message % {"limit": limits.NESTING, "name": name})
        self._open.append(name)
        try:
            self._texts[name] = self._look_up(name)
        finally:
            self._open.pop()
        return self._texts[name]

    def expand(self, value: str) -> str | None:
        """`value` with its references replaced, or None if one of them is not plain text."""
        pieces: list[str] = []
        length = len(value)
        position = 0
        for match in REFERENCE.finditer(value):
            text = character(match["character"]) if match["character"] else self.text(match["entity"])
            if text is None:
                return None
            length += len(text)
            if length > limits.ENTITY_LENGTH:
                message = _(
                    "The entity %(reference)s expands past the limit of %(limit)s characters. "
                    "Write its text into the document instead."
                )
                raise Refusal(message % {"reference": match[0], "limit": f"{limits.ENTITY_LENGTH:,}"})
            pieces += (value[position : match.start()], text)
            position = match.end()
        return "".join(pieces) + value[position:]

    def _look_up(self, name: str) -> str | None:
        entity = self.entities.get(name) or self.entities.get(DEFAULT_ENTITY)
        if name in PREDEFINED and name not in self.entities:
            return PREDEFINED[name]
        if entity is None:
            return standard_text(name) or f"&{name};"
        match entity.kind:
            case EntityKind.CDATA:
                return entity.value
            case EntityKind.SDATA:
                return standard_text(entity.value.strip("[] ")) or entity.value
            case EntityKind.TEXT if entity.value in ("<", "&") or "<" not in entity.value:
                return self.expand(entity.value)
        return None
