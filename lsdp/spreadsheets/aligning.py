"""Tells which of the values in an edited cell is which of those that it had."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from itertools import combinations, islice
from typing import NamedTuple

_MOST_TRIED = 2_000
_ALIKE = 0.4


class Pair(NamedTuple):
    """A value's place in each list. It has only one if it was added or removed."""

    old: int | None
    new: int | None
    # If the new value is like none of the old: all those that it might as well stand for.
    rivals: range = range(0)


def aligned(old: Sequence[str], new: Sequence[str]) -> Iterator[Pair]:
    """In the order of both lists."""
    for _, a, b, c, d in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        if b - a == d - c:
            yield from map(Pair, range(a, b), range(c, d))
        elif b - a > d - c:
            found = _likest(old, range(a, b), new[c:d])
            for at in range(a, b):
                own = c + found.index(at) if at in found else None
                is_sure = own is None or _likeness(old[at], new[own]) >= _ALIKE
                yield Pair(at, own, range(0) if is_sure else range(a, b))
        else:
            found = _likest(new, range(c, d), old[a:b])
            yield from (Pair(a + found.index(at) if at in found else None, at) for at in range(c, d))


def _likest(values: Sequence[str], places: range, fewer: Sequence[str]) -> tuple[int, ...]:
    """The places of the values that the fewer are most like, in their order."""
    likeness = {(at, other): _likeness(values[at], other) for at in places for other in fewer}
    choices = islice(combinations(places, len(fewer)), _MOST_TRIED)
    return max(
        choices, key=lambda it: sum(v for pair in zip(it, fewer, strict=True) if (v := likeness[pair]) >= _ALIKE)
    )


def _likeness(one: str, other: str) -> float:
    return SequenceMatcher(None, one[:300], other[:300], autojunk=False).ratio()
