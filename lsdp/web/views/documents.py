"""A document's frame: its header, and whatever else lies outside the records."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from customisation.errors import Refusal
from lsdp.markup.tree import Doctype, Verbatim
from lsdp.query.display.source import source_pieces
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import Document, Record
from lsdp.store.reading.outline import read_document
from lsdp.store.writing.removal import links_into, remove_document
from lsdp.transfer.dumping.selection import select_with_ancestors, with_key
from lsdp.web.access import StationRequest, station_view
from lsdp.web.parameters import number_parameter

_REFERRERS_SHOWN = 20


@station_view(Role.READER)
def document(request: StationRequest, store: Store, key: int) -> HttpResponse:
    """Show the source of a document's frame, or with `row`, of just that element."""
    document = get_object_or_404(store.objects(Document), pk=key)
    row = number_parameter(request, "row")
    parts = (part for part in read_document(store, key, only=()) if not isinstance(part, Doctype | Verbatim))
    shown_parts = select_with_ancestors(parts, with_key(row)) if row else parts
    context = {
        "document": document,
        "records": store.objects(Record).filter(document=document).count(),
        "source": source_pieces(store, document, shown_parts),
        "is_excerpt": bool(row),
        "links": links_into(store, document)[:_REFERRERS_SHOWN],
    }
    return render(request, "documents/document.html", context)


@require_POST
@station_view(Role.ADMIN)
def delete(request: StationRequest, store: Store, key: int) -> HttpResponse:
    """Delete a document with its records, once the user has typed its name."""
    document = get_object_or_404(store.objects(Document), pk=key)
    try:
        if request.POST.get("name", "").strip() != document.name:
            message = _("Nothing was deleted. To delete the document, type its name: %(name)s")
            raise Refusal(message % {"name": document.name})
        remove_document(store, document, request.author)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect("document", request.station.name, key)
    messages.success(request, _("Deleted %(name)s.") % {"name": document.name})
    return redirect("load", request.station.name)
