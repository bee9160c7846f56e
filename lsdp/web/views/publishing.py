"""A station for outsiders: its public pages, and any list on paper."""

from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from customisation.private_fields import private_fields_of
from lsdp.quality.worklists import worklist_of
from lsdp.query.display.typesetting import without_links
from lsdp.query.publishing import Article, articles, by_letter, describe_private_field, public_letters, search_public
from lsdp.query.search import listing
from lsdp.query.search.highlighting import Highlighter
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.web.access import StationRequest, public_view, station_view
from lsdp.web.forms.members import PublishingForm
from lsdp.web.parameters import number_parameter
from lsdp.web.views.media import media_response
from lsdp.web.views.records import MAX_LETTER_LENGTH, read_list_request

# A browser lays out so many entries in reasonable time. A longer list is printed in volumes.
_VOLUME_SIZE = 10_000
_MAX_VOLUME = 10**6


@public_view
def read(request: StationRequest, store: Store) -> HttpResponse:
    """Show a page of the public dictionary, or of the results of a search in it."""
    start = number_parameter(request, "from")
    letter = request.GET.get("at", "")[:MAX_LETTER_LENGTH]
    wanted = listing.ListRequest(request.GET.get("q", ""), _main_kind(store), start, letter=letter)
    context: dict[str, Any] = _public_context(store) | {"wanted": wanted, "is_front": not request.GET}
    if search := wanted.search:
        start = start or 0
        records, has_more = search_public(store, search, start, listing.PAGE_SIZE)
        highlighted = [
            replace(article, pieces=list(Highlighter(search).pieces(article.pieces)))
            for article in articles(store, records)
        ]
        context["sections"] = [("", highlighted)] if highlighted else []
        context["previous"] = max(0, start - listing.PAGE_SIZE) if start else None
        context["next"] = start + listing.PAGE_SIZE if has_more else None
    else:
        page = listing.list_page(store, wanted)
        context["sections"] = list(by_letter(store, articles(store, page.records)))
        context["previous"] = page.previous
        context["next"] = page.next
    return render(request, "public/read.html", context)


@public_view
def entry(request: StationRequest, store: Store, key: int) -> HttpResponse:
    """Show one public entry."""
    return render(request, "public/entry.html", _public_context(store) | {"article": _article_or_404(store, key)})


@public_view
def illustration(request: StationRequest, store: Store, key: int, name: str) -> HttpResponse:
    """Send a picture or a recording. It is public only where a public entry shows it."""
    article = _article_or_404(store, key)
    if not any(piece.kind in ("image", "audio") and piece.text == name for piece in article.pieces):
        raise Http404
    return media_response(request, store, name)


@station_view(Role.READER)
def on_paper(request: StationRequest, store: Store) -> HttpResponse:
    """Lay out one volume of a list for printing."""
    worklist = worklist_of(store, request.GET.get("work", ""), request.GET.get("check", ""))
    wanted = read_list_request(request, worklist, "" if worklist else _main_kind(store))
    volume = number_parameter(request, "volume") or 1
    start = (min(volume, _MAX_VOLUME) - 1) * _VOLUME_SIZE
    with store.time_limit():
        records, total = listing.sorted_records(store, wanted, start, _VOLUME_SIZE)
    printed = (replace(article, pieces=without_links(article.pieces)) for article in articles(store, records))
    volume_count = (total - 1) // _VOLUME_SIZE + 1

    subtitle = ""
    if worklist:
        subtitle = worklist.title
    elif wanted.search:
        subtitle = _("Entries with “%(text)s”") % {"text": wanted.text}
    context = {
        "sections": list(by_letter(store, printed, by_rhyme=wanted.by_rhyme)),
        "language": store.model.customisation.station.language or "",
        "subtitle": subtitle,
        "volumes": range(1, volume_count + 1),
        "volume": volume,
    }
    return render(request, "public/paper.html", context)


@station_view(Role.ADMIN)
def publish(request: StationRequest, store: Store) -> HttpResponse:
    """Open a station to the public, or close it, and list the fields that stay private."""
    form = PublishingForm(request.POST or None, instance=request.station)
    if form.is_valid():
        station = form.save(commit=False)
        station.save(update_fields=form.fields)
        if station.is_public:
            messages.success(request, _("Anyone can now read it."))
        else:
            messages.success(request, _("Saved. Only members can read it."))
        return redirect("publish", station.name)
    private_fields = private_fields_of(store.model.customisation)
    context = {
        "form": form,
        "address": request.build_absolute_uri(reverse("read", args=[request.station.name])),
        "withheld": [(field.element, describe_private_field(store.model, field)) for field in private_fields],
    }
    return render(request, "public/publish.html", context)


def _article_or_404(store: Store, key: int) -> Article:
    """The public form of a record. A record that is wholly private has none."""
    record = get_object_or_404(store.objects(Record), key=key)
    article = next(iter(articles(store, [record])), None)
    if article is None:
        raise Http404
    return article


def _main_kind(store: Store) -> str:
    """The record element to list, or "" for all. Records with only an ID, such as synsets, are reached by links."""
    if main := store.model.customisation.station.main:
        return main
    kinds = listing.record_counts(store)
    if len(kinds) <= 1:
        return ""
    with_headwords = [kind for kind in kinds if _first_headword(store, kind)]
    return with_headwords[0] if len(with_headwords) == 1 else ""


def _first_headword(store: Store, kind: str) -> str:
    return store.objects(Record).filter(element=kind).values_list("headword", flat=True)[0]


def _public_context(store: Store) -> dict[str, Any]:
    return {
        "letters": public_letters(store, _main_kind(store)),
        "language": store.model.customisation.station.language or "",
        "is_public": True,
    }
