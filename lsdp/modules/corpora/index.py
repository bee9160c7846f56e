"""The concordance's index, derived from each record of a corpus. Stations in use depend on its shape.

A record's words are numbered through all its texts. They are kept in short pages; and for each name and value, such
as `lemma=be`, there is a list of the stretches that have it. One more list counts its lemmas.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from generator.tables import IDENTIFIER_LENGTH
from lsdp.store.batching import batched
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.indexes.derived import NAME, beginning, read_derived, sizes
from lsdp.store.sql import among
from lsdp.text.folding import composed

FORM, LEMMA = "form", "lemma"
_TERM, _FIELD, _VOCABULARY = "term:", "field:", "vocabulary"
_PAGE = 32


class Word(NamedTuple):
    form: str
    # What follows it: a space, or nothing.
    gap: str
    # What its own kind of station knows it by.
    key: str
    annotations: Mapping[str, str]
    # For the first word of a sentence, where that stands, in words; "" if there is nothing to say.
    opens: str | None = None

    def value(self, name: str) -> str:
        """A word with no lemma is its own. One in a contraction has a form that is not that in the text."""
        if name == LEMMA:
            return self.annotations.get(LEMMA) or self.value(FORM)
        return self.annotations.get(name) or (self.form if name == FORM else "")


@dataclass
class Stream:
    """One text, speaker or tier."""

    words: list[Word]
    # What is said of several words together: the first, the one after the last, a name and a value.
    stretches: list[tuple[int, int, str, str]] = field(default_factory=list)


def normal(text: str) -> str:
    """Case is ignored. Accents are not: they tell words apart."""
    return text.lower() if text.isascii() else composed(text.casefold())


def field_name(name: str) -> str:
    return "_".join(normal(name).replace("=", " ").split())[:60]


def term(name: str, value: str = "") -> str:
    return f"{_TERM}{name}={normal(value)}"[:IDENTIFIER_LENGTH]


def index_of(record: int, streams: Iterable[Stream]) -> dict[str, list[Any]]:
    """A null stands between two streams, so that no sequence is found across them."""
    words, places = list[Word | None](), defaultdict[tuple[str, str], list[tuple[int, int]]](list)
    for stream in (each for each in streams if each.words):
        for start, end, name, value in stream.stretches:
            places[field_name(name), value].append((len(words) + start, len(words) + end))
        for at, word in enumerate(stream.words, len(words)):
            named = {field_name(name): value for name, value in word.annotations.items() if value}
            for pair in dict.fromkeys([*named.items(), (FORM, word.form)]):
                places[pair].append((at, at + 1))
            words.append(Word(word.form, word.gap, word.key, named, word.opens))
        words.append(None)
    lists: dict[str, list[Any]] = defaultdict(list)
    for (name, value), stretches in places.items():
        lists[term(name, value)] += stretches
        lists[_FIELD + name] = []
    lists[_VOCABULARY] = list(Counter(normal(each.value(LEMMA)) for each in words if each).items())
    return lists | {_page(record, at): words[at : at + _PAGE] for at in range(0, len(words), _PAGE)}


@cached_until_change(8)
def fields_of(store: Store) -> list[str]:
    return sorted(each.removeprefix(_FIELD) for each in sizes(store, beginning(_FIELD)))


@cached_until_change(4)
def vocabulary_of(store: Store) -> Counter[str]:
    """How often each lemma occurs."""
    found = Counter[str]()
    for _, _, counts in read_derived(store, beginning(_VOCABULARY)):
        found.update(dict(counts))
    return found


class Passages:
    """The words of some stretches, each given as a record, a start and an end."""

    def __init__(self, store: Store, stretches: Iterable[tuple[int, int, int]]) -> None:
        starts = ((key, range(max(0, start) // _PAGE * _PAGE, end, _PAGE)) for key, start, end in stretches)
        names = {_page(key, at) for key, each in starts for at in each}
        found = (it for batch in batched(names, 500) for it in read_derived(store, among(NAME, batch)))
        self._pages = {name: words for _, name, words in found}

    def words(self, record: int, places: range) -> Iterator[Word]:
        """In the order of the places, as far as their stream goes."""
        page, number = list[Any](), None
        for at in places:
            if number != (number := at // _PAGE):
                page = self._pages.get(_page(record, at), [])
            if at % _PAGE >= len(page) or page[at % _PAGE] is None:
                return
            yield Word._make(page[at % _PAGE])


def spelled(words: Iterable[Word]) -> str:
    return "".join(each.form + each.gap for each in words)


def _page(record: int, at: int) -> str:
    return f"words:{record}:{at // _PAGE}"
