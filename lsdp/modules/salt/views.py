"""The page of a document, in which tokens are selected and annotated."""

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
from lsdp.modules.salt.grids import HEADINGS_WIDTH, grids_of
from lsdp.modules.salt.passages import Passage, passages_of
from lsdp.records.amending import amending
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.web.access import StationRequest

_PASSAGES_PER_PAGE = 15
_PASSAGES_IN_PANEL = 3


@module_view("salt", Role.READER)
def document(request: StationRequest, store: Store, key: int) -> HttpResponse:
    """Show a page of a document's passages."""
    return render(request, "salt/document.html", _document_context(request, store, key))


@require_POST
@module_view("salt", Role.EDITOR)
def annotate(request: StationRequest, store: Store, key: int) -> HttpResponse:
    """Do one of the `ACTIONS` to the selected nodes. If it is refused, the selection and the fields are kept."""
    action = ACTIONS.get(request.POST.get("do", ""))
    if action is None:
        raise BadRequest
    selected = request.POST.getlist("node")
    name = request.POST.get("name", "").strip()
    value = request.POST.get("value", "").strip()
    try:
        with amending(store, key, request.author) as tree:
            action(Graph(tree), selected, name, value)
    except Refusal as refusal:
        context = _document_context(request, store, key)
        context |= {"refusal": refusal, "selected": selected, "name": name, "value": value}
        return render(request, "salt/document.html", context)
    query = {"page": request.GET.get("page", ""), "focus": selected[0], "name": name}
    return redirect(reverse("salt-document", args=[store.name, key], query=query))


def panel(request: StationRequest, store: Store, record: Record) -> str:
    """The HTML of the first passages, for the page of a document's record."""
    graph = Graph(read_document(store, record.key))
    passages = passages_of(graph)
    context = {
        "record": record,
        "grids": grids_of(graph, passages[:_PASSAGES_IN_PANEL]),
        "count": len(passages),
        "headings": HEADINGS_WIDTH,
    }
    return render_to_string("salt/panel.html", context, request)


def _document_context(request: StationRequest, store: Store, key: int) -> dict[str, Any]:
    record = get_object_or_404(store.objects(Record), key=key, element=elements.DOCUMENT)
    graph = Graph(read_document(store, key))
    passages = passages_of(graph)
    focus = request.GET.get("focus", "")
    page_number = request.GET.get("page") or _page_with(focus, passages)
    page = Paginator(passages, _PASSAGES_PER_PAGE).get_page(page_number)
    annotation_names = {name for node in graph.nodes.values() for name in elements.values(node)}
    return {
        "record": record,
        "page": page,
        "grids": grids_of(graph, page),
        "headings": HEADINGS_WIDTH,
        "focus": focus,
        "names": sorted(annotation_names),
        "name": request.GET.get("name", ""),
        "may_select": request.author.may_edit,
    }


def _page_with(token_key: str, passages: list[Passage]) -> int:
    """The number of the page that shows a token, or else 1."""
    for index, passage in enumerate(passages):
        if token_key in passage.by_key:
            return index // _PASSAGES_PER_PAGE + 1
    return 1
