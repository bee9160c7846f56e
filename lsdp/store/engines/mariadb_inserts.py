"""Inserts many rows. The driver quotes their texts a column at a time, which is far quicker than cell by cell."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from types import NoneType
from typing import Any

from django.db.backends.base.base import BaseDatabaseWrapper

from lsdp.store.engines.base import Row, insert_head

_STATEMENT_LENGTH = 200_000
_JOINT = "\uffff"


def insert(connection: BaseDatabaseWrapper, table: str, names: Sequence[str], rows: list[Row]) -> None:
    head, columns = insert_head(connection, table, names), list(zip(*rows, strict=True))
    kinds = [set(map(type, each)) for each in columns]
    with connection.cursor() as cursor:
        if not all(each <= {int, bool, str, NoneType} for each in kinds):
            cursor.executemany(f"{head} ({', '.join(['%s'] * len(names))})", rows)
            return

        def quote(text: str) -> str:
            return str(connection.connection.string_literal(text.encode()), "utf-8")

        literals = (_literals(column, own, quote) for column, own in zip(columns, kinds, strict=True))
        for portion in _portions(map(",".join, zip(*literals, strict=True))):
            cursor.execute(f"{head} ({'),('.join(portion)})")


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
    """A row that is longer than a statement should be gets one to itself."""
    portion, length = list[str](), 0
    for row in rows:
        if (length := length + len(row)) > _STATEMENT_LENGTH and portion:
            yield portion
            portion, length = [], len(row)
        portion.append(row)
    if portion:
        yield portion
