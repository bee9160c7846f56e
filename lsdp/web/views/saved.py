"""Saved queries, rules and types."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from lsdp.query.guided import saved as actions
from lsdp.query.guided.querystring import querystring_of, read_query
from lsdp.query.guided.results import count
from lsdp.query.guided.wording import sentence
from lsdp.records.from_type import line_to
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import SavedQuery
from lsdp.web.access import StationRequest, station_view
from lsdp.web.parameters import number_in

Kind = SavedQuery.Kind


@station_view(Role.READER)
def index(request: StationRequest, store: Store) -> HttpResponse:
    found = store.objects(SavedQuery).exclude(kind=Kind.TYPE).order_by("name")
    return render(request, "queries/saved.html", {"queries": [_described(store, each) for each in found]})


@station_view(Role.READER)
def types(request: StationRequest, store: Store) -> HttpResponse:
    """Each type comes after the one that it inherits from."""
    every, ordered = actions.types_of(store), []
    waiting = [(each, 0) for each in reversed(every) if not each.parent_id]
    while waiting:
        kind, depth = waiting.pop()
        can_start = bool(line_to(store.model, actions.element_of(kind)))
        ordered.append(_described(store, kind) | {"depth": range(depth), "can_start": can_start})
        waiting += ((each, depth + 1) for each in reversed(every) if each.parent_id == kind.pk)
    return render(request, "queries/types.html", {"types": ordered})


@station_view(Role.READER)
def run(request: StationRequest, store: Store, key: int) -> HttpResponse:
    found = get_object_or_404(store.objects(SavedQuery), pk=key)
    return redirect(f"{reverse('query', args=[request.station.name])}?{found.address}&saved={found.pk}")


@station_view(Role.EDITOR)
def save(request: StationRequest, store: Store) -> HttpResponse:
    """The address holds the query, and may name a saved one to replace, or the kind to suggest."""
    earlier = store.objects(SavedQuery).filter(pk=number_in(request, "saved") or 0).first()
    saved = earlier or SavedQuery(kind=request.GET.get("kind") or Kind.QUERY)
    context: dict[str, Any] = {"saved": saved, "earlier": earlier and earlier.name}
    try:
        query = read_query(store.model, request.GET.urlencode())
        context |= {"sentence": sentence(store, query), "query": query}
        context["parents"] = [each for each in actions.types_of(store, query.element) if each != earlier]
        if request.method == "POST":
            context["saved"] = saved = _posted(request, saved, querystring_of(query))
            actions.save_query(store, saved, request.author)
            messages.success(request, f"Saved {saved.name} for the team.")
            return redirect("query-types" if saved.kind == Kind.TYPE else "saved-queries", request.station.name)
    except Refusal as refusal:
        context["refusal"] = refusal
    return render(request, "queries/save.html", context)


@require_POST
@station_view(Role.EDITOR)
def delete(request: StationRequest, store: Store, key: int) -> HttpResponse:
    found = get_object_or_404(store.objects(SavedQuery), pk=key)
    try:
        actions.delete_query(store, found, request.author)
        messages.success(request, f"Deleted {found.name}. No record was touched.")
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect("query-types" if found.kind == Kind.TYPE else "saved-queries", request.station.name)


@require_POST
@station_view(Role.EDITOR)
def release(request: StationRequest, store: Store, key: int, row: int) -> HttpResponse:
    kind = get_object_or_404(store.objects(SavedQuery), pk=key)
    try:
        actions.release(store, kind, row, request.author)
        messages.success(request, f"Released from the type {kind.name}.")
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect(reverse("quality", args=[request.station.name], query={"code": f"type-{key}"}))


def _posted(request: StationRequest, saved: SavedQuery, address: str) -> SavedQuery:
    posted = request.POST
    saved = SavedQuery() if "copy" in posted else saved
    saved.name, saved.note, saved.address = posted.get("name", "").strip(), posted.get("note", "").strip(), address
    saved.kind = kind if (kind := posted.get("kind", "")) in Kind.values else Kind.QUERY
    parent = posted.get("parent", "")[:9]
    saved.parent_id = int(parent) if parent.isdecimal() and saved.kind == Kind.TYPE else None
    return saved


def _described(store: Store, saved: SavedQuery) -> dict[str, Any]:
    try:
        query = read_query(store.model, saved.address)
        members = actions.members_of(saved) if saved.kind == Kind.TYPE else query
        with store.time_limit(3):
            return {
                "saved": saved,
                "sentence": sentence(store, query),
                "members": members,
                "count": count(store, members),
            }
    except Refusal as refusal:
        return {"saved": saved, "sentence": str(refusal)}
