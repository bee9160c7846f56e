"""SQLite: a station is one file in the site's folder."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.db import DatabaseError
from django.db.backends.base.base import BaseDatabaseWrapper
from filelock import FileLock, Timeout

from generator.scripts import Dialect
from generator.tables import IDENTIFIER_LENGTH, KEY, Column, ColumnType, Table
from lsdp.store.engines.base import WAIT_SECONDS, Engine, Row, insert_statement

_READING = {sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION, sqlite3.SQLITE_RECURSIVE}


class Sqlite(Engine):
    name = "sqlite"

    def __init__(self, home: Path) -> None:
        self._home = home

    def site_settings(self) -> dict[str, Any]:
        options = {"timeout": WAIT_SECONDS, "transaction_mode": "IMMEDIATE", "init_command": "PRAGMA journal_mode=WAL"}
        return {"ENGINE": "django.db.backends.sqlite3", "NAME": self._home / "site.sqlite3", "OPTIONS": options}

    def station_settings(self, station: str) -> dict[str, Any]:
        # With mode=rw, a station whose file is gone is an error, not a new empty database.
        name = f"{self._path(station).as_uri()}?mode=rw"
        pragmas = "PRAGMA cache_size=-32000; PRAGMA journal_size_limit=16000000"
        options = {"timeout": WAIT_SECONDS, "init_command": pragmas}
        return {"ENGINE": "django.db.backends.sqlite3", "NAME": name, "OPTIONS": options}

    def prepare_site(self) -> None:
        self._home.mkdir(parents=True, exist_ok=True)

    def exists(self, station: str) -> bool:
        return self._path(station).exists()

    def create(self, station: str) -> None:
        self._path(station).parent.mkdir(parents=True, exist_ok=True)
        self._path(station).touch(exist_ok=False)

    def drop(self, station: str) -> None:
        for ending in ("-wal", "-shm", "-journal", ""):
            Path(f"{self._path(station)}{ending}").unlink(missing_ok=True)

    @contextmanager
    def lock(self, name: str, seconds: int) -> Iterator[bool]:
        lock = FileLock(self._home / "locks" / f"{name}.lock")
        try:
            lock.acquire(timeout=seconds)
        except Timeout:
            yield False
            return
        try:
            yield True
        finally:
            lock.release()

    def open_to_readers(self, connection: BaseDatabaseWrapper) -> None:
        # The log lets people read during a load. It comes last because it would write the first load twice.
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA journal_mode=WAL")

    def insert(self, connection: BaseDatabaseWrapper, table: str, columns: Sequence[str], rows: list[Row]) -> None:
        with connection.wrap_database_errors:
            connection.connection.executemany(insert_statement(connection, table, columns, "?"), rows)

    @contextmanager
    def read_only(self, connection: BaseDatabaseWrapper) -> Iterator[None]:
        connection.ensure_connection()
        connection.connection.set_authorizer(lambda action, *_: 0 if action in _READING else sqlite3.SQLITE_DENY)
        try:
            yield
        finally:
            connection.connection.set_authorizer(None)

    def is_busy(self, error: DatabaseError) -> bool:
        return "locked" in str(error)

    def _path(self, station: str) -> Path:
        return self._home / "stations" / f"{station}.sqlite3"


class SqliteDialect(Dialect):
    name = "SQLite"
    preamble = "BEGIN;"
    types = {
        ColumnType.TEXT: "text",
        ColumnType.IDENTIFIER: f"varchar({IDENTIFIER_LENGTH})",
        ColumnType.INTEGER: "bigint",
        ColumnType.DECIMAL: "decimal",
        ColumnType.BOOLEAN: "bool",
        ColumnType.DATE: "date",
    }

    def quote(self, name: str) -> str:
        return f'"{name}"'

    def create_table(self, table: Table) -> str:
        name = self.quote(table.name)
        columns = [f'"{KEY.name}" integer NOT NULL PRIMARY KEY', *map(self.column, table.columns[1:])]
        indexed = (column.name for column in table.columns if column.indexed)
        indexes = (f'CREATE INDEX "{table.name} {column}" ON {name} ("{column}");' for column in indexed)
        return "\n".join([f"CREATE TABLE {name} (\n  " + ",\n  ".join(columns) + "\n);", *indexes])

    def load_table(self, table: Table, file: str) -> str:
        """The client knows no escapes, so the file goes through a scratch table."""
        names = ", ".join(self.quote(column.name) for column in table.columns)
        values = ",\n  ".join(map(self._unescaped, table.columns))
        return (
            f"CREATE TEMP TABLE lsdp_import ({names});\n"
            f'.mode ascii\n.separator "\\t" "\\n"\n.import --skip 1 --schema temp \'{file}\' lsdp_import\n'
            f"INSERT INTO {self.quote(table.name)} SELECT\n  {values}\nFROM lsdp_import;\n"
            "DROP TABLE lsdp_import;"
        )

    def _unescaped(self, column: Column) -> str:
        value = rf"nullif({self.quote(column.name)}, '\N')"
        if column.type is not ColumnType.INTEGER:
            # U+FFFF is in no document, so it can stand for a real backslash while the others are removed.
            steps = [(r"'\\'", "char(65535)"), (r"'\t'", "char(9)"), (r"'\n'", "char(10)"), (r"'\r'", "char(13)")]
            for old, new in (*steps, (r"'\'", "''"), ("char(65535)", r"'\'")):
                value = f"replace({value}, {old}, {new})"
        return value
