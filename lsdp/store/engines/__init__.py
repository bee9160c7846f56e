"""Everything that differs between SQLite and MariaDB."""

from pathlib import Path

from django.conf import settings

from generator.scripts import Dialect
from lsdp.store.engines.base import Engine
from lsdp.store.engines.mariadb import MariaDb, MariaDbDialect
from lsdp.store.engines.sqlite import Sqlite, SqliteDialect

DIALECTS: dict[str, Dialect] = {"sqlite": SqliteDialect(), "mariadb": MariaDbDialect()}


def engine_for(database_url: str, home: Path) -> Engine:
    """Return the engine for a site: MariaDB if it has a database URL, and otherwise SQLite in its folder."""
    return MariaDb(database_url) if database_url else Sqlite(home)


def current_engine() -> Engine:
    """Return the engine that the settings choose."""
    return engine_for(settings.LSDP_DATABASE_URL, settings.LSDP_HOME)
