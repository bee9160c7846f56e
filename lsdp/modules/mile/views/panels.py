"""What MILE adds below a typeset record: a word's frames and senses, its correspondences, and an entry's diagram."""

from contextlib import suppress

from django.template.loader import render_to_string

from customisation.errors import Refusal
from lsdp.modules.mile import entries
from lsdp.modules.mile.bilingual import bilingual_of, entries_naming, ties_of
from lsdp.modules.mile.descriptions import Description, SemanticUnit, Side, Word
from lsdp.modules.mile.diagram import draw_diagram
from lsdp.modules.mile.dictionary import equivalent
from lsdp.modules.mile.lexicon import Lexicon
from lsdp.modules.mile.offers import describe_condition
from lsdp.modules.mile.roles import roles_of
from lsdp.stations.catalogue import dependent_stations, open_station_store
from lsdp.stations.members import author_in
from lsdp.stations.models import Station
from lsdp.store.database import Store
from lsdp.store.models import Identifier, Record
from lsdp.store.rows.to_trees import read_record
from lsdp.web.access import StationRequest


def panels(request: StationRequest, store: Store, record: Record) -> list[str]:
    """The HTML of each panel for a record, whether of a bilingual station or of a lexicon."""
    if ties_of(store.model):
        return [_entry_panel(request, store, record)]
    if not roles_of(store.model):
        return []

    lexicon = Lexicon(store, Side.SOURCE)
    layers = dependent_stations(store.name)
    needs_word = layers or not lexicon.holds_its_senses
    word = lexicon.word_at(record.key) if needs_word else None

    rendered: list[str] = []
    if word and not lexicon.holds_its_senses:
        rendered.append(render_to_string("mile/word.html", {"word": word, "senses": senses_with_frames(word)}, request))
    for layer in layers:
        for side in Side:
            if layer.ties.get(side) != store.name:
                continue
            # The panel is not for those who cannot read all three stations.
            with suppress(Refusal):
                rendered.append(_correspondences_panel(request, store, record, word, layer, side))
    return rendered


def senses_with_frames(word: Word) -> list[tuple[SemanticUnit | None, list[Description]]]:
    """Each sense with its frames; last, with None, the frames that have no sense."""
    senses: list[tuple[SemanticUnit | None, list[Description]]] = []
    for unit in word.units:
        senses.append((unit, [frame for frame in word.descriptions if unit.id in frame.senses]))
    if unlinked := [frame for frame in word.descriptions if not frame.senses]:
        senses.append((None, unlinked))
    return senses


def _entry_panel(request: StationRequest, store: Store, record: Record) -> str:
    entry = read_record(store, record.key)
    names = entries.read_names(entry, Side.TARGET)
    context: dict[str, object] = {"record": record, "target": names.wording or names.spelling}
    with suppress(Refusal), bilingual_of(store, request.author) as bilingual:
        mile = bilingual.read(record, entry)
        context |= {
            "mile": mile,
            "diagram": draw_diagram(mile),
            "said": [(condition, describe_condition(mile, condition)) for condition in mile.conditions],
        }
    return render_to_string("mile/entry.html", context, request)


def _correspondences_panel(
    request: StationRequest, store: Store, record: Record, word: Word | None, layer: Station, side: Side
) -> str:
    if word:
        identifiers = [unit.id for unit in word.units]
    else:
        identifiers = list(store.objects(Identifier).filter(record=record).values_list("value", flat=True))
    author = author_in(layer, request.user)
    with (
        open_station_store(layer) as layer_store,
        layer_store.reading(),
        bilingual_of(layer_store, author) as bilingual,
    ):
        keys = entries_naming(layer_store, side, identifiers, folds_case=store.model.dtd.folds_case)
        rows = [(mile.half(side).unit, equivalent(mile, side)) for mile in bilingual.read_all(keys)]
    if not rows and not word:
        return ""
    context = {"layer": layer, "side": side, "word": word, "rows": rows, "may_encode": author.may_edit}
    return render_to_string("mile/correspondences.html", context, request)
