"""MariaDB and MySQL: a station is a database beside the site's."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from functools import lru_cache, partial
from importlib.util import find_spec
from typing import Any
from urllib.parse import urlsplit

import dj_database_url
from django.db import DatabaseError, Error
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.utils import CursorWrapper

from customisation.errors import Refusal
from customisation.values import DECIMAL_DIGITS, DECIMAL_PLACES
from generator.scripts import Dialect
from generator.tables import IDENTIFIER_LENGTH, KEY, ColumnType, Table
from lsdp.store.engines import mariadb_guard, mariadb_inserts, mariadb_swap
from lsdp.store.engines.base import WAIT_SECONDS, WORDS, Engine, Row
from lsdp.store.engines.mariadb_errors import LOCK_WAIT_TIMEOUT, TRANSIENT, code_of
from lsdp.store.engines.mariadb_leases import lease
from lsdp.store.engines.mariadb_locks import named_lock
from lsdp.store.sql import Sql, sql
from lsdp.text.folding import BREAK, FOLDED_FROM_HERE

# The default collation would take a for A and á, and ignore trailing spaces.
_COLLATION = "utf8mb4_nopad_bin"
_MYSQL_COLLATION = "utf8mb4_0900_bin"
_BACKEND = "lsdp.store.engines.mariadb_backend"
_DEFAULT_PORT = 3306
_MAX_TERM_LENGTH = 80
# During long work one connection waits for another, or for a file to be read. Shared hosts cut such connections after
# a minute or less, so ours have at least the servers' own default. Only MariaDB reads what is in the comment.
_IDLE_LIMITS = (
    "wait_timeout = CAST(GREATEST(@@wait_timeout, 28800) AS UNSIGNED) "
    "/*M! , idle_transaction_timeout = 0, idle_readonly_transaction_timeout = 0, idle_write_transaction_timeout = 0 */"
)
_URL_REMEDY = "Set it to mysql://user:password@host:port/name, or unset it to use SQLite."


class MariaDb(Engine):
    """The engine for a MariaDB or MySQL server, or a Galera cluster."""

    name = "mariadb"
    is_server = True
    word_table = (
        f"CREATE TABLE {WORDS} (rowid bigint PRIMARY KEY, folded longtext NOT NULL, exact longtext, "
        "terms longtext NOT NULL, FULLTEXT (terms))"
    )
    word_columns = ("rowid", "folded", "exact", "terms")
    select_in_order = "SELECT STRAIGHT_JOIN"

    def __init__(self, url: str) -> None:
        # This runs while the settings load, so its messages cannot be translated.
        # The host and port of each node of a cluster; empty for a single server.
        self._nodes: list[tuple[str, int]] = []
        try:
            node_urls = _node_urls(url.replace("mariadb://", "mysql://", 1))
            servers = [dict(dj_database_url.parse(node_url)) for node_url in node_urls]
            self._server: dict[str, Any] = servers[0]
            if len(servers) > 1:
                self._nodes = [(str(server["HOST"]), int(str(server["PORT"] or _DEFAULT_PORT))) for server in servers]
        except ValueError:
            raise Refusal(f"LSDP_DATABASE_URL cannot be read. {_URL_REMEDY}") from None
        if self._server["ENGINE"] != "django.db.backends.mysql" or not self._server["NAME"]:
            raise Refusal(f"LSDP_DATABASE_URL does not name a MariaDB or MySQL database. {_URL_REMEDY}")
        if not find_spec("MySQLdb"):
            raise Refusal('MariaDB needs mysqlclient. Install LSDP with its extra: pip install ".[mysql]".')

    def site_settings(self) -> dict[str, Any]:
        return self._settings(self._server["NAME"])

    def station_settings(self, station: str) -> dict[str, Any]:
        # A dump reads many tables, and must see them all as of one moment.
        return self._settings(self._database(station), isolation_level="repeatable read", multi_statements=False)

    def prepare_site(self) -> None:
        if not self._has_database(self._server["NAME"]):
            self._create_database(self._server["NAME"], "IF NOT EXISTS")

    def exists(self, station: str) -> bool:
        return self._has_database(self._database(station))

    def create(self, station: str) -> None:
        self._create_database(self._database(station))

    def drop(self, station: str) -> None:
        with self._server_cursor() as cursor:
            cursor.execute(f"DROP DATABASE IF EXISTS `{self._database(station)}`")

    @contextmanager
    def lock(self, name: str, seconds: int) -> Iterator[bool]:
        # Some servers take LSDP and lsdp for one database.
        digest = hashlib.sha256(f"{self._server['NAME'].lower()}/{name}".encode()).hexdigest()
        with self._server_cursor() as cursor:
            cursor.execute("SELECT 0 /*M! + @@GLOBAL.wsrep_on */")
            is_cluster = cursor.fetchone()[0]
            if is_cluster:
                lock = lease(partial(self._server_cursor, self._server["NAME"]), digest, seconds)
            else:
                lock = named_lock(cursor.db, digest, seconds)
            with lock as is_held:
                yield is_held

    def open_to_readers(self, connection: BaseDatabaseWrapper) -> None:
        """InnoDB lets people read during a load as it is."""

    def connect(self, settings: dict[str, Any], alias: str) -> BaseDatabaseWrapper:
        from lsdp.store.engines.mariadb_schema import InlineIndexEditor  # It needs mysqlclient, which is optional.

        connection = super().connect(settings, alias)
        connection.SchemaEditorClass = InlineIndexEditor
        return connection

    def insert(self, connection: BaseDatabaseWrapper, table: str, columns: Sequence[str], rows: list[Row]) -> None:
        mariadb_inserts.insert(connection, table, columns, rows)

    def swap_tables(self, connection: BaseDatabaseWrapper, made: Mapping[str, str], retired: Mapping[str, str]) -> bool:
        return mariadb_swap.swap_tables(connection, made, retired)

    def altering(self, connection: BaseDatabaseWrapper) -> AbstractContextManager[None]:
        return nullcontext()

    def create_view(self, connection: BaseDatabaseWrapper, name: str, select: Sql) -> None:
        with connection.cursor() as cursor:
            cursor.execute(f"CREATE OR REPLACE SQL SECURITY INVOKER VIEW `{name}` AS {select.text}", select.parameters)

    def concatenated(self, value: Sql, source: Sql, order: Sql, joint: str) -> Sql:
        return sql("(SELECT GROUP_CONCAT({} ORDER BY {} SEPARATOR {}) FROM {})", value, order, joint, source)

    def word_row(self, record: int, folded: str, exact: str | None) -> Row:
        words = set(folded.split()) - {BREAK, FOLDED_FROM_HERE}
        return (record, folded, exact, " ".join(map(_index_term, words)))

    def has_words(self, whole: Sequence[str], beginnings: Sequence[str]) -> Sql:
        terms = [f"+{_index_term(word)}" for word in whole]
        terms += [f"+{_index_term(word)}*" for word in beginnings]
        return sql("MATCH (terms) AGAINST ({} IN BOOLEAN MODE)", " ".join(terms))

    def json_text(self, document: Sql, path: str) -> Sql:
        # Without RETURNING, MySQL gives NULL for more than 512 characters. MariaDB has no limit, and skips the comment.
        return sql("JSON_VALUE({}, {} /*!80021 RETURNING CHAR */)", document, path)

    def like_if_ascii(self, value: Sql, pattern: str, otherwise: Sql) -> Sql:
        return otherwise

    def group_by_tie_breakers(self, text: Sql) -> list[Sql]:
        # It sorts, and so groups, by only the first 1,024 bytes, at four to a character.
        return [sql("CASE WHEN LENGTH({}) > 200 THEN SHA2({}, 224) END", text, text)]

    def limited(self, connection: BaseDatabaseWrapper, seconds: float) -> AbstractContextManager[None]:
        return mariadb_guard.limited(connection, seconds)

    def console(
        self, station: str, statement: str, seconds: float
    ) -> AbstractContextManager[tuple[list[str], Iterator[Row]]]:
        connection = self.connect(self.station_settings(station), "console")
        return mariadb_guard.console(connection, self._server["NAME"], statement, seconds)

    def is_busy(self, error: DatabaseError) -> bool:
        return code_of(error) == LOCK_WAIT_TIMEOUT

    def is_transient(self, error: Error) -> bool:
        return code_of(error) in TRANSIENT

    def _database(self, station: str) -> str:
        return f"{self._server['NAME']}_{station}"

    def _settings(self, database: str, **options: Any) -> dict[str, Any]:
        session = f"SET sql_mode = 'STRICT_ALL_TABLES', innodb_lock_wait_timeout = {WAIT_SECONDS}, {_IDLE_LIMITS}"
        session += ", group_concat_max_len = @@max_allowed_packet"
        options = {**self._server.get("OPTIONS", {}), "charset": "utf8mb4", "init_command": session, **options}
        return {**self._server, "ENGINE": _BACKEND, "NAME": database, "NODES": self._nodes, "OPTIONS": options}

    @contextmanager
    def _server_cursor(self, database: str = "") -> Iterator[CursorWrapper]:
        """Yield a cursor on a new connection, which is closed afterwards."""
        with closing(self.connect(self._settings(database), "server")) as connection, connection.cursor() as cursor:
            yield cursor

    def _has_database(self, name: str) -> bool:
        with self._server_cursor() as cursor:
            cursor.execute("SELECT 1 FROM information_schema.schemata WHERE schema_name = %s", [name])
            return cursor.fetchone() is not None

    def _create_database(self, name: str, condition: str = "") -> None:
        with self._server_cursor() as cursor:
            cursor.execute("SELECT VERSION()")
            collation = _COLLATION if "mariadb" in cursor.fetchone()[0].lower() else _MYSQL_COLLATION
            cursor.execute(f"CREATE DATABASE {condition} `{name}` CHARACTER SET utf8mb4 COLLATE {collation}")


def _node_urls(url: str) -> list[str]:
    """Return a URL for each node. A cluster's are written with commas between: mysql://user@one,two:3307/name."""
    parts = urlsplit(url)
    account, at_sign, hosts = parts.netloc.rpartition("@")
    if "," not in hosts:
        return [url]
    return [parts._replace(netloc=f"{account}{at_sign}{host}").geturl() for host in hosts.split(",")]


