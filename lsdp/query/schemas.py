"""The forms in which a station's model can be read and downloaded."""

from customisation.toml import write_customisation
from generator.dtd.writer import write_dtd
from generator.migration import initial_migration, migration_source
from generator.model import Model
from generator.scripts import create_script
from lsdp.store.engines import DIALECTS

SUFFIXES = {"dtd": "dtd", "sql": "sql", "migration": "py", "customisation": "toml"}


def schema_text(model: Model, form: str, engine: str) -> str:
    match form:
        case "dtd":
            return write_dtd(model.dtd)
        case "sql":
            return create_script(model.schema, DIALECTS[engine])
        case "migration":
            return migration_source(initial_migration(model))
    return write_customisation(model.customisation)
