"""A record's revisions; deleting it; and bringing either back."""

from itertools import zip_longest
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from lsdp.drafts.differences import differences
from lsdp.query.display.links import incoming_links, typeset_with_links
from lsdp.records import deleting
from lsdp.records.old_versions import new_ids_notice
from lsdp.records.saving import NeedsConsent
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.history import revisions
from lsdp.store.models import Record, Revision
from lsdp.web.access import StationRequest, station_view
from lsdp.web.parameters import number_parameter

_REVISIONS_PER_PAGE = 20
_DELETIONS_PER_PAGE = 100
_REFERRERS_SHOWN = 50


def history_context(request: StationRequest, store: Store, record: Record) -> dict[str, Any]:
    """The template context of a record's History tab: a page of revisions, each with what it changed."""
    newest_first = revisions.revisions_of(store, record.key)
    page = Paginator(newest_first, _REVISIONS_PER_PAGE).get_page(request.GET.get("page"))
    # One more than the page holds is read, to compare the last with.
    start = max(0, page.start_index() - 1)
    trees = [revisions.tree_of(store, revision) for revision in newest_first[start : page.end_index() + 1]]
    changes = [differences(old, new, store.model) if old else [] for new, old in zip_longest(trees, trees[1:])]
    return {"revisions": page, "changes": list(zip(page, changes, strict=False))}


def render_deleted_record(request: StationRequest, store: Store, key: int) -> HttpResponse:
    """The page at the URL of a deleted record."""
    revision = revisions.deletions(store).filter(record=key).first()
    if revision is None:
        raise Http404
    tree = revisions.tree_of(store, revision)
    context = {"revision": revision, "pieces": typeset_with_links(store, tree, 0)}
    return render(request, "history/gone.html", context, status=410)


@station_view(Role.READER)
def deleted(request: StationRequest, store: Store) -> HttpResponse:
    """List the deleted records."""
    page = Paginator(revisions.deletions(store).defer("tree"), _DELETIONS_PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "history/deleted.html", {"page": page})


@station_view(Role.EDITOR)
def delete(request: StationRequest, store: Store, key: int) -> HttpResponse:
    """Show what depends on a record, and delete it."""
    record = get_object_or_404(store.objects(Record), key=key)
    context: dict[str, Any] = {"record": record}
    if request.method == "POST":
        seen = number_parameter(request, "seen") or 0
        try:
            deleting.delete_record(store, key, seen, request.author, consents="anyway" in request.POST)
        except Refusal as refusal:
            context["refusal"] = refusal
        else:
            return redirect("record", request.station.name, key)
    links = incoming_links(store, record)
    context["dependants"] = deleting.dependants_of(store, record)
    context["links"] = links[:_REFERRERS_SHOWN]
    context["count"] = links.count()
    return render(request, "history/delete.html", context)


@require_POST
@station_view(Role.EDITOR)
def restore(request: StationRequest, store: Store, key: int) -> HttpResponse:
    """Bring back an earlier revision of a record, or a deleted record."""
    revision = get_object_or_404(store.objects(Revision), pk=key)
    try:
        restored = deleting.restore(store, revision, request.author, consents="anyway" in request.POST)
    except NeedsConsent as question:
        return render(request, "history/consent.html", {"refusal": question, "revision": revision})
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect("deleted-records", request.station.name)
    messages.success(request, _("Restored %(title)s.") % {"title": revision.title})
    if restored.new_ids:
        messages.warning(request, new_ids_notice(restored.new_ids))
    return redirect("record", request.station.name, restored.key)
