"""The frequent lemmas of a lexicon's corpora that have no entry."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from generator.tables import IDENTIFIER_LENGTH
from lsdp.modules.corpora.index import normal, vocabulary_of
from lsdp.stations.catalogue import opened
from lsdp.stations.models import Station
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.models import Spelling
from lsdp.text.folding import fold


class Wanted(NamedTuple):
    word: str
    times: int
    corpora: list[Station]


def wanted_words(store: Store, corpora: Sequence[Station]) -> Iterator[Wanted]:
    """Commonest first. A word with no lemma counts by its form."""
    counts, own = Counter[str](), dict[Station, Counter[str]]()
    for station in corpora:
        with opened(station) as corpus, corpus.reading():
            own[station] = vocabulary_of(corpus)
        counts.update(own[station])
    words = sorted((each for each in counts if any(map(str.isalpha, each))), key=lambda each: (-counts[each], each))
    for batch in batched(words, 500):
        similar = store.objects(Spelling).filter(folded__in=[fold(word)[:IDENTIFIER_LENGTH] for word in batch])
        known = set(map(normal, similar.values_list("text", flat=True)))
        for word in (each for each in batch if each not in known):
            yield Wanted(word, counts[word], [each for each in corpora if word in own[each]])
