"""The frequent lemmas of a lexicon's corpora that have no entry."""

from collections import Counter
from collections.abc import Iterator, Sequence

from generator.tables import IDENTIFIER_LENGTH
from lsdp.modules.corpora.index import FORM, LEMMA, fields_of, normal, term, value_of
from lsdp.stations.catalogue import opened
from lsdp.stations.models import Station
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.derived import beginning, sizes
from lsdp.store.memory import remembered
from lsdp.store.models import Spelling
from lsdp.store.words import fold


def wanted_words(store: Store, corpora: Sequence[Station]) -> Iterator[tuple[str, int]]:
    """Commonest first. A corpus with no lemmas gives its forms."""
    counts = Counter[str]()
    for station in corpora:
        with opened(station) as corpus, corpus.reading():
            counts.update(_lemmas(corpus))
    for batch in batched(sorted(counts.items(), key=lambda each: (-each[1], each[0])), 500):
        similar = store.objects(Spelling).filter(folded__in=[fold(word)[:IDENTIFIER_LENGTH] for word, _ in batch])
        known = set(map(normal, similar.values_list("text", flat=True)))
        yield from (each for each in batch if each[0] not in known)


@remembered(4)
def _lemmas(corpus: Store) -> dict[str, int]:
    found = sizes(corpus, beginning(term(LEMMA if LEMMA in fields_of(corpus) else FORM)))
    return {word: size for name, size in found.items() if any(map(str.isalpha, word := value_of(name)))}
