"""Which of the elements, attributes and references that the model allows are in use."""

from dataclasses import dataclass

from lsdp.query.guided.paths import allowed_children, allowed_parents
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.sql import Sql, sql

_FEW_ATTRIBUTES = 8


@dataclass(frozen=True)
class Reference:
    """A kind of reference: an attribute of one element that points to another element."""

    element: str
    attribute: str
    target: str
    # How many of the element point so.
    count: int


def count_rows(store: Store, element: str) -> int:
    """How many rows an element's table has."""
    return store.usage.get(store.model.schema.elements[element].name, 0)


def is_used(store: Store, element: str) -> bool:
    """Whether the station has the element, or any kind of it."""
    return any(count_rows(store, kind) for kind in store.model.dtd.kinds(element))


def children_in_use(store: Store, element: str) -> list[str]:
    """The elements that stand in this one somewhere, or in any kind of it."""
    kinds = store.model.dtd.kinds(element)
    children = allowed_children(store.model, element)
    return [child for child in children if any(_stands_in(store, child, kind) for kind in kinds)]


def parents_in_use(store: Store, element: str) -> list[str]:
    """The elements that this one stands in somewhere."""
    return [parent for parent in allowed_parents(store.model, element) if _stands_in(store, element, parent)]


@cached_until_change(16)
def references(store: Store) -> list[Reference]:
    """The kinds of reference that the customisation foresees, and those that the data makes."""
    counts = {}
    for element, element_settings in store.model.customisation.elements.items():
        for attribute, attribute_settings in element_settings.attributes.items():
            for target in attribute_settings.targets or ():
                counts[element, attribute, target] = 0

    rows = store.select(
        "SELECT l.element, l.attribute, i.element, COUNT(DISTINCT l.row) FROM lsdp_link l "
        "CROSS JOIN lsdp_identifier i ON i.value = l.value GROUP BY 1, 2, 3"
    )
    for element, attribute, target, count in sorted(rows):
        counts[element, attribute, target] = count
    return [Reference(element, attribute, target, count) for (element, attribute, target), count in counts.items()]


@cached_until_change(2_000)
def attributes_in_use(store: Store, element: str) -> list[str]:
    """The attributes that have a value somewhere. A default counts, unless it is one of the many that TEI gives all."""
    if not count_rows(store, element):
        return []

    schema = store.model.schema
    table = schema.elements[element]
    used = set()
    if columns := [column for column in table.columns if column.attribute]:
        selected = ", ".join(f"COUNT({store.quote(column.name)})" for column in columns)
        counts = store.select(f"SELECT {selected} FROM {store.quote(table.name)}")[0]
        used = {column.attribute for column, count in zip(columns, counts, strict=True) if count}
    for (owner, name), list_table in schema.lists.items():
        if owner == element and list_table.name in store.usage:
            used.add(name)

    declared = store.model.dtd.elements[element].attributes
    defaults_count = len(declared) <= _FEW_ATTRIBUTES
    return [name for name, attribute in declared.items() if name in used or (attribute.default and defaults_count)]


def count_nesting(store: Store, child: str, parent: str) -> tuple[int, int]:
    """How many of the child stand in the parent, and how many of the parent hold one."""
    if not _stands_in(store, child, parent):
        return 0, 0
    return _count_children_and_parents(store, child, parent)


@cached_until_change(5_000)
def _count_children_and_parents(store: Store, child: str, parent: str) -> tuple[int, int]:
    rows = store.run(sql("SELECT COUNT(*), COUNT(DISTINCT c.id_parent) {}", _from_join(store, child, parent)))
    child_count, parent_count = rows[0]
    return child_count, parent_count


@cached_until_change(20_000)
def _stands_in(store: Store, child: str, parent: str) -> bool:
    if not count_rows(store, child) or not count_rows(store, parent):
        return False
    return bool(store.run(sql("SELECT 1 {} LIMIT 1", _from_join(store, child, parent))))


def _from_join(store: Store, child: str, parent: str) -> Sql:
    """The FROM and WHERE that join children, `c`, with their parents, `p`. The smaller table comes first."""
    schema = store.model.schema
    tables = [f"{store.quote(schema.elements[child].name)} c", f"{store.quote(schema.elements[parent].name)} p"]
    if count_rows(store, parent) < count_rows(store, child):
        tables.reverse()
    return Sql(f"FROM {' CROSS JOIN '.join(tables)} WHERE c.id_parent = p.id_row")
