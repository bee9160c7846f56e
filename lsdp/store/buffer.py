"""Gathers rows and inserts them in bulk. The load path has no time for model instances."""

from collections import Counter
from collections.abc import Sequence

from django.db import models

from lsdp.store.database import Store
from lsdp.store.engines.base import Row
from lsdp.store.models import Usage


class RowBuffer:
    def __init__(self, store: Store) -> None:
        # How the number of rows in each generated table has changed since the last flush.
        self.growth: Counter[str] = Counter()
        self._store = store
        self._rows: dict[tuple[str, tuple[str, ...]], list[Row]] = {}

    def rows(self, table: str, columns: Sequence[str]) -> list[Row]:
        """The list to which rows with these columns are appended. It stays the same list for good."""
        return self._rows.setdefault((table, tuple(columns)), [])

    def rows_of(self, kind: type[models.Model], *columns: str) -> list[Row]:
        return self.rows(kind._meta.db_table, columns)

    def flush(self) -> None:
        store = self._store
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
