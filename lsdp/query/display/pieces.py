"""The pieces that a typeset entry is made of. They form a flat list, so that a template needs no recursion."""

from dataclasses import dataclass
from string import ascii_lowercase

from customisation.settings import Numbering, Style, ValueSettings, ValueType
from lsdp.store.models import Identifier

_MAX_PIECES = 30_000
_ROMAN_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_MAX_ROMAN = 39
# A run of elements with one of these classes needs no punctuation between them.
_SELF_DELIMITING = ("group", "mark", Style.SENSE, Style.EXAMPLE, Style.ETYMOLOGY, Style.NOTE)


@dataclass(frozen=True, slots=True)
class Piece:
    """One item of a typeset entry.

    `kind` is open, close, text, match, label, tag, number, link, word (a link by headword), end link, dangling, more,
    image or audio.
    """

    kind: str
    text: str = ""
    style: str = ""
    language: str = ""
    key: int = 0
    target: Identifier | None = None


CLOSE = Piece("close")
END_LINK = Piece("end link")
WORD_SPACE = Piece("text", " ")
COMMA = Piece("text", ", ")
_SEMICOLON = Piece("text", "; ")


def separator_before(pieces: list[Piece], chosen: str | None, style: Style | None) -> Piece:
    """What parts an element's pieces from those of a like sibling. `chosen` is the customisation's separator."""
    if chosen is not None:
        return Piece("text", chosen)
    if pieces[0].style.split()[0] in _SELF_DELIMITING:
        return WORD_SPACE
    return _SEMICOLON if style in (Style.DEFINITION, Style.TRANSLATION) else COMMA


def format_number(number: int, numbering: Numbering) -> str:
    """A number in letters or Roman numerals, as far as those go, or else in digits."""
    numeral = str(number)
    if numbering in (Numbering.SMALL_LETTERS, Numbering.CAPITALS) and number <= len(ascii_lowercase):
        numeral = ascii_lowercase[number - 1]
    elif numbering in (Numbering.SMALL_ROMAN, Numbering.ROMAN) and number <= _MAX_ROMAN:
        tens, units = divmod(number, 10)
        numeral = "x" * tens + _ROMAN_UNITS[units]
    return numeral.upper() if numbering.isupper() else numeral


def value_piece(text: str, settings: ValueSettings) -> Piece:
    """A value as a picture, as a sound, as its label in the vocabulary, or as it is."""
    if settings.type in (ValueType.IMAGE, ValueType.AUDIO):
        return Piece(settings.type, text.strip())
    label = settings.vocabulary.get(text.strip()) if settings.vocabulary else None
    return Piece("text", label or text)


def truncate(pieces: list[Piece]) -> list[Piece]:
    """Cut a very long entry short, and close what is then left open."""
    if len(pieces) <= _MAX_PIECES:
        return pieces
    kept = pieces[:_MAX_PIECES]
    endings = []
    for piece in kept:
        if piece.kind == "open":
            endings.append(CLOSE)
        elif piece.kind in ("link", "word"):
            endings.append(END_LINK)
        elif piece in (CLOSE, END_LINK):
            endings.pop()
    return [*kept, *reversed(endings), Piece("more")]
