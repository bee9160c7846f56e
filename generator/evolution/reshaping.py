"""Which tables a new DTD changes, and how they are replaced.

No table is altered in place, since MariaDB commits at each such step. Each one that changes is made anew under a
passing name, filled in one transaction, and then swapped in.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from generator.evolution.transition import Transition
from generator.model import Model
from generator.scripts import Dialect
from generator.tables import Column, Schema, Table

# Tables whose names begin so are no part of the station, unless a swap is pending.
PASSING = "lsdp_passing_"


@dataclass(frozen=True)
class Reshaping:
    before: Model
    after: Model
    transition: Transition

    @cached_property
    def retired(self) -> list[Table]:
        return [each for each in self.before.schema.tables if not self._is_kept(each, self.after.schema)]

    @cached_property
    def made(self) -> dict[str, Table]:
        """The new tables, by their passing names."""
        tables = (each for each in self.after.schema.tables if not self._is_kept(each, self.before.schema))
        return {f"{PASSING}{self.after.version}_{number}": each for number, each in enumerate(tables, 1)}

    @cached_property
    def interim(self) -> Model:
        """The new model, with its new tables under their passing names."""
        names = {table.name: name for name, table in self.made.items()}
        tables = (replace(each, name=names.get(each.name, each.name)) for each in self.after.schema.tables)
        return replace(self.after, schema=Schema(tuple(tables)))

    def successor(self, table: Table, schema: Schema) -> Table | None:
        """The table of `schema` that takes the rows of a retired one."""
        if table.attribute:
            return schema.lists.get(self.transition.field(table.element, table.attribute))
        return schema.elements.get(self.transition.element(table.element))

    def copies(self) -> Iterator[tuple[Table, Table, list[tuple[Column, Column]]]]:
        """Each retired table whose rows may be copied as they are, with its successor and the columns they share."""
        for table in self.retired:
            successor = self.successor(table, self.interim.schema)
            if successor and successor.name in self.made and successor.element == table.element:
                heirs = {each.attribute or each: each for each in successor.columns}
                pairs = ((each, heirs.get(each.attribute or each)) for each in table.columns)
                yield table, successor, [(old, new) for old, new in pairs if new and old.type == new.type]

    def script(self, dialect: Dialect) -> str:
        """The work as SQL, for people to read."""
        if not self.retired and not self.made:
            return "-- No table changes.\n"
        quote, interim = dialect.quote, self.interim.schema.by_name
        parts = [
            "-- 1. The new tables, under passing names.",
            *(dialect.create_table(interim[name]) for name in self.made),
            "-- 2. In one transaction: LSDP takes out the records that change, copies the other rows,\n"
            "-- and writes those records again under the new model.",
            *(f"{copy_statement(*each, dialect)};" for each in self.copies()),
            "-- 3. The swap, which is one atomic step.",
            "\n".join(f"DROP TABLE {quote(each.name)};" for each in self.retired),
            "\n".join(f"ALTER TABLE {quote(name)} RENAME TO {quote(each.name)};" for name, each in self.made.items()),
        ]
        return "\n\n".join(filter(None, parts)) + "\n"

    @staticmethod
    def _is_kept(table: Table, other: Schema) -> bool:
        return other.by_name.get(table.name) == table


def copy_statement(source: Table, target: Table, pairs: list[tuple[Column, Column]], dialect: Dialect) -> str:
    old, new = (", ".join(dialect.quote(column.name) for column in side) for side in zip(*pairs, strict=True))
    return f"INSERT INTO {dialect.quote(target.name)} ({new})\nSELECT {old} FROM {dialect.quote(source.name)}"
