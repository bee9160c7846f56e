"""The tables and columns of a station, as plain data."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any

IDENTIFIER_LENGTH = 255


class ColumnType(StrEnum):
    TEXT = "text"
    IDENTIFIER = "identifier"
    INTEGER = "integer"
    DECIMAL = "decimal"
    BOOLEAN = "boolean"
    DATE = "date"


class TableKind(StrEnum):
    MAIN = "main"
    CONTENT = "content"
    LIST = "list"
    ASIDE = "aside"


@dataclass(frozen=True, slots=True)
class Column:
    name: str
    type: ColumnType
    attribute: str | None = None
    null: bool = True
    indexed: bool = False


KEY = Column("id_row", ColumnType.INTEGER, null=False)
PARENT = Column("id_parent", ColumnType.INTEGER, indexed=True)
RECORD = Column("id_record", ColumnType.INTEGER, indexed=True)
POSITION = Column("row_position", ColumnType.INTEGER, null=False)
OFFSET = Column("row_offset", ColumnType.INTEGER)
EXTRA = Column("row_extra", ColumnType.TEXT)
TEXT = Column("text", ColumnType.TEXT)
VALUE = Column("value", ColumnType.IDENTIFIER, null=False, indexed=True)

ROW_COLUMNS = (KEY, PARENT, RECORD, POSITION, OFFSET, EXTRA)
LIST_COLUMNS = (KEY, PARENT, RECORD, POSITION, VALUE)


@dataclass(frozen=True)
class Table:
    """A table. In that of an element, the columns are ROW_COLUMNS, then TEXT if it has any, then attributes."""

    name: str
    kind: TableKind
    columns: tuple[Column, ...]
    element: str = ""
    attribute: str | None = None
    # The only element whose rows can be this table's parents, if there is just one.
    parent: str | None = None

    @cached_property
    def text(self) -> Column | None:
        return self.column(None)

    def column(self, attribute: str | None) -> Column | None:
        """The column of an attribute, or with None that of the text."""
        found = (each for each in self.columns if each.attribute == attribute and (attribute or each.name == TEXT.name))
        return next(found, None)


# Comments, processing instructions, the DOCTYPE and undeclared elements: what the DTD gives no table.
ASIDES = Table(
    "lsdp_aside",
    TableKind.ASIDE,
    (*ROW_COLUMNS, TEXT, Column("kind", ColumnType.IDENTIFIER, null=False), Column("name", ColumnType.TEXT)),
)


@dataclass(frozen=True)
class Schema:
    tables: tuple[Table, ...]

    @cached_property
    def by_name(self) -> Mapping[str, Table]:
        return {table.name: table for table in self.tables}

    @cached_property
    def elements(self) -> Mapping[str, Table]:
        return {table.element: table for table in self.tables if table.kind in (TableKind.MAIN, TableKind.CONTENT)}

    @cached_property
    def lists(self) -> Mapping[tuple[str, str], Table]:
        return {(table.element, table.attribute): table for table in self.tables if table.attribute}


def schema_to_json(schema: Schema) -> dict[str, Any]:
    """A station stores its schema, so that its tables keep their names whatever a later release would choose."""
    numbers: dict[Column, int] = {}
    tables = [
        [
            t.name,
            t.kind,
            [numbers.setdefault(each, len(numbers)) for each in t.columns],
            t.element,
            t.attribute,
            t.parent,
        ]
        for t in schema.tables
    ]
    return {"tables": tables, "columns": [astuple(column) for column in numbers]}


def schema_from_json(data: dict[str, Any]) -> Schema:
    columns = [Column(name, ColumnType(kind), *rest) for name, kind, *rest in data["columns"]]
    return Schema(
        tuple(
            Table(name, TableKind(kind), tuple(columns[number] for number in numbers), *rest)
            for name, kind, numbers, *rest in data["tables"]
        )
    )
