"""What the heading of a column says about it. A new station and an existing one go by the same rules."""

import re
from collections.abc import Sequence

from customisation.settings import Style
from lsdp.entries.guessing.vocabulary import HEADWORD_COLUMN, speaks_of, style_of, words_of
from lsdp.formats.sheets.reading import Sheet

_OF_A_HEADWORD = (None, Style.FORM)


def headword_column(sheet: Sheet, candidates: Sequence[int]) -> int | None:
    """The first whose heading names the headword; or else one that hints at it, and is as full as the first text."""
    for column in candidates:
        if names_headword(sheet.header[column]):
            return column
    wordy = [column for column in candidates if is_wordy(sheet, column)]
    for column in wordy:
        heading = sheet.header[column]
        is_hinted = speaks_of(heading, HEADWORD_COLUMN - {"form"}) and heading_style(heading) in _OF_A_HEADWORD
        if is_hinted and _filled(sheet, column) >= _filled(sheet, wordy[0]):
            return column
    return None


def names_headword(heading: str) -> bool:
    """A citation form is one, and a plural form is not."""
    words = words_of(re.sub(r"\(.*\)", "", heading))[:-1]
    if words[1:] and words[-1] == "form":
        return words[-2] in HEADWORD_COLUMN | {"base", "basic", "dictionary"}
    return bool(words) and words[-1] in HEADWORD_COLUMN and heading_style(heading) in _OF_A_HEADWORD


def heading_style(heading: str) -> Style | None:
    style = style_of(heading.rpartition(" › ")[2])
    if style is Style.SENSE:
        return Style.DEFINITION if "meaning" in words_of(heading) else None
    return style


def is_wordy(sheet: Sheet, column: int) -> bool:
    """Whether the column has more than numbers."""
    return not all(re.fullmatch(r"[\d.,\s-]*", row.cells[column]) for row in sheet.rows)


def _filled(sheet: Sheet, column: int) -> int:
    return sum(1 for row in sheet.rows if row.cells[column])
