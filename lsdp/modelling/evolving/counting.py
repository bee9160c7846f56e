"""How much of the data a line of a plan is about."""

from collections import Counter

from django.db.models import Count

from generator.evolution.transition import Field
from generator.tables import EXTRA, KEY, PARENT
from lsdp.store.database import Store
from lsdp.store.models import Problem
from lsdp.store.rows.fields import field_values
from lsdp.store.validation.codes import Code


class Counts:
    """All names are those of today's model, or of what it does not declare."""

    def __init__(self, store: Store) -> None:
        self._store, self._schema = store, store.model.schema
        found = store.objects(Problem).filter(code__in=[Code.ELEMENT_UNDECLARED, Code.ATTRIBUTE_UNDECLARED])
        grouped = found.values_list("element", "attribute").annotate(Count("id"))
        # By element and attribute, which is empty for the element itself.
        self.undeclared: dict[Field, int] = {(element, attribute): count for element, attribute, count in grouped}

    def elements(self, name: str) -> int:
        table = self._schema.elements.get(name)
        return self._store.usage.get(table.name, 0) if table else self.undeclared.get((name, ""), 0)

    def attributes(self, element: str, name: str) -> int:
        if (element, name) in self.undeclared or element not in self._schema.elements or not self.elements(element):
            return self.undeclared.get((element, name), 0)
        quote, table = self._store.quote, self._schema.elements[element]
        if listed := self._schema.lists.get((element, name)):
            return self._one(f"SELECT COUNT(DISTINCT {PARENT.name}) FROM {quote(listed.name)}")
        if name not in self._store.model.dtd.elements[element].attributes:
            return 0
        column = table.column(name)
        where = f"{quote(column.name) if column else 'NULL'} IS NOT NULL OR INSTR({EXTRA.name}, %s) > 0"
        return self._one(f"SELECT COUNT(*) FROM {quote(table.name)} WHERE {where}", f'"{name}":"')

    def values(self, element: str, name: str) -> Counter[str]:
        found = field_values(self._store, element, name) if element in self._schema.elements else ()
        return Counter(each.value.strip() for each in found if each.value is not None)

    def lists(self, element: str, name: str) -> int:
        """How many of an IDREFS attribute hold more than one reference."""
        table = self._store.quote(self._schema.lists[element, name].name)
        return self._one(f"SELECT COUNT(*) FROM {table} WHERE row_position = 1")

    def inside(self, parent: str, child: str) -> int:
        if not (self.elements(parent) and child in self._schema.elements and self.elements(child)):
            return 0
        outer, inner = (self._store.quote(self._schema.elements[each].name) for each in (parent, child))
        return self._one(f"SELECT COUNT(*) FROM {inner} c JOIN {outer} p ON p.{KEY.name} = c.{PARENT.name}")

    def _one(self, select: str, *parameters: str) -> int:
        return int(self._store.select(select, parameters)[0][0])
