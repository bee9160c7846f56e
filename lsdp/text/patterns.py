"""Regular expressions that mean the same to Python's `regex`, which serves SQLite, and to MariaDB's PCRE."""

import re
import unicodedata
from collections import defaultdict
from functools import cache

from customisation.errors import Refusal
from customisation.patterns.running import compile_leniently
from customisation.patterns.translating import translate
from lsdp.text.folding import IGNORED, composed, fold

_LONGEST = 2_000
# The scripts that have case or accents lie below the first, or in the second.
_ALPHABETS = (range(0x41, 0x2D30), range(0xA640, 0xA800))
_ACCENTS, _MARKS, _FIRST_POINTED = "[\u0300-\u036f]*", f"[{IGNORED}]*", 0x590
_FROM_BLIND = re.compile(rf"\^?(?:(?:\[\w+\]|[\w ,;:-])(?:{re.escape(_ACCENTS)}|{re.escape(_MARKS)}))+\$?")


def checked(pattern: str) -> str:
    """A user's pattern, translated for either engine. One outside the dialect is refused."""
    if len(pattern) > _LONGEST:
        raise Refusal(f"A regular expression may have {_LONGEST:,} characters. Shorten it.")
    return translate(pattern)


def untranslated(pattern: str) -> str:
    """A saved query's pattern that is outside the dialect, for the engine to read in its own way."""
    compile_leniently(pattern)
    # PCRE lacks \uXXXX.
    return composed(re.sub(r"\\u(?![dD][89a-fA-F])([0-9a-fA-F]{4})|\\.", _unescaped, pattern))


def escaped(text: str) -> str:
    return re.sub(r"[][\\.^$*+?{}()|]", r"\\\g<0>", text)


def blind(text: str) -> str:
    """Matches the text in any case, and with any accents."""
    return "".join(
        _any_form(each) + (_ACCENTS if ord(each) < _FIRST_POINTED else _MARKS) for each in composed(text) if fold(each)
    )


def is_linear(pattern: str) -> bool:
    """Whether it is one of those from `blind`, which cannot run away."""
    return bool(_FROM_BLIND.fullmatch(pattern))


def has_one_form(text: str) -> bool:
    """Whether it is in a script that has neither case nor accents."""
    return all(ord(each) >= _ALPHABETS[0].stop and _any_form(each) == each for each in text)


def _unescaped(match: re.Match[str]) -> str:
    return escaped(chr(int(match[1], 16))) if match[1] else match[0]


def _any_form(character: str) -> str:
    folded = fold(character)
    if len(folded) > 1:
        return f"(?:{escaped(character)}|{''.join(map(_any_form, folded))})"
    forms = dict.fromkeys((character, folded, *_forms().get(folded, ())))
    return f"[{''.join(map(escaped, forms))}]" if len(forms) > 1 else escaped(character)


@cache
def _forms() -> dict[str, list[str]]:
    forms = defaultdict(list)
    for character in (chr(code) for codes in _ALPHABETS for code in codes):
        if composed(character) == character and not unicodedata.decomposition(character).startswith("<"):
            forms[fold(character)].append(character)
    return forms
