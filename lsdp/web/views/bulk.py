"""Bulk edit: its preview, the list of those that were made, and undoing one."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from lsdp.jobs.handlers import BULK_EDIT, UNDO
from lsdp.jobs.tasks import start_job
from lsdp.query.guided.builder import menus
from lsdp.query.guided.querystring import parameters_of, querystring_of, read_query
from lsdp.query.guided.wording import sentence
from lsdp.records.bulk.applying import preview
from lsdp.records.bulk.operations import Verb, read_operation
from lsdp.stations.models import Job
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import BulkEdit
from lsdp.web.access import StationRequest, station_view
from lsdp.web.paging import PER_PAGE
from lsdp.web.parameters import number_in
from lsdp.web.views.jobs import to_job


@station_view(Role.EDITOR)
def edit(request: StationRequest, store: Store) -> HttpResponse:
    """The address holds the query and the operation. Only a preview offers the POST that carries it out."""
    given, address = parameters_of(request.GET.urlencode()), request.GET.get("query", "")
    if request.method == "POST":
        arguments = {"query": address, "operation": given, "fingerprint": number_in(request, "fingerprint")}
        return _start(request, BULK_EDIT, "Bulk edit", arguments)
    query = read_query(store.model, address)
    operation = read_operation(store.model, query.element, given, lenient=True)
    context: dict[str, Any] = {
        "query": query,
        "address": querystring_of(query),
        "sentence": sentence(store, query),
        "operation": operation,
        "verbs": Verb.choices,
        "menus": menus(store, query.element, operation.path, downward=True),
    }
    if "preview" in given:
        try:
            context["preview"] = preview(
                store, query, read_operation(store.model, query.element, given), request.author
            )
            context["summary"] = operation.summary(store.model, query.element)
        except Refusal as refusal:
            context["refusal"] = refusal
    return render(request, "queries/bulk_form.html" if request.htmx else "queries/bulk.html", context)


@station_view(Role.READER)
def index(request: StationRequest, store: Store) -> HttpResponse:
    page = Paginator(store.objects(BulkEdit).order_by("-change"), PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "queries/bulk_edits.html", {"page": page})


@require_POST
@station_view(Role.EDITOR)
def undo(request: StationRequest, store: Store, key: int) -> HttpResponse:
    return _start(request, UNDO, "Undoing a bulk edit", {"edit": get_object_or_404(store.objects(BulkEdit), pk=key).pk})


def _start(request: StationRequest, kind: str, title: str, arguments: dict[str, Any]) -> HttpResponse:
    return to_job(
        request, start_job(Job(kind=kind, title=title, station=request.station, user=request.user, arguments=arguments))
    )
