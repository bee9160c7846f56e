"""Finds the elements that rows stand in. A row knows its parent's key, but not its parent's table."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from generator.tables import KEY, PARENT
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.rows.to_trees import select_rows


class Located(NamedTuple):
    element: str
    parent: int


def located(store: Store, keys: Collection[int], elements: Iterable[str]) -> dict[int, Located]:
    """Those of the rows that are one of these elements."""
    found: dict[int, Located] = {}
    tables = (store.model.schema.elements[name] for name in elements)
    for table in (each for each in tables if each.name in store.usage):
        for batch in batched(sorted(key for key in keys if key not in found)):
            rows = select_rows(store, table, KEY, batch, [KEY, PARENT])
            found |= {key: Located(table.element, parent or 0) for key, parent in rows}
    return found
