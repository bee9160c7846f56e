"""Inserts many rows. The driver quotes their texts a column at a time, which is far quicker than cell by cell."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from types import NoneType
from typing import Any

from django.db.backends.base.base import BaseDatabaseWrapper

from lsdp.store.engines.base import Row, insert_head

_STATEMENT_LENGTH = 120_000
_JOINT = "\uffff"


def insert(connection: BaseDatabaseWrapper, table: str, names: Sequence[str], rows: list[Row]) -> None:
    head, columns = insert_head(connection, table, names), list(zip(*rows, strict=True))
    kinds = [set(map(type, each)) for each in columns]

    def quote(text: str) -> str:
        return str(connection.connection.string_literal(text.encode()), "utf-8")

    with connection.cursor() as cursor:
        if all(each <= {int, bool, str, NoneType} for each in kinds):
            literals = (_literals(column, own, quote) for column, own in zip(columns, kinds, strict=True))
            written_rows = list(map(",".join, zip(*literals, strict=True)))
            if max(map(len, written_rows), default=0) <= _STATEMENT_LENGTH:
                for portion in _portions(written_rows):
                    cursor.execute(f"{head} ({'),('.join(portion)})")
                return
        # With parameters, the cursor can send a long value in pieces.
        cursor.executemany(f"{head} ({', '.join(['%s'] * len(names))})", rows)


def _literals(column: Sequence[Any], kinds: set[type], quote: Callable[[str], str]) -> Iterable[str]:
    if kinds == {int}:
        return map(str, column)
    if kinds == {str}:
        texts = quote(_JOINT.join(column)).replace(_JOINT, f"'{_JOINT}'").split(_JOINT)
        if len(texts) == len(column):  # Or one of them holds the joint.
            return texts
    known = {it: "NULL" if it is None else quote(it) if isinstance(it, str) else str(it) for it in set(column)}
    return map(known.__getitem__, column)


def _portions(rows: Iterable[str]) -> Iterator[list[str]]:
    portion, length = list[str](), 0
    for row in rows:
        if (length := length + len(row)) > _STATEMENT_LENGTH and portion:
            yield portion
            portion, length = [], len(row)
        portion.append(row)
    if portion:
        yield portion
