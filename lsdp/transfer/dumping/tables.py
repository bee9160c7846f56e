"""Dumps what rebuilds a station's tables without LSDP: a CREATE script, tab-separated files and a load script."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from generator.scripts import create_script, file_names, load_script
from generator.tables import KEY, Table
from lsdp.formats.output_files import OutputFile
from lsdp.formats.tab_separated import tab_separated_line
from lsdp.registry.types import DumpRequest
from lsdp.store.database import Store
from lsdp.store.engines import DIALECTS
from lsdp.store.progress import Progress
from lsdp.transfer.dumping.documents import check_domain_request

_ROWS_PER_QUERY = 5_000


def check_tables_request(store: Store, request: DumpRequest) -> None:
    """Refuse a request for less than the whole station. No page can make one."""
    check_domain_request(request)
    if request.is_partial or request.document:
        raise Refusal("Tables are always dumped whole. Leave out --element, --id and --document.")


def table_files(store: Store, request: DumpRequest, name: str, progress: Progress) -> list[OutputFile]:
    """The two scripts for each engine, and a file for each table."""
    schema = store.model.schema
    progress.begin(_("Dumping the tables"), sum(store.usage.values()))
    files = []
    for engine, dialect in DIALECTS.items():
        files.append(OutputFile(f"create-{engine}.sql", [create_script(schema, dialect)]))
        files.append(OutputFile(f"load-{engine}.sql", [load_script(schema, dialect)]))
    names = file_names(schema)
    for table in schema.tables:
        files.append(OutputFile(names[table.name], _lines(store, table, progress)))
    return files


def _lines(store: Store, table: Table, progress: Progress) -> Iterator[str]:
    yield tab_separated_line(column.name for column in table.columns)
    if table.name not in store.usage:
        return
    columns = ", ".join(store.quote(column.name) for column in table.columns)
    sql = f"SELECT {columns} FROM {store.quote(table.name)} WHERE {KEY.name} > %s ORDER BY {KEY.name} LIMIT %s"
    last_key = 0
    while rows := store.select(sql, [last_key, _ROWS_PER_QUERY]):
        yield "".join(map(tab_separated_line, rows))
        last_key = rows[-1][0]
        progress.advance(len(rows))
