"""The view of a document, in which tokens are selected and annotated."""

from typing import Any

from django.core.exceptions import BadRequest
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from lsdp.modules.access import module_view
from lsdp.modules.salt import elements
from lsdp.modules.salt.annotating import ACTIONS
from lsdp.modules.salt.documents import read_document
from lsdp.modules.salt.graphs import Graph
from lsdp.modules.salt.grids import HEADINGS, grids_of
from lsdp.modules.salt.passages import passages_of
from lsdp.records.amending import amending
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.web.access import StationRequest

_PER_PAGE, _IN_PANEL = 15, 3


@module_view("salt", Role.READER)
def document(request: StationRequest, store: Store, key: int) -> HttpResponse:
    return render(request, "salt/document.html", _context(request, store, key))


@require_POST
@module_view("salt", Role.EDITOR)
def annotate(request: StationRequest, store: Store, key: int) -> HttpResponse:
    keys, (name, value) = request.POST.getlist("node"), (request.POST.get(it, "").strip() for it in ("name", "value"))
    if (action := ACTIONS.get(request.POST.get("do", ""))) is None:
        raise BadRequest
    try:
        with amending(store, key, request.author) as tree:
            action(Graph(tree), keys, name, value)
    except Refusal as refusal:
        kept = {"refusal": refusal, "selected": keys, "name": name, "value": value}
        return render(request, "salt/document.html", _context(request, store, key) | kept)
    query = {"page": request.GET.get("page", ""), "focus": keys[0], "name": name}
    return redirect(reverse("salt-document", args=[store.name, key], query=query))


def panel(request: StationRequest, store: Store, record: Record) -> str:
    passages = passages_of(graph := Graph(read_document(store, record.key)))
    context = {"record": record, "grids": grids_of(graph, passages[:_IN_PANEL]), "count": len(passages)}
    return render_to_string("salt/panel.html", context | {"headings": HEADINGS}, request)


def _context(request: StationRequest, store: Store, key: int) -> dict[str, Any]:
    record = get_object_or_404(store.objects(Record), key=key, element=elements.DOCUMENT)
    graph, focus = Graph(read_document(store, key)), request.GET.get("focus", "")
    passages = passages_of(graph)
    at = next((at for at, each in enumerate(passages) if focus in each.places), 0)
    page = Paginator(passages, _PER_PAGE).get_page(request.GET.get("page") or at // _PER_PAGE + 1)
    names = {it for node in graph.nodes.values() for it in elements.values(node)}
    context = {"record": record, "page": page, "grids": grids_of(graph, page), "headings": HEADINGS, "focus": focus}
    return context | {
        "names": sorted(names),
        "name": request.GET.get("name", ""),
        "may_select": request.author.may_edit,
    }
