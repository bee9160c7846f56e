"""Hits in their context: as lines, sorted; as frequencies; and by their collocates."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, takewhile
from math import log2
from typing import NamedTuple

from lsdp.modules.corpora.index import FORM, LEMMA, Passages, Word, normal, spelled, vocabulary_of
from lsdp.modules.corpora.searching import Hit, Pattern, count, hits
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.text.collation import collation_of

# Sorting, frequencies and collocates take so many hits, from the start of the corpus.
SAMPLE = 20_000
ORDERS = {"": "corpus order", "left": "the words before", "match": "the match", "right": "the words after"}
_CONTEXT, _WINDOW, _LONGEST_SENTENCE = 9, 3, 60


@dataclass(frozen=True)
class Line:
    hit: Hit
    title: str
    left: str
    match: str
    right: str
    # That of its first word.
    key: str


class Collocate(NamedTuple):
    word: str
    together: int
    alone: int
    # Rychlý's logDice: 14 for words that only occur together, and one less for each halving.
    score: float


def lines(store: Store, pattern: Pattern, order: str, start: int, most: int) -> list[Line]:
    found = _sorted(store, pattern, order) if order else hits(store, pattern)
    shown = list(islice(found, start, start + most))
    records, made = store.objects(Record).filter(key__in={each.record for each in shown}), []
    titles = dict(records.values_list("key", "headword"))
    for hit, (before, own, after) in zip(shown, _contexts(store, shown, _CONTEXT), strict=True):
        texts = (
            spelled(reversed(before)),
            spelled(own).rstrip() or f"[{own[0].value(FORM)}]",
            own[-1].gap + spelled(after),
        )
        made.append(Line(hit, titles[hit.record], *texts, own[0].key))
    return made


def frequencies(store: Store, pattern: Pattern, name: str) -> list[tuple[str, int]]:
    matches = (own for _, own, _ in _contexts(store, _sample(store, pattern), 0))
    texts = (" ".join(each.value(name) for each in own).strip() for own in matches)
    return Counter(map(normal, texts) if name == FORM else texts).most_common()


def collocates(store: Store, pattern: Pattern) -> list[Collocate]:
    """The lemmas, or else the forms, within three words and in the same sentence."""
    sample, together, alone = _sample(store, pattern), Counter[str](), vocabulary_of(store)
    for before, own, after in _contexts(store, sample, _WINDOW):
        near = (*_back_to_opening(own[0], before), *takewhile(lambda each: each.opens is None, after))
        together.update({normal(each.value(LEMMA)) for each in near if any(map(str.isalnum, each.value(FORM)))})
    total = count(store, pattern) if len(sample) == SAMPLE else len(sample)
    found = (
        Collocate(word, times, alone[word], 14 + log2(2 * times * total / len(sample) / (total + alone[word])))
        for word, times in together.items()
    )
    return sorted(found, key=lambda each: (each.together < 2, -each.score, each.word))


def sentence(store: Store, hit: Hit) -> tuple[str, str]:
    """The one that holds the hit, and where it stands. Both are empty if the corpus no longer has it."""
    ((before, own, after),) = _contexts(store, [hit], _LONGEST_SENTENCE)
    if not own:
        return "", ""
    words = [*reversed(_back_to_opening(own[0], before)), *own, *takewhile(lambda each: each.opens is None, after)]
    return " ".join(spelled(words).split()), words[0].opens or ""


def _sample(store: Store, pattern: Pattern) -> list[Hit]:
    return list(islice(hits(store, pattern), SAMPLE))


def _sorted(store: Store, pattern: Pattern, order: str) -> list[Hit]:
    sample, key = _sample(store, pattern), collation_of(store.model.customisation.station).key
    sides = (
        {"left": before, "match": own + after}.get(order, after)
        for before, own, after in _contexts(store, sample, _WINDOW)
    )
    keys = ([key(each.form.lower()) for each in side] for side in sides)
    return [hit for _, hit in sorted(zip(keys, sample, strict=True))]


def _contexts(store: Store, found: Sequence[Hit], width: int) -> list[tuple[list[Word], list[Word], list[Word]]]:
    """For each hit: the words before it, nearest first; its own; and those after it."""
    contexts = []
    for batch in batched(found, 500):
        passages = Passages(store, ((key, start - width, end + width) for key, start, end in batch))
        for key, start, end in batch:
            places = (range(start - 1, start - width - 1, -1), range(start, end), range(end, end + width))
            before, own, after = (list(passages.words(key, each)) for each in places)
            contexts.append((before, own, after))
    return contexts


def _back_to_opening(first: Word, before: list[Word]) -> list[Word]:
    return before[: next((at for at, each in enumerate([first, *before]) if each.opens is not None), len(before))]
