"""Tells which of the values in an edited cell is which of those that it had."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from itertools import combinations, islice
from typing import NamedTuple

_MAX_COMBINATIONS = 2_000
# Two values that are less alike than this are taken to be unrelated.
_MIN_SIMILARITY = 0.4
_MAX_COMPARED_LENGTH = 300


class Pair(NamedTuple):
    """A value's index in the old list and in the new. It has only one if it was added or removed."""

    old: int | None
    new: int | None
    # If the new value is like none of the old: all those that it might as well stand for.
    rivals: range = range(0)


def align(old: Sequence[str], new: Sequence[str]) -> Iterator[Pair]:
    """Pair the old values with the new, in the order of both lists."""
    for _tag, old_start, old_end, new_start, new_end in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        old_indexes = range(old_start, old_end)
        new_indexes = range(new_start, new_end)
        if len(old_indexes) == len(new_indexes):
            yield from map(Pair, old_indexes, new_indexes)
        elif len(old_indexes) > len(new_indexes):
            new_index_of = _best_matches(old, old_indexes, new, new_indexes)
            for old_index in old_indexes:
                new_index = new_index_of.get(old_index)
                if new_index is None or _similarity(old[old_index], new[new_index]) >= _MIN_SIMILARITY:
                    yield Pair(old_index, new_index)
                else:
                    yield Pair(old_index, new_index, rivals=old_indexes)
        else:
            old_index_of = _best_matches(new, new_indexes, old, old_indexes)
            for new_index in new_indexes:
                yield Pair(old_index_of.get(new_index), new_index)


def _best_matches(
    longer: Sequence[str], longer_indexes: range, shorter: Sequence[str], shorter_indexes: range
) -> dict[int, int]:
    """Match each value of the shorter run with the most similar of the longer, keeping their order.

    The result maps an index of the longer to one of the shorter.
    """
    scores = {}
    for longer_index in longer_indexes:
        for shorter_index in shorter_indexes:
            similarity = _similarity(longer[longer_index], shorter[shorter_index])
            scores[longer_index, shorter_index] = similarity if similarity >= _MIN_SIMILARITY else 0.0

    def total_score(chosen: tuple[int, ...]) -> float:
        return sum(scores[pair] for pair in zip(chosen, shorter_indexes, strict=True))

    choices = islice(combinations(longer_indexes, len(shorter_indexes)), _MAX_COMBINATIONS)
    return dict(zip(max(choices, key=total_score), shorter_indexes, strict=True))


def _similarity(one: str, other: str) -> float:
    return SequenceMatcher(None, one[:_MAX_COMPARED_LENGTH], other[:_MAX_COMPARED_LENGTH], autojunk=False).ratio()
