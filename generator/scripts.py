"""The SQL scripts that create a station's tables and fill them from tabular files, with no LSDP at hand."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping

from generator.naming import UniqueNames
from generator.tables import Column, ColumnType, Schema, Table

# Windows allows no file of these names, with any suffix.
_DEVICE_NAMES = (
    "con",
    "prn",
    "aux",
    "nul",
    *(f"com{digit}" for digit in range(10)),
    *(f"lpt{digit}" for digit in range(10)),
)


class Dialect(ABC):
    """How one engine's command-line client is told to create and load a table."""

    name: str
    preamble: str
    types: Mapping[ColumnType, str]

    @abstractmethod
    def quote(self, name: str) -> str:
        """The name of a table or column, quoted."""

    @abstractmethod
    def create_table(self, table: Table) -> str:
        """The statements that create a table and its indexes."""

    @abstractmethod
    def load_table(self, table: Table, file: str) -> str:
        """The statements that fill a table from a tabular file."""

    def column(self, column: Column) -> str:
        """A column's definition."""
        definition = f"{self.quote(column.name)} {self.types[column.type]}"
        return definition if column.null else f"{definition} NOT NULL"


def create_script(schema: Schema, dialect: Dialect) -> str:
    """The script that creates every table."""
    return _script(dialect, f"Creates the tables in {dialect.name}.", map(dialect.create_table, schema.tables))


def load_script(schema: Schema, dialect: Dialect) -> str:
    """The script that fills every table from its tabular file."""
    files = file_names(schema)
    statements = (dialect.load_table(table, files[table.name]) for table in schema.tables)
    return _script(dialect, f"Loads the tables in {dialect.name}. Run it from the folder that holds it.", statements)


def alter_script(changes: Iterable[tuple[Table, Column]], dialect: Dialect) -> str:
    """The script that drops these columns and adds them again with their new types."""
    statements = (
        f"ALTER TABLE {dialect.quote(table.name)} DROP COLUMN {dialect.quote(column.name)};\n"
        f"ALTER TABLE {dialect.quote(table.name)} ADD COLUMN {dialect.column(column)};"
        for table, column in changes
    )
    purpose = "The columns that this version makes anew. LSDP moves their values to row_extra first, and back after."
    return _script(dialect, purpose, statements)


def file_names(schema: Schema) -> dict[str, str]:
    """The tabular file of each table, named so that Windows and macOS can hold them all."""
    names = UniqueNames(_DEVICE_NAMES)
    files = {}
    for table in schema.tables:
        stem = table.name.replace(":", "_")
        if stem.partition(".")[0].lower() in _DEVICE_NAMES:
            stem = stem.replace(".", "_")
        files[table.name] = f"tables/{names.claim(stem)}.tsv"
    return files


def _script(dialect: Dialect, purpose: str, statements: Iterable[str]) -> str:
    return "\n\n".join([f"-- {purpose}\n{dialect.preamble}", *statements, "COMMIT;\n"])
