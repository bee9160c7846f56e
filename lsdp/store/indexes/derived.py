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

# The columns that a condition may test.
NAME = Sql("name")
RECORD = Sql("record_id")
_TABLE = Derived._meta.db_table
_MAX_UNCOMPRESSED_BYTES = 300
_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


def write_derived(buffer: RowBuffer, record: int, lists: Mapping[str, Sequence[Any]]) -> None:
    """Add a record's lists to the buffer, as JSON, which is compressed if it is long."""
    rows = buffer.rows_of(Derived, "record_id", "name", "size", "items")
    for name, items in lists.items():
        stored = _encode(items).encode()
        if len(stored) > _MAX_UNCOMPRESSED_BYTES:
            stored = zlib.compress(stored, zlib.Z_BEST_SPEED)
        rows.append((record, name[:IDENTIFIER_LENGTH], len(items), stored))


def read_derived(store: Store, condition: Sql) -> Iterator[tuple[int, str, list[Any]]]:
    """Yield the record's key, the name and the items of each list that matches, in the order of the records."""
    rows = store.run(sql(f"SELECT record_id, name, items FROM {_TABLE} WHERE {{}}", condition))
    for record, name, stored in sorted(rows):
        is_compressed = stored[:1] != b"["
        yield record, name, json.loads(zlib.decompress(stored) if is_compressed else stored)


def records_having(store: Store, condition: Sql) -> set[int]:
    """Return the keys of the records that have a list that matches."""
    return {key for (key,) in store.run(sql(f"SELECT record_id FROM {_TABLE} WHERE {{}}", condition))}


def derived_sizes(store: Store, condition: Sql) -> dict[str, int]:
    """Return, for each name, how many items all its lists that match have together."""
    query = sql(f"SELECT name, SUM(size) FROM {_TABLE} WHERE {{}} GROUP BY name", condition)
    return {name: int(size) for name, size in store.run(query)}


def name_starts_with(prefix: str) -> Sql:
    """Return a condition for the names with this prefix. It is a range, so that the index answers it."""
    return sql("(name >= {} AND name < {})", prefix, prefix + "\U0010ffff")
