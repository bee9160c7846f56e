"""Inserts many rows. The driver quotes their texts a column at a time, which is far quicker than cell by cell."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from types import NoneType
from typing import Any

from django.db.backends.base.base import BaseDatabaseWrapper

from lsdp.store.engines.base import Row, insert_head

_MAX_STATEMENT_LENGTH = 120_000
# A noncharacter, which parts the texts of a column while they are quoted as one.
_SEPARATOR = "\uffff"
_LITERAL_TYPES = {int, bool, str, NoneType}


def insert(connection: BaseDatabaseWrapper, table: str, names: Sequence[str], rows: list[Row]) -> None:
    """Insert rows into the named columns. This is a hot path of a load: `map` and `zip` keep its loops in C."""
    head = insert_head(connection, table, names)
    columns = list(zip(*rows, strict=True))
    column_types = [set(map(type, column)) for column in columns]

    def quote(text: str) -> str:
        return str(connection.connection.string_literal(text.encode()), "utf-8")

    with connection.cursor() as cursor:
        if all(types <= _LITERAL_TYPES for types in column_types):
            literals = (_literals(column, types, quote) for column, types in zip(columns, column_types, strict=True))
            written_rows = list(map(",".join, zip(*literals, strict=True)))
            if max(map(len, written_rows), default=0) <= _MAX_STATEMENT_LENGTH:
                for batch in _batches(written_rows):
                    cursor.execute(f"{head} ({'),('.join(batch)})")
                return
        # With parameters, the cursor can send a long value in pieces.
        placeholders = ", ".join(["%s"] * len(names))
        cursor.executemany(f"{head} ({placeholders})", rows)


def _literals(column: Sequence[Any], types: set[type], quote: Callable[[str], str]) -> Iterable[str]:
    """Return the cells of a column as SQL literals. `types` are the types of its cells."""
    if types == {int}:
        return map(str, column)
    if types == {str}:
        quoted = quote(_SEPARATOR.join(column))
        texts = quoted.replace(_SEPARATOR, f"'{_SEPARATOR}'").split(_SEPARATOR)
        if len(texts) == len(column):  # Otherwise one of them holds the separator.
            return texts
    literals: dict[Any, str] = {}
    for value in set(column):
        if value is None:
            literals[value] = "NULL"
        elif isinstance(value, str):
            literals[value] = quote(value)
        else:
            literals[value] = str(value)
    return map(literals.__getitem__, column)


def _batches(rows: Iterable[str]) -> Iterator[list[str]]:
    """Group written rows so that each group fits in one statement."""
    batch: list[str] = []
    length = 0
    for row in rows:
        length += len(row)
        if length > _MAX_STATEMENT_LENGTH and batch:
            yield batch
            batch = []
            length = len(row)
        batch.append(row)
    if batch:
        yield batch
