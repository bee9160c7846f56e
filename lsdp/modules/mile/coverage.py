"""Which senses have no correspondence yet, and which pairs of senses a shared key suggests."""

from collections import defaultdict
from dataclasses import dataclass

from lsdp.modules.mile import entries
from lsdp.modules.mile.bilingual import Bilingual
from lsdp.modules.mile.descriptions import Side, Word
from lsdp.modules.mile.lexicon import Lexicon
from lsdp.modules.mile.navigation import Node, distinct_nodes
from lsdp.registry import modules
from lsdp.registry.modules import Translation
from lsdp.store.access import Author
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.models import Record

# WN-LMF writes this where a concept is only proposed for the index.
_NO_KEY = "in"
_MAX_CANDIDATES_PER_KEY = 30
_MAX_TRANSLATIONS = 40


@dataclass(frozen=True, slots=True)
class Sense:
    """A semantic unit in a list, with the key and the spelling of its word."""

    word: int
    spelling: str
    node: Node
    id: str


@dataclass(frozen=True, slots=True)
class Candidate:
    """Two senses that share a key, and so may be translations."""

    source: Sense
    target: Sense
    key: str


@cached_until_change(4)
def senses(store: Store) -> list[Sense]:
    """All the senses of a lexicon that have an ID, in the order of their words."""
    lexicon = Lexicon(store, Side.SOURCE)
    records = store.objects(Record).filter(element=lexicon.roles.word).order_by("sort_key", "key")
    spellings = {
        Node(lexicon.roles.word, key): headword or identifier
        for key, headword, identifier in records.values_list("key", "headword", "identifier")
    }
    units = lexicon.navigator.reach(spellings, "unit")
    identifiers = lexicon.navigator.identifiers(distinct_nodes(units))
    found = []
    for word, spelling in spellings.items():
        for unit in units[word]:
            if identifiers[unit]:
                found.append(Sense(word.row, spelling, unit, identifiers[unit]))
    return found


def uncovered(bilingual: Bilingual, side: Side) -> list[Sense]:
    """The senses of a side that are in no correspondence."""
    store = bilingual.lexicon(side).store
    covered = {source if side is Side.SOURCE else target for source, target in _linked_pairs(bilingual)}
    return [sense for sense in senses(store) if store.model.dtd.fold(sense.id) not in covered]


def next_uncovered(bilingual: Bilingual, side: Side, after: str) -> Sense | None:
    """The first uncovered sense after the one with this ID, going round at the end of the list."""
    all_senses = senses(bilingual.lexicon(side).store)
    waiting = set(uncovered(bilingual, side))
    current = next((index for index, sense in enumerate(all_senses) if sense.id == after), -1)
    following = all_senses[current + 1 :] + all_senses[:current]
    return next((sense for sense in following if sense in waiting), None)


def candidates(bilingual: Bilingual) -> list[Candidate]:
    """The pairs of senses that share a key and have no correspondence yet."""
    source_store = bilingual.source.store
    target_store = bilingual.target.store
    linked = _linked_pairs(bilingual)
    targets_by_key = defaultdict(list)
    for target, key in _senses_with_keys(target_store):
        targets_by_key[key].append(target)

    found = []
    for source, key in _senses_with_keys(source_store):
        for target in targets_by_key[key][:_MAX_CANDIDATES_PER_KEY]:
            pair = (source_store.model.dtd.fold(source.id), target_store.model.dtd.fold(target.id))
            if pair not in linked:
                found.append(Candidate(source, target, key))
    return found


def translations(bilingual: Bilingual, side: Side, word: str, by: Author) -> list[tuple[Translation, Word | None]]:
    """How other stations translate a word of the other side. Translations that are words of this side come first."""
    lexicon = bilingual.lexicon(side)
    from_language = bilingual.lexicon(side.other).store.model.customisation.station.language
    to_language = lexicon.store.model.customisation.station.language
    if not from_language or not to_language:
        return []

    best: dict[str, Translation] = {}
    for translation in modules.translations(word, from_language, to_language, by)[:_MAX_TRANSLATIONS]:
        best.setdefault(translation.text, translation)

    known: list[tuple[Translation, Word | None]] = []
    unknown: list[tuple[Translation, Word | None]] = []
    for text, translation in best.items():
        if matches := lexicon.words(text):
            known += [(translation, match) for match in matches]
        else:
            unknown.append((translation, None))
    return known + unknown


@cached_until_change(4)
def _senses_with_keys(store: Store) -> list[tuple[Sense, str]]:
    all_senses = senses(store)
    keys = Lexicon(store, Side.SOURCE).navigator.first_values((sense.node for sense in all_senses), "key")
    return [(sense, keys[sense.node]) for sense in all_senses if keys[sense.node] not in ("", _NO_KEY)]


def _linked_pairs(bilingual: Bilingual) -> set[tuple[str, str]]:
    """The folded IDs of the two senses of every entry."""
    store = bilingual.store
    tables = f"{entries.side_table(store, Side.SOURCE)} s CROSS JOIN {entries.side_table(store, Side.TARGET)} t"
    rows = store.select(f"SELECT s.semu, t.semu FROM {tables} WHERE t.id_parent = s.id_parent")
    fold_source = bilingual.source.store.model.dtd.fold
    fold_target = bilingual.target.store.model.dtd.fold
    return {(fold_source(source or ""), fold_target(target or "")) for source, target in rows}
