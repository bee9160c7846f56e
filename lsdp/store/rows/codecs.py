"""How text becomes the cell of a typed column, and a cell text again."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from customisation.values import read_boolean, read_date, read_decimal, read_integer
from generator.dtd.declarations import Declared, ElementType
from generator.dtd.names import split_tokens
from generator.tables import IDENTIFIER_LENGTH, Column, ColumnType

Cell = str | int | None


@dataclass(frozen=True, slots=True)
class Codec:
    """Converts between text and the cells of one type of column.

    `to_cell` gives None for text that does not fit. `to_text` takes a cell as either engine returns it.
    """

    to_cell: Callable[[str], Cell]
    to_text: Callable[[Any], str] = str


def _normalise_tokens(text: str) -> str:
    return " ".join(split_tokens(text))


def _decimal_text(cell: Any) -> str:
    # Adding 0 turns -0 into 0.
    number = Decimal(str(cell)) + 0
    return f"{number.normalize():f}"


def _decimal_cell(text: str) -> Cell:
    value = read_decimal(text)
    return None if value is None else _decimal_text(value)


def _date_cell(text: str) -> Cell:
    value = read_date(text)
    return None if value is None else value.isoformat()


VERBATIM = Codec(str)
_TOKENS = Codec(_normalise_tokens)
_CODECS = {
    ColumnType.TEXT: VERBATIM,
    ColumnType.IDENTIFIER: Codec(lambda text: _normalise_tokens(text)[:IDENTIFIER_LENGTH]),
    ColumnType.INTEGER: Codec(read_integer),
    ColumnType.DECIMAL: Codec(_decimal_cell, _decimal_text),
    ColumnType.BOOLEAN: Codec(read_boolean, lambda cell: "true" if cell else "false"),
    ColumnType.DATE: Codec(_date_cell),
}


def codec_of(column: Column, element: ElementType | None) -> Codec:
    """Return the codec for writing a column. An attribute that is not CDATA has its spaces normalised."""
    if element and column.attribute:
        is_tokenised = element.attributes[column.attribute].declared is not Declared.CDATA
        if is_tokenised and column.type is ColumnType.TEXT:
            return _TOKENS
    return _CODECS[column.type]


def to_text(column: Column) -> Callable[[Any], str]:
    """Return the function that turns a cell of this column into text."""
    return _CODECS[column.type].to_text
