"""How headwords are ordered. The keys are computed here, so both engines give the same order."""

import re
import unicodedata
from functools import lru_cache

import icu
import regex

from customisation.settings import StationSettings
from generator.tables import IDENTIFIER_LENGTH
from lsdp.text.folding import to_nfc
from lsdp.text.language_codes import locale_of

# What the lists and the search index were derived with. A station that has another is indexed again.
INDEX_VERSION = f"2 {icu.ICU_VERSION} {unicodedata.unidata_version}"
# Keys are hexadecimal, so this sorts after every one.
AFTER_ALL = "g"
_HAS_MARKS = regex.compile(r"[\p{M}\u200c\u200d]")


class Collation:
    """A station's alphabetical order, by its own alphabet or else by its language."""

    def __init__(self, settings: StationSettings) -> None:
        self._collator = _make_collator(settings)
        # This one ignores case and accents.
        self._primary_collator = _make_collator(settings)
        self._primary_collator.setStrength(icu.Collator.PRIMARY)
        alphabet = to_nfc(settings.alphabet or "").lower().split() or _digraphs_of(settings.language)
        self.digraphs = sorted((letter for letter in alphabet if len(letter) > 1), key=len, reverse=True)
        self._letter = regex.compile("|".join([*map(regex.escape, self.digraphs), r"\X"]), regex.IGNORECASE)

    def key(self, text: str) -> str:
        """The sort key, short enough for an indexed column. Empty text sorts last."""
        if not text:
            return AFTER_ALL
        key: bytes = self._collator.getSortKey(text)
        return key.hex()[:IDENTIFIER_LENGTH]

    def rhyme_key(self, text: str) -> str:
        """The sort key of the text read from its end. A digraph stays whole, and an accent with its letter."""
        if not self.digraphs and (text.isascii() or not _HAS_MARKS.search(text)):
            return self.key(text[::-1])
        # The grapheme joiner keeps two letters that now meet from being read as a digraph.
        return self.key("\u034f".join(reversed(self.letters(text))))

    def letters(self, text: str) -> list[str]:
        """The text cut into the letters of this alphabet."""
        return self._letter.findall(to_nfc(text))

    def span(self, start: str) -> tuple[str, str]:
        """The range of the sort keys of all that begins with these letters: from the first up to the second."""
        return self._primary_key(start), self._primary_key(f"{start}\uffff")

    def _primary_key(self, text: str) -> str:
        key: bytes = self._primary_collator.getSortKey(text)
        return key.hex().removesuffix("00")


def index_version(settings: StationSettings) -> str:
    """The version that a station's indexes should have.

    Earlier releases did not resolve an alias such as `cze`, so just the stations that have one are indexed again.
    """
    resolved = locale_of(settings.language).getLanguage()
    written = icu.Locale(settings.language or "").getLanguage()
    return INDEX_VERSION if resolved == written else f"{INDEX_VERSION} alias"


@lru_cache(maxsize=32)
def collation_of(settings: StationSettings) -> Collation:
    """The collation for these settings. It is cached, since ICU is slow to make one."""
    return Collation(settings)


def _make_collator(settings: StationSettings) -> icu.Collator:
    if settings.alphabet and settings.alphabet.strip():
        collator = icu.RuleBasedCollator(_rules(settings.alphabet))
    else:
        collator = icu.Collator.createInstance(locale_of(settings.language))
    collator.setAttribute(icu.UCollAttribute.NORMALIZATION_MODE, icu.UCollAttributeValue.ON)
    return collator


def _digraphs_of(language: str | None) -> list[str]:
    """A language's letters of several characters, such as the ch of Czech."""
    locale = locale_of(language).getBaseName()
    if not locale:
        return []
    try:
        pattern = str(icu.LocaleData(locale).getExemplarSet(0, icu.ULocaleDataExemplarSetType.ES_INDEX))
    except icu.ICUError:  # ICU lists none for this language.
        return []
    return [digraph.lower() for digraph in re.findall(r"\{(\w+)\}", pattern)]


def _rules(alphabet: str) -> str:
    """ICU's rules for an alphabet: its letters in order before all others, each with its capitals."""
    letters = []
    for letter in dict.fromkeys(alphabet.lower().split()):
        cases = dict.fromkeys((letter, letter.title(), letter.upper()))
        letters.append(" <<< ".join(map(_escape_for_rules, cases)))
    return "&[before 1]a < " + " < ".join(letters)


def _escape_for_rules(letter: str) -> str:
    return "".join(
        f"\\{character}" if character.isascii() and not character.isalnum() else character for character in letter
    )
