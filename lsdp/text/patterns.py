"""Regular expressions that mean the same to Python's `regex`, which serves SQLite, and to MariaDB's PCRE."""

import re
import unicodedata
from collections import defaultdict
from functools import cache

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.patterns.running import compile_leniently
from customisation.patterns.translating import translate
from lsdp.text.folding import IGNORED, fold, to_nfc

_LONGEST = 2_000
# The scripts that have case or accents lie in these ranges.
_ALPHABETS = (range(0x41, 0x2D30), range(0xA640, 0xA800))
_ACCENTS = "[\u0300-\u036f]*"
_MARKS = f"[{IGNORED}]*"
# Hebrew begins here, the first script with vowel points.
_FIRST_POINTED = 0x590
_FROM_BLIND = re.compile(rf"\^?(?:(?:\[\w+\]|[\w ,;:-])(?:{re.escape(_ACCENTS)}|{re.escape(_MARKS)}))+\$?")
# An escape such as \u00e9 that is not a surrogate, or else any other escape.
_ESCAPE = re.compile(r"\\u(?![dD][89a-fA-F])([0-9a-fA-F]{4})|\\.")


def translate_user_pattern(pattern: str) -> str:
    """A user's pattern, translated for either engine. One outside the dialect is refused."""
    if len(pattern) > _LONGEST:
        message = _("A regular expression may have %(limit)s characters. Shorten it.")
        raise Refusal(message % {"limit": f"{_LONGEST:,}"})
    return translate(pattern)


def pass_through_pattern(pattern: str) -> str:
    """A saved query's pattern that is outside the dialect, for the engine to read in its own way."""
    # Called for its refusal of what is no pattern at all.
    compile_leniently(pattern)
    # PCRE lacks \uXXXX.
    return to_nfc(_ESCAPE.sub(_spell_out_escape, pattern))


def escape_pattern(text: str) -> str:
    """A pattern that matches just this text."""
    return re.sub(r"[][\\.^$*+?{}()|]", r"\\\g<0>", text)


def insensitive_pattern(text: str) -> str:
    """A pattern that matches the text in any case, and with any accents."""
    pieces = []
    for character in to_nfc(text):
        if fold(character):
            marks = _ACCENTS if ord(character) < _FIRST_POINTED else _MARKS
            pieces.append(_any_form(character) + marks)
    return "".join(pieces)


def is_linear(pattern: str) -> bool:
    """Whether the pattern is one of those from `insensitive_pattern`, which match in linear time."""
    return bool(_FROM_BLIND.fullmatch(pattern))


def has_one_form(text: str) -> bool:
    """Whether the text is in a script that has neither case nor accents."""
    return all(ord(character) >= _ALPHABETS[0].stop and _any_form(character) == character for character in text)


def _spell_out_escape(match: re.Match[str]) -> str:
    code = match[1]
    if not code:
        return match[0]
    return escape_pattern(chr(int(code, 16)))


def _any_form(character: str) -> str:
    """A pattern for the character, and for all that fold to the same."""
    folded = fold(character)
    if len(folded) > 1:
        spelled_out = "".join(map(_any_form, folded))
        return f"(?:{escape_pattern(character)}|{spelled_out})"
    forms = dict.fromkeys((character, folded, *_forms_by_folding().get(folded, ())))
    if len(forms) == 1:
        return escape_pattern(character)
    return f"[{''.join(map(escape_pattern, forms))}]"


@cache
def _forms_by_folding() -> dict[str, list[str]]:
    forms = defaultdict(list)
    for codes in _ALPHABETS:
        for character in map(chr, codes):
            is_compatibility_form = unicodedata.decomposition(character).startswith("<")
            if to_nfc(character) == character and not is_compatibility_form:
                forms[fold(character)].append(character)
    return forms
