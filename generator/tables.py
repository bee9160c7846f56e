"""The tables and columns of a station, as plain data."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any

IDENTIFIER_LENGTH = 255


class ColumnType(StrEnum):
    """What a column holds. An identifier is a short text, which can be indexed."""

    TEXT = "text"
    IDENTIFIER = "identifier"
    INTEGER = "integer"
    DECIMAL = "decimal"
    BOOLEAN = "boolean"
    DATE = "date"


class TableKind(StrEnum):
    """What a table's rows are: elements with an ID, other elements, the items of an IDREFS, or asides."""

    MAIN = "main"
    CONTENT = "content"
    LIST = "list"
    ASIDE = "aside"


@dataclass(frozen=True, slots=True)
class Column:
    """A column. `attribute` names the attribute whose values it holds, if any."""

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
        for column in self.columns:
            if column.attribute == attribute and (attribute or column.name == TEXT.name):
                return column
        return None


# Comments, processing instructions, the DOCTYPE and undeclared elements: what the DTD gives no table.
ASIDES = Table(
    "lsdp_aside",
    TableKind.ASIDE,
    (*ROW_COLUMNS, TEXT, Column("kind", ColumnType.IDENTIFIER, null=False), Column("name", ColumnType.TEXT)),
)


@dataclass(frozen=True)
class Schema:
    """All the generated tables of a station."""

    tables: tuple[Table, ...]

    @cached_property
    def by_name(self) -> Mapping[str, Table]:
        return {table.name: table for table in self.tables}

    @cached_property
    def elements(self) -> Mapping[str, Table]:
        """The table of each element."""
        return {table.element: table for table in self.tables if table.kind in (TableKind.MAIN, TableKind.CONTENT)}

    @cached_property
    def lists(self) -> Mapping[tuple[str, str], Table]:
        """The table of each IDREFS attribute, by element and attribute."""
        return {(table.element, table.attribute): table for table in self.tables if table.attribute}


def schema_to_json(schema: Schema) -> dict[str, Any]:
    """The schema as a station stores it, so that its tables keep their names whatever a later release would choose."""
    column_numbers: dict[Column, int] = {}
    tables = []
    for table in schema.tables:
        numbers = [column_numbers.setdefault(column, len(column_numbers)) for column in table.columns]
        tables.append([table.name, table.kind, numbers, table.element, table.attribute, table.parent])
    return {"tables": tables, "columns": [astuple(column) for column in column_numbers]}


def schema_from_json(data: dict[str, Any]) -> Schema:
    """The reverse of `schema_to_json`."""
    all_columns = [Column(name, ColumnType(kind), *rest) for name, kind, *rest in data["columns"]]
    tables = []
    for name, kind, numbers, *rest in data["tables"]:
        columns = tuple(all_columns[number] for number in numbers)
        tables.append(Table(name, TableKind(kind), columns, *rest))
    return Schema(tuple(tables))
