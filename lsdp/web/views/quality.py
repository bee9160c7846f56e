"""Quality: the problems of the data and of the model, and statistics."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from lsdp.modelling.customising import customise
from lsdp.quality import statistics as figures
from lsdp.quality.checks import WARNINGS, switched_off
from lsdp.quality.model import model_checks
from lsdp.quality.problems import problem_groups, problems_under
from lsdp.query.guided.paths import read_path
from lsdp.query.guided.queries import Query
from lsdp.query.guided.usage import rows_of
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.engines.base import TooSlow
from lsdp.web.access import StationRequest, station_view
from lsdp.web.filters import results_in
from lsdp.web.paging import PER_PAGE, page_of, start_in


@station_view(Role.READER)
def problems(request: StationRequest, store: Store) -> HttpResponse:
    groups = problem_groups(store)
    context: dict[str, Any] = {"groups": groups, "switched_off": switched_off(store)}
    context |= {f"{kind}s": sum(it.count for it in groups if it.severity == kind) for kind in ("error", "warning")}
    if chosen := next((each for each in groups if each.code == request.GET.get("code")), groups[0] if groups else None):
        found = [] if chosen.failure else problems_under(store, chosen.code, start_in(request), PER_PAGE)
        context |= {"chosen": chosen, "problems": found, "page": page_of(request, chosen.count)}
    return render(request, "quality/problems.html", context)


@require_POST
@station_view(Role.ADMIN)
def switch(request: StationRequest, store: Store) -> HttpResponse:
    """Turns one of the built-in warnings off, or on again."""
    if (check := next((each for each in WARNINGS if each.code == request.POST.get("code")), None)) is None:
        raise Http404
    state = "off" if "off" in request.POST else "on"
    codes = [each.code for each in switched_off(store) if each is not check] + [check.code] * (state == "off")
    try:
        customise(
            store, [(["station", "unchecked"], codes or None)], f"Switched {state}: {check.title}.", request.author
        )
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect("quality", request.station.name)


@station_view(Role.READER)
def model(request: StationRequest, store: Store) -> HttpResponse:
    return render(request, "quality/model.html", {"checks": model_checks(store)})


@station_view(Role.READER)
def statistics(request: StationRequest, store: Store) -> HttpResponse:
    elements = figures.element_bars(store)
    element = request.GET.get("element") or (elements[0].query.element if elements else store.model.root)
    if element not in store.model.dtd.elements:
        raise Http404
    context: dict[str, Any] = {"elements": elements, "query": Query(element), "label": store.model.label(element)}
    context |= {"fields": (fields := figures.filling(store, element)), "count": rows_of(store, element)}
    context["crossable"] = figures.crossable(store, fields)
    context["charts"] = charts = list[figures.Chart]()
    # What is counted in time is remembered, so that a reload goes on from there.
    try:
        with store.time_limit():
            charts += figures.sizes(store, element)
            charts += figures.work(store, element) if element in store.model.records else []
            charts += figures.vocabularies(store, element, fields)
    except TooSlow:
        context["is_unfinished"] = True
    return render(request, "quality/statistics.html", context)


@station_view(Role.READER)
def crossing(request: StationRequest, store: Store) -> HttpResponse:
    """A cross-tabulation is a query with two columns."""
    if (element := request.GET.get("element", "")) not in store.model.dtd.elements:
        raise Http404
    paths = (read_path(store.model, element, each.split()) for each in request.GET.getlist("path"))
    return redirect(results_in(figures.counts_of(element, *paths), request.station))
