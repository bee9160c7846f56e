"""Takes another station's headwords and translations as the assertions of an approver."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.paths import ValuePath, parse_path
from customisation.settings import Customisation, Style
from customisation.toml import BadSetting
from generator.fitting import fit_customisation
from generator.model import Model
from lsdp.entries.paths import follow_route
from lsdp.markup.tree import Element, Reference
from lsdp.modules.fixed import require_kind
from lsdp.modules.panlex.assertions import Denotation, Meaning, Phrase
from lsdp.modules.panlex.languages import read_uid
from lsdp.modules.panlex.loading import Source, load_sources
from lsdp.query.display.typesetting import element_style
from lsdp.registry.types import LoadOptions, LoadReport
from lsdp.stations.catalogue import open_station_store
from lsdp.stations.members import find_readable_station
from lsdp.store.access import Author
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.store.progress import Progress
from lsdp.store.rows.to_trees import read_trees
from lsdp.text.folding import normalise_text

# The arguments of a harvest that are passed on as the options of a load.
_LOAD_OPTIONS = ("approver", "quality", "licence", "group")
_RECORDS_PER_BATCH = 200


@dataclass(frozen=True)
class HarvestPlan:
    """What to take from a station."""

    # The UIDs of the varieties of its headwords, and of their translations.
    source: str
    target: str
    # For each record element that they suit, the paths of its headwords and of their translations.
    paths: Mapping[str, tuple[ValuePath, ValuePath]]


def harvest(store: Store, given: Mapping[str, Any], by: Author, progress: Progress) -> LoadReport:
    """Load another station as an approver. `given` has the fields of the form, or the arguments of the command."""
    require_kind(store, "panlex", _("a PanLex station"))
    station = find_readable_station(given["station"], by)
    if station.name == store.name:
        raise Refusal(_("A station cannot harvest itself. Name another."))
    settings = {name: str(given[name]) for name in _LOAD_OPTIONS if given.get(name) not in (None, "")}
    with open_station_store(station) as other, other.reading(), store.writing(by) as change:
        meanings = read_meanings(other, plan_harvest(other.model, given))
        source = Source(station.name, station.name, meanings, {"title": station.title})
        return load_sources(store, change, [source], LoadOptions(settings=settings), [], progress, {})


def plan_harvest(model: Model, given: Mapping[str, Any]) -> HarvestPlan:
    """Check the arguments against the other station's model. A path that is not given is that of its list."""
    paths = {}
    errors = []
    for record in model.customisation.records:
        listed = model.customisation.element(record)
        headwords = parse_path(given["headwords"]) if given.get("headwords") else listed.headword
        translations = parse_path(given["translations"]) if given.get("translations") else listed.gloss
        try:
            trial = Customisation().with_element(record, headword=headwords, gloss=translations)
            fitted = fit_customisation(trial, model.dtd).element(record)
        except BadSetting as error:
            errors.append(error.cause)
            continue
        if fitted.headword and fitted.gloss:
            paths[record] = (fitted.headword, fitted.gloss)
    if not paths:
        raise Refusal(errors[0] if errors else _("Name the path of the translations, such as sense/cit/quote."))
    return HarvestPlan(read_uid(given["source"]), read_uid(given["target"]), paths)


def read_meanings(store: Store, plan: HarvestPlan) -> Iterator[Meaning]:
    """A meaning for each sense that has a translation; and one for a record's translations that lie in no sense."""
    records = store.objects(Record).filter(element__in=plan.paths).order_by("key")
    for batch in batched(records.values_list("key", "identifier"), _RECORDS_PER_BATCH):
        trees = read_trees(store, [key for key, _identifier in batch])
        for key, identifier in batch:
            for expressions in _expressions_by_sense(trees[key], plan, store.model):
                denotations = [Denotation(expression) for expression in expressions]
                yield Meaning(denotations=denotations, identifier=identifier)


def _expressions_by_sense(record: Element, plan: HarvestPlan, model: Model) -> list[list[Phrase]]:
    """For each sense, the record's headwords and that sense's translations."""
    headword_path, translation_path = plan.paths[record.name]
    headwords = [Phrase(plan.source, text) for _element, text in _texts_at(headword_path, record)]
    if not headwords:
        return []
    senses = _innermost_senses(record, model)
    by_sense: dict[int, list[Phrase]] = defaultdict(list)
    for element, text in _texts_at(translation_path, record):
        by_sense[senses.get(element.key, 0)].append(Phrase(plan.target, text))
    return [headwords + translations for translations in by_sense.values()]


def _texts_at(path: ValuePath, record: Element) -> Iterator[tuple[Element, str]]:
    """Each value at a path that is not empty, with the element that holds it."""
    for route in path.routes:
        for element in follow_route(route, record):
            value = element.attributes.get(route.attribute, "") if route.attribute else _spaced_text(element)
            if text := normalise_text(value):
                yield element, text


def _spaced_text(element: Element) -> str:
    """The text of an element, in which an empty element separates words, as Apertium's blank does."""
    pieces = []
    for child in element.children:
        if isinstance(child, Element):
            pieces.append(_spaced_text(child) or " ")
        elif isinstance(child, str):
            pieces.append(child)
        elif isinstance(child, Reference):
            pieces.append(child.text)
    return "".join(pieces)


def _innermost_senses(record: Element, model: Model) -> dict[int, int]:
    """For the key of each element that lies in a sense, the key of the innermost one."""
    senses = {}
    for sense in record.walk():
        if element_style(model, sense) is Style.SENSE:
            for element in sense.walk():
                senses[element.key] = sense.key
    return senses
