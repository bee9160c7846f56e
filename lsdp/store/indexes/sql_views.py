"""The SQL views of a station. They are derived, and made again whenever it should have others."""

import hashlib
import json
from collections.abc import Mapping

from lsdp.store.database import Store
from lsdp.store.sql import Sql, sql

# A view of one row, which names those that are ours, so that any that people made themselves are left alone.
_REGISTER = "lsdp_views"


def keep_views(store: Store, views: Mapping[str, Sql]) -> None:
    """Call outside any transaction. While the model is being changed, this is left to the next call."""
    digest = hashlib.sha256(repr(views).encode()).hexdigest() if views else ""
    if _registered(store)[0] == digest:
        return
    with store.engine.lock(f"model-{store.name}", 0) as is_held, store.engine.altering(store.connection):
        if is_held:
            drop_views(store)
            _register(store, "unfinished", list(views))
            for name, select in views.items():
                store.engine.create_view(store.connection, name, select)
            _register(store, digest, list(views))


def drop_views(store: Store) -> None:
    """SQLite alters no table while a view names one that is missing."""
    if names := _registered(store)[1]:
        with store.engine.altering(store.connection):
            _register(store, "unfinished", names)
            for name in (*reversed(names), _REGISTER):
                store.run(Sql(f"DROP VIEW IF EXISTS {store.quote(name)}"))


def _registered(store: Store) -> tuple[str, list[str]]:
    if _REGISTER not in store.connection.introspection.table_names(include_views=True):
        return "", []
    digest, names = store.select(f"SELECT digest, names FROM {_REGISTER}")[0]
    return digest, json.loads(names)


def _register(store: Store, digest: str, names: list[str]) -> None:
    store.engine.create_view(
        store.connection, _REGISTER, sql("SELECT {} AS digest, {} AS names", digest, json.dumps(names))
    )
