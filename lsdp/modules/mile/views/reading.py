"""The dictionary, the lists of what is left to do, the XML of a lexicon, and the dump."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render

from lsdp.modules.mile import combined
from lsdp.modules.mile import coverage as lists
from lsdp.modules.mile.bilingual import Bilingual
from lsdp.modules.mile.descriptions import Side
from lsdp.modules.mile.dictionary import articles, headwords
from lsdp.modules.mile.views.access import bilingual_view, side_in
from lsdp.modules.mile.views.encoding import sense_url
from lsdp.query.display.source import source_pieces
from lsdp.registry.types import DumpRequest
from lsdp.stations.catalogue import find_station
from lsdp.store.access import Role
from lsdp.store.models import Record
from lsdp.store.rows.to_trees import read_record
from lsdp.store.validation.references import pointers, resolve
from lsdp.web.access import StationRequest
from lsdp.web.paging import PER_PAGE
from lsdp.web.parameters import number_in
from lsdp.web.views.transfer import start_dump

_WORDS_PER_PAGE = 120
_TRAIL = 8


@bilingual_view(Role.READER)
def dictionary(request: StationRequest, bilingual: Bilingual) -> HttpResponse:
    side, text = side_in(request), request.GET.get("q", "")
    page = Paginator(headwords(bilingual, side, text), _WORDS_PER_PAGE).get_page(request.GET.get("page"))
    found = articles(bilingual, side, [key for keys in page for key in keys])
    return render(
        request, "mile/dictionary.html", _sides(bilingual, side) | {"page": page, "articles": found, "text": text}
    )


@bilingual_view(Role.READER)
def coverage(request: StationRequest, bilingual: Bilingual) -> HttpResponse:
    lexicon = bilingual.lexicon(side := side_in(request))
    page = Paginator(lists.uncovered(bilingual, side), PER_PAGE).get_page(request.GET.get("page"))
    glosses, total = (
        lexicon.navigator.first((each.node for each in page), "unit_gloss"),
        len(lists.senses(lexicon.store)),
    )
    rows = [(each, glosses[each.node], sense_url(request, side, each)) for each in page]
    context = {"page": page, "rows": rows, "total": total, "covered": total - page.paginator.count}
    return render(request, "mile/coverage.html", _sides(bilingual, side) | context)


@bilingual_view(Role.READER)
def suggestions(request: StationRequest, bilingual: Bilingual) -> HttpResponse:
    page = Paginator(lists.candidates(bilingual), PER_PAGE).get_page(request.GET.get("page"))
    source = bilingual.source.navigator.first((each.source.node for each in page), "unit_gloss")
    target = bilingual.target.navigator.first((each.target.node for each in page), "unit_gloss")
    rows = [(each, source[each.source.node], target[each.target.node]) for each in page]
    has_keys = all("key" in bilingual.lexicon(side).roles.paths for side in Side)
    return render(
        request,
        "mile/suggestions.html",
        _sides(bilingual, Side.SOURCE) | {"page": page, "rows": rows, "has_keys": has_keys},
    )


@bilingual_view(Role.READER)
def markup(request: StationRequest, bilingual: Bilingual) -> HttpResponse:
    """A record of a lexicon as XML, in which each reference leads on. `trail` has the keys of the way there."""
    store, key = bilingual.lexicon(side := side_in(request)).store, number_in(request, "key")
    record = get_object_or_404(store.objects(Record), key=key)
    tree = read_record(store, record.key)
    targets = resolve(
        store, (name for each in tree.walk() for _, name in pointers(each, store.model.dtd)), record.document_id
    )
    keys = {name: each.record_id for name, each in targets.items() if each.record_id not in (None, key)}
    trail = [int(each) for each in re.findall(r"[0-9]{1,18}", request.GET.get("trail", ""))][-_TRAIL:]
    trail = trail[: trail.index(record.key)] if record.key in trail else trail
    earlier = store.objects(Record).in_bulk(trail)
    context = {
        "side": side,
        "record": record,
        "trail": [earlier[it] for it in trail if it in earlier],
        "way": ",".join(map(str, [*trail, key])),
    }
    return render(
        request,
        "mile/markup.html",
        context | {"source": list(_linked(source_pieces(store, record.document, [tree]), keys))},
    )


@bilingual_view(Role.READER)
def dump(request: StationRequest, bilingual: Bilingual) -> HttpResponse:
    if request.method != "POST":
        return render(request, "mile/dump.html", {"obstacle": combined.obstacle(bilingual)})
    if (chosen := request.POST.get("format")) not in ("xml", "sgml", "mile-xml", "mile-sgml"):
        raise Http404
    return start_dump(request, DumpRequest(format=chosen))


def _sides(bilingual: Bilingual, side: Side) -> dict[str, Any]:
    stores = {each: bilingual.lexicon(each).store for each in Side}
    stations = {each.value: find_station(store.name) for each, store in stores.items()}
    languages = [stores[each].model.customisation.station.language or "" for each in (side, side.other)]
    return {"side": side, "languages": languages, **stations}


def _linked(pieces: list[tuple[str, str]], keys: Mapping[str, int | None]) -> Iterator[tuple[str, str, int | None]]:
    for kind, text in pieces:
        tokens = re.split(r'([\s"#]+)', text) if kind == "value" else [text]
        yield from ((kind, each, keys.get(each) if kind == "value" else None) for each in tokens if each)
