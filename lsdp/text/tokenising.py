"""Cuts text into words and sentences by ICU's rules, which know the scripts that are written without spaces."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import icu

from lsdp.text.language_codes import locale_of

# Any later character takes two units of UTF-16.
_LAST_SINGLE_UNIT = "\uffff"


def tokenise(text: str, language: str = "") -> list[tuple[int, int]]:
    """The range of each word and each mark of punctuation."""
    bounds = _boundaries(icu.BreakIterator.createWordInstance(locale_of(language)), text)
    return [(start, end) for start, end in pairwise(bounds) if text[start:end].strip()]


def sentence_starts(text: str, language: str = "") -> list[int]:
    """Where each sentence begins. A line that goes on in lower case is taken to have been wrapped."""
    bounds = _boundaries(icu.BreakIterator.createSentenceInstance(locale_of(language)), text)
    return [start for start in bounds[:-1] if not _continues_wrapped_line(text, start)]


def utf16_offsets(text: str) -> Sequence[int]:
    """Where each character begins, and the last one ends, in units of UTF-16, as ICU and Java count."""
    if max(text, default="") <= _LAST_SINGLE_UNIT:
        return range(len(text) + 1)
    widths = (2 if character > _LAST_SINGLE_UNIT else 1 for character in text)
    return list(accumulate(widths, initial=0))


def _continues_wrapped_line(text: str, start: int) -> bool:
    return text[start].islower() and text[start - 1] == "\n" and text[start - 2 : start - 1].isalpha()


def _boundaries(breaker: icu.BreakIterator, text: str) -> list[int]:
    """The breaks that ICU finds, as indexes of characters."""
    breaker.setText(text)
    breaks = [0, *breaker]
    offsets = utf16_offsets(text)
    if isinstance(offsets, range):
        return breaks
    index_of_offset = {offset: index for index, offset in enumerate(offsets)}
    return [index_of_offset[offset] for offset in breaks]
