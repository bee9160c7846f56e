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
_HEAVY = (MediaPart._meta.db_table, ModelVersion._meta.db_table, RevisionPart._meta.db_table)
_REVISIONS = Revision._meta.db_table


def table_names(store: Store) -> list[str]:
    """The station's own tables, and those generated ones that have rows."""
    own = (each._meta.db_table for each in apps.get_app_config("store").get_models() if each is not Receipt)
    return [*own, WORDS, *sorted(store.usage)]


def read_table(store: Store, name: str) -> Table:
    """Call inside `Store.reading`."""
    columns = _WORD_COLUMNS if name == WORDS else _columns(store, name)
    return columns, _rows(store, name, columns)


def fill(store: Store, storage_format: int, names: Sequence[str], table: Callable[[str], Table]) -> None:
    """Make an empty database the station whose tables these are, and bring it to today's format."""
    migrate(store, storage_format)
    store.run(Sql(store.engine.word_table))
    own = {each for each in store.connection.introspection.table_names() if each.startswith("lsdp_")} | {WORDS}
    long_trees: list[bytes] = []
    for name in (each for each in names if each in own):
        columns, rows = table(name)
        _insert(store, name, columns, _with_pointers(columns, rows, long_trees) if name == _REVISIONS else rows)
    upgrade(store)
    for tree in long_trees:  # Their table may not have existed before the upgrade.
        revision_parts.save_parts(store, tree)
    create_tables(store.model, list(store.model.schema.by_name), store.connection, lambda: None)
    if set(names) - own != store.usage.keys():
        raise ValueError("its tables are not those of its model")
    for name in store.usage:
        if _insert(store, name, *table(name)) != store.usage[name]:
            raise ValueError(f"rows of {name} are missing")
    for version in range(1, store.model.version + 1):
        record_migration(version, store.connection)


def _with_pointers(
    columns: Sequence[str], revisions: Iterable[Sequence[Any]], long_trees: list[bytes]
) -> Iterator[Sequence[Any]]:
    """The rows of revisions, with each long tree moved to `long_trees`. Before format 4 all stood in their cells."""
    position = columns.index("tree")
    for row in revisions:
        cells = list(row)
        if revision_parts.is_long(cells[position]):
            long_trees.append(cells[position])
            cells[position] = revision_parts.pointer_to(cells[position])
        yield cells


def as_line(row: Sequence[Any]) -> bytes:
    return json.dumps(row, ensure_ascii=False, separators=(",", ":"), default=_plain).encode() + b"\n"


def from_line(line: bytes) -> list[Any]:
    row: list[Any] = json.loads(line, object_hook=lambda each: base64.b64decode(each["base64"]))
    return row


def _plain(value: object) -> object:
    if isinstance(value, datetime):
        return str(value.replace(tzinfo=None))
    if isinstance(value, date | Decimal):
        return f"{value:f}" if isinstance(value, Decimal) else value.isoformat()
    assert isinstance(value, bytes | memoryview)
    return {"base64": base64.b64encode(value).decode()}


def _columns(store: Store, name: str) -> list[str]:
    """The primary key comes first."""
    if generated := store.model.schema.by_name.get(name):
        return [column.name for column in generated.columns]
    options = next(each._meta for each in apps.get_app_config("store").get_models() if each._meta.db_table == name)
    return [str(each.column) for each in sorted(options.local_fields, key=lambda each: not each.primary_key)]


def _rows(store: Store, name: str, columns: Sequence[str]) -> Iterator[Sequence[Any]]:
    select = f"SELECT {', '.join(map(store.quote, columns))} FROM {store.quote(name)}"
    key, most = store.quote(columns[0]), 10 if name in _HEAVY else 2_000
    rows = store.select(f"{select} ORDER BY {key} LIMIT {most}")
    while rows:
        yield from rows
        rows = store.select(f"{select} WHERE {key} > %s ORDER BY {key} LIMIT {most}", [rows[-1][0]])


def _insert(store: Store, name: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> int:
    if not all(each.isprintable() and not set(each) & set('"`%') for each in columns):
        raise ValueError(f"{name} has a column that cannot be")
    written = 0
    for batch in batched(rows, 10 if name in _HEAVY else 5_000):
        values = [store.engine.word_row(*each) if name == WORDS else tuple(each) for each in batch]
        require_locks()
        with transaction.atomic(using=store.connection.alias):
            store.engine.insert(store.connection, name, store.engine.word_columns if name == WORDS else columns, values)
        written += len(batch)
    return written
