"""Which tables a new DTD changes, and how they are replaced.

No table is altered in place, since MariaDB commits at each such step. Each one that changes is made anew under a
temporary name, filled in one transaction, and then swapped in.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from generator.evolution.transition import Transition
from generator.model import Model
from generator.scripts import Dialect
from generator.tables import Column, Schema, Table

# The prefix of temporary names. Such tables are no part of the station, unless a swap is pending.
TEMPORARY_PREFIX = "lsdp_passing_"


@dataclass(frozen=True)
class Reshaping:
    """The difference between the tables of two models."""

    before: Model
    after: Model
    transition: Transition

    @cached_property
    def retired_tables(self) -> list[Table]:
        """The old tables that are dropped or replaced."""
        return _tables_not_in(self.before.schema, self.after.schema)

    @cached_property
    def new_tables(self) -> dict[str, Table]:
        """The new tables, by their temporary names."""
        tables = _tables_not_in(self.after.schema, self.before.schema)
        return {f"{TEMPORARY_PREFIX}{self.after.version}_{number}": table for number, table in enumerate(tables, 1)}

    @cached_property
    def interim_model(self) -> Model:
        """The new model, with its new tables under their temporary names."""
        names = {table.name: name for name, table in self.new_tables.items()}
        tables = tuple(replace(table, name=names.get(table.name, table.name)) for table in self.after.schema.tables)
        return replace(self.after, schema=Schema(tables))

    def successor(self, table: Table, schema: Schema) -> Table | None:
        """The table of `schema` that takes the rows of a retired one."""
        if table.attribute:
            return schema.lists.get(self.transition.field(table.element, table.attribute))
        return schema.elements.get(self.transition.element(table.element))

    def copies(self) -> Iterator[tuple[Table, Table, list[tuple[Column, Column]]]]:
        """Each retired table whose rows may be copied as they are, with its successor and the columns they share."""
        for table in self.retired_tables:
            successor = self.successor(table, self.interim_model.schema)
            if successor and successor.name in self.new_tables and successor.element == table.element:
                yield table, successor, _shared_columns(table, successor)

    def script(self, dialect: Dialect) -> str:
        """The work as SQL, for people to read."""
        if not self.retired_tables and not self.new_tables:
            return "-- No table changes.\n"
        quote = dialect.quote
        creations = [dialect.create_table(self.interim_model.schema.by_name[name]) for name in self.new_tables]
        copies = [f"{copy_statement(source, target, pairs, dialect)};" for source, target, pairs in self.copies()]
        drops = [f"DROP TABLE {quote(table.name)};" for table in self.retired_tables]
        renames = [
            f"ALTER TABLE {quote(name)} RENAME TO {quote(table.name)};" for name, table in self.new_tables.items()
        ]
        parts = [
            "-- 1. The new tables, under passing names.",
            *creations,
            "-- 2. In one transaction: LSDP takes out the records that change, copies the other rows,\n"
            "-- and writes those records again under the new model.",
            *copies,
            "-- 3. The swap, which is one atomic step.",
            "\n".join(drops),
            "\n".join(renames),
        ]
        return "\n\n".join(filter(None, parts)) + "\n"


def copy_statement(source: Table, target: Table, pairs: list[tuple[Column, Column]], dialect: Dialect) -> str:
    """The SQL that copies all rows. Each pair is a column of `source` and the column of `target` that it goes to."""
    old_names = ", ".join(dialect.quote(old.name) for old, _new in pairs)
    new_names = ", ".join(dialect.quote(new.name) for _old, new in pairs)
    return (
        f"INSERT INTO {dialect.quote(target.name)} ({new_names})\nSELECT {old_names} FROM {dialect.quote(source.name)}"
    )


def _tables_not_in(schema: Schema, other: Schema) -> list[Table]:
    return [table for table in schema.tables if other.by_name.get(table.name) != table]


def _shared_columns(table: Table, successor: Table) -> list[tuple[Column, Column]]:
    # An attribute's column is known by the attribute, whatever it is called.
    new_columns = {column.attribute or column: column for column in successor.columns}
    pairs = []
    for old in table.columns:
        new = new_columns.get(old.attribute or old)
        if new and old.type == new.type:
            pairs.append((old, new))
    return pairs
