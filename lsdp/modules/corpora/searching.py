"""Finds words, and short sequences of them, in the index of a corpus."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from customisation.errors import Refusal
from customisation.toml import suggestion
from lsdp.modules.corpora.index import FORM, LEMMA, field_name, fields_of, term
from lsdp.store.database import Store
from lsdp.store.indexes.derived import NAME, RECORD, beginning, read_derived, records_having, sizes
from lsdp.store.sql import Sql, all_of, among, any_of, sql
from lsdp.text.tokenising import tokenise

_TEST = re.compile(r"""(?:([^\s="&]+)=)?(?:"((?:[^"]|"")*)"|([^\s"&]+))(\s*&\s*|\s+|\Z)""")
_MOST_TESTS = 12
_APOSTROPHES = "'’ʼ"


class Test(NamedTuple):
    # Empty for the form or the lemma.
    name: str
    # With anything at all between the pieces.
    pieces: tuple[str, ...]


class Hit(NamedTuple):
    record: int
    start: int
    end: int


# For each word in turn, the tests that it must pass.
Pattern = Sequence[Sequence[Test]]


def parse(store: Store, text: str) -> Pattern:
    pattern, at, is_joined, text = list[list[Test]](), 0, False, text.strip()
    while at < len(text) or is_joined:
        if not (found := _TEST.match(text, at)) or (found[3] or "").endswith("="):
            raise Refusal(
                f"This cannot be read from character {at + 1}. Write a word, or name=value; quote anything else."
            )
        name, quoted, bare, joint = found.groups()
        if (name := field_name(name or "")) and name not in (FORM, *fields_of(store)):
            raise Refusal(f"Nothing here is annotated with “{name}”. {suggestion(name, fields_of(store))}")
        pattern += [] if is_joined else [[]]
        pattern[-1].append(Test(name, tuple(bare.split("*")) if bare else (quoted.replace('""', '"'),)))
        at, is_joined = found.end(), "&" in joint
    if sum(map(len, pattern)) > _MOST_TESTS:
        raise Refusal(f"A search can have {_MOST_TESTS} words or tests. Shorten it.")
    return [it for tests in pattern for it in _as_cut(store, tests)]


def _as_cut(store: Store, tests: Sequence[Test]) -> Pattern:
    """What is typed as one word may be several in the corpus, as it is if it has a hyphen."""
    match tests:
        case [Test("", (word,))] if word.strip():
            return pattern_for(store, word)
    return [tests]


def pattern_for(store: Store, headword: str) -> Pattern:
    """Its words as they are spaced; or, if the corpus does not have those, as ICU cuts them."""
    cuts = ([headword], headword.split(), [headword[start:end] for start, end in tokenise(headword)])
    patterns = [[[Test("", (word,))] for word in each[:_MOST_TESTS]] for each in dict.fromkeys(map(tuple, cuts))]
    return next((each for each in patterns[:-1] if any(hits(store, each))), patterns[-1])


def written(pattern: Pattern) -> str:
    """One from `pattern_for`, as it would be typed."""
    words = (tests[0].pieces[0] for tests in pattern)
    return " ".join('"{}"'.format(it.replace('"', '""')) if re.search(r'[\s="&*]', it) else it for it in words)


def hits(store: Store, pattern: Pattern) -> Iterator[Hit]:
    """In the order of the corpus. Only as many records are read as the caller needs."""
    conditions = {test: _condition(test) for tests in pattern for test in tests}
    found = [records_having(store, each) for each in conditions.values()]
    records, size = iter(sorted(set.intersection(*found)) if found else ()), 1
    while batch := list(islice(records, size := min(2 * size, 64))):
        places = {test: _places(store, each, batch) for test, each in conditions.items()}
        for record in batch:
            stretches, *others = (set.intersection(*(places[it][record] for it in tests)) for tests in pattern)
            for following in others:
                stretches = _continued(stretches, following)
            yield from (Hit(record, *each) for each in sorted(stretches))


def count(store: Store, pattern: Pattern) -> int:
    match pattern:
        case [[test]] if test.name:
            return sum(sizes(store, _condition(test)).values())
    return sum(1 for _ in hits(store, pattern))


def _condition(test: Test) -> Sql:
    def of(name: str) -> Sql:
        if len(test.pieces) == 1:
            spellings = (re.sub(f"[{_APOSTROPHES}]", each, test.pieces[0]) for each in _APOSTROPHES)
            return among(NAME, {term(name, each) for each in (*test.pieces, *spellings)})
        like = "%".join(re.sub(r"[%_!]", r"!\g<0>", each) for each in term(name, "*".join(test.pieces)).split("*"))
        return all_of([beginning(term(name, test.pieces[0])), sql("{} LIKE {} ESCAPE '!'", NAME, like)])

    return any_of(map(of, [test.name] if test.name else [FORM, LEMMA]))


def _places(store: Store, condition: Sql, records: list[int]) -> dict[int, set[tuple[int, int]]]:
    found = defaultdict[int, set[tuple[int, int]]](set)
    # The sum keeps the engines from reading every list of these records.
    for record, _, stretches in read_derived(store, all_of([condition, among(sql("{} + 0", RECORD), records)])):
        found[record].update(map(tuple, stretches))
    return found


def _continued(stretches: set[tuple[int, int]], following: set[tuple[int, int]]) -> set[tuple[int, int]]:
    ends = defaultdict(list)
    for start, end in following:
        ends[start].append(end)
    return {(start, further) for start, end in stretches for further in ends.get(end, ())}
