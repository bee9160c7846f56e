"""How text is compared: without case and accents, and cut into words. Both engines are given the result."""

import re
import unicodedata
from collections.abc import Callable
from itertools import filterfalse

import regex

# Accents, the vowel points of Hebrew and Arabic, and characters that are not seen.
IGNORED = (
    "\u0300-\u036f\u1ab0-\u1aff\u1dc0-\u1dff\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7\u0640\u064b-\u065f\u0670"
    "\u00ad\u200b-\u200f\ufe00-\ufe0f"
)
# Unicode gives these no decomposition, but people type them as the plain letter.
_PLAIN = dict(zip("øłđħŧı’‘ʼʻ", "oldhti''''", strict=True))
# Stands between two fields, so that a phrase is never found across them.
BREAK = "|"
FIELD_END = "\0"
# Stands in a record's words before the fields that folding has changed.
FOLDED_FROM_HERE = "#"
_IGNORED = re.compile(f"[{IGNORED}]")
_IN_WORD = regex.compile(r"[\p{L}\p{M}\p{N}]")
_UNSPACED = regex.compile(r"[\p{Han}\p{Yi}\u3040-\u30ff\p{Bopomofo}\p{Line_Break=Complex_Context}]")
SPACED_LETTER = f"(?:(?!{_UNSPACED.pattern}){_IN_WORD.pattern})"
_SPACE = re.compile(r"[ \t\n\r]+")


class _TranslationTable(dict[int, str]):
    """A table for `str.translate` that works out each character when it first meets it."""

    def __init__(self, rule: Callable[[str], str]) -> None:
        self._rule = rule

    def __missing__(self, code: int) -> str:
        return self.setdefault(code, self._rule(chr(code)))


def _fold_character(character: str) -> str:
    without_case = unicodedata.normalize("NFKD", character).casefold()
    without_accents = _IGNORED.sub("", unicodedata.normalize("NFKD", without_case))
    return "".join(_PLAIN.get(letter, letter) for letter in without_accents)


def _space_character(character: str) -> str:
    """What a character becomes so that the text can be split into words at spaces."""
    if _IN_WORD.match(character):
        return f" {character} " if _UNSPACED.match(character) else character
    if character == FIELD_END:
        return f" {BREAK} "
    if _IGNORED.match(character):
        return ""
    return " "


_FOLDING = _TranslationTable(_fold_character)
_SPACING = _TranslationTable(_space_character)
# The same as _SPACING for `bytes.translate`, which is much faster. It leaves FIELD_END as it is.
_ASCII_SPACING = bytes(code if chr(code) == FIELD_END or chr(code).isalnum() else ord(" ") for code in range(256))


def to_nfc(text: str) -> str:
    """Text in Unicode's composed form, NFC."""
    return unicodedata.normalize("NFC", text)


def normalise_text(text: str) -> str:
    """Text as queries compare it: composed, trimmed, and with single spaces."""
    return to_nfc(_SPACE.sub(" ", text).strip(" "))


def fold(text: str) -> str:
    """Text without its case and accents, in one Unicode form."""
    return text.lower() if text.isascii() else to_nfc(text.translate(_FOLDING))


def words(text: str) -> list[str]:
    """The words of a text. In a script that is written without spaces, each character is a word."""
    return text.translate(_SPACING).split()


def words_for_index(fields: list[str]) -> str:
    """The words of fields, in any order of the fields, with a break before and after each."""
    # This runs for every record of a load, so all the fields are handled in a few calls, with no loop in Python.
    ascii_text = FIELD_END.join(filter(str.isascii, fields))
    ascii_words = ascii_text.encode().translate(_ASCII_SPACING).decode()
    other_words = FIELD_END.join(filterfalse(str.isascii, fields)).translate(_SPACING)
    all_words = FIELD_END.join(["", *filter(None, (ascii_words, other_words)), ""])
    with_breaks = all_words.replace(FIELD_END, f" {BREAK} ")
    return f" {' '.join(with_breaks.split())} "
