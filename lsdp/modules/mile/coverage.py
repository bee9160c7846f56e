"""Which senses have no correspondence yet, and which pairs of senses a shared key suggests."""

from collections import defaultdict
from dataclasses import dataclass

from lsdp.modules.mile import entries
from lsdp.modules.mile.bilingual import Bilingual
from lsdp.modules.mile.descriptions import Side, Word
from lsdp.modules.mile.lexicon import Lexicon
from lsdp.modules.mile.navigation import Node
from lsdp.registry import modules
from lsdp.registry.modules import Translation
from lsdp.store.access import Author
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.models import Record

# WN-LMF writes this where a concept is only proposed for the index.
_NO_KEY = "in"
_MOST_PER_KEY = 30
_MOST_LOOKED_UP = 40


@dataclass(frozen=True, slots=True)
class Sense:
    word: int
    spelling: str
    node: Node
    id: str


@dataclass(frozen=True, slots=True)
class Candidate:
    source: Sense
    target: Sense
    key: str


@cached_until_change(4)
def senses(store: Store) -> list[Sense]:
    """All that have an ID, in the order of their words."""
    lexicon = Lexicon(store, Side.SOURCE)
    listed = store.objects(Record).filter(element=lexicon.roles.word).order_by("sort_key", "key")
    words = {
        Node(lexicon.roles.word, key): text or name
        for key, text, name in listed.values_list("key", "headword", "identifier")
    }
    units = lexicon.navigator.reach(words, "unit")
    names = lexicon.navigator.identifiers(each for found in units.values() for each in found)
    return [
        Sense(word.row, text, each, names[each]) for word, text in words.items() for each in units[word] if names[each]
    ]


def uncovered(bilingual: Bilingual, side: Side) -> list[Sense]:
    store = bilingual.lexicon(side).store
    covered = {pair[side is Side.TARGET] for pair in _pairs(bilingual)}
    return [each for each in senses(store) if store.model.dtd.fold(each.id) not in covered]


def next_uncovered(bilingual: Bilingual, side: Side, after: str) -> Sense | None:
    every, left = senses(bilingual.lexicon(side).store), uncovered(bilingual, side)
    place = next((at for at, each in enumerate(every) if each.id == after), -1)
    waiting = set(left)
    return next((each for each in (*every[place + 1 :], *every[:place]) if each in waiting), None)


def candidates(bilingual: Bilingual) -> list[Candidate]:
    source, target = bilingual.source.store, bilingual.target.store
    by_key, known = defaultdict(list), _pairs(bilingual)
    for sense, key in _keys(target):
        by_key[key].append(sense)
    found = (Candidate(sense, other, key) for sense, key in _keys(source) for other in by_key[key][:_MOST_PER_KEY])
    return [
        it for it in found if (source.model.dtd.fold(it.source.id), target.model.dtd.fold(it.target.id)) not in known
    ]


@cached_until_change(4)
def _keys(store: Store) -> list[tuple[Sense, str]]:
    keys = Lexicon(store, Side.SOURCE).navigator.first((each.node for each in senses(store)), "key")
    return [(each, keys[each.node]) for each in senses(store) if keys[each.node] not in ("", _NO_KEY)]


def _pairs(bilingual: Bilingual) -> set[tuple[str, str]]:
    store = bilingual.store
    source, target = (store.quote(store.model.schema.elements[name].name) for name in entries.SIDES.values())
    rows = store.select(f"SELECT s.semu, t.semu FROM {source} s CROSS JOIN {target} t WHERE t.id_parent = s.id_parent")
    folds = [bilingual.lexicon(side).store.model.dtd.fold for side in Side]
    return {(folds[0](here or ""), folds[1](there or "")) for here, there in rows}


def translations(bilingual: Bilingual, side: Side, word: str, by: Author) -> list[tuple[Translation, Word | None]]:
    """What other stations give for a word of the other side, each with its word on this side. Those come first."""
    source, target = (bilingual.lexicon(each).store.model.customisation.station.language for each in (side.other, side))
    best: dict[str, Translation] = {}
    for each in modules.translations(word, source, target, by)[:_MOST_LOOKED_UP] if source and target else ():
        best.setdefault(each.text, each)
    words = {text: bilingual.lexicon(side).words(text) for text in best}
    found: list[tuple[Translation, Word | None]] = [(best[text], it) for text in best for it in words[text]]
    return found + [(best[text], None) for text in best if not words[text]]
