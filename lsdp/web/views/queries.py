"""The query builder and its results. The query is in the URL, so it can be bookmarked and sent."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import push_url, replace_url

from customisation.errors import Refusal
from lsdp.quality.statistics import bars_of, cross_table, value_label
from lsdp.query.guided import builder, grouping, results, tables
from lsdp.query.guided.paths import read_path
from lsdp.query.guided.queries import Match, Query, Scope, View
from lsdp.query.guided.querystring import Parameters, QueryReader, parameters_of, querystring_of
from lsdp.query.guided.wording import describe_query
from lsdp.registry.formats import query_formats
from lsdp.registry.types import DumpRequest
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import SavedQuery
from lsdp.web.access import StationRequest, station_view
from lsdp.web.paging import PER_PAGE, page_of, page_offset
from lsdp.web.parameters import number_parameter
from lsdp.web.views.transfer import start_dump

_SHEET_EXPORTS = {"xlsx": "Excel", "csv": "CSV"}
# The part of the page that htmx asks for, by the ID of its target.
_PART_TEMPLATES = {"builder": "queries/builder.html", "results": "queries/results.html"}


@station_view(Role.READER)
def query(request: StationRequest, store: Store) -> HttpResponse:
    """Show the builder and the results. With htmx, the builder is drawn at once, and asks for the results by itself."""
    parameters, added = _read_parameters(request, store)
    saved = store.objects(SavedQuery).filter(pk=number_parameter(request, "saved") or 0).first()
    context: dict[str, Any] = {"saved": saved}
    is_from_builder = "was" in parameters
    try:
        reader = QueryReader(store.model, parameters, lenient=is_from_builder)
        query = reader.query()
        context["dropped"] = reader.dropped
    except Refusal as refusal:
        # What no longer fits the model is mended for the builder, but never run without a word.
        query = QueryReader(store.model, parameters, lenient=True).query()
        context["refusal"] = refusal
    querystring = querystring_of(query)
    if saved:
        querystring += f"&saved={saved.pk}"
    context |= {"query": query, "address": querystring, "sentence": describe_query(store, query)}

    part = request.htmx.target if request.htmx else None
    if part != "results":
        context |= _builder_context(store, query)
        context["added"] = added
    if part != "builder" and "refusal" not in context:
        try:
            with store.time_limit():
                context |= _results_context(request, store, query)
        except Refusal as refusal:
            context["refusal"] = refusal

    response = render(request, _PART_TEMPLATES.get(part or "", "queries/query.html"), context)
    if is_from_builder and part:
        url = f"{reverse('query', args=[request.station.name])}?{querystring}"
        if part == "builder":
            push_url(response, url)
        else:
            replace_url(response, url)
    return response


@station_view(Role.READER)
def values(request: StationRequest, store: Store) -> HttpResponse:
    """Suggest values for a box. It sends the element that its path starts from, the path, and what was typed."""
    start = request.GET.get("start", "")
    if start not in store.model.dtd.elements:
        raise Http404
    path = read_path(store.model, start, request.GET.getlist("path"))
    typed = request.GET.get("typed", "").replace("\0", "").strip()
    try:
        with store.time_limit():
            suggestions, is_partial = grouping.suggest_values(store, start, path, typed)
    except Refusal:
        suggestions = []
        is_partial = False
    return render(request, "queries/values.html", {"values": suggestions, "is_partial": is_partial})


@require_POST
@station_view(Role.READER)
def export(request: StationRequest, store: Store) -> HttpResponse:
    """Start a dump of a query's results."""
    format_name = request.POST.get("format")
    if format_name not in _exports():
        raise Http404
    dump_request = DumpRequest(query=request.POST.get("query", ""), format=format_name)
    return start_dump(request, dump_request, _("Dumping the results"))


def _exports() -> dict[str, str]:
    """The label of each format's button, with the two usual spreadsheets first."""
    others = {format.name: format.name.upper() for format in query_formats() if format.name not in _SHEET_EXPORTS}
    return _SHEET_EXPORTS | others


