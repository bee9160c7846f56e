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


class _Table(dict[int, str]):
    """A table for `str.translate` that works out each character when it first meets it."""

    def __init__(self, rule: Callable[[str], str]) -> None:
        self._rule = rule

    def __missing__(self, code: int) -> str:
        return self.setdefault(code, self._rule(chr(code)))


def _folded(character: str) -> str:
    bare = _IGNORED.sub("", unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", character).casefold()))
    return "".join(_PLAIN.get(each, each) for each in bare)


def _spaced(character: str) -> str:
    if not _IN_WORD.match(character):
        return f" {BREAK} " if character == FIELD_END else "" if _IGNORED.match(character) else " "
    return f" {character} " if _UNSPACED.match(character) else character


_FOLDING, _SPACING = _Table(_folded), _Table(_spaced)
_ASCII_SPACING = bytes(code if code == 0 or chr(code).isalnum() else 32 for code in range(256))


def composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def plain(text: str) -> str:
    """Text as queries compare it: composed, trimmed, and with single spaces."""
    return composed(_SPACE.sub(" ", text).strip(" "))


def fold(text: str) -> str:
    """Text without its case and accents, in one Unicode form."""
    return text.lower() if text.isascii() else composed(text.translate(_FOLDING))


def words(text: str) -> list[str]:
    """In a script that is written without spaces, each character is a word."""
    return text.translate(_SPACING).split()


def listed_words(fields: list[str]) -> str:
    """The words of fields, in any order of the fields, with a break before and after each."""
    simple = FIELD_END.join(filter(str.isascii, fields)).encode().translate(_ASCII_SPACING).decode()
    others = FIELD_END.join(filterfalse(str.isascii, fields)).translate(_SPACING)
    spaced = FIELD_END.join(["", *filter(None, (simple, others)), ""]).replace(FIELD_END, f" {BREAK} ")
    return f" {' '.join(spaced.split())} "
