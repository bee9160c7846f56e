"""Counts how much of the data a line of a plan is about."""

from collections import Counter

from django.db.models import Count

from generator.evolution.transition import Field
from generator.tables import EXTRA, KEY, PARENT
from lsdp.store.database import Store
from lsdp.store.models import Problem
from lsdp.store.rows.fields import field_values
from lsdp.store.validation.codes import Code


class Counts:
    """Counts a station's elements and values. All names are those of today's model, or of what it does not declare."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._schema = store.model.schema
        problems = store.objects(Problem).filter(code__in=[Code.ELEMENT_UNDECLARED, Code.ATTRIBUTE_UNDECLARED])
        rows = problems.values_list("element", "attribute").annotate(Count("id"))
        # By element and attribute, which is empty for the element itself.
        self._undeclared: dict[Field, int] = {(element, attribute): count for element, attribute, count in rows}

    def undeclared_attributes(self, element: str) -> list[str]:
        """The attributes that an element has in the data, and not in the DTD."""
        return [name for owner, name in self._undeclared if owner == element and name]

    def elements(self, name: str) -> int:
        """How many there are of an element."""
        table = self._schema.elements.get(name)
        if table is None:
            return self._undeclared.get((name, ""), 0)
        return self._store.usage.get(table.name, 0)

    def attributes(self, element: str, name: str) -> int:
        """How many of an element have an attribute."""
        if (element, name) in self._undeclared:
            return self._undeclared[element, name]
        if element not in self._schema.elements or not self.elements(element):
            return 0

        quote = self._store.quote
        if list_table := self._schema.lists.get((element, name)):
            return self._count(f"SELECT COUNT(DISTINCT {PARENT.name}) FROM {quote(list_table.name)}")
        if name not in self._store.model.dtd.elements[element].attributes:
            return 0

        table = self._schema.elements[element]
        column = table.column(name)
        cell = quote(column.name) if column else "NULL"
        # A value that has no column, or does not fit it, is in the row's JSON.
        has_value = f"{cell} IS NOT NULL OR INSTR({EXTRA.name}, %s) > 0"
        return self._count(f"SELECT COUNT(*) FROM {quote(table.name)} WHERE {has_value}", f'"{name}":"')

    def values(self, element: str, name: str) -> Counter[str]:
        """How often an attribute has each value."""
        if element not in self._schema.elements:
            return Counter()
        fields = field_values(self._store, element, name)
        return Counter(field.value.strip() for field in fields if field.value is not None)

    def long_lists(self, element: str, name: str) -> int:
        """How many of an IDREFS attribute hold more than one reference."""
        table = self._store.quote(self._schema.lists[element, name].name)
        return self._count(f"SELECT COUNT(*) FROM {table} WHERE row_position = 1")

    def inside(self, parent: str, child: str) -> int:
        """How many of the child stand in the parent."""
        if not self.elements(parent) or child not in self._schema.elements or not self.elements(child):
            return 0
        parents = self._store.quote(self._schema.elements[parent].name)
        children = self._store.quote(self._schema.elements[child].name)
        return self._count(f"SELECT COUNT(*) FROM {children} c JOIN {parents} p ON p.{KEY.name} = c.{PARENT.name}")

    def _count(self, select: str, *parameters: str) -> int:
        return int(self._store.select(select, parameters)[0][0])
