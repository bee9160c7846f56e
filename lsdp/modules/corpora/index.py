"""The concordance's index, derived from each record of a corpus. Stations in use depend on its shape.

A record's words are numbered through all its texts. They are kept in short pages; and for each name and value, such
as `lemma=be`, there is a list of the ranges of words that have it. One more list counts its lemmas.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from generator.tables import IDENTIFIER_LENGTH
from lsdp.store.batching import batched
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.indexes.derived import NAME, derived_sizes, name_starts_with, read_derived
from lsdp.store.sql import sql_in
from lsdp.text.folding import to_nfc

FORM = "form"
LEMMA = "lemma"

# How the names of the derived lists begin.
_TERM = "term:"
_FIELD = "field:"
_VOCABULARY = "vocabulary"

_WORDS_PER_PAGE = 32
_PAGES_PER_QUERY = 500
_LONGEST_FIELD_NAME = 60


class Word(NamedTuple):
    """One running word of a corpus. It is stored as a list, so the order of the fields is fixed."""

    form: str
    # What follows it: a space, or nothing.
    gap: str
    # What its own kind of station knows it by.
    key: str
    annotations: Mapping[str, str]
    # For the first word of a sentence, where that stands, in words; "" if there is nothing to say. Otherwise None.
    sentence_location: str | None = None

    def value(self, name: str) -> str:
        """The value of an annotation, or "".

        A word with no lemma is its own. One in a contraction has a form that is not that in the text.
        """
        if name == LEMMA:
            return self.annotations.get(LEMMA) or self.value(FORM)
        if value := self.annotations.get(name):
            return value
        return self.form if name == FORM else ""


class SpanAnnotation(NamedTuple):
    """What is said of several words together, from number `start` up to but not including `end`."""

    start: int
    end: int
    name: str
    value: str


@dataclass
class Stream:
    """The words of one text, speaker or tier."""

    words: list[Word]
    spans: list[SpanAnnotation] = field(default_factory=list)


def fold_case(text: str) -> str:
    """The text as it is compared. Case is ignored. Accents are not: they tell words apart."""
    return text.lower() if text.isascii() else to_nfc(text.casefold())


def field_name(name: str) -> str:
    """The name of an annotation as the index has it, and as it is typed in a search."""
    return "_".join(fold_case(name).replace("=", " ").split())[:_LONGEST_FIELD_NAME]


def term(name: str, value: str = "") -> str:
    """The name of the derived list of the words that have this value in this field."""
    return f"{_TERM}{name}={fold_case(value)}"[:IDENTIFIER_LENGTH]


def index_of(record: int, streams: Iterable[Stream]) -> dict[str, list[Any]]:
    """The derived lists of a record, by name.

    A null stands between two streams, so that no sequence is found across them.
    """
    words: list[Word | None] = []
    ranges: dict[tuple[str, str], list[tuple[int, int]]] = defaultdict(list)
    for stream in streams:
        if not stream.words:
            continue
        offset = len(words)
        for start, end, name, value in stream.spans:
            ranges[field_name(name), value].append((offset + start, offset + end))
        for position, word in enumerate(stream.words, offset):
            annotations = {field_name(name): value for name, value in word.annotations.items() if value}
            for name_and_value in dict.fromkeys([*annotations.items(), (FORM, word.form)]):
                ranges[name_and_value].append((position, position + 1))
            words.append(Word(word.form, word.gap, word.key, annotations, word.sentence_location))
        words.append(None)

    lists: dict[str, list[Any]] = defaultdict(list)
    for (name, value), found in ranges.items():
        lists[term(name, value)] += found
        lists[_FIELD + name] = []
    lemmas = Counter(fold_case(word.value(LEMMA)) for word in words if word)
    lists[_VOCABULARY] = list(lemmas.items())
    for start in range(0, len(words), _WORDS_PER_PAGE):
        lists[_page_name(record, start)] = words[start : start + _WORDS_PER_PAGE]
    return lists


@cached_until_change(8)
def fields_of(store: Store) -> list[str]:
    """The names of the annotations that can be searched."""
    return sorted(name.removeprefix(_FIELD) for name in derived_sizes(store, name_starts_with(_FIELD)))


@cached_until_change(4)
def vocabulary_of(store: Store) -> Counter[str]:
    """How often each lemma occurs."""
    vocabulary: Counter[str] = Counter()
    for _record, _name, counts in read_derived(store, name_starts_with(_VOCABULARY)):
        vocabulary.update(dict(counts))
    return vocabulary


class WordPages:
    """The pages that hold some ranges of words. Each range is given as a record, a start and an end."""

    def __init__(self, store: Store, ranges: Iterable[tuple[int, int, int]]) -> None:
        names = set()
        for record, start, end in ranges:
            page_start = max(0, start) // _WORDS_PER_PAGE * _WORDS_PER_PAGE
            for position in range(page_start, end, _WORDS_PER_PAGE):
                names.add(_page_name(record, position))
        self._pages: dict[str, list[Any]] = {}
        for batch in batched(names, _PAGES_PER_QUERY):
            for _record, name, words in read_derived(store, sql_in(NAME, batch)):
                self._pages[name] = words

    def words(self, record: int, positions: range) -> Iterator[Word]:
        """The words at these positions, in their order, as far as the stream goes."""
        page: list[Any] = []
        page_number = None
        for position in positions:
            if position // _WORDS_PER_PAGE != page_number:
                page_number = position // _WORDS_PER_PAGE
                page = self._pages.get(_page_name(record, position), [])
            index = position % _WORDS_PER_PAGE
            if index >= len(page) or page[index] is None:
                return
            yield Word._make(page[index])


def running_text(words: Iterable[Word]) -> str:
    """The words as they are written, each with the gap after it."""
    return "".join(word.form + word.gap for word in words)


def _page_name(record: int, position: int) -> str:
    return f"words:{record}:{position // _WORDS_PER_PAGE}"
