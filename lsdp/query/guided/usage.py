"""Which of the ties that the model allows are in use: an element in a parent, a reference to a target."""

from dataclasses import dataclass

from lsdp.query.guided.paths import children, parents
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.sql import Sql, sql

_FEW = 8


@dataclass(frozen=True)
class Reference:
    element: str
    attribute: str
    target: str
    # How many of the element point so.
    count: int


def rows_of(store: Store, element: str) -> int:
    return store.usage.get(store.model.schema.elements[element].name, 0)


def is_used(store: Store, element: str) -> bool:
    return any(rows_of(store, each) for each in store.model.dtd.kinds(element))


def children_in_use(store: Store, element: str) -> list[str]:
    kinds = store.model.dtd.kinds(element)
    return [name for name in children(store.model, element) if any(_stands_in(store, name, each) for each in kinds)]


def parents_in_use(store: Store, element: str) -> list[str]:
    return [name for name in parents(store.model, element) if _stands_in(store, element, name)]


@cached_until_change(16)
def references(store: Store) -> list[Reference]:
    """Those that the data makes, and those that the customisation foresees."""
    found = store.select(
        "SELECT l.element, l.attribute, i.element, COUNT(DISTINCT l.row) FROM lsdp_link l "
        "CROSS JOIN lsdp_identifier i ON i.value = l.value GROUP BY 1, 2, 3"
    )
    counts = {
        (element, attribute, target): 0
        for element, settings in store.model.customisation.elements.items()
        for attribute, chosen in settings.attributes.items()
        for target in chosen.targets or ()
    } | {(element, attribute, target): count for element, attribute, target, count in sorted(found)}
    return [Reference(element, attribute, target, count) for (element, attribute, target), count in counts.items()]


@cached_until_change(2_000)
def attributes_in_use(store: Store, element: str) -> list[str]:
    """Those that have a value somewhere. A default counts, unless it is one of the many that TEI gives to all."""
    schema, declared = store.model.schema, store.model.dtd.elements[element].attributes
    table = schema.elements[element]
    columns = [column for column in table.columns if column.attribute]
    if not rows_of(store, element):
        return []
    counts = ", ".join(f"COUNT({store.quote(column.name)})" for column in columns)
    numbers = store.select(f"SELECT {counts} FROM {store.quote(table.name)}")[0] if columns else ()
    used = {column.attribute for column, number in zip(columns, numbers, strict=True) if number}
    used |= {name for (owner, name), listed in schema.lists.items() if owner == element and listed.name in store.usage}
    return [name for name, each in declared.items() if name in used or (each.default and len(declared) <= _FEW)]


def holders(store: Store, child: str, parent: str) -> tuple[int, int]:
    """How many of the child stand in the parent, and how many of the parent hold one."""
    return _holders(store, child, parent) if _stands_in(store, child, parent) else (0, 0)


@cached_until_change(5_000)
def _holders(store: Store, child: str, parent: str) -> tuple[int, int]:
    found = store.run(sql("SELECT COUNT(*), COUNT(DISTINCT c.id_parent) {}", _joined(store, child, parent)))
    return found[0][0], found[0][1]


@cached_until_change(20_000)
def _stands_in(store: Store, child: str, parent: str) -> bool:
    is_possible = rows_of(store, child) and rows_of(store, parent)
    return bool(is_possible and store.run(sql("SELECT 1 {} LIMIT 1", _joined(store, child, parent))))


def _joined(store: Store, child: str, parent: str) -> Sql:
    names = {"c": child, "p": parent}
    smaller_first = sorted(names, key=lambda alias: rows_of(store, names[alias]))
    tables = (f"{store.quote(store.model.schema.elements[names[alias]].name)} {alias}" for alias in smaller_first)
    return Sql(f"FROM {' CROSS JOIN '.join(tables)} WHERE c.id_parent = p.id_row")
