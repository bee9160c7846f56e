"""Tells Django how many rows fit in one INSERT. By itself it would send any number at once."""

from collections.abc import Iterable
from typing import Any

from django.db.backends.mysql import operations

from lsdp.store.engines.mariadb_backend.packets import max_bytes

# Within the megabyte that the least generous servers take.
_STATEMENT_BYTES = 1_000_000


class DatabaseOperations(operations.DatabaseOperations):
    """Django's MySQL operations, with `bulk_create` cut into batches by size."""

    def bulk_batch_size(self, fields: Any, objs: Iterable[Any]) -> int:
        largest_row = max((max_bytes(vars(row).values()) for row in objs), default=1)
        return max(1, _STATEMENT_BYTES // largest_row)
