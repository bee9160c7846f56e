"""The results of a query, edited cell by cell."""

from django.core.exceptions import BadRequest
from django.http import HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.http import require_POST, require_safe

from customisation.errors import Refusal
from lsdp.query.guided import results
from lsdp.query.guided.querystring import querystring_of, read_query
from lsdp.query.guided.tables import JOINT
from lsdp.query.guided.wording import sentence
from lsdp.spreadsheets import results_table as table
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.web.access import StationRequest, station_view
from lsdp.web.paging import PER_PAGE, page_of, start_in


@require_safe
@station_view(Role.READER)
def show(request: StationRequest, store: Store) -> HttpResponse:
    query = table.as_table(store, read_query(store.model, request.GET.urlencode()))
    with store.time_limit():
        hits, total = results.page(store, query, start_in(request), PER_PAGE)
    columns = table.columns(store, query, request.author, hits)
    context = {
        "query": query,
        "address": querystring_of(query),
        "sentence": sentence(store, query),
        "columns": columns,
        "rows": [(hit, list(zip(columns, map(JOINT.join, hit.cells), strict=True))) for hit in hits],
        "page": page_of(request, total),
    }
    return render(request, "queries/table.html", context)


@require_POST
@station_view(Role.EDITOR)
def write(request: StationRequest, store: Store) -> JsonResponse:
    given = request.POST
    try:
        query = read_query(store.model, given["query"])
        at, place = range(len(query.columns))[int(given["column"])], (int(given["row"]), int(given["record"][:18]))
        hit = table.write_cell(store, query, at, place, given["shown"], given["text"], request.author)
    except (LookupError, ValueError):
        raise BadRequest from None
    except Refusal as refusal:
        return JsonResponse({"error": str(refusal), "now": getattr(refusal, "now", None)}, status=422)
    return JsonResponse({"cells": list(map(JOINT.join, hit.cells))})
