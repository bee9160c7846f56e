"""The results of a query, edited cell by cell."""

from django.core.exceptions import BadRequest
from django.http import HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.http import require_POST, require_safe

from customisation.errors import Refusal
from lsdp.query.guided import results
from lsdp.query.guided.querystring import querystring_of, read_query
from lsdp.query.guided.tables import VALUE_SEPARATOR
from lsdp.query.guided.wording import describe_query
from lsdp.spreadsheets import results_table
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.web.access import StationRequest, station_view
from lsdp.web.paging import PER_PAGE, page_of, page_offset

_MAX_KEY_DIGITS = 18


@require_safe
@station_view(Role.READER)
def show(request: StationRequest, store: Store) -> HttpResponse:
    """Show a page of a query's results as a table."""
    query = results_table.as_table(store, read_query(store.model, request.GET.urlencode()))
    with store.time_limit():
        hits, total = results.page(store, query, page_offset(request), PER_PAGE)
    columns = results_table.columns(store, query, request.author, hits)
    rows = []
    for hit in hits:
        texts = [VALUE_SEPARATOR.join(cell) for cell in hit.cells]
        rows.append((hit, list(zip(columns, texts, strict=True))))
    context = {
        "query": query,
        "address": querystring_of(query),
        "sentence": describe_query(store, query),
        "columns": columns,
        "rows": rows,
        "page": page_of(request, total),
    }
    return render(request, "queries/table.html", context)


@require_POST
@station_view(Role.EDITOR)
def write(request: StationRequest, store: Store) -> JsonResponse:
    """Save one cell, and answer with all the cells of its row."""
    data = request.POST
    try:
        query = read_query(store.model, data["query"])
        # A column that the query lacks raises IndexError.
        column = range(len(query.columns))[int(data["column"])]
        row = int(data["row"])
        record = int(data["record"][:_MAX_KEY_DIGITS])
        hit = results_table.write_cell(store, query, column, (row, record), data["shown"], data["text"], request.author)
    except (LookupError, ValueError):
        raise BadRequest from None
    except Refusal as refusal:
        return JsonResponse({"error": str(refusal), "now": getattr(refusal, "now", None)}, status=422)
    return JsonResponse({"cells": [VALUE_SEPARATOR.join(cell) for cell in hit.cells]})
