"""The workspace: the list of records beside the one that is open."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from lsdp.query import links, listing
from lsdp.query.source import source_pieces
from lsdp.query.typesetting import typeset
from lsdp.store.access import Role
from lsdp.store.assembly import read_record
from lsdp.store.database import Store
from lsdp.store.models import Problem, Record, in_file_order
from lsdp.web.access import StationRequest, station_view
from lsdp.web.parameters import number_in

_MOST_LINKS = 500
_REFERRERS_SHOWN = 12
_PROBLEMS_SHOWN = 20


@station_view(Role.READER)
def workspace(request: StationRequest, store: Store, key: int | None = None, tab: str = "entry") -> HttpResponse:
    record = None if key is None else get_object_or_404(store.objects(Record).select_related("document"), key=key)
    wanted = listing.ListRequest(request.GET.get("q", ""), request.GET.get("kind", ""), number_in(request, "from"))
    context: dict[str, Any] = {"record": record, "tab": tab, "wanted": wanted, "model": store.model}
    context["tab_view"] = "record" if tab == "entry" else f"record-{tab}"
    part = request.htmx.target if request.htmx else None
    if part != "record":
        context["page"] = page = listing.list_page(store, wanted, around=record)
        counts = listing.kinds(store)
        context["kinds"] = [(name, store.model.label(name), count) for name, count in counts.items()]
        context["total"] = sum(counts.values())
        context["listed"] = counts.get(wanted.kind, context["total"])
        if record is None and part != "list" and page.records:
            context["record"] = record = page.records[0]
            context["is_unchosen"] = True
    if record and part != "list":
        context |= _record_context(store, record, tab)
    templates = {"list": "records/list.html", "record": "records/record.html"}
    return render(request, templates.get(part or "", "records/workspace.html"), context)


@station_view(Role.READER)
def look_up(request: StationRequest, store: Store) -> HttpResponse:
    """Follows a cross-reference that is written as a word."""
    word = request.GET.get("word", "")
    if record := listing.record_named(store, word):
        return redirect("record", request.station.name, record.key)
    return redirect(reverse("records", args=[request.station.name], query={"q": word}))


def _record_context(store: Store, record: Record, tab: str) -> dict[str, Any]:
    element, incoming = read_record(store, record.key), links.incoming(store, record)
    problems = in_file_order(store.objects(Problem).filter(record=record))
    context: dict[str, Any] = {
        "label": store.model.label(record.element),
        "problems": problems[:_PROBLEMS_SHOWN],
        "problem_count": problems.count(),
        "incoming_count": incoming.count(),
    }
    if tab == "source":
        return context | {"source": source_pieces(store, record.document, [element])}
    outgoing = links.outgoing(store, element, record.document_id)
    if tab == "links":
        return context | {"outgoing": outgoing[:_MOST_LINKS], "incoming": incoming[:_MOST_LINKS]}
    referrers = list(dict.fromkeys(link.record for link in incoming[:_MOST_LINKS] if link.record))
    return context | {
        "pieces": typeset(element, store.model, {each.written: each.target for each in outgoing if each.target}),
        "referrers": referrers[:_REFERRERS_SHOWN],
        "has_more_referrers": len(referrers) > _REFERRERS_SHOWN,
    }
