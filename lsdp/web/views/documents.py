"""A document's frame: its header, and whatever else lies outside the records."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from lsdp.markup.tree import Doctype, Verbatim
from lsdp.query.display.source import source_pieces
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import Document, Record
from lsdp.store.reading.outline import read_document
from lsdp.store.writing.removal import links_into, remove_document
from lsdp.transfer.dumping.selection import select, with_key
from lsdp.web.access import StationRequest, station_view
from lsdp.web.parameters import number_in

_REFERRERS_SHOWN = 20


@station_view(Role.READER)
def document(request: StationRequest, store: Store, key: int) -> HttpResponse:
    found, row = get_object_or_404(store.objects(Document), pk=key), number_in(request, "row")
    parts = (part for part in read_document(store, key, only=()) if not isinstance(part, Doctype | Verbatim))
    context = {
        "document": found,
        "records": store.objects(Record).filter(document=found).count(),
        "source": source_pieces(store, found, select(parts, with_key(row)) if row else parts),
        "is_excerpt": bool(row),
        "links": links_into(store, found)[:_REFERRERS_SHOWN],
    }
    return render(request, "documents/document.html", context)


@require_POST
@station_view(Role.ADMIN)
def delete(request: StationRequest, store: Store, key: int) -> HttpResponse:
    found = get_object_or_404(store.objects(Document), pk=key)
    try:
        if request.POST.get("name", "").strip() != found.name:
            raise Refusal(f"Nothing was deleted. To delete the document, type its name: {found.name}")
        remove_document(store, found, request.author)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect("document", request.station.name, key)
    messages.success(request, f"Deleted {found.name}.")
    return redirect("load", request.station.name)
