"""Every row of a station as JSON values, which either engine can take in. Backups in use depend on this shape."""

import base64
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.apps import apps
from django.db import transaction

from generator.migration import create_tables, record_migration
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.engines.base import WORDS
from lsdp.store.engines.held_locks import require_locks
from lsdp.store.history import revision_parts
from lsdp.store.models import MediaPart, ModelVersion, Receipt, Revision, RevisionPart
from lsdp.store.schema.upgrading import migrate, upgrade
from lsdp.store.sql import Sql

# The columns of a table, and its rows.
Table = tuple[Sequence[str], Iterable[Sequence[Any]]]
_WORD_COLUMNS = ("rowid", "folded", "exact")
# Their rows may be megabytes each.
_HEAVY_TABLES = (MediaPart._meta.db_table, ModelVersion._meta.db_table, RevisionPart._meta.db_table)
_REVISIONS = Revision._meta.db_table
_HEAVY_ROWS_PER_BATCH = 10
_ROWS_PER_READ = 2_000
_ROWS_PER_INSERT = 5_000
# A column's name comes from the backup, and is written into a statement.
_UNSAFE_IN_NAMES = frozenset('"`%')


def table_names(store: Store) -> list[str]:
    """Return the tables to back up: the station's own, and those generated ones that have rows."""
    own = [model._meta.db_table for model in apps.get_app_config("store").get_models() if model is not Receipt]
    return [*own, WORDS, *sorted(store.usage)]


def read_table(store: Store, name: str) -> Table:
    """Return a table's column names, and its rows, which are read lazily. Call inside `Store.reading`."""
    columns = _WORD_COLUMNS if name == WORDS else _column_names(store, name)
    return columns, _read_rows(store, name, columns)


def restore_tables(store: Store, storage_format: int, names: Sequence[str], table: Callable[[str], Table]) -> None:
    """Restore a backup's tables into an empty database, and bring it to today's format.

    `table` reads the table of a name. Raises ValueError if the tables do not fit together.
    """
    migrate(store, storage_format)
    store.run(Sql(store.engine.word_table))
    own = {name for name in store.connection.introspection.table_names() if name.startswith("lsdp_")} | {WORDS}
    long_trees: list[bytes] = []
    for name in names:
        if name not in own:
            continue
        columns, rows = table(name)
        if name == _REVISIONS:
            rows = _with_pointers(columns, rows, long_trees)
        _insert(store, name, columns, rows)
    upgrade(store)
    for tree in long_trees:  # Their table may not have existed before the upgrade.
        revision_parts.save_parts(store, tree)
    create_tables(store.model, list(store.model.schema.by_name), store.connection, lambda: None)
    if set(names) - own != store.usage.keys():
        raise ValueError("its tables are not those of its model")
    for name in store.usage:
        columns, rows = table(name)
        inserted = _insert(store, name, columns, rows)
        if inserted != store.usage[name]:
            raise ValueError(f"rows of {name} are missing")
    for version in range(1, store.model.version + 1):
        record_migration(version, store.connection)


def _with_pointers(
    columns: Sequence[str], revisions: Iterable[Sequence[Any]], long_trees: list[bytes]
) -> Iterator[Sequence[Any]]:
    """Yield the rows of revisions, moving long trees to `long_trees`. Before format 4 all were in cells."""
    position = columns.index("tree")
    for row in revisions:
        cells = list(row)
        if revision_parts.is_long(cells[position]):
            long_trees.append(cells[position])
            cells[position] = revision_parts.pointer_to(cells[position])
        yield cells


def as_line(row: Sequence[Any]) -> bytes:
    """Encode a row as one line of JSON."""
    return json.dumps(row, ensure_ascii=False, separators=(",", ":"), default=_to_json_value).encode() + b"\n"


def from_line(line: bytes) -> list[Any]:
    """Decode a row that `as_line` has written."""
    row: list[Any] = json.loads(line, object_hook=lambda value: base64.b64decode(value["base64"]))
    return row


def _to_json_value(value: object) -> object:
    if isinstance(value, datetime):
        return str(value.replace(tzinfo=None))
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Decimal):
        return f"{value:f}"
    assert isinstance(value, bytes | memoryview)
    return {"base64": base64.b64encode(value).decode()}


def _column_names(store: Store, name: str) -> list[str]:
    """Return the columns of a table, with its primary key first."""
    if generated := store.model.schema.by_name.get(name):
        return [column.name for column in generated.columns]
    model = next(model for model in apps.get_app_config("store").get_models() if model._meta.db_table == name)
    fields = sorted(model._meta.local_fields, key=lambda field: not field.primary_key)
    return [str(field.column) for field in fields]


def _read_rows(store: Store, name: str, columns: Sequence[str]) -> Iterator[Sequence[Any]]:
    select = f"SELECT {', '.join(map(store.quote, columns))} FROM {store.quote(name)}"
    key = store.quote(columns[0])
    limit = _HEAVY_ROWS_PER_BATCH if name in _HEAVY_TABLES else _ROWS_PER_READ
    rows = store.select(f"{select} ORDER BY {key} LIMIT {limit}")
    while rows:
        yield from rows
        last_key = rows[-1][0]
        rows = store.select(f"{select} WHERE {key} > %s ORDER BY {key} LIMIT {limit}", [last_key])


def _insert(store: Store, name: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> int:
    """Insert rows, with a transaction for each batch. Returns how many there were."""
    if not all(column.isprintable() and _UNSAFE_IN_NAMES.isdisjoint(column) for column in columns):
        raise ValueError(f"{name} has a column that cannot be")
    engine = store.engine
    is_words = name == WORDS
    if is_words:  # Each engine has its own columns for the full-text table.
        columns = engine.word_columns
    batch_size = _HEAVY_ROWS_PER_BATCH if name in _HEAVY_TABLES else _ROWS_PER_INSERT
    inserted = 0
    for batch in batched(rows, batch_size):
        values = [engine.word_row(*row) if is_words else tuple(row) for row in batch]
        require_locks()
        with transaction.atomic(using=store.connection.alias):
            engine.insert(store.connection, name, columns, values)
        inserted += len(batch)
    return inserted
