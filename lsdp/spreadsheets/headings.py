"""What the heading of a column says about it. A new station and an existing one go by the same rules."""

import re
from collections.abc import Sequence

from customisation.settings import Style
from lsdp.entries.guessing.vocabulary import HEADWORD_COLUMN, has_word_from, style_of, words_of
from lsdp.formats.sheets.reading import Sheet
from lsdp.query.guided.keys import KEY_HEADING, RowKey

_HEADWORD_STYLES = (None, Style.FORM)
# Before “form”, these words make it the headword.
_HEADWORD_FORMS = HEADWORD_COLUMN | {"base", "basic", "dictionary"}
_HEADWORD_HINTS = HEADWORD_COLUMN - {"form"}
_NUMBERS = re.compile(r"[\d.,\s-]*")


def headword_column(sheet: Sheet, candidates: Sequence[int]) -> int | None:
    """The first column whose heading names the headword.

    Failing that, it is one that hints at it, and is as full as the first column of text.
    """
    for column in candidates:
        if names_headword(sheet.header[column]):
            return column

    text_columns = [column for column in candidates if has_words(sheet, column)]
    for column in text_columns:
        heading = sheet.header[column]
        is_hinted = has_word_from(heading, _HEADWORD_HINTS) and heading_style(heading) in _HEADWORD_STYLES
        if is_hinted and _count_filled(sheet, column) >= _count_filled(sheet, text_columns[0]):
            return column
    return None


def names_headword(heading: str) -> bool:
    """Whether a heading means the headword. A citation form is one, and a plural form is not."""
    *words, _run_together = words_of(re.sub(r"\(.*\)", "", heading))
    if not words:
        return False
    if len(words) > 1 and words[-1] == "form":
        return words[-2] in _HEADWORD_FORMS
    return words[-1] in HEADWORD_COLUMN and heading_style(heading) in _HEADWORD_STYLES


def last_label(heading: str) -> str:
    """The last step of a heading such as “sense › example”."""
    return heading.rpartition(" › ")[2]


def heading_style(heading: str) -> Style | None:
    """The style that a heading suggests. A column holds text, so it cannot be a sense itself."""
    style = style_of(last_label(heading))
    if style is Style.SENSE:
        return Style.DEFINITION if "meaning" in words_of(heading) else None
    return style


def has_words(sheet: Sheet, column: int) -> bool:
    """Whether a column has more than numbers."""
    return not all(_NUMBERS.fullmatch(row.cells[column]) for row in sheet.rows)


def is_key_column(sheet: Sheet, column: int) -> bool:
    """Whether a column has the keys of an export."""
    if sheet.header[column].partition(" of ")[0] != KEY_HEADING:
        return False
    return any(RowKey.read(row.cells[column]) for row in sheet.rows)


def _count_filled(sheet: Sheet, column: int) -> int:
    return sum(1 for row in sheet.rows if row.cells[column])
