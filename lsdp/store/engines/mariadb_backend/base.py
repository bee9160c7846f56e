"""Connects to the first node that is fit, and outside transactions repeats a statement that a failure undid."""

import random
import time
from contextlib import suppress
from itertools import cycle, groupby
from typing import Any

import MySQLdb
from django.db import DEFAULT_DB_ALIAS
from django.db.backends.mysql import base

from lsdp.store.engines.mariadb_backend import packets
from lsdp.store.engines.mariadb_backend.operations import DatabaseOperations
from lsdp.store.engines.mariadb_errors import NOT_READY, TRANSIENT, UNDONE, code_of

# A cluster takes some seconds to agree that a node is gone.
_RETRY_SECONDS = 20
# Any server takes a statement of this many bytes, so it need not be asked for its limit.
_SHORT_STATEMENT_BYTES = 500_000
_CONNECT_TIMEOUT_SECONDS = 3
_PAUSE_BETWEEN_ROUNDS_SECONDS = 0.3
_MAX_RETRY_PAUSE_SECONDS = 0.1
# After a broken connection nobody knows whether an INSERT was made. These do no harm if they run twice.
_REPEATABLE_STATEMENTS = ("SELECT", "UPDATE", "DELETE", "SET STATEMENT")


class DatabaseWrapper(base.DatabaseWrapper):
    """Django's MySQL connection, which tries each of the NODES in its settings in turn."""

    ops_class = DatabaseOperations

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        nodes = self.settings_dict.get("NODES")
        if not nodes:
            return _with_causal_reads(super().get_new_connection(conn_params))
        deadline = time.monotonic() + _RETRY_SECONDS
        turns = cycle(nodes)
        while True:
            node = next(turns)
            host, port = node
            node_params = conn_params | {"host": host, "port": port, "connect_timeout": _CONNECT_TIMEOUT_SECONDS}
            try:
                return _with_causal_reads(super().get_new_connection(node_params))
            except MySQLdb.Error as error:
                if code_of(error) not in TRANSIENT or time.monotonic() > deadline:
                    raise
                if node == nodes[-1]:
                    time.sleep(_PAUSE_BETWEEN_ROUNDS_SECONDS)

    def init_connection_state(self) -> None:
        super().init_connection_state()
        # Texts in a statement compare as the columns do. The driver would undo this if `init_command` said it.
        # The site's database is left alone: Django compares JSON there, which has a collation of its own.
        if self.settings_dict["NAME"] and self.alias != DEFAULT_DB_ALIAS:
            with self.connection.cursor() as cursor:
                cursor.execute("SET collation_connection = @@collation_database")

    def create_cursor(self, name: str | None = None) -> Any:
        return _RetryingCursor(self)


class _RetryingCursor(base.CursorWrapper):
    """A cursor that keeps statements within the packet limit, and retries those outside a transaction."""

    def __init__(self, owner: DatabaseWrapper) -> None:
        super().__init__(owner.connection.cursor())
        self._owner = owner

    def execute(self, query: Any, args: Any = None) -> Any:
        deadline = time.monotonic() + _RETRY_SECONDS
        while True:
            try:
                return super().execute(*self._fit_to_packet(query, args))
            except MySQLdb.Error as error:
                if not self._owner.autocommit or time.monotonic() > deadline or not _may_repeat(query, error):
                    raise
                time.sleep(random.uniform(0, _MAX_RETRY_PAUSE_SECONDS))
                self._reconnect()

    def executemany(self, query: Any, args: Any) -> Any:
        """Run a statement for many rows. The driver joins short ones, and long ones go through `execute`."""
        changed = 0
        for is_short, rows in groupby(args, lambda row: packets.surely_fits(query, row, _SHORT_STATEMENT_BYTES)):
            if is_short:
                changed += super().executemany(query, list(rows))
            else:
                changed += sum(self.execute(query, row) for row in rows)
        return changed

    def _reconnect(self) -> None:
        with suppress(MySQLdb.Error):
            self._owner.connection.close()
        self._owner.connect()
        self.cursor = self._owner.connection.cursor()

    def _fit_to_packet(self, query: str, args: Any) -> tuple[str, Any]:
        if packets.surely_fits(query, args or (), _SHORT_STATEMENT_BYTES):
            return query, args
        connection = self._owner.connection
        with connection.cursor() as cursor:
            cursor.execute("SELECT @@max_allowed_packet")
            limit = cursor.fetchone()[0]
        if packets.surely_fits(query, args or (), limit):
            return query, args
        query, remaining = packets.fit_to_packet(connection, query, args or (), limit)
        return query, None if args is None else remaining


def _may_repeat(query: str, error: Exception) -> bool:
    """Return whether a statement that failed with this error can safely be run again."""
    code = code_of(error)
    if code in UNDONE:
        return True
    return code in TRANSIENT and query.startswith(_REPEATABLE_STATEMENTS)


def _with_causal_reads(connection: Any) -> Any:
    """On Galera, make each read wait for all that any node has acknowledged. Raises if the node is behind."""
    cursor = connection.cursor()
    cursor.execute("SELECT 0 /*M! + @@GLOBAL.wsrep_on */")
    is_cluster = cursor.fetchone()[0]
    if not is_cluster:
        return connection
    cursor.execute("SHOW GLOBAL STATUS LIKE 'wsrep_local_state_comment'")
    state = cursor.fetchone()[1]
    if not state.startswith(("Synced", "Donor")):
        connection.close()
        raise MySQLdb.OperationalError(NOT_READY, f"The node is not in step with the cluster ({state})")
    cursor.execute("SET SESSION wsrep_sync_wait = 3")
    return connection
