"""The workspace: the list of records beside the one that is open."""

from dataclasses import replace
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from customisation.errors import Refusal
from lsdp.quality.worklists import Worklist, worklist_of
from lsdp.query.display import links
from lsdp.query.display.source import source_pieces
from lsdp.query.guided.saved import members_of, types_of
from lsdp.query.search import listing
from lsdp.query.search.highlighting import Highlighter
from lsdp.query.search.languages import languages
from lsdp.query.search.letters import letters
from lsdp.registry.modules import installed_modules, writing_page
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.store.rows.to_trees import read_record
from lsdp.store.sql import sql
from lsdp.web.access import StationRequest, station_view
from lsdp.web.parameters import linked_fields, number_parameter
from lsdp.web.views import editor, history, team

MAX_LETTER_LENGTH = 10
_MAX_LINKS = 500
_REFERRERS_SHOWN = 12
# The part of the page that htmx asks for, by the ID of its target.
_PART_TEMPLATES = {"list": "records/list.html", "record": "records/record.html"}
# The routes of the tabs that are not named record-<tab>.
_TAB_ROUTES = {"entry": "record", "new": "record-edit"}


@station_view(Role.READER)
def workspace(request: StationRequest, store: Store, key: int | None = None, tab: str = "entry") -> HttpResponse:
    """Show the list and one tab of a record, or with htmx just one of them. Without a key, the first record opens."""
    if tab in ("edit", "new") and not request.author.may_edit:
        raise PermissionDenied(_("This page needs the role of editor in this station."))
    record = None
    if key is not None:
        record = store.objects(Record).select_related("document").filter(key=key).first()
        if record is None:
            return history.render_deleted_record(request, store, key)

    worklist = worklist_of(store, request.GET.get("work", ""), request.GET.get("check", ""))
    default_kind = "" if worklist else listing.opening_kind(store)
    if record and default_kind:
        default_kind = record.element
    wanted = read_list_request(request, worklist, default_kind)
    part = request.htmx.target if request.htmx else None
    context: dict[str, Any] = {
        "record": record,
        "tab": tab,
        "tab_view": _TAB_ROUTES.get(tab, f"record-{tab}"),
        "wanted": wanted,
        "model": store.model,
        "worklist": worklist,
        "writing_page": writing_page(store.model) or "new-record",
        "languages": [] if part else languages(store),
        **_permissions_context(request, store, record),
    }

    if part != "record":
        context |= _list_context(store, wanted, record)
    if part == "list":
        return render(request, _PART_TEMPLATES["list"], context)

    if record is None and tab != "new" and context.get("lines"):
        record = context["lines"][0].record
        if "begin" in request.GET:
            return _begin_worklist(request, record)
        context["record"] = record
        context["is_unchosen"] = True
    if tab == "new":
        context |= editor.open_editor(request, store, None)
    elif record:
        sought = _sought_fields(request, store, record, worklist)
        context |= _record_context(request, store, record, tab, wanted, sought)
        context["sought"] = sought
    return render(request, _PART_TEMPLATES.get(part or "", "records/workspace.html"), context)


@station_view(Role.READER)
def look_up(request: StationRequest, store: Store) -> HttpResponse:
    """Follow a cross-reference that is written as a word. Failing that, search for the word."""
    word = request.GET.get("word", "")
    if record := listing.record_by_headword(store, word):
        return redirect("record", request.station.name, record.key)
    return redirect(reverse("records", args=[request.station.name], query={"q": word}))


def read_list_request(
    request: StationRequest, worklist: Worklist | None, default_kind: str | None
) -> listing.ListRequest:
    """Which records the query string asks for."""
    parameters = request.GET
    return listing.ListRequest(
        parameters.get("q", ""),
        parameters.get("kind", default_kind or ""),
        number_parameter(request, "from"),
        is_exact=bool(parameters.get("exact")),
        by_rhyme=bool(parameters.get("rhyme")),
        letter=parameters.get("at", "")[:MAX_LETTER_LENGTH],
        within=worklist.records if worklist else None,
        language=parameters.get("lang", ""),
    )


