"""Saved queries, rules and types."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from lsdp.query.guided import saved
from lsdp.query.guided.querystring import querystring_of, read_query
from lsdp.query.guided.results import count
from lsdp.query.guided.wording import describe_query
from lsdp.records.from_type import names_down_to
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import SavedQuery
from lsdp.web.access import StationRequest, station_view
from lsdp.web.parameters import number_parameter

Kind = SavedQuery.Kind

# A list counts the results of many queries, so each gets little time.
_COUNT_SECONDS = 3
_MAX_KEY_DIGITS = 9


@station_view(Role.READER)
def index(request: StationRequest, store: Store) -> HttpResponse:
    """List the saved queries and rules."""
    queries = store.objects(SavedQuery).exclude(kind=Kind.TYPE).order_by("name")
    return render(request, "queries/saved.html", {"queries": [_describe(store, query) for query in queries]})


@station_view(Role.READER)
def types(request: StationRequest, store: Store) -> HttpResponse:
    """List the types, each after the one that it inherits from."""
    # The last on the stack is taken first.
    backwards = list(reversed(saved.types_of(store)))
    stack = [(root, 0) for root in backwards if not root.parent_id]
    rows = []
    while stack:
        record_type, depth = stack.pop()
        can_start = bool(names_down_to(store.model, saved.element_of(record_type)))
        rows.append(_describe(store, record_type) | {"depth": range(depth), "can_start": can_start})
        stack += [(child, depth + 1) for child in backwards if child.parent_id == record_type.pk]
    return render(request, "queries/types.html", {"types": rows})


@station_view(Role.READER)
def run(request: StationRequest, store: Store, key: int) -> HttpResponse:
    """Open a saved query in the builder."""
    saved_query = get_object_or_404(store.objects(SavedQuery), pk=key)
    builder_url = reverse("query", args=[request.station.name])
    return redirect(f"{builder_url}?{saved_query.address}&saved={saved_query.pk}")


@station_view(Role.EDITOR)
def save(request: StationRequest, store: Store) -> HttpResponse:
    """Save the query in the URL, which may also name a saved one to replace, or the kind to suggest."""
    earlier = store.objects(SavedQuery).filter(pk=number_parameter(request, "saved") or 0).first()
    saved_query = earlier or SavedQuery(kind=request.GET.get("kind") or Kind.QUERY)
    context: dict[str, Any] = {"earlier": earlier.name if earlier else None}
    try:
        query = read_query(store.model, request.GET.urlencode())
        context["sentence"] = describe_query(store, query)
        context["query"] = query
        context["parents"] = [parent for parent in saved.types_of(store, query.element) if parent != earlier]
        if request.method == "POST":
            if "copy" in request.POST:
                saved_query = SavedQuery()
            _fill_from_post(request, saved_query, querystring_of(query))
            saved.save_query(store, saved_query, request.author)
            messages.success(request, _("Saved %(name)s for the team.") % {"name": saved_query.name})
            return _redirect_to_list(request, saved_query)
    except Refusal as refusal:
        context["refusal"] = refusal
    context["saved"] = saved_query
    return render(request, "queries/save.html", context)


@require_POST
@station_view(Role.EDITOR)
def delete(request: StationRequest, store: Store, key: int) -> HttpResponse:
    """Delete a saved query, a rule or a type."""
    saved_query = get_object_or_404(store.objects(SavedQuery), pk=key)
    try:
        saved.delete_query(store, saved_query, request.author)
    except Refusal as refusal:
        messages.error(request, str(refusal))
    else:
        messages.success(request, _("Deleted %(name)s. No record was touched.") % {"name": saved_query.name})
    return _redirect_to_list(request, saved_query)


@require_POST
@station_view(Role.EDITOR)
def release(request: StationRequest, store: Store, key: int, row: int) -> HttpResponse:
    """Stop holding an element to a type."""
    record_type = get_object_or_404(store.objects(SavedQuery), pk=key)
    try:
        saved.remove_type_member(store, record_type, row, request.author)
    except Refusal as refusal:
        messages.error(request, str(refusal))
    else:
        messages.success(request, _("Released from the type %(name)s.") % {"name": record_type.name})
    return redirect(reverse("quality", args=[request.station.name], query={"code": f"type-{key}"}))


def _redirect_to_list(request: StationRequest, saved_query: SavedQuery) -> HttpResponse:
    route = "query-types" if saved_query.kind == Kind.TYPE else "saved-queries"
    return redirect(route, request.station.name)


def _fill_from_post(request: StationRequest, saved_query: SavedQuery, querystring: str) -> None:
    kind = request.POST.get("kind", "")
    parent = request.POST.get("parent", "")[:_MAX_KEY_DIGITS]
    saved_query.name = request.POST.get("name", "").strip()
    saved_query.note = request.POST.get("note", "").strip()
    saved_query.address = querystring
    saved_query.kind = kind if kind in Kind.values else Kind.QUERY
    saved_query.parent_id = int(parent) if parent.isdecimal() and kind == Kind.TYPE else None


def _describe(store: Store, saved_query: SavedQuery) -> dict[str, Any]:
    """A row of a list: the query in words with its count, or else why it cannot be run."""
    try:
        query = read_query(store.model, saved_query.address)
        members = saved.members_of(saved_query) if saved_query.kind == Kind.TYPE else query
        with store.time_limit(_COUNT_SECONDS):
            return {
                "saved": saved_query,
                "sentence": describe_query(store, query),
                "members": members,
                "count": count(store, members),
            }
    except Refusal as refusal:
        return {"saved": saved_query, "sentence": str(refusal)}
