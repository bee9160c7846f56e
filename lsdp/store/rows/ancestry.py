"""Finds the elements that rows stand in. A row knows its parent's key, but not its parent's table."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from generator.tables import KEY, PARENT
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.rows.to_trees import select_rows


class RowLocation(NamedTuple):
    """The element that a row holds, and the key of its parent (0 for none)."""

    element: str
    parent: int


def locate_rows(store: Store, keys: Collection[int], elements: Iterable[str]) -> dict[int, RowLocation]:
    """Look for rows in the tables of these elements, and return those that are found, by key."""
    found: dict[int, RowLocation] = {}
    for name in elements:
        table = store.model.schema.elements[name]
        if table.name not in store.usage:
            continue
        missing = sorted(key for key in keys if key not in found)
        for batch in batched(missing):
            for key, parent in select_rows(store, table, KEY, batch, [KEY, PARENT]):
                found[key] = RowLocation(table.element, parent or 0)
    return found
