"""How headwords are ordered. The keys are computed here, so both engines give the same order."""

import re
import unicodedata
from functools import lru_cache

import icu
import regex

from customisation.settings import StationSettings
from generator.tables import IDENTIFIER_LENGTH
from lsdp.text.folding import composed
from lsdp.text.language_codes import locale_of

# What the lists and the search index were derived with. A station that has another is indexed again.
INDEX_VERSION = f"2 {icu.ICU_VERSION} {unicodedata.unidata_version}"
AFTER_ALL = "g"
_HAS_MARKS = regex.compile(r"[\p{M}\u200c\u200d]")


class Collation:
    def __init__(self, settings: StationSettings) -> None:
        self._full, self._letters = _collator(settings), _collator(settings)
        self._letters.setStrength(icu.Collator.PRIMARY)
        own = composed(settings.alphabet or "").lower().split() or _index_letters(settings.language)
        self.digraphs = sorted((each for each in own if len(each) > 1), key=len, reverse=True)
        self._letter = regex.compile("|".join([*map(regex.escape, self.digraphs), r"\X"]), regex.IGNORECASE)

    def key(self, text: str) -> str:
        return self._full.getSortKey(text).hex()[:IDENTIFIER_LENGTH] if text else AFTER_ALL

    def rhyme_key(self, text: str) -> str:
        """Read from the end, a letter at a time: a digraph stays whole, and an accent with its letter."""
        if not self.digraphs and (text.isascii() or not _HAS_MARKS.search(text)):
            return self.key(text[::-1])
        # The grapheme joiner keeps two letters that now meet from being read as a digraph.
        return self.key("\u034f".join(reversed(self.letters(text))))

    def letters(self, text: str) -> list[str]:
        return self._letter.findall(composed(text))

    def span(self, start: str) -> tuple[str, str]:
        """The keys of all that begins with these letters lie from the first up to the second."""
        low, high = (self._letters.getSortKey(each).hex().removesuffix("00") for each in (start, f"{start}\uffff"))
        return low, high


def index_version(settings: StationSettings) -> str:
    """Earlier releases did not resolve an alias such as `cze`, so just the stations that have one are indexed again."""
    is_alias = locale_of(settings.language).getLanguage() != icu.Locale(settings.language or "").getLanguage()
    return f"{INDEX_VERSION} alias" if is_alias else INDEX_VERSION


@lru_cache(maxsize=32)
def collation_of(settings: StationSettings) -> Collation:
    return Collation(settings)


def _collator(settings: StationSettings) -> icu.Collator:
    if settings.alphabet and settings.alphabet.strip():
        collator = icu.RuleBasedCollator(_rules(settings.alphabet))
    else:
        collator = icu.Collator.createInstance(locale_of(settings.language))
    collator.setAttribute(icu.UCollAttribute.NORMALIZATION_MODE, icu.UCollAttributeValue.ON)
    return collator


def _index_letters(language: str | None) -> list[str]:
    """Those of several characters, such as the ch of Czech."""
    locale = locale_of(language).getBaseName()
    if not locale:
        return []
    try:
        pattern = str(icu.LocaleData(locale).getExemplarSet(0, icu.ULocaleDataExemplarSetType.ES_INDEX))
    except icu.ICUError:  # ICU lists none for this language.
        return []
    return [each.lower() for each in re.findall(r"\{(\w+)\}", pattern)]


def _rules(alphabet: str) -> str:
    def quoted(letter: str) -> str:
        return "".join(f"\\{each}" if each.isascii() and not each.isalnum() else each for each in letter)

    cases = (dict.fromkeys((each, each.title(), each.upper())) for each in dict.fromkeys(alphabet.lower().split()))
    return "&[before 1]a < " + " < ".join(" <<< ".join(map(quoted, forms)) for forms in cases)
