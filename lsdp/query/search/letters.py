"""The letter bar. It is read off the list itself, so it suits any alphabet, and shows no letter that is not in use."""

import unicodedata
from string import ascii_lowercase

import regex
from django.db.models import QuerySet

from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.text.collation import AFTER_ALL, Collation, collation_of
from lsdp.text.folding import fold

OTHER = "#"
_MOST_STEPS = 400
_MOST_SHOWN = 90
# These have thousands of signs, so a few serve as guides, at even steps.
_VAST = regex.compile(r"[\p{Unified_Ideograph}\p{Yi}\p{Tangut}\p{Cuneiform}\p{Egyptian_Hieroglyphs}]")
_GUIDES = 16
_LONG, _CHANGES_BETWEEN_BARS = 1_000, 200
_HIRAGANA = {code: code - 0x60 for code in range(ord("ァ"), ord("ヶ") + 1)} | {
    ord(small): ord(small) + 1 for small in "ぁぃぅぇぉっゃゅょゎ"
}


def _age(store: Store) -> object:
    """In a long list an edit seldom brings a new letter, and the bar is not worked out again for each."""
    size = sum(store.usage.get(store.model.schema.elements[each].name, 0) for each in store.model.records)
    return (
        store.state.change
        if size < _LONG
        else (store.state.change // _CHANGES_BETWEEN_BARS, size // _CHANGES_BETWEEN_BARS)
    )


@cached_until_change(64, _age)
def letters(store: Store, kind: str, *, by_rhyme: bool) -> list[str]:
    collation = collation_of(store.model.customisation.station)
    records = store.objects(Record).filter(element=kind) if kind else store.objects(Record)
    stride = max(records.count() // _GUIDES, 1)
    found: list[str] = []
    onward, skipped = "", 0
    for _ in range(_MOST_STEPS):
        if (first := _first(records, "rhyme_key" if by_rhyme else "sort_key", onward, skipped)) is None:
            break
        key, title = first
        spelled = collation.letters(title)[:: -1 if by_rhyme else 1]
        label, onward = _initial(collation, spelled, key)
        found.append(label)
        skipped = stride if _VAST.match(label) else 0
    every = list(dict.fromkeys(found))
    return every[:: len(every) // _MOST_SHOWN + 1]


def initial_of(store: Store, record: Record, *, by_rhyme: bool) -> str:
    """The heading that a record stands under. Scripts with thousands of signs get none."""
    collation = collation_of(store.model.customisation.station)
    spelled = collation.letters(record.title)[:: -1 if by_rhyme else 1]
    label, _ = _initial(collation, spelled, record.rhyme_key if by_rhyme else record.sort_key)
    return "" if _VAST.match(label) else label


def _first(records: QuerySet[Record], order: str, onward: str, skipped: int) -> tuple[str, str] | None:
    later = records.filter(**{f"{order}__gte": onward, f"{order}__lt": AFTER_ALL}).order_by(order, "key")
    return next(((getattr(each, order), each.title) for each in later[skipped : skipped + 1]), None)


def _initial(collation: Collation, spelled: list[str], key: str) -> tuple[str, str]:
    """The letter that a word is filed under, and the sort key at which that letter ends."""
    start = "".join(spelled[:4])
    bare = unicodedata.normalize("NFD", fold(start))[:1].translate(_HIRAGANA)
    # Thai writes some vowels before the consonant that the word is filed under.
    for letter in (bare, start[:1], *spelled[:1], start[:2], start[:3], start[1:2], *ascii_lowercase):
        low, high = collation.span(letter)
        if letter and not low.startswith("01") and low <= key < high:
            # A stress mark counts as a letter in Unicode, but is filed among the signs.
            return letter.title() if letter[0].isalpha() and low > collation.span("9")[0] else OTHER, high
    return OTHER, f"{key}0"
