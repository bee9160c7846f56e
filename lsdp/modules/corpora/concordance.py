"""Shows hits in their context: as sorted lines, as frequencies, and by their collocates."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, takewhile
from math import log2
from typing import NamedTuple

from django.utils.translation import gettext_lazy

from lsdp.modules.corpora.index import FORM, LEMMA, Word, WordPages, fold_case, running_text, vocabulary_of
from lsdp.modules.corpora.searching import Hit, Pattern, count_hits, find_hits
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.text.collation import collation_of

# Sorting, frequencies and collocates take so many hits, from the start of the corpus.
SAMPLE = 20_000
ORDERS = {
    "": gettext_lazy("corpus order"),
    "left": gettext_lazy("the words before"),
    "match": gettext_lazy("the match"),
    "right": gettext_lazy("the words after"),
}
# How many words are read on each side of a hit: for a line, for sorting and collocates, and for a quotation.
_WORDS_SHOWN = 9
_WINDOW = 3
_LONGEST_SENTENCE = 60

_HITS_PER_BATCH = 500
_HIGHEST_LOG_DICE = 14


@dataclass(frozen=True)
class Line:
    """One line of a concordance."""

    hit: Hit
    # The title of the record.
    title: str
    left: str
    match: str
    right: str
    # The key of the hit's first word.
    key: str


class Collocate(NamedTuple):
    """A word that occurs near the hits, with how often it does so, and how often it occurs at all."""

    word: str
    together: int
    alone: int
    # Rychlý's logDice: 14 for words that only occur together, and one less for each halving.
    score: float


class _Context(NamedTuple):
    """The words of a hit, and those round it."""

    # The nearest first.
    before: list[Word]
    match: list[Word]
    after: list[Word]

    def before_in_sentence(self) -> list[Word]:
        """The words before the hit, nearest first, back to the start of its sentence."""
        for distance, word in enumerate([self.match[0], *self.before]):
            if word.sentence_location is not None:
                return self.before[:distance]
        return self.before

    def after_in_sentence(self) -> list[Word]:
        """The words after the hit, up to the end of its sentence."""
        return list(takewhile(lambda word: word.sentence_location is None, self.after))


def concordance_lines(store: Store, pattern: Pattern, order: str, start: int, most: int) -> list[Line]:
    """Up to `most` lines of the concordance, from number `start`, in one of the `ORDERS`."""
    ordered = _sorted_hits(store, pattern, order) if order else find_hits(store, pattern)
    shown = list(islice(ordered, start, start + most))
    records = store.objects(Record).filter(key__in={hit.record for hit in shown})
    titles = dict(records.values_list("key", "headword"))
    page = []
    for hit, context in zip(shown, _contexts(store, shown, _WORDS_SHOWN), strict=True):
        first_word = context.match[0]
        left = running_text(reversed(context.before))
        match = running_text(context.match).rstrip() or f"[{first_word.value(FORM)}]"
        right = context.match[-1].gap + running_text(context.after)
        page.append(Line(hit, titles[hit.record], left, match, right, first_word.key))
    return page


def frequencies(store: Store, pattern: Pattern, name: str) -> list[tuple[str, int]]:
    """The values that the hits have for one annotation, with their counts, the commonest first."""
    counts: Counter[str] = Counter()
    for context in _contexts(store, _sample(store, pattern), 0):
        text = " ".join(word.value(name) for word in context.match).strip()
        counts[fold_case(text) if name == FORM else text] += 1
    return counts.most_common()


def collocates(store: Store, pattern: Pattern) -> list[Collocate]:
    """The lemmas, or else the forms, within three words of a hit and in the same sentence. The strongest come first."""
    sample = _sample(store, pattern)
    vocabulary = vocabulary_of(store)
    together: Counter[str] = Counter()
    for context in _contexts(store, sample, _WINDOW):
        near = context.before_in_sentence() + context.after_in_sentence()
        together.update({fold_case(word.value(LEMMA)) for word in near if any(map(str.isalnum, word.value(FORM)))})

    total = count_hits(store, pattern) if len(sample) == SAMPLE else len(sample)
    scored = []
    for lemma, times in together.items():
        # The count in the sample is scaled up to all the hits.
        dice = 2 * times * total / len(sample) / (total + vocabulary[lemma])
        scored.append(Collocate(lemma, times, vocabulary[lemma], _HIGHEST_LOG_DICE + log2(dice)))
    return sorted(scored, key=lambda collocate: (collocate.together < 2, -collocate.score, collocate.word))


def sentence_around(store: Store, hit: Hit) -> tuple[str, str]:
    """The sentence that holds a hit, and where it stands. Both are empty if the corpus no longer has it."""
    (context,) = _contexts(store, [hit], _LONGEST_SENTENCE)
    if not context.match:
        return "", ""
    words = [*reversed(context.before_in_sentence()), *context.match, *context.after_in_sentence()]
    text = " ".join(running_text(words).split())
    return text, words[0].sentence_location or ""


def _sample(store: Store, pattern: Pattern) -> list[Hit]:
    return list(islice(find_hits(store, pattern), SAMPLE))


def _sorted_hits(store: Store, pattern: Pattern, order: str) -> list[Hit]:
    sample = _sample(store, pattern)
    sort_key = collation_of(store.model.customisation.station).key
    keyed = []
    for hit, context in zip(sample, _contexts(store, sample, _WINDOW), strict=True):
        if order == "left":
            words = context.before
        elif order == "match":
            words = context.match + context.after
        else:
            words = context.after
        keyed.append(([sort_key(word.form.lower()) for word in words], hit))
    return [hit for _key, hit in sorted(keyed)]


def _contexts(store: Store, found: Sequence[Hit], width: int) -> list[_Context]:
    """Read the words of each hit, and up to `width` on each side."""
    contexts = []
    for batch in batched(found, _HITS_PER_BATCH):
        pages = WordPages(store, ((record, start - width, end + width) for record, start, end in batch))
        for record, start, end in batch:
            before = list(pages.words(record, range(start - 1, start - width - 1, -1)))
            match = list(pages.words(record, range(start, end)))
            after = list(pages.words(record, range(end, end + width)))
            contexts.append(_Context(before, match, after))
    return contexts
