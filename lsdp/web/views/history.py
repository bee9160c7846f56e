"""A record's revisions; deleting it; and bringing either back."""

from itertools import zip_longest
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from lsdp.drafts.differences import differences
from lsdp.query.display.links import incoming, typeset_with_links
from lsdp.records import deleting
from lsdp.records.old_versions import new_ids_notice
from lsdp.records.saving import NeedsConsent
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.history import revisions as history
from lsdp.store.models import Record, Revision
from lsdp.web.access import StationRequest, station_view
from lsdp.web.parameters import number_in

_PER_PAGE = 20
_REFERRERS_SHOWN = 50


def of_record(request: StationRequest, store: Store, record: Record) -> dict[str, Any]:
    revisions = history.revisions(store, record.key)
    page = Paginator(revisions, _PER_PAGE).get_page(request.GET.get("page"))
    trees = [history.tree_of(store, each) for each in revisions[max(0, page.start_index() - 1) : page.end_index() + 1]]
    pairs = zip_longest(trees, trees[1:])
    changes = [differences(old, new, store.model) if old else [] for new, old in pairs]
    return {"revisions": page, "changes": list(zip(page, changes, strict=False))}


def gone(request: StationRequest, store: Store, key: int) -> HttpResponse:
    """The page at the address of a deleted record."""
    revision = history.deletions(store).filter(record=key).first()
    if revision is None:
        raise Http404
    context = {"revision": revision, "pieces": typeset_with_links(store, history.tree_of(store, revision), 0)}
    return render(request, "history/gone.html", context, status=410)


@station_view(Role.READER)
def deleted(request: StationRequest, store: Store) -> HttpResponse:
    page = Paginator(history.deletions(store).defer("tree"), _PER_PAGE * 5).get_page(request.GET.get("page"))
    return render(request, "history/deleted.html", {"page": page})


@station_view(Role.EDITOR)
def delete(request: StationRequest, store: Store, key: int) -> HttpResponse:
    record = get_object_or_404(store.objects(Record), key=key)
    context: dict[str, Any] = {"record": record}
    if request.method == "POST":
        try:
            seen, consents = number_in(request, "seen") or 0, "anyway" in request.POST
            deleting.delete_record(store, key, seen, request.author, consents=consents)
            return redirect("record", request.station.name, key)
        except Refusal as refusal:
            context["refusal"] = refusal
    links, context["dependants"] = incoming(store, record), deleting.dependants_of(store, record)
    return render(request, "history/delete.html", context | {"links": links[:_REFERRERS_SHOWN], "count": links.count()})


@require_POST
@station_view(Role.EDITOR)
def restore(request: StationRequest, store: Store, key: int) -> HttpResponse:
    revision = get_object_or_404(store.objects(Revision), pk=key)
    try:
        restored = deleting.restore(store, revision, request.author, consents="anyway" in request.POST)
    except NeedsConsent as question:
        return render(request, "history/consent.html", {"refusal": question, "revision": revision})
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect("deleted-records", request.station.name)
    messages.success(request, f"Restored {revision.title}.")
    if restored.new_ids:
        messages.warning(request, new_ids_notice(restored.new_ids))
    return redirect("record", request.station.name, restored.key)
