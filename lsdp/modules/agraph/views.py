"""The tiers of a graph, its table, and the page for path queries."""

import json
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import BadRequest
from django.core.paginator import Paginator
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from customisation.settings import ValueType
from generator.dtd.names import TOKEN
from lsdp.modules.access import module_view
from lsdp.modules.agraph import table, tiers
from lsdp.modules.agraph.corpus import corpus_of
from lsdp.modules.agraph.dumping import timeline_of
from lsdp.modules.agraph.graphs import Graph
from lsdp.modules.agraph.labels import LABEL
from lsdp.modules.agraph.querying import run_query
from lsdp.modules.agraph.times import number
from lsdp.store import media
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.store.rows.to_trees import read_record
from lsdp.web.access import StationRequest
from lsdp.web.paging import PER_PAGE

_ROWS_PER_PAGE = 200


@module_view("agraph", Role.READER)
def show_tiers(request: StationRequest, store: Store, key: int) -> HttpResponse:
    record = _graph(store, key)
    return render(request, "agraph/tiers.html", _tiers_context(request, store, record))


def panel(request: StationRequest, store: Store, record: Record) -> str:
    return render_to_string("agraph/panel.html", _tiers_context(request, store, record), request)


@module_view("agraph", Role.READER)
def show_table(request: StationRequest, store: Store, key: int) -> HttpResponse:
    record, permissions = _graph(store, key), store.permissions_of(request.author)
    graph, kind = Graph.of(tree := read_record(store, key)), request.GET.get("type", "")
    wanted = [each for each in map(str.strip, request.GET.getlist("column")) if TOKEN.fullmatch(each)]
    names = list(dict.fromkeys([*table.columns_of(graph, kind), *wanted]))
    names += [LABEL] * (len(names) == 2)
    locks = [not (request.author.may_edit and table.may_write(permissions, each)) for each in names]
    page = Paginator(table.rows_of(tree, kind, names), _ROWS_PER_PAGE).get_page(request.GET.get("page"))
    context = {
        "record": record,
        "kind": kind,
        "kinds": list(graph.tiers),
        "names": json.dumps(names),
        "wanted": wanted,
        "columns": [(each.removeprefix("#"), lock) for each, lock in zip(names, locks, strict=True)],
        "rows": [(row, list(zip(row.cells, locks, strict=True))) for row in page],
        "page": page,
        "may_add": request.author.may_edit and (not permissions or permissions.covers(["AG", "Annotation"])),
        "signal": _signal(store, record, graph),
    }
    return render(request, "agraph/table.html", context)


@require_POST
@module_view("agraph", Role.EDITOR)
def write_cell(request: StationRequest, store: Store, key: int) -> JsonResponse:
    given = request.POST
    try:
        names, row = [str(each) for each in json.loads(given["names"])], int(given["row"])
        tree = table.write_cell(
            store, key, row, names[int(given["column"])], given["shown"], given["text"], request.author
        )
    except (LookupError, ValueError, TypeError):
        raise BadRequest from None
    except Refusal as refusal:
        return JsonResponse({"error": str(refusal), "now": getattr(refusal, "now", None)}, status=422)
    rows = {each.key: each.cells for each in table.rows_of(tree, "", names)}
    return JsonResponse({"cells": rows[row], "others": rows if names[int(given["column"])].startswith("#") else {}})


@require_POST
@module_view("agraph", Role.EDITOR)
def change(request: StationRequest, store: Store, key: int) -> HttpResponse:
    """Adds or removes a row, or takes the signal."""
    record, given = _graph(store, key), request.POST
    try:
        if file := request.FILES.get("signal"):
            stem, content = _signal_stem(store, record, Graph.of(read_record(store, key))), file.read(media.LARGEST + 1)
            media.add_media(store, request.author, ValueType.AUDIO, str(file.name), content, stem)
        elif (row := given.get("remove", "")).isdecimal():
            table.remove_row(store, key, int(row), request.author)
        else:
            kind, start, end = (given.get(each, "").strip() for each in ("type", "start", "end"))
            table.add_row(store, key, kind, start, end, request.author)
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect(reverse("agraph-table", args=[store.name, key], query=request.GET))


@module_view("agraph", Role.READER)
def query(request: StationRequest, store: Store) -> HttpResponse:
    text, corpus = request.GET.get("q", "").replace("\r", ""), corpus_of(store)
    context: dict[str, Any] = {"text": text, "types": corpus.types, "agsets": corpus.agsets}
    try:
        if text.strip():
            parsed, found = run_query(store, text, settings.LSDP_QUERY_SECONDS)
            context |= {
                "selected": parsed.selected,
                "page": Paginator(found, PER_PAGE).get_page(request.GET.get("page")),
            }
    except Refusal as refusal:
        context["refusal"] = refusal
    return render(request, "agraph/query.html", context)


def _graph(store: Store, key: int) -> Record:
    return get_object_or_404(store.objects(Record), key=key, element="AG")


def _tiers_context(request: StationRequest, store: Store, record: Record) -> dict[str, Any]:
    graph, given = Graph.of(read_record(store, record.key)), request.GET
    sheet = tiers.sheet(graph, number(given.get("start")), number(given.get("span")), given.get("focus", ""))
    return {"record": record, "sheet": sheet, "focus": given.get("focus"), "signal": _signal(store, record, graph)}


def _signal_stem(store: Store, record: Record, graph: Graph) -> str:
    """The graphs of a timeline share its signal. It is kept beside the data, whose own address for it stays."""
    return f"signal-{(timeline_of(store, record, graph) or record).key}-of-graph"


def _signal(store: Store, record: Record, graph: Graph) -> str | None:
    return media.latest(store, _signal_stem(store, record, graph))
