"""Gathers rows and inserts them in bulk. The load path has no time for model instances."""

from collections import Counter
from collections.abc import Callable, Sequence

from django.db import models

from lsdp.store.database import Store
from lsdp.store.engines.base import Row
from lsdp.store.models import Usage

# Rows by table and columns, and deferred work by its name. It is a plain tuple, since `marshal` takes no other.
BufferContents = tuple[dict[tuple[str, tuple[str, ...]], list[Row]], dict[str, list[Row]]]


class RowBuffer:
    """Rows that wait to be inserted, in one list for each table and set of columns."""

    def __init__(self, store: Store) -> None:
        # How the number of rows in each generated table has changed since the last flush.
        self.growth: Counter[str] = Counter()
        self._store = store
        self._rows: dict[tuple[str, tuple[str, ...]], list[Row]] = {}
        # By name: the arguments of each call that is deferred, and the function to call.
        self._deferred: dict[str, tuple[list[Row], Callable[..., None]]] = {}
        # Where a flush sends the rows, if not to the database.
        self.outlet: Callable[[], None] | None = None

    def rows(self, table: str, columns: Sequence[str]) -> list[Row]:
        """Return the list to which rows with these columns are appended. It is always the same list."""
        return self._rows.setdefault((table, tuple(columns)), [])

    def rows_of(self, kind: type[models.Model], *columns: str) -> list[Row]:
        """As `rows`, for the table of a Django model."""
        return self.rows(kind._meta.db_table, columns)

    def deferred(self, name: str, function: Callable[..., None]) -> list[Row]:
        """Return the list for work that can wait, and be done in another process.

        Before the next insert, `function` is called with each tuple in the list as its arguments, to add the rows.
        """
        calls, _function = self._deferred.setdefault(name, ([], function))
        return calls

    def run_deferred(self) -> None:
        """Turn the deferred work into rows."""
        for calls, function in self._deferred.values():
            for arguments in calls:
                function(*arguments)
            calls.clear()

    def take(self) -> BufferContents:
        """Empty the buffer, and return what it held, for the `add` of another process's buffer."""
        rows = {target: _take_all(rows) for target, rows in self._rows.items() if rows}
        deferred = {name: _take_all(calls) for name, (calls, _function) in self._deferred.items()}
        return rows, deferred

    def add(self, contents: BufferContents) -> None:
        """Add what was taken from another buffer."""
        rows_by_target, deferred = contents
        for (table, columns), rows in rows_by_target.items():
            self.rows(table, columns).extend(rows)
        for name, calls in deferred.items():
            own_calls, _function = self._deferred[name]
            own_calls.extend(calls)

    def flush(self) -> None:
        """Insert all the rows, or leave them to `outlet` if that is set."""
        if self.outlet:
            self.outlet()
            return
        store = self._store
        self.run_deferred()
        for (table, columns), rows in self._rows.items():
            if rows:
                store.engine.insert(store.connection, table, columns, rows)
                if table in store.model.schema.by_name:
                    self.growth[table] += len(rows)
                rows.clear()

    def finish(self) -> None:
        """Flush, and bring the count of each table up to date."""
        self.flush()
        store = self._store
        counts = {table: store.usage.get(table, 0) + growth for table, growth in self.growth.items() if growth}
        store.objects(Usage).filter(table__in=counts).delete()
        store.objects(Usage).bulk_create(Usage(table, rows) for table, rows in counts.items())
        self.growth.clear()
        store.refresh()


def _take_all(rows: list[Row]) -> list[Row]:
    """Move the rows into a new list. The old one must live on, since writers hold it."""
    taken = rows.copy()
    rows.clear()
    return taken
