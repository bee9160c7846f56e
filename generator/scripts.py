"""The SQL scripts that create a station's tables and fill them from tabular files, with no LSDP at hand."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping

from generator.naming import Names
from generator.tables import Column, ColumnType, Schema, Table


class Dialect(ABC):
    """How one engine's command-line client is told to create and load a table."""

    name: str
    preamble: str
    types: Mapping[ColumnType, str]

    @abstractmethod
    def quote(self, name: str) -> str: ...

    @abstractmethod
    def create_table(self, table: Table) -> str: ...

    @abstractmethod
    def load_table(self, table: Table, file: str) -> str: ...

    def column(self, column: Column) -> str:
        return f"{self.quote(column.name)} {self.types[column.type]}{'' if column.null else ' NOT NULL'}"


def create_script(schema: Schema, dialect: Dialect) -> str:
    return _script(dialect, f"Creates the tables in {dialect.name}.", map(dialect.create_table, schema.tables))


def load_script(schema: Schema, dialect: Dialect) -> str:
    files = file_names(schema)
    statements = (dialect.load_table(table, files[table.name]) for table in schema.tables)
    return _script(dialect, f"Loads the tables in {dialect.name}. Run it from the folder that holds it.", statements)


def alter_script(changes: Iterable[tuple[Table, Column]], dialect: Dialect) -> str:
    statements = (
        f"ALTER TABLE {dialect.quote(table.name)} DROP COLUMN {dialect.quote(column.name)};\n"
        f"ALTER TABLE {dialect.quote(table.name)} ADD COLUMN {dialect.column(column)};"
        for table, column in changes
    )
    purpose = "The columns that this version makes anew. LSDP moves their values to row_extra first, and back after."
    return _script(dialect, purpose, statements)


def file_names(schema: Schema) -> dict[str, str]:
    """The tabular file of each table, named so that Windows and macOS can hold them all."""
    devices = ["con", "prn", "aux", "nul", *(f"{port}{number}" for port in ("com", "lpt") for number in range(10))]
    names = Names(devices)
    files = {}
    for table in schema.tables:
        stem = table.name.replace(":", "_")
        if stem.partition(".")[0].lower() in devices:
            stem = stem.replace(".", "_")
        files[table.name] = f"tables/{names.claim(stem)}.tsv"
    return files


def _script(dialect: Dialect, purpose: str, statements: Iterable[str]) -> str:
    return "\n\n".join([f"-- {purpose}\n{dialect.preamble}", *statements, "COMMIT;\n"])
