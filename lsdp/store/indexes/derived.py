"""Named lists that a module's rules work out from each record. They are written and removed with it."""

import json
import zlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from generator.tables import IDENTIFIER_LENGTH
from lsdp.store.database import Store
from lsdp.store.models import Derived
from lsdp.store.rows.buffer import RowBuffer
from lsdp.store.sql import Sql, sql

NAME, RECORD = Sql("name"), Sql("record_id")
_TABLE = Derived._meta.db_table
_WORTH_PACKING = 300
_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


def write_derived(buffer: RowBuffer, record: int, lists: Mapping[str, Sequence[Any]]) -> None:
    rows = buffer.rows_of(Derived, "record_id", "name", "size", "items")
    for name, items in lists.items():
        text = _encode(items).encode()
        rows.append(
            (record, name[:IDENTIFIER_LENGTH], len(items), zlib.compress(text, 1) if text[_WORTH_PACKING:] else text)
        )


def read_derived(store: Store, condition: Sql) -> Iterator[tuple[int, str, list[Any]]]:
    """The key of a record, a name and its list; in the order of the records."""
    for record, name, items in sorted(
        store.run(sql(f"SELECT record_id, name, items FROM {_TABLE} WHERE {{}}", condition))
    ):
        yield record, name, json.loads(items if items[:1] == b"[" else zlib.decompress(items))


def records_having(store: Store, condition: Sql) -> set[int]:
    return {key for (key,) in store.run(sql(f"SELECT record_id FROM {_TABLE} WHERE {{}}", condition))}


def sizes(store: Store, condition: Sql) -> dict[str, int]:
    """For each name, how many items all its lists have together."""
    query = sql(f"SELECT name, SUM(size) FROM {_TABLE} WHERE {{}} GROUP BY name", condition)
    return {name: int(size) for name, size in store.run(query)}


def beginning(prefix: str) -> Sql:
    return sql("(name >= {} AND name < {})", prefix, prefix + "\U0010ffff")
