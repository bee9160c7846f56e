"""Creates a station's tables, and records the versions of its model."""

import json
import secrets
from collections.abc import Callable, Mapping

from django.db.migrations.executor import MigrationExecutor

from customisation.toml import write_customisation
from generator.dtd.storage import dtd_to_json
from generator.migration import apply_migration, initial_migration, record_migration
from generator.model import Model
from generator.tables import schema_to_json
from lsdp.store.access import Author
from lsdp.store.collation import INDEX_VERSION
from lsdp.store.database import Change, Store
from lsdp.store.models import ModelVersion, State
from lsdp.store.sql import Sql

# One row must fit in the 16 MB that a MariaDB server takes by default.
_MOST_SOURCE_BYTES = 4_000_000


def install(
    store: Store, model: Model, sources: Mapping[str, str], by: Author, step: Callable[[], None], *, provisional: bool
) -> None:
    """Turn an empty database into a station. `step` is called for each table made."""
    executor = MigrationExecutor(store.connection)
    executor.migrate(executor.loader.graph.leaf_nodes("store"))
    store.run(Sql(store.engine.word_table))
    apply_migration(initial_migration(model), store.connection, step)
    files = _json(sources)
    store.objects(ModelVersion).create(
        number=model.version,
        root=model.root,
        dtd=_json(dtd_to_json(model.dtd)),
        schema=_json(schema_to_json(model.schema)),
        customisation=write_customisation(model.chosen),
        sources=files if len(files.encode()) <= _MOST_SOURCE_BYTES else "{}",
        is_provisional=provisional,
        summary="The station was made.",
        created_by=by.name,
    )
    store.objects(State).create(token=secrets.token_hex(16), index_version=INDEX_VERSION)


def current_version(store: Store) -> ModelVersion:
    return store.objects(ModelVersion).get(number=store.state.model_version)


def dtd_sources(store: Store) -> dict[str, str]:
    sources: dict[str, str] = json.loads(store.objects(ModelVersion).exclude(dtd="").latest("number").sources)
    return sources


def record_version(store: Store, change: Change, model: Model, summary: str) -> None:
    """Make a model that has the same DTD the current one."""
    fields = {
        "root": model.root,
        "schema": _json(schema_to_json(model.schema)),
        "customisation": write_customisation(model.chosen),
        "is_provisional": False,
        "summary": summary,
        "created_by": change.by.name,
    }
    store.objects(ModelVersion).update_or_create(number=model.version, defaults=fields)
    record_migration(model.version, store.connection)
    store.objects(State).update(model_version=model.version, token=secrets.token_hex(16))
    store.refresh()


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))
