"""Lists the frequent lemmas of a lexicon's corpora that have no entry."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from generator.tables import IDENTIFIER_LENGTH
from lsdp.modules.corpora.index import fold_case, vocabulary_of
from lsdp.stations.catalogue import open_station_store
from lsdp.stations.models import Station
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.models import Spelling
from lsdp.text.folding import fold

_WORDS_PER_QUERY = 500


class WantedWord(NamedTuple):
    """A word with no entry, with how often it occurs, and in which corpora."""

    word: str
    times: int
    corpora: list[Station]


def wanted_words(store: Store, corpora: Sequence[Station]) -> Iterator[WantedWord]:
    """The words that the lexicon lacks, the commonest first. A word with no lemma counts by its form."""
    counts: Counter[str] = Counter()
    vocabularies = {}
    for station in corpora:
        with open_station_store(station) as corpus, corpus.reading():
            vocabularies[station] = vocabulary_of(corpus)
        counts.update(vocabularies[station])

    words = [word for word in counts if any(map(str.isalpha, word))]
    words.sort(key=lambda word: (-counts[word], word))
    for batch in batched(words, _WORDS_PER_QUERY):
        similar = store.objects(Spelling).filter(folded__in=[fold(word)[:IDENTIFIER_LENGTH] for word in batch])
        known = {fold_case(text) for text in similar.values_list("text", flat=True)}
        for word in batch:
            if word not in known:
                sources = [station for station in corpora if word in vocabularies[station]]
                yield WantedWord(word, counts[word], sources)
