"""The forms in which a station's model can be read and downloaded."""

from customisation.toml import write_customisation
from generator.dtd.writer import write_dtd
from generator.evolution.reshaping import Reshaping
from generator.migration import (
    changed_columns,
    evolving_migration,
    initial_migration,
    later_migration,
    migration_source,
)
from generator.scripts import alter_script, create_script
from lsdp.registry import modules
from lsdp.store.database import Store
from lsdp.store.engines import DIALECTS
from lsdp.store.history.dtd_changes import passages

SUFFIXES = {"dtd": "dtd", "sql": "sql", "migration": "py", "customisation": "toml"}


def schema_text(store: Store, form: str, engine: str, version: int | None = None) -> str:
    """With a version, the migration and its SQL are those that led to it. Without, they create today's tables."""
    model = store.model_at(version) if version else store.model
    before = store.model_at(version - 1) if version and version > 1 else None
    passage = passages(store, before.version).get(model.version) if before else None
    reshaping = Reshaping(before, model, passage.forward) if before and passage else None
    match form:
        case "dtd":
            return write_dtd(model.dtd)
        case "sql" if reshaping:
            return reshaping.script(DIALECTS[engine])
        case "migration" if reshaping:
            return migration_source(evolving_migration(reshaping))
        case "sql" if before:
            return alter_script(changed_columns(before.schema, model.schema), DIALECTS[engine])
        case "sql":
            views = modules.views_of(store) if engine == store.engine.name and not version else {}
            made = (f"\nCREATE VIEW {store.quote(name)} AS {select};\n" for name, select in views.items())
            return create_script(model.schema, DIALECTS[engine]) + "".join(made)
        case "migration":
            return migration_source(later_migration(before.schema, model) if before else initial_migration(model))
    return write_customisation(model.chosen)
