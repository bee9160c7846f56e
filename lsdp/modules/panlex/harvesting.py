"""Takes another station's headwords and translations as the assertions of an approver."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from customisation.errors import Refusal
from customisation.paths import ValuePath, parse_path
from customisation.settings import Customisation, Style
from customisation.toml import BadSetting
from generator.fitting import fit_customisation
from generator.model import Model
from lsdp.entries.paths import follow
from lsdp.markup.tree import Element, Reference
from lsdp.modules.fixed import require_kind
from lsdp.modules.panlex.assertions import Denotation, Meaning, Phrase
from lsdp.modules.panlex.languages import read_uid
from lsdp.modules.panlex.loading import Reading, assert_all
from lsdp.query.display.typesetting import style_in
from lsdp.registry.types import LoadOptions, LoadReport
from lsdp.stations.catalogue import opened
from lsdp.stations.members import find_readable
from lsdp.store.access import Author
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.store.progress import Progress
from lsdp.store.rows.to_trees import read_trees
from lsdp.text.folding import plain

_DETAILS = ("approver", "quality", "licence", "group")


@dataclass(frozen=True)
class Harvest:
    source: str
    target: str
    # For each record element that they suit, the paths of its headwords and of their translations.
    paths: Mapping[str, tuple[ValuePath, ValuePath]]


def harvest(store: Store, given: Mapping[str, Any], by: Author, progress: Progress) -> LoadReport:
    require_kind(store, "panlex", "a PanLex station")
    if (station := find_readable(given["station"], by)).name == store.name:
        raise Refusal("A station cannot harvest itself. Name another.")
    options = LoadOptions(settings={name: str(given[name]) for name in _DETAILS if given.get(name) not in (None, "")})
    with opened(station) as other, other.reading(), store.writing(by) as change:
        found = meanings(other, read_harvest(other.model, given))
        reading = Reading(station.name, station.name, found, {"title": station.title})
        return assert_all(store, change, [reading], options, [], progress, {})


def read_harvest(model: Model, given: Mapping[str, Any]) -> Harvest:
    """A path that is not given is the one that the station's list shows."""
    paths, faults = {}, []
    for name in model.customisation.records:
        own = model.customisation.element(name)
        headwords = parse_path(given["headwords"]) if given.get("headwords") else own.headword
        translations = parse_path(given["translations"]) if given.get("translations") else own.gloss
        try:
            fitted = fit_customisation(
                Customisation().with_element(name, headword=headwords, gloss=translations), model.dtd
            )
        except BadSetting as fault:
            faults.append(fault.cause)
            continue
        if (settings := fitted.element(name)).headword and settings.gloss:
            paths[name] = (settings.headword, settings.gloss)
    if not paths:
        raise Refusal(next(iter(faults), "Name the path of the translations, such as sense/cit/quote."))
    return Harvest(read_uid(given["source"]), read_uid(given["target"]), paths)


def meanings(store: Store, wanted: Harvest) -> Iterator[Meaning]:
    """One for each sense that has a translation; and one for a record's translations that lie in no sense."""
    records = store.objects(Record).filter(element__in=wanted.paths).order_by("key").values_list("key", "identifier")
    for batch in batched(records, 200):
        trees = read_trees(store, [key for key, _ in batch])
        for tree, identifier in ((trees[key], identifier) for key, identifier in batch):
            headwords, translations = (list(_values(path, tree)) for path in wanted.paths[tree.name])
            senses, by_sense = _senses(tree, store.model), defaultdict[int, list[Phrase]](list)
            for holder, text in translations if headwords else ():
                by_sense[senses.get(holder.key, 0)].append(Phrase(wanted.target, text))
            for phrases in by_sense.values():
                own = (Phrase(wanted.source, text) for _, text in headwords)
                yield Meaning(0, [Denotation(each) for each in (*own, *phrases)], identifier)


def _values(path: ValuePath, record: Element) -> Iterator[tuple[Element, str]]:
    for route, holder in ((it, each) for it in path.routes for each in follow(it, record)):
        if text := plain(holder.attributes.get(route.attribute, "") if route.attribute else _spoken(holder)):
            yield holder, text


def _spoken(element: Element) -> str:
    """An empty element parts words, as Apertium's blank does."""
    pieces = [
        (_spoken(each) or " ") if isinstance(each, Element) else each if isinstance(each, str) else each.text
        for each in element.children
        if isinstance(each, Element | str | Reference)
    ]
    return "".join(pieces)


def _senses(record: Element, model: Model) -> dict[int, int]:
    """By key, the innermost sense that each element lies in."""
    senses = (each for each in record.walk() if style_in(model, each) is Style.SENSE)
    return {each.key: sense.key for sense in senses for each in sense.walk()}
