"""Connects to the first node that is fit, and outside transactions repeats a statement that a failure undid."""

import random
import time
from contextlib import suppress
from itertools import cycle, groupby
from typing import Any

import MySQLdb
from django.db.backends.mysql import base

from lsdp.store.engines.mariadb_backend import packets
from lsdp.store.engines.mariadb_backend.operations import DatabaseOperations
from lsdp.store.engines.mariadb_errors import NOT_READY, TRANSIENT, UNDONE, code_of
from lsdp.store.routers import STATION_ALIAS_PREFIX

# A cluster takes some seconds to agree that a node is gone.
_PATIENCE_SECONDS = 20
# Any server takes a statement of this many bytes, so it need not be asked for its limit.
_SHORT_STATEMENT = 500_000


class DatabaseWrapper(base.DatabaseWrapper):
    ops_class = DatabaseOperations

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        nodes = self.settings_dict.get("NODES")
        if not nodes:
            return _causal(super().get_new_connection(conn_params))
        deadline, turns = time.monotonic() + _PATIENCE_SECONDS, cycle(nodes)
        while True:
            host, port = node = next(turns)
            try:
                return _causal(
                    super().get_new_connection(conn_params | {"host": host, "port": port, "connect_timeout": 3})
                )
            except MySQLdb.Error as error:
                if code_of(error) not in TRANSIENT or time.monotonic() > deadline:
                    raise
                time.sleep(0.3 * (node == nodes[-1]))

    def init_connection_state(self) -> None:
        super().init_connection_state()
        # Texts in a statement compare as the columns do. The driver would undo this if `init_command` said it.
        # The site's database is left alone: Django compares JSON there, which has a collation of its own.
        if self.alias.startswith(STATION_ALIAS_PREFIX):
            with self.connection.cursor() as cursor:
                cursor.execute("SET collation_connection = @@collation_database")

    def create_cursor(self, name: str | None = None) -> Any:
        return _Cursor(self)


class _Cursor(base.CursorWrapper):
    def __init__(self, owner: DatabaseWrapper) -> None:
        super().__init__(owner.connection.cursor())
        self._owner = owner

    def execute(self, query: Any, args: Any = None) -> Any:
        owner, deadline = self._owner, time.monotonic() + _PATIENCE_SECONDS
        while True:
            try:
                return super().execute(*self._fitted(query, args))
            except MySQLdb.Error as error:
                # After a broken connection nobody knows whether an INSERT was made.
                is_harmless = code_of(error) in TRANSIENT and query.startswith(
                    ("SELECT", "UPDATE", "DELETE", "SET STATEMENT")
                )
                if not owner.autocommit or time.monotonic() > deadline or not (is_harmless or code_of(error) in UNDONE):
                    raise
                time.sleep(random.uniform(0, 0.1))
                with suppress(MySQLdb.Error):
                    owner.connection.close()
                owner.connect()
                self.cursor = owner.connection.cursor()

    def executemany(self, query: Any, args: Any) -> Any:
        """The driver joins short rows into statements that fit. Long ones go through `execute`."""
        changed = 0
        for is_short, rows in groupby(args, lambda row: packets.surely_fits(query, row, _SHORT_STATEMENT)):
            if is_short:
                changed += super().executemany(query, list(rows))
            else:
                changed += sum(self.execute(query, row) for row in rows)
        return changed

    def _fitted(self, query: str, args: Any) -> tuple[str, Any]:
        if packets.surely_fits(query, args or (), _SHORT_STATEMENT):
            return query, args
        connection = self._owner.connection
        with connection.cursor() as cursor:
            cursor.execute("SELECT @@max_allowed_packet")
            limit = cursor.fetchone()[0]
        if packets.surely_fits(query, args or (), limit):
            return query, args
        query, remaining = packets.fitted(connection, query, args or (), limit)
        return query, None if args is None else remaining


def _causal(connection: Any) -> Any:
    """On Galera, a read first waits for all that any node has acknowledged."""
    cursor = connection.cursor()
    cursor.execute("SELECT 0 /*M! + @@GLOBAL.wsrep_on */")
    if cursor.fetchone()[0]:
        cursor.execute("SHOW GLOBAL STATUS LIKE 'wsrep_local_state_comment'")
        if not (state := cursor.fetchone()[1]).startswith(("Synced", "Donor")):
            connection.close()
            raise MySQLdb.OperationalError(NOT_READY, f"The node is not in step with the cluster ({state})")
        cursor.execute("SET SESSION wsrep_sync_wait = 3")
    return connection
