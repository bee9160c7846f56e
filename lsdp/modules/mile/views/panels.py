"""What MILE adds below a typeset record: a word's frames and senses, its correspondences, and an entry's diagram."""

from contextlib import suppress

from django.template.loader import render_to_string

from customisation.errors import Refusal
from lsdp.modules.mile import entries
from lsdp.modules.mile.bilingual import bilingual_of, entries_naming, ties_of
from lsdp.modules.mile.descriptions import Side, Word
from lsdp.modules.mile.diagram import diagram
from lsdp.modules.mile.dictionary import equivalent
from lsdp.modules.mile.lexicon import Lexicon
from lsdp.modules.mile.offers import in_words
from lsdp.modules.mile.roles import roles_of
from lsdp.stations.catalogue import opened, tied_to
from lsdp.stations.members import author_in
from lsdp.stations.models import Station
from lsdp.store.database import Store
from lsdp.store.models import Identifier, Record
from lsdp.store.rows.to_trees import read_record
from lsdp.web.access import StationRequest


def panels(request: StationRequest, store: Store, record: Record) -> list[str]:
    if ties_of(store.model):
        return [_entry(request, store, record)]
    if not roles_of(store.model):
        return []
    lexicon, tied, found = Lexicon(store, Side.SOURCE), tied_to(store.name), list[str]()
    word = lexicon.word_at(record.key) if tied or not lexicon.holds_its_senses else None
    if word and not lexicon.holds_its_senses:
        found.append(render_to_string("mile/word.html", {"word": word, "senses": senses_with_frames(word)}, request))
    for station, side in ((each, side) for each in tied for side in Side if each.ties.get(side) == store.name):
        with suppress(Refusal):  # It is not for those who cannot read all three stations.
            found.append(_correspondences(request, store, record, word, station, side))
    return found


def senses_with_frames(word: Word) -> list[tuple[object, list[object]]]:
    """Each sense with its frames; last, with None, the frames that have no sense."""
    senses: list[tuple[object, list[object]]] = [
        (it, [each for each in word.descriptions if it.id in each.senses]) for it in word.units
    ]
    spare: list[object] = [each for each in word.descriptions if not each.senses]
    return senses + ([(None, spare)] if spare else [])


def _entry(request: StationRequest, store: Store, record: Record) -> str:
    entry = read_record(store, record.key)
    names = entries.names_in(entry, Side.TARGET)
    context: dict[str, object] = {"record": record, "target": names.wording or names.spelling}
    with suppress(Refusal), bilingual_of(store, request.author) as bilingual:
        mile = bilingual.read(record, entry)
        context |= {
            "mile": mile,
            "diagram": diagram(mile),
            "said": [(it, in_words(mile, it)) for it in mile.conditions],
        }
    return render_to_string("mile/entry.html", context, request)


def _correspondences(
    request: StationRequest, store: Store, record: Record, word: Word | None, station: Station, side: Side
) -> str:
    own = store.objects(Identifier).filter(record=record).values_list("value", flat=True)
    names = [each.id for each in word.units] if word else list(own)
    author = author_in(station, request.user)
    with opened(station) as layer, layer.reading(), bilingual_of(layer, author) as bilingual:
        found = bilingual.read_all(entries_naming(layer, side, names, folds_case=store.model.dtd.folds_case))
        rows = [(each.half(side).unit, equivalent(each, side)) for each in found]
    context = {"layer": station, "side": side, "word": word, "rows": rows, "may_encode": author.may_edit}
    return render_to_string("mile/correspondences.html", context, request) if rows or word else ""
