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
    """`to_cell` gives None for text that does not fit. `to_text` takes a cell as either engine returns it."""

    to_cell: Callable[[str], Cell]
    to_text: Callable[[Any], str] = str


def _tokens(text: str) -> str:
    return " ".join(split_tokens(text))


def _decimal_text(cell: Any) -> str:
    return f"{(Decimal(str(cell)) + 0).normalize():f}"


def _decimal(text: str) -> Cell:
    return None if (value := read_decimal(text)) is None else _decimal_text(value)


def _date(text: str) -> Cell:
    return None if (value := read_date(text)) is None else value.isoformat()


VERBATIM = Codec(str)
_TOKENS = Codec(_tokens)
_CODECS = {
    ColumnType.TEXT: VERBATIM,
    ColumnType.IDENTIFIER: Codec(lambda text: _tokens(text)[:IDENTIFIER_LENGTH]),
    ColumnType.INTEGER: Codec(read_integer),
    ColumnType.DECIMAL: Codec(_decimal, _decimal_text),
    ColumnType.BOOLEAN: Codec(read_boolean, lambda cell: "true" if cell else "false"),
    ColumnType.DATE: Codec(_date),
}


def codec_of(column: Column, element: ElementType | None) -> Codec:
    is_tokens = element and column.attribute and element.attributes[column.attribute].declared is not Declared.CDATA
    return _TOKENS if is_tokens and column.type is ColumnType.TEXT else _CODECS[column.type]


def to_text(column: Column) -> Callable[[Any], str]:
    return _CODECS[column.type].to_text
