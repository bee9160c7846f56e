"""Finds words, and short sequences of them, in the index of a corpus."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.toml import suggestion
from lsdp.modules.corpora.index import FORM, LEMMA, field_name, fields_of, term
from lsdp.store.database import Store
from lsdp.store.indexes.derived import NAME, RECORD, derived_sizes, name_starts_with, read_derived, records_having
from lsdp.store.sql import Sql, all_of, any_of, sql, sql_in
from lsdp.text.tokenising import tokenise

_TEST = re.compile(
    r'(?:(?P<name>[^\s="&]+)=)?'
    r'(?:"(?P<quoted>(?:[^"]|"")*)"|(?P<bare>[^\s"&]+))'
    r"(?P<separator>\s*&\s*|\s+|\Z)"
)
_NEEDS_QUOTES = re.compile(r'[\s="&*]')
_APOSTROPHES = "'’ʼ"
_MOST_TESTS = 12
_MOST_RECORDS_PER_BATCH = 64


class Test(NamedTuple):
    """A condition on one word, such as `lemma=be*`."""

    # The annotation that is tested. Empty for the form or the lemma.
    name: str
    # The value, split at its wildcards: anything at all may lie between the pieces.
    pieces: tuple[str, ...]


class Hit(NamedTuple):
    """The words of a record that match, from number `start` up to but not including `end`."""

    record: int
    start: int
    end: int


# For each word in turn, the tests that it must pass.
Pattern = Sequence[Sequence[Test]]
# The start and end of some runs of words in one record.
_Ranges = set[tuple[int, int]]


def parse_search(store: Store, text: str) -> Pattern:
    """Parse a search. Spaces separate words, and `&` joins the tests on one word."""
    text = text.strip()
    words: list[list[Test]] = []
    position = 0
    is_joined = False
    while position < len(text) or is_joined:
        match = _TEST.match(text, position)
        if not match or (match["bare"] or "").endswith("="):
            message = _(
                "This cannot be read from character %(number)s. Write a word, or name=value; quote anything else."
            )
            raise Refusal(message % {"number": position + 1})
        if not is_joined:
            words.append([])
        words[-1].append(_read_test(store, match))
        position = match.end()
        is_joined = "&" in match["separator"]
    if sum(len(tests) for tests in words) > _MOST_TESTS:
        raise Refusal(_("A search can have %(most)s words or tests. Shorten it.") % {"most": _MOST_TESTS})

    pattern: list[Sequence[Test]] = []
    for tests in words:
        pattern.extend(_split_as_in_corpus(store, tests))
    return pattern


def _read_test(store: Store, match: re.Match[str]) -> Test:
    name = field_name(match["name"] or "")
    if name and name not in (FORM, *fields_of(store)):
        message = _("Nothing here is annotated with “%(name)s”. %(suggestion)s")
        raise Refusal(message % {"name": name, "suggestion": suggestion(name, fields_of(store))})
    if match["bare"]:
        return Test(name, tuple(match["bare"].split("*")))
    return Test(name, (match["quoted"].replace('""', '"'),))


def _split_as_in_corpus(store: Store, tests: Sequence[Test]) -> Pattern:
    """What is typed as one word may be several in the corpus, as it is if it has a hyphen."""
    match tests:
        case [Test("", (word,))] if word.strip():
            return pattern_for(store, word)
    return [tests]


def pattern_for(store: Store, headword: str) -> Pattern:
    """The pattern that finds a headword: whole, or split at spaces, or if the corpus has neither, as ICU splits it."""
    tokens = tuple(headword[start:end] for start, end in tokenise(headword))
    splits = dict.fromkeys([(headword,), tuple(headword.split()), tokens])
    *preferred, fallback = [_literal_pattern(words) for words in splits]
    for pattern in preferred:
        if any(find_hits(store, pattern)):
            return pattern
    return fallback


def _literal_pattern(words: Sequence[str]) -> Pattern:
    return [[Test("", (word,))] for word in words[:_MOST_TESTS]]


def format_pattern(pattern: Pattern) -> str:
    """A pattern from `pattern_for`, as it would be typed."""
    words = []
    for tests in pattern:
        word = tests[0].pieces[0]
        if _NEEDS_QUOTES.search(word):
            word = '"' + word.replace('"', '""') + '"'
        words.append(word)
    return " ".join(words)


def find_hits(store: Store, pattern: Pattern) -> Iterator[Hit]:
    """The matches of a pattern, in the order of the corpus. Only as many records are read as the caller needs."""
    conditions = {test: _condition(test) for tests in pattern for test in tests}
    if not conditions:
        return
    candidates = [records_having(store, condition) for condition in conditions.values()]
    records = iter(sorted(set.intersection(*candidates)))
    batch_size = 2
    while batch := list(islice(records, batch_size)):
        passing = {test: _read_ranges(store, condition, batch) for test, condition in conditions.items()}
        for record in batch:
            ranges, *later_words = [set.intersection(*(passing[test][record] for test in tests)) for tests in pattern]
            for following in later_words:
                ranges = _extend_ranges(ranges, following)
            for start, end in sorted(ranges):
                yield Hit(record, start, end)
        batch_size = min(2 * batch_size, _MOST_RECORDS_PER_BATCH)


def count_hits(store: Store, pattern: Pattern) -> int:
    """The number of matches. For one test of one field, the lengths of the index's lists give it."""
    match pattern:
        case [[test]] if test.name:
            return sum(derived_sizes(store, _condition(test)).values())
    return sum(1 for _hit in find_hits(store, pattern))


def _condition(test: Test) -> Sql:
    """The SQL that selects the derived lists of the values that pass a test."""
    names = [test.name] if test.name else [FORM, LEMMA]
    return any_of(_field_condition(name, test.pieces) for name in names)


def _field_condition(name: str, pieces: tuple[str, ...]) -> Sql:
    if len(pieces) == 1:
        value = pieces[0]
        spellings = [re.sub(f"[{_APOSTROPHES}]", apostrophe, value) for apostrophe in _APOSTROPHES]
        return sql_in(NAME, {term(name, spelling) for spelling in (value, *spellings)})
    literals = term(name, "*".join(pieces)).split("*")
    like = "%".join(re.sub(r"[%_!]", r"!\g<0>", literal) for literal in literals)
    return all_of([name_starts_with(term(name, pieces[0])), sql("{} LIKE {} ESCAPE '!'", NAME, like)])


def _read_ranges(store: Store, condition: Sql, records: list[int]) -> dict[int, _Ranges]:
    by_record: dict[int, _Ranges] = defaultdict(set)
    # The sum keeps the engines from reading every list of these records.
    in_records = sql_in(sql("{} + 0", RECORD), records)
    for record, _name, ranges in read_derived(store, all_of([condition, in_records])):
        by_record[record].update(map(tuple, ranges))
    return by_record


def _extend_ranges(ranges: _Ranges, following: _Ranges) -> _Ranges:
    """Join each range to those of `following` that begin where it ends."""
    ends_by_start = defaultdict(list)
    for start, end in following:
        ends_by_start[start].append(end)
    return {(start, further) for start, end in ranges for further in ends_by_start.get(end, ())}
