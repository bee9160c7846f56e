"""Bulk edit: its preview, the list of those that were made, and undoing one."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from lsdp.jobs.handlers import BULK_EDIT, UNDO
from lsdp.jobs.tasks import start_job
from lsdp.query.guided.builder import menus_for_path
from lsdp.query.guided.querystring import parameters_of, querystring_of, read_query
from lsdp.query.guided.wording import describe_query
from lsdp.records.bulk.applying import preview
from lsdp.records.bulk.operations import Verb, read_operation
from lsdp.stations.models import Job
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import BulkEdit
from lsdp.web.access import StationRequest, station_view
from lsdp.web.paging import PER_PAGE
from lsdp.web.parameters import number_parameter
from lsdp.web.views.jobs import redirect_to_job


@station_view(Role.EDITOR)
def edit(request: StationRequest, store: Store) -> HttpResponse:
    """Build and preview a bulk edit, or start it. The URL holds it all, and only a preview offers the POST."""
    parameters = parameters_of(request.GET.urlencode())
    querystring = request.GET.get("query", "")
    if request.method == "POST":
        arguments = {
            "query": querystring,
            "operation": parameters,
            "fingerprint": number_parameter(request, "fingerprint"),
        }
        return _start_job(request, BULK_EDIT, _("Bulk edit"), arguments)

    query = read_query(store.model, querystring)
    operation = read_operation(store.model, query.element, parameters, lenient=True)
    context: dict[str, Any] = {
        "query": query,
        "address": querystring_of(query),
        "sentence": describe_query(store, query),
        "operation": operation,
        "verbs": Verb.choices,
        "menus": menus_for_path(store, query.element, operation.path, downward=True),
    }
    if "preview" in parameters:
        try:
            complete_operation = read_operation(store.model, query.element, parameters)
            context["preview"] = preview(store, query, complete_operation, request.author)
            context["summary"] = operation.summary(store.model, query.element)
        except Refusal as refusal:
            context["refusal"] = refusal
    return render(request, "queries/bulk_form.html" if request.htmx else "queries/bulk.html", context)


@station_view(Role.READER)
def index(request: StationRequest, store: Store) -> HttpResponse:
    """List the bulk edits that were made, the latest first."""
    page = Paginator(store.objects(BulkEdit).order_by("-change"), PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "queries/bulk_edits.html", {"page": page})


@require_POST
@station_view(Role.EDITOR)
def undo(request: StationRequest, store: Store, key: int) -> HttpResponse:
    """Start undoing a bulk edit."""
    bulk_edit = get_object_or_404(store.objects(BulkEdit), pk=key)
    return _start_job(request, UNDO, _("Undoing a bulk edit"), {"edit": bulk_edit.pk})


def _start_job(request: StationRequest, kind: str, title: str, arguments: dict[str, Any]) -> HttpResponse:
    job = Job(kind=kind, title=title, station=request.station, user=request.user, arguments=arguments)
    return redirect_to_job(request, start_job(job))
