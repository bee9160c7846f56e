"""The SQL console."""

from typing import Any

from django.conf import settings
from django.http import HttpResponse
from django.shortcuts import render

from customisation.errors import Refusal
from lsdp.query.console import run_select
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.web.access import StationRequest, station_view

MOST_ROWS = 1_000


@station_view(Role.ADMIN)
def console(request: StationRequest, store: Store) -> HttpResponse:
    """Run a SELECT, and list the tables that have rows."""
    statement = request.GET.get("sql", "")
    usage = store.usage
    context: dict[str, Any] = {
        "statement": statement or _example_statement(store),
        "seconds": f"{settings.LSDP_QUERY_SECONDS:g}",
        "most_rows": MOST_ROWS,
        "tables": [(table, usage[table.name]) for table in store.model.schema.tables if usage.get(table.name)],
    }
    if statement.strip():
        try:
            context["result"] = run_select(store, statement, settings.LSDP_QUERY_SECONDS, MOST_ROWS)
        except Refusal as refusal:
            context["refusal"] = refusal
    return render(request, "queries/console.html", context)


def _example_statement(store: Store) -> str:
    table = store.model.schema.elements[store.model.customisation.records[0]]
    return f'SELECT * FROM "{table.name}" LIMIT 20'
