"""Finds the letters that a station encodes in two ways, which Unicode holds to be the same.

A *letter* here is a character with its accents, points or nukta. Text need not be normalised: pointed Hebrew and
Vietnamese seldom are. Only a letter that departs from the station's own usage is a problem.
"""

import math
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import regex

from lsdp.markup.tree import Element
from lsdp.store.batching import batched
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.indexes.words import UnicodeForms
from lsdp.store.models import Record
from lsdp.store.rows.to_trees import read_trees

# Normalisation never reaches across the end of such a run.
_LETTER = regex.compile(r"[^\x00-\x7f][\P{ccc=0}\p{NFC_QC=M}]*|.[\P{ccc=0}\p{NFC_QC=M}]+")
# The forms of a record that is neither composed nor decomposed throughout.
_IRREGULAR = int(UnicodeForms.COMPOSED | UnicodeForms.DECOMPOSED)
# How many records of each form are read to learn what is usual: for a check of the station, and of one record.
_SAMPLE = 5_000
_QUICK_SAMPLE = 200
# In a station with more rows than this, the quick sample is cached for so many changes.
_LARGE_STATION_ROWS = 10_000
_CHANGES_PER_SAMPLE = 200

# The usual encoding of each letter, by its decomposition.
UsualEncodings = Mapping[str, str]


@dataclass(frozen=True)
class Departure:
    """A letter in a field, which the station mostly encodes in another way."""

    element: Element
    attribute: str
    text: str
    letter: str
    usual: str


@dataclass(frozen=True)
class Survey:
    """How a whole station encodes its letters."""

    usual_encodings: UsualEncodings
    # The keys of the records that depart from them.
    departing: list[int]


def first_departure(record: Element, usual_encodings: UsualEncodings) -> Departure | None:
    """The first letter in a record that is not encoded in the usual way."""
    for element, attribute, text in _fields(record):
        for letter in _LETTER.findall(text):
            usual = usual_encodings.get(_decomposed(letter), letter)
            if usual != letter:
                return Departure(element, attribute, text, letter, usual)
    return None


@cached_until_change(32)
def survey(store: Store) -> Survey:
    """Learn the usual encodings from a large sample, and find all the records that depart from them."""
    groups = _keys_by_forms(store)
    usual, sampled = _learn(store, groups, _SAMPLE)
    sampled_letters: set[str] = set().union(*sampled.values())
    unusual = {letter for letter in sampled_letters if usual[_decomposed(letter)] != letter}
    departing = [key for key, letters in sampled.items() if not unusual.isdisjoint(letters)]
    for forms, keys in groups.items():
        # Records of one normal form agree with each other, so a clean sample speaks for the rest of them.
        if forms == _IRREGULAR or not set(departing).isdisjoint(keys):
            unread = [key for key in keys if key not in sampled]
            departing += [key for key, record in _trees(store, unread) if first_departure(record, usual)]
    return Survey(usual, departing)


def _sample_generation(store: Store) -> object:
    """The quick sample is cached until this changes. What is usual in a large station changes slowly."""
    if sum(store.usage.values()) > _LARGE_STATION_ROWS:
        return store.state.change // _CHANGES_PER_SAMPLE
    return store.state.change


@cached_until_change(32, _sample_generation)
def quick_usual_encodings(store: Store) -> UsualEncodings:
    """The usual encodings as a small sample shows them, for the page of one record."""
    usual, _sampled = _learn(store, _keys_by_forms(store), _QUICK_SAMPLE)
    return usual


def _keys_by_forms(store: Store) -> dict[int, list[int]]:
    """The keys of the records, by their `UnicodeForms`. Empty if all are in one normal form, and so cannot disagree."""
    records = store.objects(Record)
    for normal_form in (UnicodeForms.DECOMPOSED, UnicodeForms.COMPOSED):
        if not records.filter(forms__in=[normal_form, _IRREGULAR]).exists():
            return {}
    groups: dict[int, list[int]] = {}
    for key, forms in records.order_by("key").values_list("key", "forms"):
        groups.setdefault(forms, []).append(key)
    return groups


def _learn(store: Store, groups: Mapping[int, list[int]], most: int) -> tuple[UsualEncodings, dict[int, set[str]]]:
    """The usual encodings in an even sample of each group, and the letters of each record in that sample."""
    counts: Counter[str] = Counter()
    sampled: dict[int, set[str]] = {}
    for keys in groups.values():
        step = math.ceil(len(keys) / most)
        for key, record in _trees(store, keys[::step]):
            sampled[key] = _accented_letters(record)
            counts.update(dict.fromkeys(sampled[key], step))
    # The last encoding of a letter wins: the commonest, and of equals the composed one.
    ranked = sorted(counts, key=lambda letter: (counts[letter], unicodedata.is_normalized("NFC", letter), letter))
    return {_decomposed(letter): letter for letter in ranked}, sampled


def _accented_letters(record: Element) -> set[str]:
    letters: set[str] = set()
    for _element, _attribute, text in _fields(record):
        letters.update(_LETTER.findall(text))
    # A character that stands for just one other, as a compatibility ideograph does, has no accent.
    return {letter for letter in letters if len(_decomposed(letter)) > 1}


def _fields(record: Element) -> Iterator[tuple[Element, str, str]]:
    """Each text and attribute value that is not ASCII, after its element and the name of its attribute."""
    for element in record.walk():
        for attribute, text in {"": element.own_text(), **element.attributes}.items():
            if not text.isascii():
                yield element, attribute, text


def _trees(store: Store, keys: Sequence[int]) -> Iterator[tuple[int, Element]]:
    for batch in batched(keys):
        yield from read_trees(store, batch).items()


def _decomposed(letter: str) -> str:
    return unicodedata.normalize("NFD", letter)
