"""Creates a station's tables, and records the versions of its model."""

import json
import secrets
from collections.abc import Callable, Mapping

from customisation.toml import write_customisation
from generator.dtd.storage import dtd_to_json
from generator.migration import create_tables, record_migration
from generator.model import Model
from generator.tables import schema_to_json
from lsdp.store.access import Author
from lsdp.store.database import Change, Store
from lsdp.store.models import ModelVersion, State
from lsdp.store.schema.upgrading import migrate
from lsdp.store.sql import Sql
from lsdp.text.collation import index_version

# One row must fit in the 16 MB that a MariaDB server takes by default.
_MAX_SOURCE_BYTES = 4_000_000


def install_model(
    store: Store, model: Model, sources: Mapping[str, str], by: Author, step: Callable[[], None], *, provisional: bool
) -> None:
    """Turn an empty database into a station. `step` is called for each table made."""
    migrate(store)
    store.run(Sql(store.engine.word_table))
    create_tables(model, list(model.schema.by_name), store.connection, step)
    record_migration(model.version, store.connection)
    store.objects(ModelVersion).create(
        number=model.version,
        root=model.root,
        schema=_to_json(schema_to_json(model.schema)),
        customisation=write_customisation(model.chosen),
        is_provisional=provisional,
        summary="The station was made.",
        created_by=by.name,
        **dtd_fields(model, sources),
    )
    store.objects(State).create(token=secrets.token_hex(16), index_version=index_version(model.customisation.station))


def current_version(store: Store) -> ModelVersion:
    """Return the stored row of the station's current model."""
    return store.objects(ModelVersion).get(number=store.state.model_version)


def dtd_sources(store: Store, version: int | None = None) -> dict[str, str]:
    """Return the files of a version's DTD, by name, with the main one first. The default is the current one."""
    with_dtd = store.objects(ModelVersion).filter(number__lte=version or store.state.model_version).exclude(dtd="")
    sources: dict[str, str] = json.loads(with_dtd.latest("number").sources)
    return sources


def dtd_fields(model: Model, sources: Mapping[str, str]) -> dict[str, str]:
    """Return the fields of a `ModelVersion` that brings a DTD. Sources that are too large are left out."""
    stored_sources = _to_json(sources)
    if len(stored_sources.encode()) > _MAX_SOURCE_BYTES:
        stored_sources = "{}"
    return {"dtd": _to_json(dtd_to_json(model.dtd)), "sources": stored_sources}


def record_version(store: Store, change: Change, model: Model, summary: str, **more: str) -> None:
    """Make a model the current one. Without its `dtd_fields` among `more`, it keeps the DTD."""
    fields = {
        "root": model.root,
        "schema": _to_json(schema_to_json(model.schema)),
        "customisation": write_customisation(model.chosen),
        "is_provisional": False,
        "summary": summary,
        "created_by": change.by.name,
    }
    store.objects(ModelVersion).update_or_create(number=model.version, defaults=fields | more)
    record_migration(model.version, store.connection)
    store.objects(State).update(model_version=model.version, token=secrets.token_hex(16))
    store.refresh()
    change.model_version = model.version


def _to_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))
