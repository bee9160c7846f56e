"""A quick pass over an XML file, to learn what expat must be told before it starts."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import chain
from xml.parsers import expat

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
    entities: tuple[str, ...]
    # Expat knows only the name characters of XML's fourth edition, which lack Ethiopic, Khmer, Cherokee and more.
    # While it reads, each such character is swapped for one that the file does not use.
    stand_ins: dict[int, int]


def survey(chunks: Iterable[str], again: Iterable[str]) -> Survey:
    """`again` is the same text, and is read only if stand-ins are needed."""
    entities: set[str] = set()
    characters: set[str] = set()
    for text in _overlapping(chunks):
        entities.update(_ENTITY.findall(text))
        if len(entities) > limits.ENTITY_NAMES:
            raise Refusal(f"The file uses more than {limits.ENTITY_NAMES:,} different entities. Write out their text.")
        if not text.isascii():
            characters.update(*_WIDE_TAG.findall(text), *_WIDE_ATTRIBUTE_BACKWARDS.findall(text[::-1]))
    characters.update(*entities)
    unknown = sorted(ord(each) for each in characters if TOKEN.match(each) and not _is_known(each))
    stand_ins = dict(zip(unknown, _unused(again), strict=False)) if unknown else {}
    return Survey(tuple(sorted(entities - PREDEFINED.keys())), stand_ins)


def _overlapping(chunks: Iterable[str]) -> Iterator[str]:
    text = ""
    for chunk in chunks:
        text = text[-_OVERLAP:] + chunk
        yield text


@cache
def _is_known(character: str) -> bool:
    try:
        expat.ParserCreate().Parse(f"<{'' if NAME.match(character) else 'a'}{character}/>", True)
    except expat.ExpatError:
        return False
    return True


def _unused(chunks: Iterable[str]) -> Iterator[int]:
    used: set[int] = set()
    for text in _overlapping(chunks):
        used.update(map(ord, set(text)))
        used.update(int(code[1:], 16) if code[0] == "x" else int(code) for code in _CHARACTER.findall(text))
    return (code for code in chain(*_SPARE) if code not in used)
