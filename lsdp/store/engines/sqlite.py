"""SQLite: a station is one file in the site's folder."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

from django.db import DatabaseError, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from filelock import FileLock, Timeout

from generator.scripts import Dialect
from generator.tables import IDENTIFIER_LENGTH, KEY, Column, ColumnType, Table
from lsdp.store.engines import sqlite_files, sqlite_guard
from lsdp.store.engines.base import WAIT_SECONDS, WORDS, Engine, PackedColumns, Row, insert_head, is_swapped
from lsdp.store.sql import Sql, sql

# One INSERT carries this many rows, unless they have too many columns for that.
_ROWS_PER_INSERT = 50
_MAX_COLUMNS_FOR_BATCHES = 100
# The replacements, as SQL, that undo the escapes of a data file. U+FFFF is in no document, so it can stand for a real
# backslash while the others are removed.
_UNESCAPES = (
    (r"'\\'", "char(65535)"),
    (r"'\t'", "char(9)"),
    (r"'\n'", "char(10)"),
    (r"'\r'", "char(13)"),
    (r"'\'", "''"),
    ("char(65535)", r"'\'"),
)


class Sqlite(Engine):
    """The default engine. Its databases and locks are files in the site's folder."""

    name = "sqlite"
    # The words come already cut and folded, and phrases are checked in the text, so the index needs no positions.
    word_table = (
        f"CREATE VIRTUAL TABLE {WORDS} USING fts5(folded, exact UNINDEXED, tokenize=ascii, detail=none, columnsize=0)"
    )
    word_columns = ("rowid", "folded", "exact")

    def __init__(self, home: Path) -> None:
        self._home = home

    def site_settings(self) -> dict[str, Any]:
        options = {"timeout": WAIT_SECONDS, "transaction_mode": "IMMEDIATE", "init_command": "PRAGMA journal_mode=WAL"}
        name = self._home / "site.sqlite3"
        return {"ENGINE": "django.db.backends.sqlite3", "NAME": name, "OPTIONS": options, "CONN_MAX_AGE": None}

    def station_settings(self, station: str) -> dict[str, Any]:
        # With mode=rw, a station whose file is gone is an error, not a new empty database.
        name = sqlite_files.file_uri(self._path(station), "rw")
        pragmas = "PRAGMA page_size=8192; PRAGMA cache_size=-32000; PRAGMA journal_size_limit=16000000"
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
        sqlite_files.delete(self._path(station))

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
        # A failure undoes the whole transaction, so there is no need for a journal of each statement.
        head = insert_head(connection, table, columns).replace("INSERT", "INSERT OR FAIL", 1)
        placeholders = f"({', '.join('?' * len(columns))})"
        insert_one = f"{head} {placeholders}"
        batched_count = 0
        with connection.wrap_database_errors:
            if len(rows) >= _ROWS_PER_INSERT and len(columns) <= _MAX_COLUMNS_FOR_BATCHES:
                insert_batch = insert_one + f", {placeholders}" * (_ROWS_PER_INSERT - 1)
                batched_count = len(rows) - len(rows) % _ROWS_PER_INSERT
                # Zipping one iterator with itself cuts the cells into full batches, with no loop in Python.
                cells = chain.from_iterable(rows)
                batches = zip(*[cells] * (len(columns) * _ROWS_PER_INSERT), strict=False)
                connection.connection.executemany(insert_batch, batches)
            connection.connection.executemany(insert_one, rows[batched_count:])

    def columns(
        self, connection: BaseDatabaseWrapper, names: Sequence[str], source: Sql, *, is_simple: bool
    ) -> PackedColumns:
        if not is_simple:
            return super().columns(connection, names, source, is_simple=is_simple)
        # The driver takes several times as long over a cell as JSON does.
        arrays = [f"json_group_array({name})" for name in names]
        one_row = super().columns(connection, arrays, source, is_simple=False)
        return [column[0] for column in one_row]

    def swap_tables(self, connection: BaseDatabaseWrapper, made: Mapping[str, str], retired: Mapping[str, str]) -> bool:
        tables = connection.introspection.table_names()
        if is_swapped(made, retired, lambda name: name in tables):
            return True
        with transaction.atomic(using=connection.alias), connection.cursor() as cursor:
            for name in retired.values():
                cursor.execute(f'DROP TABLE "{name}"')
            for temporary_name, name in made.items():
                cursor.execute(f'ALTER TABLE "{temporary_name}" RENAME TO "{name}"')
        return True

    def altering(self, connection: BaseDatabaseWrapper) -> AbstractContextManager[None]:
        return transaction.atomic(using=connection.alias)

    def create_view(self, connection: BaseDatabaseWrapper, name: str, select: Sql) -> None:
        with connection.cursor() as cursor:
            cursor.execute(f'DROP VIEW IF EXISTS "{name}"')
            # A view can have no parameters.
            cursor.execute(f'CREATE VIEW "{name}" AS {select}')

    def concatenated(self, value: Sql, source: Sql, order: Sql, joint: str) -> Sql:
        template = "(SELECT group_concat(v, {}) FROM (SELECT {} AS v FROM {} ORDER BY {}))"
        return sql(template, joint, value, source, order)

    def word_row(self, record: int, folded: str, exact: str | None) -> Row:
        return (record, folded, exact)

    def has_words(self, whole: Sequence[str], beginnings: Sequence[str]) -> Sql:
        terms = [f'"{word}"' for word in whole]
        terms += [f'"{word}"*' for word in beginnings]
        return sql(f"{WORDS} MATCH {{}}", " ".join(terms))

    def json_text(self, document: Sql, path: str) -> Sql:
        return sql("json_extract({}, {})", document, path)

    def like_if_ascii(self, value: Sql, pattern: str, otherwise: Sql) -> Sql:
        # REGEXP calls back into Python, at ten times the cost.
        choice = "CASE WHEN length({}) = length(CAST({} AS BLOB)) THEN {} LIKE {} ESCAPE '!' ELSE {} END"
        return sql(choice, value, value, value, pattern, otherwise)

    @contextmanager
    def limited(self, connection: BaseDatabaseWrapper, seconds: float) -> Iterator[None]:
        connection.ensure_connection()
        with sqlite_guard.limited(connection.connection, seconds):
            yield

    def console(
        self, station: str, statement: str, seconds: float
    ) -> AbstractContextManager[tuple[list[str], Iterator[Row]]]:
        return sqlite_guard.console(self._path(station), statement, seconds)

    def is_busy(self, error: DatabaseError) -> bool:
        return "locked" in str(error)

    def _path(self, station: str) -> Path:
        return sqlite_files.path_of(self._home / "stations", station)


class SqliteDialect(Dialect):
    """Writes the scripts that create and fill a station's tables with the `sqlite3` client."""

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
        definitions = [f'"{KEY.name}" integer NOT NULL PRIMARY KEY']
        definitions += [self.column(column) for column in table.columns[1:]]
        body = ",\n  ".join(definitions)
        statements = [f"CREATE TABLE {name} (\n  {body}\n);"]
        for column in table.columns:
            if column.indexed:
                statements.append(f'CREATE INDEX "{table.name} {column.name}" ON {name} ("{column.name}");')
        return "\n".join(statements)

    def load_table(self, table: Table, file: str) -> str:
        """Return the commands that import a file. The client knows no escapes, so they use a scratch table."""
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
            for old, new in _UNESCAPES:
                value = f"replace({value}, {old}, {new})"
        return value
