"""Quality: the problems of the data and of the model, and statistics."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from lsdp.modelling.customising import customise
from lsdp.quality import statistics
from lsdp.quality.checks import WARNINGS, disabled_warnings
from lsdp.quality.model import model_checks
from lsdp.quality.problems import problem_groups, problems_with_code
from lsdp.query.guided.paths import read_path
from lsdp.query.guided.queries import Query
from lsdp.query.guided.usage import count_rows
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.engines.base import TooSlow
from lsdp.web.access import StationRequest, station_view
from lsdp.web.filters import results_in
from lsdp.web.paging import PER_PAGE, page_of, page_offset


@station_view(Role.READER)
def problems(request: StationRequest, store: Store) -> HttpResponse:
    """List the groups of problems, and a page of the problems in one of them."""
    groups = problem_groups(store)
    context: dict[str, Any] = {
        "groups": groups,
        "switched_off": disabled_warnings(store),
        "errors": sum(group.count for group in groups if group.severity == "error"),
        "warnings": sum(group.count for group in groups if group.severity == "warning"),
    }
    if groups:
        chosen = next((group for group in groups if group.code == request.GET.get("code")), groups[0])
        context["chosen"] = chosen
        context["problems"] = (
            [] if chosen.failure else problems_with_code(store, chosen.code, page_offset(request), PER_PAGE)
        )
        context["page"] = page_of(request, chosen.count)
    return render(request, "quality/problems.html", context)


@require_POST
@station_view(Role.ADMIN)
def switch(request: StationRequest, store: Store) -> HttpResponse:
    """Turn one of the built-in warnings off, or on again."""
    check = next((warning for warning in WARNINGS if warning.code == request.POST.get("code")), None)
    if check is None:
        raise Http404
    codes = [other.code for other in disabled_warnings(store) if other is not check]
    if "off" in request.POST:
        codes.append(check.code)
        summary = _("Switched off: %(title)s.")
    else:
        summary = _("Switched on: %(title)s.")
    patch = [(["station", "unchecked"], codes or None)]
    try:
        customise(store, patch, summary % {"title": check.title}, request.author)
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect("quality", request.station.name)


@station_view(Role.READER)
def model(request: StationRequest, store: Store) -> HttpResponse:
    """Show the checks of the model itself."""
    return render(request, "quality/model.html", {"checks": model_checks(store)})


@station_view(Role.READER)
def element_statistics(request: StationRequest, store: Store) -> HttpResponse:
    """Show the statistics of one element, with as many charts as the time limit allows."""
    element_bars = statistics.element_bars(store)
    element = request.GET.get("element")
    if not element:
        element = element_bars[0].query.element if element_bars else store.model.root
    if element not in store.model.dtd.elements:
        raise Http404

    fields = statistics.field_coverage(store, element)
    context: dict[str, Any] = {
        "elements": element_bars,
        "query": Query(element),
        "label": store.model.label(element),
        "fields": fields,
        "count": count_rows(store, element),
        "crossable": statistics.crossable_fields(store, fields),
    }
    charts: list[statistics.Chart] = []
    # Finished counts are cached, so a reload resumes after a time-out.
    try:
        with store.time_limit():
            charts += statistics.size_charts(store, element)
            if element in store.model.records:
                charts += statistics.work_charts(store, element)
            charts += statistics.value_charts(store, element, fields)
    except TooSlow:
        context["is_unfinished"] = True
    context["charts"] = charts
    return render(request, "quality/statistics.html", context)


@station_view(Role.READER)
def crossing(request: StationRequest, store: Store) -> HttpResponse:
    """Redirect to a cross-tabulation, which is a query with two columns."""
    element = request.GET.get("element", "")
    if element not in store.model.dtd.elements:
        raise Http404
    paths = [read_path(store.model, element, text.split()) for text in request.GET.getlist("path")]
    return redirect(results_in(statistics.counts_of(element, *paths), request.station))