def _read_parameters(request: StationRequest, store: Store) -> tuple[Parameters, str]:
    """The query's parameters after the button that was pressed, and the name of the row that this added."""
    parameters = parameters_of(request.GET.urlencode())
    parameters.setdefault("element", [store.model.customisation.records[0]])
    if "was" in parameters and parameters["was"] != parameters["element"]:
        # The conditions and columns were made for another element.
        parameters = {name: parameters[name] for name in ("element", "was", "view") if name in parameters}
    parameters, added = builder.apply_button(parameters, request.GET.get("do", ""))
    needs_column = parameters.get("view", [View.LIST]) != [View.LIST]
    if needs_column and not any(name.startswith("col") for name in parameters):
        return builder.apply_button(parameters, "column")
    return parameters, added


def _builder_context(store: Store, query: Query) -> dict[str, Any]:
    headings = tables.headings(store, query)
    columns = []
    for number, (path, heading) in enumerate(zip(query.columns, headings, strict=True), 1):
        columns.append((f"col{number}", heading, builder.menus_for_path(store, query.element, path)))
    return {
        "subjects": builder.subject_menu(store),
        "root": builder.root_row(store, query),
        "columns": columns,
        "matches": Match.choices,
        "scopes": Scope.choices,
        "views": View.choices,
    }


def _results_context(request: StationRequest, store: Store, query: Query) -> dict[str, Any]:
    context: dict[str, Any] = {
        "headings": tables.headings(store, query),
        "label": store.model.label(query.element),
        "sql": str(results.statement(store, query)),
    }
    if query.view is View.LIST:
        return context | _list_context(request, store, query)
    context["total"] = results.count(store, query)
    context["exports"] = {name: _SHEET_EXPORTS[name] for name in ("csv", "xlsx")}
    if query.view is View.CLASSES:
        return context | _classes_context(request, store, query)
    return context | _tallies_context(request, store, query)


def _list_context(request: StationRequest, store: Store, query: Query) -> dict[str, Any]:
    hits, total = results.page(store, query, page_offset(request), PER_PAGE)
    short_texts = [""] * len(hits) if query.columns else tables.hit_summaries(store, query, hits)
    return {
        "total": total,
        "exports": _exports(),
        "rows": list(zip(hits, short_texts, strict=True)),
        "page": page_of(request, total),
    }


def _classes_context(request: StationRequest, store: Store, query: Query) -> dict[str, Any]:
    classes = grouping.classes(store, query)
    start = page_offset(request)
    return {
        "classes": [_describe_class(store, query, group) for group in classes[start : start + PER_PAGE]],
        "page": page_of(request, len(classes)),
    }


def _tallies_context(request: StationRequest, store: Store, query: Query) -> dict[str, Any]:
    tallies = grouping.tally(store, query)
    start = page_offset(request)
    shown = tallies[start : start + PER_PAGE]
    largest = max((tally.count for tally in tallies), default=0)
    rows = []
    for tally, bar in zip(shown, bars_of(query, shown, largest), strict=True):
        rows.append(([value_label(value) for value in tally.values], bar))
    return {
        "sql": str(grouping.tally_statement(store, query)),
        "tallies": rows,
        "crossing": cross_table(query, tallies) if len(query.columns) == 2 and tallies else None,
        "page": page_of(request, len(tallies)),
    }


def _describe_class(store: Store, query: Query, group: grouping.Class) -> dict[str, Any]:
    """A class of results: what its members share, and the first of them."""
    plain_query = Query(query.element)
    hits = results.fetch_hits(store, plain_query, group.first)
    if query.element in store.model.records:
        short_texts = [""] * len(hits)
    else:
        short_texts = [text.partition(" · ")[0] for text in tables.hit_summaries(store, plain_query, hits)]
    return {
        "size": group.size,
        "query": group.members(store, query),
        "values": list(zip(tables.headings(store, query), group.values, strict=True)),
        "members": list(zip(hits, short_texts, strict=True)),
    }
