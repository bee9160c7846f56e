"""The workspace: the list of records beside the one that is open."""

from dataclasses import replace
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from customisation.errors import Refusal
from lsdp.quality.worklists import Worklist, worklist_of
from lsdp.query.display import links
from lsdp.query.display.source import source_pieces
from lsdp.query.guided.saved import members_of, types_of
from lsdp.query.search import listing
from lsdp.query.search.highlighting import Highlighter
from lsdp.query.search.languages import languages
from lsdp.query.search.letters import letters
from lsdp.registry.modules import modules, writing_page
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.store.rows.to_trees import read_record
from lsdp.store.sql import sql
from lsdp.web.access import StationRequest, station_view
from lsdp.web.parameters import field_in, number_in
from lsdp.web.views import editor, history, team

_MOST_LINKS = 500
_REFERRERS_SHOWN = 12


@station_view(Role.READER)
def workspace(request: StationRequest, store: Store, key: int | None = None, tab: str = "entry") -> HttpResponse:
    if tab in ("edit", "new") and not request.author.may_edit:
        raise PermissionDenied("This page needs the role of editor in this station.")
    record = None if key is None else store.objects(Record).select_related("document").filter(key=key).first()
    if key is not None and record is None:
        return history.gone(request, store, key)
    worklist = worklist_of(store, request.GET.get("work", ""), request.GET.get("check", ""))
    opening = "" if worklist else listing.opening_kind(store)
    wanted = list_request(request, worklist, record.element if record and opening else opening)
    context: dict[str, Any] = {
        "record": record,
        "tab": tab,
        "wanted": wanted,
        "model": store.model,
        "worklist": worklist,
        "writing_page": writing_page(store.model) or "new-record",
    }
    permissions = store.permissions_of(request.author)
    context["may_create"] = request.author.may_edit and (
        not permissions or permissions.may_create or bool(permissions.fields & store.model.records)
    )
    context["may_delete"] = request.author.may_edit and (
        not permissions or bool(record and record.element in permissions.fields)
    )
    context["tab_view"] = {"entry": "record", "new": "record-edit"}.get(tab, f"record-{tab}")
    part = request.htmx.target if request.htmx else None
    context["languages"] = [] if part else languages(store)
    if part != "record":
        context |= _list_context(store, wanted, record)
        if record is None and tab != "new" and part != "list" and context.get("lines"):
            context["record"] = record = context["lines"][0].record
            if "begin" in request.GET:
                return _begin(request, record)
            context["is_unchosen"] = True
    if tab == "new" and part != "list":
        context |= editor.opening(request, store, None)
    elif record and part != "list":
        with store.time_limit():
            sought = field_in(request) or (worklist.fields_in(store, record) if worklist else [])
        context |= _record_context(request, store, record, tab, wanted, sought) | {"sought": sought}
    templates = {"list": "records/list.html", "record": "records/record.html"}
    return render(request, templates.get(part or "", "records/workspace.html"), context)


@station_view(Role.READER)
def look_up(request: StationRequest, store: Store) -> HttpResponse:
    """Follows a cross-reference that is written as a word."""
    word = request.GET.get("word", "")
    if record := listing.record_named(store, word):
        return redirect("record", request.station.name, record.key)
    return redirect(reverse("records", args=[request.station.name], query={"q": word}))


def _begin(request: StationRequest, record: Record) -> HttpResponse:
    """A worklist opens at its first record: in the editor, for those who may edit."""
    view, query = "record-edit" if request.author.may_edit else "record", request.GET.dict()
    del query["begin"]
    return redirect(reverse(view, args=[request.station.name, record.key], query=query))


def list_request(request: StationRequest, worklist: Worklist | None, kind: str | None) -> listing.ListRequest:
    given = request.GET
    return listing.ListRequest(
        given.get("q", ""),
        given.get("kind", kind or ""),
        number_in(request, "from"),
        is_exact=bool(given.get("exact")),
        by_rhyme=bool(given.get("rhyme")),
        letter=given.get("at", "")[:10],
        within=worklist.records if worklist else None,
        language=given.get("lang", ""),
    )


def _list_context(store: Store, wanted: listing.ListRequest, record: Record | None) -> dict[str, Any]:
    counts, model = listing.kinds(store), store.model
    context: dict[str, Any] = {
        "kinds": [(name, model.label(name), count) for name, count in counts.items()],
        "new_kinds": [
            (name, model.label(name)) for name in sorted(model.customisation.records, key=lambda it: it not in counts)
        ],
        "types": [(each, members_of(each)) for each in types_of(store)],
        "total": sum(counts.values()),
        "listed": counts.get(wanted.kind, sum(counts.values())),
    }
    try:
        with store.time_limit():
            if wanted.within:
                pending = listing.listed(store, wanted)
                context["listed"] = pending.count()
                # The open record keeps its place in a worklist once it is mended, so that "next" goes on from there.
                if record and not pending.filter(key=record.key).exists():
                    wanted = replace(wanted, within=sql("{} UNION ALL SELECT {}", wanted.within, record.key))
                    context["done"] = record
            elif not wanted.search:
                context["letters"] = letters(store, wanted.kind, by_rhyme=wanted.by_rhyme)
            page = listing.list_page(store, wanted, around=record)
        return context | {"page": page, "lines": listing.lines(store, page.records, wanted.search)}
    except Refusal as refusal:
        return context | {"list_refusal": refusal}


def _record_context(
    request: StationRequest,
    store: Store,
    record: Record,
    tab: str,
    wanted: listing.ListRequest,
    sought: list[tuple[int, str]],
) -> dict[str, Any]:
    incoming = links.incoming(store, record)
    context: dict[str, Any] = {
        "label": store.model.label(record.element),
        **editor.problems_of(store, record),
        "incoming_count": incoming.count(),
        "homograph": listing.homograph_numbers(store, [record]).get(record.key),
    }
    if tab == "edit" or (tab == "source" and request.author.may_edit):
        return context | editor.opening(request, store, record, is_source=tab == "source", sought=sought)
    if tab == "history":
        return context | history.of_record(request, store, record)
    element = read_record(store, record.key)
    if tab == "review":
        pieces = links.typeset_with_links(store, element, record.document_id)
        return context | team.of_record(request, store, record) | {"pieces": pieces}
    if tab == "source":
        return context | {"source": source_pieces(store, record.document, [element])}
    if tab == "links":
        outgoing = links.outgoing(store, element, record.document_id)
        return context | {"outgoing": outgoing[:_MOST_LINKS], "incoming": incoming[:_MOST_LINKS]}
    referrers = list(dict.fromkeys(link.record for link in incoming[:_MOST_LINKS] if link.record))
    pieces = links.typeset_with_links(store, element, record.document_id)
    return context | {
        "pieces": list(Highlighter(wanted.search).pieces(pieces)) if wanted.search else pieces,
        "panels": [each for module in modules() for each in module.panels(request, store, record)],
        "referrers": referrers[:_REFERRERS_SHOWN],
        "has_more_referrers": len(referrers) > _REFERRERS_SHOWN,
    }
