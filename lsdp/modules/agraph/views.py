"""The pages of annotation graphs: the tiers of a graph, its table, and path queries."""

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
from lsdp.modules.agraph.times import parse_number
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
    """Draw a graph along the time axis."""
    record = _graph_record_or_404(store, key)
    return render(request, "agraph/tiers.html", _tiers_context(request, store, record))


def panel(request: StationRequest, store: Store, record: Record) -> str:
    """The HTML of the tiers, for the page of a graph's record."""
    return render_to_string("agraph/panel.html", _tiers_context(request, store, record), request)


@module_view("agraph", Role.READER)
def show_table(request: StationRequest, store: Store, key: int) -> HttpResponse:
    """Show a graph as a table that can be edited. The querystring may pick one type, and add columns."""
    record = _graph_record_or_404(store, key)
    permissions = store.permissions_of(request.author)
    may_edit = request.author.may_edit
    tree = read_record(store, key)
    graph = Graph.of(tree)
    kind = request.GET.get("type", "")

    added_columns = [name.strip() for name in request.GET.getlist("column") if TOKEN.fullmatch(name.strip())]
    columns = list(dict.fromkeys([*table.columns_of(graph, kind), *added_columns]))
    if len(columns) == len(table.TIME_COLUMNS):
        columns.append(LABEL)
    locks = [not (may_edit and table.may_write(permissions, column)) for column in columns]
    page = Paginator(table.rows_of(tree, kind, columns), _ROWS_PER_PAGE).get_page(request.GET.get("page"))
    context = {
        "record": record,
        "kind": kind,
        "kinds": list(graph.tiers),
        "names": json.dumps(columns),
        "wanted": added_columns,
        "columns": [(column.removeprefix("#"), is_locked) for column, is_locked in zip(columns, locks, strict=True)],
        "rows": [(row, list(zip(row.cells, locks, strict=True))) for row in page],
        "page": page,
        "may_add": may_edit and (not permissions or permissions.covers(["AG", "Annotation"])),
        "signal": _uploaded_signal(store, record, graph),
    }
    return render(request, "agraph/table.html", context)


@require_POST
@module_view("agraph", Role.EDITOR)
def write_cell(request: StationRequest, store: Store, key: int) -> JsonResponse:
    """Save one cell of the table. The answer has its row; and after a change of time, all the others too."""
    posted = request.POST
    try:
        columns = [str(name) for name in json.loads(posted["names"])]
        row_key = int(posted["row"])
        column = columns[int(posted["column"])]
        tree = table.write_cell(store, key, row_key, column, posted["shown"], posted["text"], request.author)
    except (LookupError, ValueError, TypeError):
        raise BadRequest from None
    except Refusal as refusal:
        return JsonResponse({"error": str(refusal), "now": getattr(refusal, "now", None)}, status=422)
    rows = {row.key: row.cells for row in table.rows_of(tree, "", columns)}
    is_time = column.startswith("#")
    return JsonResponse({"cells": rows[row_key], "others": rows if is_time else {}})


@require_POST
@module_view("agraph", Role.EDITOR)
def change(request: StationRequest, store: Store, key: int) -> HttpResponse:
    """Add or remove a row, or take an upload of the signal."""
    record = _graph_record_or_404(store, key)
    posted = request.POST
    try:
        if file := request.FILES.get("signal"):
            stem = _signal_stem(store, record, Graph.of(read_record(store, key)))
            content = file.read(media.MAX_MEDIA_BYTES + 1)
            media.add_media(store, request.author, ValueType.AUDIO, str(file.name), content, stem)
        elif posted.get("remove", "").isdecimal():
            table.remove_row(store, key, int(posted["remove"]), request.author)
        else:
            kind = posted.get("type", "").strip()
            start = posted.get("start", "").strip()
            end = posted.get("end", "").strip()
            table.add_row(store, key, kind, start, end, request.author)
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect(reverse("agraph-table", args=[store.name, key], query=request.GET))


@module_view("agraph", Role.READER)
def query(request: StationRequest, store: Store) -> HttpResponse:
    """Run a path query."""
    text = request.GET.get("q", "").replace("\r", "")
    corpus = corpus_of(store)
    context: dict[str, Any] = {"text": text, "types": corpus.types, "agsets": corpus.agsets}
    if text.strip():
        try:
            parsed, matches = run_query(store, text, settings.LSDP_QUERY_SECONDS)
        except Refusal as refusal:
            context["refusal"] = refusal
        else:
            context["selected"] = parsed.selected
            context["page"] = Paginator(matches, PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "agraph/query.html", context)


def _graph_record_or_404(store: Store, key: int) -> Record:
    return get_object_or_404(store.objects(Record), key=key, element="AG")


def _tiers_context(request: StationRequest, store: Store, record: Record) -> dict[str, Any]:
    graph = Graph.of(read_record(store, record.key))
    start = parse_number(request.GET.get("start"))
    span = parse_number(request.GET.get("span"))
    focus = request.GET.get("focus")
    return {
        "record": record,
        "sheet": tiers.draw_tiers(graph, start, span, focus or ""),
        "focus": focus,
        "signal": _uploaded_signal(store, record, graph),
    }


def _signal_stem(store: Store, record: Record, graph: Graph) -> str:
    """How the name of a graph's uploaded signal begins.

    The graphs of a timeline share its signal. It is kept beside the data, whose own URL for it stays.
    """
    owner = timeline_of(store, record, graph) or record
    return f"signal-{owner.key}-of-graph"


def _uploaded_signal(store: Store, record: Record, graph: Graph) -> str | None:
    return media.latest_media_name(store, _signal_stem(store, record, graph))
