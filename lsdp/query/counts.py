"""Counts how many of each element a station holds."""

from dataclasses import dataclass

from generator.tables import ASIDES
from lsdp.store.database import Store
from lsdp.store.rows.extras import UNDECLARED


@dataclass(frozen=True)
class ElementCount:
    """How many there are of one element, and the table that holds them."""

    # None for an element that the DTD does not declare.
    table: str | None
    count: int


def element_counts(store: Store) -> dict[str, ElementCount]:
    """The count of every declared element in the DTD's order, then of the undeclared ones."""
    counts = {}
    for name, table in store.model.schema.elements.items():
        counts[name] = ElementCount(table.name, store.usage.get(table.name, 0))

    undeclared = store.select(f"SELECT name, COUNT(*) FROM {ASIDES.name} WHERE kind = %s GROUP BY name", [UNDECLARED])
    for name, count in sorted(undeclared):
        counts[name] = ElementCount(None, count)
    return counts
