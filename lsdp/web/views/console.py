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
    statement = request.GET.get("sql", "")
    context: dict[str, Any] = {"seconds": f"{settings.LSDP_QUERY_SECONDS:g}", "most_rows": MOST_ROWS}
    context["tables"] = [(table, rows) for table in store.model.schema.tables if (rows := store.usage.get(table.name))]
    if statement.strip():
        try:
            context["result"] = run_select(store, statement, settings.LSDP_QUERY_SECONDS, MOST_ROWS)
        except Refusal as refusal:
            context["refusal"] = refusal
    first = store.model.schema.elements[store.model.customisation.records[0]].name
    return render(
        request, "queries/console.html", context | {"statement": statement or f'SELECT * FROM "{first}" LIMIT 20'}
    )
