"""The workspace: the list of records beside the one that is open."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from lsdp.query import links, listing
from lsdp.query.source import source_pieces
from lsdp.store.access import Role
from lsdp.store.assembly import read_record
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.web.access import StationRequest, station_view
from lsdp.web.parameters import number_in
from lsdp.web.views import editor, history

_MOST_LINKS = 500
_REFERRERS_SHOWN = 12


@station_view(Role.READER)
def workspace(request: StationRequest, store: Store, key: int | None = None, tab: str = "entry") -> HttpResponse:
    if tab in ("edit", "new") and not request.author.may_edit:
        raise PermissionDenied("This page needs the role of editor in this station.")
    record = None if key is None else store.objects(Record).select_related("document").filter(key=key).first()
    if key is not None and record is None:
        return history.gone(request, store, key)
    wanted = listing.ListRequest(request.GET.get("q", ""), request.GET.get("kind", ""), number_in(request, "from"))
    context: dict[str, Any] = {"record": record, "tab": tab, "wanted": wanted, "model": store.model}
    context["tab_view"] = {"entry": "record", "new": "record-edit"}.get(tab, f"record-{tab}")
    part = request.htmx.target if request.htmx else None
    if part != "record":
        context["page"] = page = listing.list_page(store, wanted, around=record)
        counts = listing.kinds(store)
        context["kinds"] = [(name, store.model.label(name), count) for name, count in counts.items()]
        context["new_kinds"] = [(name, store.model.label(name)) for name in store.model.customisation.records]
        context["total"] = sum(counts.values())
        context["listed"] = counts.get(wanted.kind, context["total"])
        if record is None and tab != "new" and part != "list" and page.records:
            context["record"] = record = page.records[0]
            context["is_unchosen"] = True
    if tab == "new" and part != "list":
        context |= editor.opening(request, store, None)
    elif record and part != "list":
        context |= _record_context(request, store, record, tab)
    templates = {"list": "records/list.html", "record": "records/record.html"}
    return render(request, templates.get(part or "", "records/workspace.html"), context)


@station_view(Role.READER)
def look_up(request: StationRequest, store: Store) -> HttpResponse:
    """Follows a cross-reference that is written as a word."""
    word = request.GET.get("word", "")
    if record := listing.record_named(store, word):
        return redirect("record", request.station.name, record.key)
    return redirect(reverse("records", args=[request.station.name], query={"q": word}))


def _record_context(request: StationRequest, store: Store, record: Record, tab: str) -> dict[str, Any]:
    incoming = links.incoming(store, record)
    context: dict[str, Any] = {
        "label": store.model.label(record.element),
        **editor.problems_of(store, record),
        "incoming_count": incoming.count(),
    }
    if tab == "edit" or (tab == "source" and request.author.may_edit):
        return context | editor.opening(request, store, record, is_source=tab == "source")
    if tab == "history":
        return context | history.of_record(request, store, record)
    element = read_record(store, record.key)
    if tab == "source":
        return context | {"source": source_pieces(store, record.document, [element])}
    if tab == "links":
        outgoing = links.outgoing(store, element, record.document_id)
        return context | {"outgoing": outgoing[:_MOST_LINKS], "incoming": incoming[:_MOST_LINKS]}
    referrers = list(dict.fromkeys(link.record for link in incoming[:_MOST_LINKS] if link.record))
    return context | {
        "pieces": links.typeset_with_links(store, element, record.document_id),
        "referrers": referrers[:_REFERRERS_SHOWN],
        "has_more_referrers": len(referrers) > _REFERRERS_SHOWN,
    }
