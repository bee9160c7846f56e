"""Tells a row of totals below a list from an entry, such as the one for the word “total”."""

import re

from django.utils.translation import gettext as _

from customisation.errors import Place
from lsdp.formats.sheets.rows import RawRow

_LABEL = re.compile(
    r"""
    (?: (?:grand|sub)[- ]? )?
    (?: tota(?:l|ls|le|li|les|is|ux|al|lt) | sum(?:a|ma|me)? | somm[ae] | soma | count | gesamt(?:summe|ergebnis)?
      | insgesamt | ergebnis | i[ ]alt | yhteensä | kokku | kopā | iš[ ]viso | razem | ogółem | celkem | součet | spolu
      | skupaj | ukupno | összesen | (?:genel[ ])?toplam | jumlah | jumla | kabuuan | tổng(?:[ ]cộng)? | σύνολο
      | итого? | всего | сумма | разом | усього | всього | общо | укупно
      | סה["״]כ | (?:ال)?مجموع | الإجمالي | جمع([ ]کل)?
      | कुल | योग | মোট | รวม | [合総总總小][計计] | 汇总 | 集計 | 합계 | 총계 )
    (?: [ ](?:general|général|geral|words|entries) )?
    [ ]?[:：]?
    (?: [ ]?(?P<count>\d+) (?:[ ]\w+)? )?  # As in "Total: 25 words".
    """,
    re.VERBOSE | re.IGNORECASE,
)
_NUMBER = re.compile(r"[-+]?\d[\d.,'\s]*%?")
# A formula over the cells above in one column, or over a column of a table.
_AGGREGATE = re.compile(
    r"""
    =\+? (?: SUM | COUNTA? | AVERAGE | SUBTOTAL ) \( (?:\d+[,;])?
    (?: \$?(?P<column>[A-Z]+)\$?\d+ : \$?(?P=column)\$?(?P<last>\d+) | [\w.]*\[[^\[\]@]+\] )
    \)
    """,
    re.VERBOSE | re.IGNORECASE,
)
_MOST_ROWS_OF_TOTALS = 3
_ROWS_NAMED = 3
_CELLS_SHOWN = 4
_LONGEST_SUMMARY = 80
_ROUNDING_ERROR = 0.01


def without_totals(rows: list[RawRow], name: str, notices: list[str]) -> list[RawRow]:
    """The rows, less the last ones if these are certainly totals. Doubtful ones stay. Both get a notice."""
    end = len(rows) - _count_totals(rows)
    doubtful = [row for row in rows[:end] if _may_be_total(row, is_last=row is rows[-1])]
    for row in doubtful[-_ROWS_NAMED:]:
        message = _("%(place)s: The row “%(row)s” may be a total, but was taken for an entry. If it is not, delete it.")
        notices.append(message % {"place": Place(name, row.number), "row": _summary(row)})
    for row in rows[end:]:
        message = _("%(place)s: The row “%(row)s” is a total of those above, and was left out.")
        notices.append(message % {"place": Place(name, row.number), "row": _summary(row)})
    return rows[:end]


def _count_totals(rows: list[RawRow]) -> int:
    """How many of the last rows are certainly totals."""
    end = len(rows)
    while end > 1 and _has_aggregate(rows[end - 1]):
        end -= 1
    with_formulas = len(rows) - end
    # If the entries have such a formula too, it is a column of theirs.
    if 0 < with_formulas <= _MOST_ROWS_OF_TOTALS and not _has_aggregate(rows[end - 1]):
        return with_formulas
    if len(rows) > 2 and _is_labelled(rows[-1]) and _adds_up(rows[-1], rows[:-1]):
        return 1
    return 0


def _has_aggregate(row: RawRow) -> bool:
    """Whether it has a formula over the rows above, and at most one text for a label."""
    texts = [cell for cell in row.cells.values() if not _NUMBER.fullmatch(cell) and not _AGGREGATE.fullmatch(cell)]
    formulas = filter(None, map(_AGGREGATE.fullmatch, [*row.formulas.values(), *row.cells.values()]))
    return len(texts) <= 1 and any(int(formula["last"] or 0) < row.number for formula in formulas)


def _is_labelled(row: RawRow) -> bool:
    """Whether it begins with a word for "total", and has only numbers after that."""
    first, *others = list(row.cells.values()) or [""]
    return bool(_LABEL.fullmatch(first)) and all(map(_NUMBER.fullmatch, others))


def _may_be_total(row: RawRow, *, is_last: bool) -> bool:
    first, *others = list(row.cells.values()) or [""]
    if not _LABEL.fullmatch(first):
        return False
    if is_last:  # "Total, 25 words" is one, and "total, whole" is not.
        return all(cell[0].isdecimal() or _NUMBER.fullmatch(cell) for cell in others)
    return bool(others) and _is_labelled(row) and not first.islower()


def _adds_up(row: RawRow, above: list[RawRow]) -> bool:
    """Whether each number of a labelled row is the sum of its column, or the count of a column of words."""
    (_column, label), *figures = row.cells.items()
    if not figures:
        found = _LABEL.fullmatch(label)
        return found is not None and found["count"] == str(len(above))
    for column, figure in figures:
        cells = [other.cells[column] for other in above if column in other.cells]
        if not all(map(_NUMBER.fullmatch, cells)):
            is_right = figure in (str(len(cells)), str(len(above)))
        else:
            is_right = len(cells) > 1 and any(_is_sum(figure, cells, point) for point in ".,")
        if not is_right:
            return False
    return True


def _is_sum(figure: str, cells: list[str], decimal_point: str) -> bool:
    def value(text: str) -> float:
        return float(re.sub(rf"[^-\d{decimal_point}]", "", text).replace(decimal_point, "."))

    try:
        return value(figure) != 0 and abs(sum(map(value, cells)) - value(figure)) < _ROUNDING_ERROR
    except ValueError:
        return False


def _summary(row: RawRow) -> str:
    cells = row.formulas | row.cells
    return ", ".join(cells[column] for column in sorted(cells)[:_CELLS_SHOWN])[:_LONGEST_SUMMARY]
