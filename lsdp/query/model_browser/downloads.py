"""The forms in which a station's model can be read and downloaded."""

from customisation.toml import write_customisation
from generator.dtd.writer import write_dtd
from generator.evolution.reshaping import Reshaping
from generator.migration import (
    changed_columns,
    evolving_migration,
    initial_migration,
    migration_source,
    retyping_migration,
)
from generator.model import Model
from generator.scripts import alter_script, create_script
from lsdp.registry import modules
from lsdp.store.database import Store
from lsdp.store.engines import DIALECTS
from lsdp.store.history.dtd_changes import dtd_changes_by_version

# The file suffix of each form.
SUFFIXES = {"dtd": "dtd", "sql": "sql", "migration": "py", "customisation": "toml"}


def schema_text(store: Store, form: str, engine: str, version: int | None = None) -> str:
    """The model as a DTD, SQL, a Django migration or a customisation.

    With a version, the migration and its SQL are those that led to it. Without, they create today's tables.
    """
    model = store.model_at(version) if version else store.model
    previous = store.model_at(version - 1) if version and version > 1 else None
    match form:
        case "dtd":
            return write_dtd(model.dtd)
        case "sql" if previous:
            return _change_script(store, previous, model, engine)
        case "sql":
            script = create_script(model.schema, DIALECTS[engine])
            if engine == store.engine.name and not version:
                script += _views_script(store)
            return script
        case "migration" if previous:
            return _change_migration(store, previous, model)
        case "migration":
            return migration_source(initial_migration(model))
    return write_customisation(model.chosen)


def _change_script(store: Store, previous: Model, model: Model, engine: str) -> str:
    if reshaping := _reshaping(store, previous, model):
        return reshaping.script(DIALECTS[engine])
    return alter_script(changed_columns(previous.schema, model.schema), DIALECTS[engine])


def _change_migration(store: Store, previous: Model, model: Model) -> str:
    if reshaping := _reshaping(store, previous, model):
        return migration_source(evolving_migration(reshaping))
    return migration_source(retyping_migration(previous.schema, model))


def _reshaping(store: Store, previous: Model, model: Model) -> Reshaping | None:
    """How the tables changed between two versions; None unless the DTD changed."""
    dtd_change = dtd_changes_by_version(store, previous.version).get(model.version)
    return Reshaping(previous, model, dtd_change.forward) if dtd_change else None


def _views_script(store: Store) -> str:
    views = modules.views_of(store)
    return "".join(f"\nCREATE VIEW {store.quote(name)} AS {select};\n" for name, select in views.items())
