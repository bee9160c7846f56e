"""The three outputs that rebuild a station's tables without LSDP: CREATE script, tabular files, load script."""

from collections.abc import Iterator

from generator.scripts import create_script, file_names, load_script
from generator.tables import KEY, Table
from lsdp.formats.output import OutputFile
from lsdp.formats.tabular import tabular_line
from lsdp.store.database import Store
from lsdp.store.engines import DIALECTS
from lsdp.store.progress import Progress

_ROWS_PER_QUERY = 5_000


def table_files(store: Store, progress: Progress) -> list[OutputFile]:
    schema = store.model.schema
    progress.begin("Dumping the tables", sum(store.usage.values()))
    scripts = [
        OutputFile(f"{purpose}-{engine}.sql", [script(schema, dialect)])
        for engine, dialect in DIALECTS.items()
        for purpose, script in (("create", create_script), ("load", load_script))
    ]
    names = file_names(schema)
    return scripts + [OutputFile(names[table.name], _lines(store, table, progress)) for table in schema.tables]


def _lines(store: Store, table: Table, progress: Progress) -> Iterator[str]:
    yield tabular_line(column.name for column in table.columns)
    columns = ", ".join(store.quote(column.name) for column in table.columns)
    sql = f"SELECT {columns} FROM {store.quote(table.name)} WHERE {KEY.name} > %s ORDER BY {KEY.name} LIMIT %s"
    last = 0
    while table.name in store.usage and (rows := store.select(sql, [last, _ROWS_PER_QUERY])):
        yield "".join(map(tabular_line, rows))
        last = rows[-1][0]
        progress.advance(len(rows))