@lru_cache(maxsize=50_000)
def _index_term(word: str) -> str:
    """Spell a word so that InnoDB indexes it: never too short or too long, a stop word, or cut in two."""
    if not word.isascii():
        word = "".join(letter if letter.isascii() else f"_{ord(letter):x}" for letter in word)
    return f"ww_{word}"[:_MAX_TERM_LENGTH]


class MariaDbDialect(Dialect):
    """Writes the scripts that create and fill a station's tables with the `mariadb` client."""

    name = "MariaDB"
    preamble = "SET NAMES utf8mb4;\nSTART TRANSACTION;"
    types = {
        ColumnType.TEXT: "longtext",
        ColumnType.IDENTIFIER: f"varchar({IDENTIFIER_LENGTH})",
        ColumnType.INTEGER: "bigint",
        ColumnType.DECIMAL: f"decimal({DECIMAL_DIGITS + DECIMAL_PLACES}, {DECIMAL_PLACES})",
        ColumnType.BOOLEAN: "bool",
        ColumnType.DATE: "date",
    }

    def quote(self, name: str) -> str:
        return f"`{name}`"

    def create_table(self, table: Table) -> str:
        lines = [f"`{KEY.name}` bigint NOT NULL AUTO_INCREMENT PRIMARY KEY", *map(self.column, table.columns[1:])]
        lines += [f"INDEX (`{column.name}`)" for column in table.columns if column.indexed]
        body = ",\n  ".join(lines)
        return f"CREATE TABLE `{table.name}` (\n  {body}\n) CHARACTER SET utf8mb4 COLLATE {_COLLATION};"

    def load_table(self, table: Table, file: str) -> str:
        return f"LOAD DATA LOCAL INFILE '{file}' INTO TABLE `{table.name}` CHARACTER SET utf8mb4 IGNORE 1 LINES;"
