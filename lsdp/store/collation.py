"""How headwords are ordered and matched. The keys are computed here, so both engines give the same order."""

import unicodedata
from collections.abc import Callable

import icu

from customisation.settings import StationSettings
from generator.tables import IDENTIFIER_LENGTH

# Keys from different ICU versions do not compare.
COLLATION_VERSION: str = icu.ICU_VERSION
_AFTER_ALL = "g"
_DIACRITICS = dict.fromkeys(range(0x300, 0x370))


def sort_keys(settings: StationSettings) -> Callable[[str], str]:
    if settings.alphabet and settings.alphabet.strip():
        collator = icu.RuleBasedCollator(_rules(settings.alphabet))
    else:
        collator = icu.Collator.createInstance(icu.Locale(settings.language or ""))
    collator.setAttribute(icu.UCollAttribute.NORMALIZATION_MODE, icu.UCollAttributeValue.ON)
    return lambda headword: collator.getSortKey(headword).hex()[:IDENTIFIER_LENGTH] if headword else _AFTER_ALL


def fold(text: str) -> str:
    """Text without its case and accents, in one Unicode form."""
    if text.isascii():
        return text.lower()
    return unicodedata.normalize("NFC", unicodedata.normalize("NFKD", text).casefold().translate(_DIACRITICS))


def _rules(alphabet: str) -> str:
    def quoted(letter: str) -> str:
        return "".join(f"\\{each}" if each.isascii() and not each.isalnum() else each for each in letter)

    cases = (dict.fromkeys((each, each.title(), each.upper())) for each in dict.fromkeys(alphabet.lower().split()))
    return "&[before 1]a < " + " < ".join(" <<< ".join(map(quoted, forms)) for forms in cases)
