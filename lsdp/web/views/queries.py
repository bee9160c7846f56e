"""The query builder and its results. The query is in the address, so it can be bookmarked and sent."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_POST
from django_htmx.http import push_url, replace_url

from customisation.errors import Refusal
from lsdp.quality.statistics import bars_of, crossing, value_words
from lsdp.query.guided import builder, grouping, results, tables
from lsdp.query.guided.paths import read_path
from lsdp.query.guided.queries import Match, Query, Scope, View
from lsdp.query.guided.querystring import Parameters, Reader, parameters_of, querystring_of
from lsdp.query.guided.wording import sentence
from lsdp.registry.formats import query_formats
from lsdp.registry.types import DumpRequest
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import SavedQuery
from lsdp.web.access import StationRequest, station_view
from lsdp.web.paging import PER_PAGE, page_of, start_in
from lsdp.web.parameters import number_in
from lsdp.web.views.transfer import start_dump

_SHEET_EXPORTS = {"xlsx": "Excel", "csv": "CSV"}


@station_view(Role.READER)
def query(request: StationRequest, store: Store) -> HttpResponse:
    """With htmx, the builder is drawn at once, and asks for the results by itself."""
    given, added = _given(request, store)
    context: dict[str, Any] = {"saved": store.objects(SavedQuery).filter(pk=number_in(request, "saved") or 0).first()}
    is_from_builder = "was" in given
    try:
        found = (reader := Reader(store.model, given, lenient=is_from_builder)).query()
        context["dropped"] = reader.dropped
    except Refusal as refusal:
        # What no longer fits the model is mended for the builder, but never run without a word.
        found, context["refusal"] = Reader(store.model, given, lenient=True).query(), refusal
    address = querystring_of(found) + (f"&saved={context['saved'].pk}" if context["saved"] else "")
    context |= {"query": found, "address": address, "sentence": sentence(store, found)}
    part = request.htmx.target if request.htmx else None
    if part != "results":
        context |= _builder_context(store, found) | {"added": added}
    if part != "builder" and "refusal" not in context:
        try:
            with store.time_limit():
                context |= _results_context(request, store, found)
        except Refusal as refusal:
            context["refusal"] = refusal
    response = render(request, f"queries/{part if part in ('builder', 'results') else 'query'}.html", context)
    if is_from_builder and part:
        (push_url if part == "builder" else replace_url)(
            response, f"{reverse('query', args=[request.station.name])}?{address}"
        )
    return response


@station_view(Role.READER)
def values(request: StationRequest, store: Store) -> HttpResponse:
    """What a value box suggests. It sends the element that its path starts from, the path, and what was typed."""
    start, typed = request.GET.get("start", ""), request.GET.get("typed", "")
    if start not in store.model.dtd.elements:
        raise Http404
    path = read_path(store.model, start, request.GET.getlist("path"))
    try:
        with store.time_limit():
            found, is_partial = grouping.suggestions(store, start, path, typed.replace("\0", "").strip())
    except Refusal:
        found, is_partial = [], False
    return render(request, "queries/values.html", {"values": found, "is_partial": is_partial})


@require_POST
@station_view(Role.READER)
def export(request: StationRequest, store: Store) -> HttpResponse:
    if (chosen := request.POST.get("format")) not in _exports():
        raise Http404
    return start_dump(request, DumpRequest(query=request.POST.get("query", ""), format=chosen), "the results")


def _exports() -> dict[str, str]:
    """The label of each format's button, with the two usual spreadsheets first."""
    others = {format.name: format.name.upper() for format in query_formats() if format.name not in _SHEET_EXPORTS}
    return _SHEET_EXPORTS | others


def _given(request: StationRequest, store: Store) -> tuple[Parameters, str]:
    given = parameters_of(request.GET.urlencode())
    given.setdefault("element", [store.model.customisation.records[0]])
    if given.get("was", given["element"]) != given["element"]:
        given = {name: given[name] for name in ("element", "was", "view") if name in given}
    given, added = builder.pressed(given, request.GET.get("do", ""))
    if given.get("view", [View.LIST]) != [View.LIST] and not any(name.startswith("col") for name in given):
        return builder.pressed(given, "column")
    return given, added


def _builder_context(store: Store, found: Query) -> dict[str, Any]:
    named = enumerate(zip(found.columns, tables.headings(store, found), strict=True), 1)
    return {
        "subjects": builder.subjects(store),
        "root": builder.root_row(store, found),
        "columns": [(f"col{at}", words, builder.menus(store, found.element, path)) for at, (path, words) in named],
        "matches": Match.choices,
        "scopes": Scope.choices,
        "views": View.choices,
    }


def _results_context(request: StationRequest, store: Store, found: Query) -> dict[str, Any]:
    shown = slice(start := start_in(request), start + PER_PAGE)
    context: dict[str, Any] = {"headings": tables.headings(store, found), "label": store.model.label(found.element)}
    context |= {"exports": _exports(), "sql": str(results.statement(store, found))}
    if found.view is View.LIST:
        hits, total = results.page(store, found, start, PER_PAGE)
        rows = zip(hits, [""] * len(hits) if found.columns else tables.gists(store, found, hits), strict=True)
        return context | {"total": total, "rows": list(rows), "page": page_of(request, total)}
    context |= {
        "total": results.count(store, found),
        "exports": {each: _SHEET_EXPORTS[each] for each in ("csv", "xlsx")},
    }
    if found.view is View.CLASSES:
        classes = grouping.classes(store, found)
        return context | {
            "classes": [_class(store, found, it) for it in classes[shown]],
            "page": page_of(request, len(classes)),
        }
    tallies = grouping.tally(store, found)
    bars = bars_of(found, tallies[shown], max((each.count for each in tallies), default=0))
    return context | {
        "sql": str(grouping.tally_statement(store, found)),
        "tallies": [([*map(value_words, each.values)], bar) for each, bar in zip(tallies[shown], bars, strict=True)],
        "crossing": crossing(found, tallies) if len(found.columns) == 2 and tallies else None,
        "page": page_of(request, len(tallies)),
    }


def _class(store: Store, found: Query, each: grouping.Class) -> dict[str, Any]:
    bare = Query(found.element)
    hits = results.hits(store, bare, each.first)
    is_record = found.element in store.model.records
    gists = [""] * len(hits) if is_record else [it.partition(" · ")[0] for it in tables.gists(store, bare, hits)]
    return {
        "size": each.size,
        "query": each.members(store, found),
        "values": list(zip(tables.headings(store, found), each.values, strict=True)),
        "members": list(zip(hits, gists, strict=True)),
    }
