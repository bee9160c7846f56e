"""How much a station holds."""

from dataclasses import dataclass

from generator.tables import ASIDES
from lsdp.store.database import Store
from lsdp.store.rows.extras import UNDECLARED


@dataclass(frozen=True)
class ElementCount:
    # None for an element that the DTD does not declare.
    table: str | None
    count: int


def element_counts(store: Store) -> dict[str, ElementCount]:
    """Every declared element in the DTD's order, then the undeclared ones."""
    tables = store.model.schema.elements
    counts = {name: ElementCount(table.name, store.usage.get(table.name, 0)) for name, table in tables.items()}
    undeclared = store.select(f"SELECT name, COUNT(*) FROM {ASIDES.name} WHERE kind = %s GROUP BY name", [UNDECLARED])
    return counts | {name: ElementCount(None, count) for name, count in sorted(undeclared)}
