"""Cuts text into words and sentences by ICU's rules, which know the scripts that are written without spaces."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import icu

from lsdp.text.language_codes import locale_of


def tokenise(text: str, language: str = "") -> list[tuple[int, int]]:
    """The range of each word and each mark of punctuation."""
    bounds = _boundaries(icu.BreakIterator.createWordInstance(locale_of(language)), text)
    return [(start, end) for start, end in pairwise(bounds) if text[start:end].strip()]


def sentence_starts(text: str, language: str = "") -> list[int]:
    """A line that goes on in lower case is taken to have been wrapped."""
    bounds = _boundaries(icu.BreakIterator.createSentenceInstance(locale_of(language)), text)
    return [
        at
        for at in bounds[:-1]
        if not (text[at].islower() and text[at - 1] == "\n" and text[at - 2 : at - 1].isalpha())
    ]


def utf16_offsets(text: str) -> Sequence[int]:
    """Where each character begins, and the last one ends, as ICU and Java count."""
    if max(text, default="") <= "\uffff":
        return range(len(text) + 1)
    return list(accumulate((1 + (each > "\uffff") for each in text), initial=0))


def _boundaries(breaker: icu.BreakIterator, text: str) -> list[int]:
    breaker.setText(text)
    found, offsets = [0, *breaker], utf16_offsets(text)
    if isinstance(offsets, range):
        return found
    characters = {unit: at for at, unit in enumerate(offsets)}
    return [characters[each] for each in found]
