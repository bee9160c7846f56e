"""Gathers rows and inserts them in bulk. The load path has no time for model instances."""

from collections import Counter
from collections.abc import Callable, Sequence

from django.db import models

from lsdp.store.database import Store
from lsdp.store.engines.base import Row
from lsdp.store.models import Usage

# Rows by table and columns; and drafts by their name.
Load = tuple[dict[tuple[str, tuple[str, ...]], list[Row]], dict[str, list[Row]]]


class RowBuffer:
    def __init__(self, store: Store) -> None:
        # How the number of rows in each generated table has changed since the last flush.
        self.growth: Counter[str] = Counter()
        self._store = store
        self._rows: dict[tuple[str, tuple[str, ...]], list[Row]] = {}
        self._drafts: dict[str, tuple[list[Row], Callable[..., None]]] = {}
        # Where a flush sends the rows, if not to the database.
        self.outlet: Callable[[], None] | None = None

    def rows(self, table: str, columns: Sequence[str]) -> list[Row]:
        """The list to which rows with these columns are appended. It stays the same list for good."""
        return self._rows.setdefault((table, tuple(columns)), [])

    def rows_of(self, kind: type[models.Model], *columns: str) -> list[Row]:
        return self.rows(kind._meta.db_table, columns)

    def drafts(self, name: str, complete: Callable[..., None]) -> list[Row]:
        """The list for work that can wait, and be done in another process. `complete` turns one draft into rows."""
        return self._drafts.setdefault(name, ([], complete))[0]

    def complete_drafts(self) -> None:
        for drafts, complete in self._drafts.values():
            for draft in drafts:
                complete(*draft)
            drafts.clear()

    def take(self) -> Load:
        """Empties the buffer."""
        drafts = {name: each for name, (each, _) in self._drafts.items()}
        return {name: _emptied(it) for name, it in self._rows.items() if it}, {
            name: _emptied(it) for name, it in drafts.items()
        }

    def add(self, load: Load) -> None:
        for (table, columns), rows in load[0].items():
            self.rows(table, columns).extend(rows)
        for name, drafts in load[1].items():
            self._drafts[name][0].extend(drafts)

    def flush(self) -> None:
        if self.outlet:
            self.outlet()
            return
        store = self._store
        self.complete_drafts()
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


def _emptied(rows: list[Row]) -> list[Row]:
    taken, rows[:] = rows[:], []
    return taken