def _permissions_context(request: StationRequest, store: Store, record: Record | None) -> dict[str, bool]:
    """Whether to offer New and Delete. A custom role may edit some fields only."""
    may_edit = request.author.may_edit
    permissions = store.permissions_of(request.author)
    if not may_edit or not permissions:
        return {"may_create": may_edit, "may_delete": may_edit}
    return {
        "may_create": permissions.may_create or bool(permissions.fields & store.model.records),
        "may_delete": record is not None and record.element in permissions.fields,
    }


def _begin_worklist(request: StationRequest, record: Record) -> HttpResponse:
    """Open a worklist at its first record: in the editor, for those who may edit."""
    route = "record-edit" if request.author.may_edit else "record"
    query = request.GET.dict()
    del query["begin"]
    return redirect(reverse(route, args=[request.station.name, record.key], query=query))


def _sought_fields(
    request: StationRequest, store: Store, record: Record, worklist: Worklist | None
) -> list[tuple[int, str]]:
    """The fields to point out: that which a link leads to, or those that put the record on the worklist."""
    if linked := linked_fields(request):
        return linked
    if not worklist:
        return []
    with store.time_limit():
        return worklist.fields_in(store, record)


def _list_context(store: Store, wanted: listing.ListRequest, record: Record | None) -> dict[str, Any]:
    model = store.model
    counts = listing.record_counts(store)
    total = sum(counts.values())
    used_kinds_first = sorted(model.customisation.records, key=lambda name: name not in counts)
    context: dict[str, Any] = {
        "kinds": [(name, model.label(name), count) for name, count in counts.items()],
        "new_kinds": [(name, model.label(name)) for name in used_kinds_first],
        "types": [(record_type, members_of(record_type)) for record_type in types_of(store)],
        "total": total,
        "listed": counts.get(wanted.kind, total),
    }
    try:
        with store.time_limit():
            if wanted.within:
                pending = listing.listed_records(store, wanted)
                context["listed"] = pending.count()
                # The open record keeps its place in a worklist once it is mended, so that "next" goes on from there.
                if record and not pending.filter(key=record.key).exists():
                    wanted = replace(wanted, within=sql("{} UNION ALL SELECT {}", wanted.within, record.key))
                    context["done"] = record
            elif not wanted.search:
                context["letters"] = letters(store, wanted.kind, by_rhyme=wanted.by_rhyme)
            page = listing.list_page(store, wanted, around=record)
        return context | {"page": page, "lines": listing.list_lines(store, page.records, wanted.search)}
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
    incoming = links.incoming_links(store, record)
    context: dict[str, Any] = {
        "label": store.model.label(record.element),
        **editor.problems_context(store, record),
        "incoming_count": incoming.count(),
        "homograph": listing.homograph_numbers(store, [record]).get(record.key),
    }
    if tab == "edit" or (tab == "source" and request.author.may_edit):
        return context | editor.open_editor(request, store, record, is_source=tab == "source", sought=sought)
    if tab == "history":
        return context | history.history_context(request, store, record)

    tree = read_record(store, record.key)
    if tab == "source":
        return context | {"source": source_pieces(store, record.document, [tree])}
    if tab == "links":
        outgoing = links.outgoing_links(store, tree, record.document_id)
        return context | {"outgoing": outgoing[:_MAX_LINKS], "incoming": incoming[:_MAX_LINKS]}

    pieces = links.typeset_with_links(store, tree, record.document_id)
    if tab == "review":
        return context | team.review_context(store, record) | {"pieces": pieces}
    referrers = list(dict.fromkeys(link.record for link in incoming[:_MAX_LINKS] if link.record))
    return context | {
        "pieces": list(Highlighter(wanted.search).pieces(pieces)) if wanted.search else pieces,
        "panels": [panel for module in installed_modules() for panel in module.panels(request, store, record)],
        "referrers": referrers[:_REFERRERS_SHOWN],
        "has_more_referrers": len(referrers) > _REFERRERS_SHOWN,
    }
