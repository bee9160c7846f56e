"""A station for outsiders: its public pages, and any list on paper."""

from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from customisation.withholding import withheld_by
from lsdp.quality.worklists import worklist_of
from lsdp.query.display.typesetting import unlinked
from lsdp.query.publishing import Article, articles, by_letter, disclosed_letters, in_words, search_disclosed
from lsdp.query.search import listing
from lsdp.query.search.highlighting import Highlighter
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.web.access import StationRequest, public_view, station_view
from lsdp.web.forms.members import PublishingForm
from lsdp.web.parameters import number_in
from lsdp.web.views import media, records

# A browser lays out so many entries in reasonable time. A longer list is printed in volumes.
_VOLUME = 10_000


@public_view
def read(request: StationRequest, store: Store) -> HttpResponse:
    kind, start = _main_kind(store), number_in(request, "from")
    wanted = listing.ListRequest(request.GET.get("q", ""), kind, start, letter=request.GET.get("at", "")[:10])
    context: dict[str, Any] = _common(store) | {"wanted": wanted, "is_front": not request.GET}
    if search := wanted.search:
        found, has_more = search_disclosed(store, search, start := start or 0, listing.PAGE_SIZE)
        marked = [replace(it, pieces=list(Highlighter(search).pieces(it.pieces))) for it in articles(store, found)]
        previous = max(0, start - listing.PAGE_SIZE) if start else None
        context |= {"sections": [("", marked)] if marked else [], "previous": previous}
        return render(request, "public/read.html", context | {"next": start + listing.PAGE_SIZE if has_more else None})
    page = listing.list_page(store, wanted)
    context |= {"sections": list(by_letter(store, articles(store, page.records))), "previous": page.previous}
    return render(request, "public/read.html", context | {"next": page.next})


@public_view
def entry(request: StationRequest, store: Store, key: int) -> HttpResponse:
    return render(request, "public/entry.html", _common(store) | {"article": _article(store, key)})


@public_view
def illustration(request: StationRequest, store: Store, key: int, name: str) -> HttpResponse:
    """A picture or a recording is public only where a public entry shows it."""
    if not any(piece.kind in ("image", "audio") and piece.text == name for piece in _article(store, key).pieces):
        raise Http404
    return media.response(request, store, name)


@station_view(Role.READER)
def on_paper(request: StationRequest, store: Store) -> HttpResponse:
    worklist = worklist_of(store, request.GET.get("work", ""), request.GET.get("check", ""))
    wanted, volume = (
        records.list_request(request, worklist, "" if worklist else _main_kind(store)),
        number_in(request, "volume") or 1,
    )
    with store.time_limit():
        found, total = listing.in_order(store, wanted, (min(volume, 10**6) - 1) * _VOLUME, _VOLUME)
    printed = (replace(each, pieces=unlinked(each.pieces)) for each in articles(store, found))
    context = {
        "sections": list(by_letter(store, printed, by_rhyme=wanted.by_rhyme)),
        "language": store.model.customisation.station.language or "",
        "subtitle": worklist.title if worklist else f"Entries with “{wanted.text}”" if wanted.search else "",
        "volumes": range(1, (total - 1) // _VOLUME + 2),
        "volume": volume,
    }
    return render(request, "public/paper.html", context)


@station_view(Role.ADMIN)
def publish(request: StationRequest, store: Store) -> HttpResponse:
    form = PublishingForm(request.POST or None, instance=request.station)
    if form.is_valid():
        station = form.save(commit=False)
        station.save(update_fields=form.fields)
        messages.success(
            request, "Anyone can now read it." if station.is_public else "Saved. Only members can read it."
        )
        return redirect("publish", station.name)
    context = {
        "form": form,
        "address": request.build_absolute_uri(reverse("read", args=[request.station.name])),
        "withheld": [(it.element, in_words(store.model, it)) for it in withheld_by(store.model.customisation)],
    }
    return render(request, "public/publish.html", context)


def _article(store: Store, key: int) -> Article:
    for article in articles(store, [get_object_or_404(store.objects(Record), key=key)]):
        return article
    raise Http404


def _main_kind(store: Store) -> str:
    """Records that have only an ID, such as synsets, are reached by links."""
    model, kinds = store.model, listing.kinds(store)
    worded = (
        name for name in kinds if store.objects(Record).filter(element=name).values_list("headword", flat=True)[0]
    )
    return model.customisation.station.main or (names[0] if len(kinds) > 1 and len(names := list(worded)) == 1 else "")


def _common(store: Store) -> dict[str, Any]:
    language = store.model.customisation.station.language or ""
    return {"letters": disclosed_letters(store, _main_kind(store)), "language": language, "is_public": True}
