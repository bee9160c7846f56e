"""The dictionary, the lists of what is left to do, the XML of a lexicon, and the dump."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render

from lsdp.markup.tree import Element
from lsdp.modules.mile import combined
from lsdp.modules.mile.bilingual import Bilingual
from lsdp.modules.mile.coverage import candidates, senses, uncovered
from lsdp.modules.mile.descriptions import Side
from lsdp.modules.mile.dictionary import articles, headwords
from lsdp.modules.mile.views.access import bilingual_view, requested_side
from lsdp.modules.mile.views.encoding import sense_url
from lsdp.query.display.source import source_pieces
from lsdp.registry.types import DumpRequest
from lsdp.stations.catalogue import find_station
from lsdp.store.access import Role
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.store.rows.to_trees import read_record
from lsdp.store.validation.references import pointers, resolve_ids
from lsdp.web.access import StationRequest
from lsdp.web.paging import PER_PAGE
from lsdp.web.parameters import number_parameter
from lsdp.web.views.transfer import start_dump

_WORDS_PER_PAGE = 120
_MAX_TRAIL = 8


@bilingual_view(Role.READER)
def dictionary(request: StationRequest, bilingual: Bilingual) -> HttpResponse:
    """Show the correspondences as a dictionary, from either side."""
    side = requested_side(request)
    text = request.GET.get("q", "")
    page = Paginator(headwords(bilingual, side, text), _WORDS_PER_PAGE).get_page(request.GET.get("page"))
    entry_keys = [key for keys in page for key in keys]
    context = {"page": page, "articles": articles(bilingual, side, entry_keys), "text": text}
    return render(request, "mile/dictionary.html", _sides_context(bilingual, side) | context)


@bilingual_view(Role.READER)
def coverage(request: StationRequest, bilingual: Bilingual) -> HttpResponse:
    """List the senses of a side that have no correspondence."""
    side = requested_side(request)
    lexicon = bilingual.lexicon(side)
    page = Paginator(uncovered(bilingual, side), PER_PAGE).get_page(request.GET.get("page"))
    glosses = lexicon.navigator.first_values((sense.node for sense in page), "unit_gloss")
    total = len(senses(lexicon.store))
    rows = [(sense, glosses[sense.node], sense_url(request, side, sense)) for sense in page]
    context = {"page": page, "rows": rows, "total": total, "covered": total - page.paginator.count}
    return render(request, "mile/coverage.html", _sides_context(bilingual, side) | context)


@bilingual_view(Role.READER)
def suggestions(request: StationRequest, bilingual: Bilingual) -> HttpResponse:
    """List the pairs of senses that share a key."""
    page = Paginator(candidates(bilingual), PER_PAGE).get_page(request.GET.get("page"))
    source_glosses = bilingual.source.navigator.first_values((pair.source.node for pair in page), "unit_gloss")
    target_glosses = bilingual.target.navigator.first_values((pair.target.node for pair in page), "unit_gloss")
    rows = [(pair, source_glosses[pair.source.node], target_glosses[pair.target.node]) for pair in page]
    has_keys = all("key" in bilingual.lexicon(side).roles.paths for side in Side)
    context = {"page": page, "rows": rows, "has_keys": has_keys}
    return render(request, "mile/suggestions.html", _sides_context(bilingual, Side.SOURCE) | context)


@bilingual_view(Role.READER)
def markup(request: StationRequest, bilingual: Bilingual) -> HttpResponse:
    """Show a record of a lexicon as XML, in which each reference is a link."""
    side = requested_side(request)
    store = bilingual.lexicon(side).store
    record = get_object_or_404(store.objects(Record), key=number_parameter(request, "key"))
    tree = read_record(store, record.key)
    referenced = _referenced_records(store, record, tree)
    trail = _read_trail(request, record)
    visited = store.objects(Record).in_bulk(trail)
    context = {
        "side": side,
        "record": record,
        "trail": [visited[key] for key in trail if key in visited],
        "way": ",".join(map(str, [*trail, record.key])),
        "source": list(_with_links(source_pieces(store, record.document, [tree]), referenced)),
    }
    return render(request, "mile/markup.html", context)


@bilingual_view(Role.READER)
def dump(request: StationRequest, bilingual: Bilingual) -> HttpResponse:
    """Offer the layer alone or with both lexicons, and start that dump."""
    if request.method != "POST":
        return render(request, "mile/dump.html", {"obstacle": combined.why_not_combinable(bilingual)})
    format_name = request.POST.get("format")
    if format_name not in ("xml", "sgml", "mile-xml", "mile-sgml"):
        raise Http404
    return start_dump(request, DumpRequest(format=format_name))


def _sides_context(bilingual: Bilingual, side: Side) -> dict[str, Any]:
    """The two stations, and their languages starting with that of `side`."""
    lexicons = [bilingual.lexicon(side), bilingual.lexicon(side.other)]
    return {
        "side": side,
        "languages": [lexicon.store.model.customisation.station.language or "" for lexicon in lexicons],
        "source": find_station(bilingual.source.store.name),
        "target": find_station(bilingual.target.store.name),
    }


def _referenced_records(store: Store, record: Record, tree: Element) -> dict[str, int | None]:
    """The key of the record that each reference leads to, if that is another record."""
    names = (name for element in tree.walk() for _attribute, name in pointers(element, store.model.dtd))
    targets = resolve_ids(store, names, record.document_id)
    return {name: target.record_id for name, target in targets.items() if target.record_id not in (None, record.key)}


def _read_trail(request: StationRequest, record: Record) -> list[int]:
    """The keys of the records through which the user came to this one. A loop is cut off."""
    numbers = re.findall(r"[0-9]{1,18}", request.GET.get("trail", ""))
    trail = [int(number) for number in numbers[-_MAX_TRAIL:]]
    if record.key in trail:
        return trail[: trail.index(record.key)]
    return trail


def _with_links(pieces: list[tuple[str, str]], keys: Mapping[str, int | None]) -> Iterator[tuple[str, str, int | None]]:
    """Cut attribute values into tokens, and give each piece the key of the record that it names, or None."""
    for kind, text in pieces:
        if kind == "value":
            tokens = re.split(r'([\s"#]+)', text)
            yield from ((kind, token, keys.get(token)) for token in tokens if token)
        elif text:
            yield kind, text, None
