"""The concordance of a corpus; and for a lexicon, the editor's drawer, the worklist and the settings."""

from itertools import islice
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from customisation.errors import Refusal
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import Draft
from lsdp.modelling import customising
from lsdp.modules.access import module_view
from lsdp.modules.corpora import concordance, link, searching
from lsdp.modules.corpora.index import FORM, fields_of
from lsdp.modules.corpora.wanted import wanted_words
from lsdp.registry.modules import stations_of_kind
from lsdp.stations.catalogue import opened
from lsdp.stations.models import Station
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.web.access import StationRequest, station_view
from lsdp.web.paging import PER_PAGE
from lsdp.web.parameters import number_in

_IN_DRAWER, _MOST_ROWS = 25, 200


@station_view(Role.READER)
def show_concordance(request: StationRequest, store: Store) -> HttpResponse:
    """The total takes a reading of every hit, so the page asks for it afterwards."""
    text, show, order = (request.GET.get(name, "") for name in ("q", "show", "order"))
    context: dict[str, Any] = {"route": _route_of(request.station), "text": text, "fields": fields_of(store)}
    try:
        pattern = searching.parse(store, text)
    except Refusal as refusal:
        return render(request, "corpora/concordance.html", context | {"refusal": refusal})
    context |= {"show": show, "order": order, "orders": concordance.ORDERS.items(), "sample": concordance.SAMPLE}
    if show == "total":
        return render(request, "corpora/total.html", context | {"total": searching.count(store, pattern)})
    if show == "frequencies":
        context["by"] = request.GET.get("by", FORM)
        context["frequencies"] = concordance.frequencies(store, pattern, context["by"])[:_MOST_ROWS]
    elif show == "collocates":
        context["collocates"] = concordance.collocates(store, pattern)[:_MOST_ROWS]
    else:
        context |= _page(request, concordance.lines(store, pattern, order, _start(request), PER_PAGE + 1))
    return render(request, "corpora/concordance.html", context)


@module_view(link.NAME, Role.EDITOR)
def evidence(request: StationRequest, store: Store) -> HttpResponse:
    found, word, record = [], " ".join(request.GET.get("word", "").split()), request.GET.get("record", "")
    for station in link.corpora_of(store.model, request.author) if word else ():
        with opened(station) as corpus, corpus.reading():
            pattern = searching.pattern_for(corpus, word)
            lines = concordance.lines(corpus, pattern, "", 0, _IN_DRAWER)
            changes = dict(
                corpus.objects(Record).filter(key__in={it.hit.record for it in lines}).values_list("key", "change")
            )
        rows = [(each, changes[each.hit.record]) for each in lines]
        found.append({"station": station, "route": _route_of(station), "rows": rows, "q": searching.written(pattern)})
    may_cite = record in store.model.records and link.placing_for(EditContext(store, Draft()), record)
    return render(request, "corpora/evidence.html", {"corpora": found, "word": word, "may_cite": may_cite})


@module_view(link.NAME, Role.READER)
def wanted(request: StationRequest, store: Store) -> HttpResponse:
    corpora, start = link.corpora_of(store.model, request.author), _start(request)
    words = list(islice(wanted_words(store, corpora), start, start + PER_PAGE + 1))
    return render(request, "corpora/wanted.html", {"corpora": corpora, **_page(request, words)})


@station_view(Role.ADMIN)
def customise(request: StationRequest, store: Store) -> HttpResponse:
    settings, corpora = dict(link.settings_of(store.model)), stations_of_kind(link.KINDS, request.author)
    context: dict[str, Any] = {"corpora": corpora}
    if request.method == "POST":
        unseen = [it for it in settings.get(link.STATIONS, ()) if it not in {each.name for each in corpora}]
        settings = {name: path for name in link.PATHS if (path := request.POST.get(name, "").strip())}
        settings[link.STATIONS] = [it.name for it in corpora if it.name in request.POST.getlist("corpus")] + unseen
        try:
            patch = [(["modules", link.NAME, name], settings.get(name)) for name in (link.STATIONS, *link.PATHS)]
            whole = patch if settings[link.STATIONS] else [(["modules", link.NAME], None)]
            customising.customise(store, whole, "Changed the corpora.", request.author)
            messages.success(request, "Changed the corpora.")
            return redirect("customise-corpora", request.station.name)
        except Refusal as refusal:
            context["refusal"] = refusal
    elif placing := link.placing_for(EditContext(store, Draft()), store.model.customisation.records[0]):
        settings |= placing.as_table()
    return render(request, "corpora/settings.html", context | {"settings": settings})


def _route_of(station: Station) -> str:
    if route := next((link.KINDS[each] for each in station.modules if each in link.KINDS), None):
        return route
    raise Http404


def _start(request: StationRequest) -> int:
    return min(max(0, number_in(request, "start") or 0), 10**9)


def _page(request: StationRequest, rows: list[Any]) -> dict[str, Any]:
    """There is one row too many if another page follows."""
    start = _start(request)
    earlier, later = str(max(0, start - PER_PAGE)) if start else "", start + PER_PAGE if rows[PER_PAGE:] else ""
    return {"rows": rows[:PER_PAGE], "earlier": earlier, "later": later}
