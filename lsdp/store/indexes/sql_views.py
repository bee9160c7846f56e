"""The SQL views of a station. They are derived, and made again whenever it should have others."""

import hashlib
import json
from collections.abc import Mapping

from lsdp.store.database import Store
from lsdp.store.sql import Sql, sql

# A view of one row, which names those that are ours, so that any that people made themselves are left alone.
_REGISTER = "lsdp_views"
# Stands for the digest while views are made or dropped, so that work which is cut short is done again.
_UNFINISHED = "unfinished"


def sync_views(store: Store, views: Mapping[str, Sql]) -> None:
    """Make the station's views be these, unless they are already.

    Call outside any transaction. While the model is being changed, this is left to the next call.
    """
    digest = hashlib.sha256(repr(views).encode()).hexdigest() if views else ""
    registered_digest, _names = _read_register(store)
    if registered_digest == digest:
        return
    with store.engine.lock(f"model-{store.name}", 0) as is_held, store.engine.altering(store.connection):
        if not is_held:
            return
        drop_views(store)
        _write_register(store, _UNFINISHED, list(views))
        for name, select in views.items():
            store.engine.create_view(store.connection, name, select)
        _write_register(store, digest, list(views))


def drop_views(store: Store) -> None:
    """Drop our views, as before a change of tables. SQLite alters none while a view names one that is missing."""
    _digest, names = _read_register(store)
    if not names:
        return
    with store.engine.altering(store.connection):
        _write_register(store, _UNFINISHED, names)
        for name in (*reversed(names), _REGISTER):
            store.run(Sql(f"DROP VIEW IF EXISTS {store.quote(name)}"))


def _read_register(store: Store) -> tuple[str, list[str]]:
    """Return the digest of the definitions of our views, and their names."""
    if _REGISTER not in store.connection.introspection.table_names(include_views=True):
        return "", []
    digest, names = store.select(f"SELECT digest, names FROM {_REGISTER}")[0]
    return digest, json.loads(names)


def _write_register(store: Store, digest: str, names: list[str]) -> None:
    select = sql("SELECT {} AS digest, {} AS names", digest, json.dumps(names))
    store.engine.create_view(store.connection, _REGISTER, select)
