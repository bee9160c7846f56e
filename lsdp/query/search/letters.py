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

# The heading of all that is filed under no letter.
OTHER = "#"
_MAX_LOOKUPS = 400
_MAX_LETTERS_SHOWN = 90
# These have thousands of signs, so a few serve as guides, at even steps.
_LARGE_SCRIPT = regex.compile(r"[\p{Unified_Ideograph}\p{Yi}\p{Tangut}\p{Cuneiform}\p{Egyptian_Hieroglyphs}]")
_GUIDE_COUNT = 16
_LONG_LIST = 1_000
_CHANGES_BETWEEN_REFRESHES = 200
# How the sort key of a text begins if collation ignores all of it.
_IGNORABLE_KEY = "01"

_KATAKANA_OFFSET = ord("ァ") - ord("ぁ")
_KATAKANA_TO_HIRAGANA = {code: code - _KATAKANA_OFFSET for code in range(ord("ァ"), ord("ヶ") + 1)}
_SMALL_TO_FULL_KANA = {ord(small): ord(small) + 1 for small in "ぁぃぅぇぉっゃゅょゎ"}
_KANA_HEADINGS = _KATAKANA_TO_HIRAGANA | _SMALL_TO_FULL_KANA


def _cache_version(store: Store) -> object:
    """The letter bar's cache version. An edit seldom brings a long list a new letter, so it lags there."""
    tables = store.model.schema.elements
    size = sum(store.usage.get(tables[name].name, 0) for name in store.model.records)
    if size < _LONG_LIST:
        return store.state.change
    return store.state.change // _CHANGES_BETWEEN_REFRESHES, size // _CHANGES_BETWEEN_REFRESHES


@cached_until_change(64, _cache_version)
def letters(store: Store, kind: str, *, by_rhyme: bool) -> list[str]:
    """The letters that records are filed under. Each look-up jumps to the first record after the last letter."""
    collation = collation_of(store.model.customisation.station)
    records = store.objects(Record).filter(element=kind) if kind else store.objects(Record)
    order = "rhyme_key" if by_rhyme else "sort_key"
    guide_step = max(records.count() // _GUIDE_COUNT, 1)

    labels = []
    from_key = ""
    offset = 0
    for _lookup in range(_MAX_LOOKUPS):
        record = _record_from(records, order, from_key, offset)
        if record is None:
            break
        label, from_key = _initial(collation, record, by_rhyme=by_rhyme)
        labels.append(label)
        offset = guide_step if _LARGE_SCRIPT.match(label) else 0

    distinct = list(dict.fromkeys(labels))
    step = len(distinct) // _MAX_LETTERS_SHOWN + 1
    return distinct[::step]


def initial_of(store: Store, record: Record, *, by_rhyme: bool) -> str:
    """The heading that a record stands under. Scripts with thousands of signs get none."""
    collation = collation_of(store.model.customisation.station)
    label, _end_key = _initial(collation, record, by_rhyme=by_rhyme)
    return "" if _LARGE_SCRIPT.match(label) else label


def _record_from(records: QuerySet[Record], order: str, from_key: str, offset: int) -> Record | None:
    later = records.filter(**{f"{order}__gte": from_key, f"{order}__lt": AFTER_ALL}).order_by(order, "key")
    return next(iter(later[offset : offset + 1]), None)


def _initial(collation: Collation, record: Record, *, by_rhyme: bool) -> tuple[str, str]:
    """The letter that a record is filed under, and the sort key at which that letter ends."""
    spelling = collation.letters(record.title)
    key = record.sort_key
    if by_rhyme:
        spelling = spelling[::-1]
        key = record.rhyme_key

    start = "".join(spelling[:4])
    base_letter = unicodedata.normalize("NFD", fold(start))[:1].translate(_KANA_HEADINGS)
    # Thai writes some vowels before the consonant that the word is filed under.
    second_character = start[1:2]
    for letter in (base_letter, start[:1], *spelling[:1], start[:2], start[:3], second_character, *ascii_lowercase):
        low, high = collation.span(letter)
        if letter and not low.startswith(_IGNORABLE_KEY) and low <= key < high:
            # A stress mark counts as a letter in Unicode, but is filed among the signs.
            is_letter = letter[0].isalpha() and low > collation.span("9")[0]
            label = letter.title() if is_letter else OTHER
            return label, high
    return OTHER, f"{key}0"
