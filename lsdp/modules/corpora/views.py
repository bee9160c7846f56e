"""The pages of corpus evidence: the concordance; and for a lexicon, the editor's drawer, the worklist and settings."""

from itertools import islice
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from customisation.errors import Refusal
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import Draft
from lsdp.modelling import customising
from lsdp.modules.access import module_view
from lsdp.modules.corpora import concordance, lexicon_settings, searching
from lsdp.modules.corpora.index import FORM, fields_of
from lsdp.modules.corpora.wanted import wanted_words
from lsdp.registry.modules import stations_of_kind
from lsdp.stations.catalogue import open_station_store
from lsdp.stations.models import Station
from lsdp.store.access import Author, Role
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.web.access import StationRequest, station_view
from lsdp.web.paging import PER_PAGE
from lsdp.web.parameters import number_parameter

_LINES_IN_DRAWER = 25
_MOST_ROWS = 200
_LATEST_START = 10**9


@station_view(Role.READER)
def show_concordance(request: StationRequest, store: Store) -> HttpResponse:
    """Search a corpus. The total takes a reading of every hit, so the page asks for it afterwards."""
    text = request.GET.get("q", "")
    show = request.GET.get("show", "")
    order = request.GET.get("order", "")
    context: dict[str, Any] = {"route": _record_page_of(request.station), "text": text, "fields": fields_of(store)}
    try:
        pattern = searching.parse_search(store, text)
    except Refusal as refusal:
        context["refusal"] = refusal
        return render(request, "corpora/concordance.html", context)

    context |= {"show": show, "order": order, "orders": concordance.ORDERS.items(), "sample": concordance.SAMPLE}
    if show == "total":
        context["total"] = searching.count_hits(store, pattern)
        return render(request, "corpora/total.html", context)
    if show == "frequencies":
        context["by"] = request.GET.get("by", FORM)
        context["frequencies"] = concordance.frequencies(store, pattern, context["by"])[:_MOST_ROWS]
    elif show == "collocates":
        context["collocates"] = concordance.collocates(store, pattern)[:_MOST_ROWS]
    else:
        lines = concordance.concordance_lines(store, pattern, order, _first_row(request), PER_PAGE + 1)
        context |= _page_context(request, lines)
    return render(request, "corpora/concordance.html", context)


@module_view(lexicon_settings.NAME, Role.EDITOR)
def evidence(request: StationRequest, store: Store) -> HttpResponse:
    """The content of the editor's drawer: the first lines for a word, from each of the lexicon's corpora."""
    word = " ".join(request.GET.get("word", "").split())
    record = request.GET.get("record", "")
    corpora = []
    if word:
        corpora = [_evidence_in(station, word) for station in lexicon_settings.corpora_of(store.model, request.author)]
    may_cite = record in store.model.records and lexicon_settings.example_paths_for(EditContext(store, Draft()), record)
    return render(request, "corpora/evidence.html", {"corpora": corpora, "word": word, "may_cite": may_cite})


def _evidence_in(station: Station, word: str) -> dict[str, Any]:
    with open_station_store(station) as corpus, corpus.reading():
        pattern = searching.pattern_for(corpus, word)
        lines = concordance.concordance_lines(corpus, pattern, "", 0, _LINES_IN_DRAWER)
        records = corpus.objects(Record).filter(key__in={line.hit.record for line in lines})
        changes = dict(records.values_list("key", "change"))
    return {
        "station": station,
        "route": _record_page_of(station),
        "rows": [(line, changes[line.hit.record]) for line in lines],
        "q": searching.format_pattern(pattern),
    }


@module_view(lexicon_settings.NAME, Role.READER)
def wanted(request: StationRequest, store: Store) -> HttpResponse:
    """List the frequent words of the corpora that have no entry."""
    corpora = lexicon_settings.corpora_of(store.model, request.author)
    start = _first_row(request)
    words = list(islice(wanted_words(store, corpora), start, start + PER_PAGE + 1))
    return render(request, "corpora/wanted.html", {"corpora": corpora, **_page_context(request, words)})


@station_view(Role.ADMIN)
def customise(request: StationRequest, store: Store) -> HttpResponse:
    """Choose a lexicon's corpora, and where its examples go."""
    settings = dict(lexicon_settings.settings_of(store.model))
    corpora = stations_of_kind(lexicon_settings.RECORD_PAGES, request.author)
    context: dict[str, Any] = {"corpora": corpora}
    if request.method == "POST":
        offered = [station.name for station in corpora]
        settings = _posted_settings(request, offered, current=settings.get(lexicon_settings.STATIONS, []))
        try:
            _save_settings(store, settings, request.author)
        except Refusal as refusal:
            context["refusal"] = refusal
        else:
            messages.success(request, _("Changed the corpora."))
            return redirect("customise-corpora", request.station.name)
    elif paths := lexicon_settings.example_paths_for(EditContext(store, Draft()), store.model.customisation.records[0]):
        settings |= paths.as_table()
    context["settings"] = settings
    return render(request, "corpora/settings.html", context)


def _posted_settings(request: StationRequest, offered: list[str], current: list[str]) -> dict[str, Any]:
    """The settings in the form. A corpus that this admin cannot see stays as it is."""
    settings: dict[str, Any] = {}
    for name in lexicon_settings.PATHS:
        if path := request.POST.get(name, "").strip():
            settings[name] = path
    ticked = [name for name in offered if name in request.POST.getlist("corpus")]
    unseen = [name for name in current if name not in offered]
    settings[lexicon_settings.STATIONS] = ticked + unseen
    return settings


def _save_settings(store: Store, settings: dict[str, Any], by: Author) -> None:
    """With no corpus, the module's whole table is removed."""
    if settings[lexicon_settings.STATIONS]:
        names = (lexicon_settings.STATIONS, *lexicon_settings.PATHS)
        patch = [(["modules", lexicon_settings.NAME, name], settings.get(name)) for name in names]
    else:
        patch = [(["modules", lexicon_settings.NAME], None)]
    customising.customise(store, patch, "Changed the corpora.", by)


def _record_page_of(station: Station) -> str:
    """The URL name of the page that shows a record of this corpus. Raises 404 for any other kind of station."""
    for module in station.modules:
        if module in lexicon_settings.RECORD_PAGES:
            return lexicon_settings.RECORD_PAGES[module]
    raise Http404


def _first_row(request: StationRequest) -> int:
    start = number_parameter(request, "start") or 0
    return min(max(0, start), _LATEST_START)


def _page_context(request: StationRequest, rows: list[Any]) -> dict[str, Any]:
    """A page of rows, and where its neighbours start. `rows` has one too many if another page follows."""
    start = _first_row(request)
    return {
        "rows": rows[:PER_PAGE],
        "earlier": str(max(0, start - PER_PAGE)) if start else "",
        "later": start + PER_PAGE if len(rows) > PER_PAGE else "",
    }
