"""A quick pass over an XML file, to learn what expat must be told before it starts."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import chain
from xml.parsers import expat

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from generator.dtd.entities import PREDEFINED
from generator.dtd.names import NAME, NAME_PATTERN, TOKEN, TOKEN_PATTERN
from lsdp.files import limits

_ENTITY = re.compile(rf"&({NAME_PATTERN});")
_WIDE_NAME = rf"[\w.:-]*+([^\x00-\x7f](?:{TOKEN_PATTERN})?)"
_WIDE_TAG = re.compile(f"<{_WIDE_NAME}", re.ASCII)
# Matched against reversed text, so that the search can leap from one equals sign to the next.
_WIDE_ATTRIBUTE_BACKWARDS = re.compile(rf"""=(?:(?<=["']=)|(?<=["'\s]\s=))\s*+{_WIDE_NAME}\s""", re.ASCII)
_CHARACTER = re.compile(r"&#(x[0-9A-Fa-f]{1,8}|[0-9]{1,8});")
_OVERLAP = 2_000
# Hangul syllables and the common Han characters: every edition of XML allows them anywhere in a name.
_SPARE = (range(0xAC00, 0xD7A4), range(0x4E00, 0x9FA6))


@dataclass(frozen=True)
class Survey:
    """The entities that a file refers to, and the stand-ins for the characters that expat would refuse."""

    entities: tuple[str, ...]
    # Expat knows only the name characters of XML's fourth edition, which lack Ethiopic, Khmer, Cherokee and more.
    # While it reads, each such character is swapped for one that the file does not use.
    stand_ins: dict[int, int]


def survey(chunks: Iterable[str], again: Iterable[str]) -> Survey:
    """Scan a file's text. `again` is the same text, and is read only if stand-ins are needed."""
    entities: set[str] = set()
    name_characters: set[str] = set()
    for text in _overlapping(chunks):
        entities.update(_ENTITY.findall(text))
        if len(entities) > limits.ENTITY_NAMES:
            message = _("The file uses more than %(limit)s different entities. Write out their text.")
            raise Refusal(message % {"limit": f"{limits.ENTITY_NAMES:,}"})
        if not text.isascii():
            name_characters.update(*_WIDE_TAG.findall(text))
            name_characters.update(*_WIDE_ATTRIBUTE_BACKWARDS.findall(text[::-1]))
    name_characters.update(*entities)

    unknown = [character for character in name_characters if TOKEN.match(character) and not _expat_allows(character)]
    stand_ins: dict[int, int] = {}
    if unknown:
        stand_ins = dict(zip(sorted(map(ord, unknown)), _unused_codes(again), strict=False))
    return Survey(tuple(sorted(entities - PREDEFINED.keys())), stand_ins)


def _overlapping(chunks: Iterable[str]) -> Iterator[str]:
    """Each chunk with the end of the one before, so that no name is missed where they meet."""
    text = ""
    for chunk in chunks:
        text = text[-_OVERLAP:] + chunk
        yield text


@cache
def _expat_allows(character: str) -> bool:
    """Whether expat takes the character in a name, at its start too if XML allows that."""
    name = character if NAME.match(character) else f"a{character}"
    try:
        expat.ParserCreate().Parse(f"<{name}/>", True)
    except expat.ExpatError:
        return False
    return True


def _unused_codes(chunks: Iterable[str]) -> Iterator[int]:
    """The spare characters that the text has neither as themselves nor as references."""
    used: set[int] = set()
    for text in _overlapping(chunks):
        used.update(map(ord, set(text)))
        for number in _CHARACTER.findall(text):
            used.add(int(number[1:], 16) if number[0] == "x" else int(number))
    return (code for code in chain(*_SPARE) if code not in used)
