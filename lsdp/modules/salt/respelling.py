"""Changes the words of a text, and keeps the ranges of its tokens in step."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from lsdp.modules.salt import elements
from lsdp.modules.salt.graphs import Graph

Range = tuple[int, int]


class Replacement(NamedTuple):
    """New characters for a token, or for what lies between two tokens."""

    start: int
    end: int
    text: str


def replace_all(graph: Graph, replacements: Mapping[str, Iterable[Replacement]]) -> None:
    """Makes replacements in several texts, given by their keys."""
    for text_key, in_text in replacements.items():
        replace(graph, text_key, in_text)


def replace(graph: Graph, text_key: str, replacements: Iterable[Replacement]) -> None:
    """Makes replacements that do not overlap, all at once. The graph's texts and tokens are then out of date."""
    ordered = sorted(set(replacements))
    old = graph.texts[text_key]
    pieces = []
    reached = 0
    for start, end, text in ordered:
        pieces += [old[reached:start], text]
        reached = end
    set_text(graph, text_key, "".join(pieces) + old[reached:])

    ends = [replacement.end for replacement in ordered]
    growth = list(accumulate((len(text) - (end - start) for start, end, text in ordered), initial=0))

    def moved(offset: int, passed: int) -> int:
        """The new offset of a place that has `passed` replacements before it."""
        if passed < len(ordered) and ordered[passed].start < offset:
            offset = min(offset, ordered[passed].start + len(ordered[passed].text))
        return offset + growth[passed]

    for _source, target, relation in graph.relations(elements.TEXTUAL):
        if target != text_key:
            continue
        start = elements.whole_number(relation, "start") or 0
        end = elements.whole_number(relation, "end") or 0
        passed = bisect_right(ends, end)
        # What is inserted at the end of a token is no part of it.
        if start < end and passed and ordered[passed - 1].start == end:
            passed -= 1
        relation.set("start", str(moved(start, bisect_right(ends, start))))
        relation.set("end", str(moved(end, passed)))


def set_text(graph: Graph, text_key: str, text: str) -> None:
    """Gives a text new content, without moving its tokens."""
    node = graph.nodes[text_key]
    data = elements.child(node, "SDATA")
    if data:
        data.children = [text]
    else:
        node.children[:0] = elements.text(text_key, text).children


def replacements_between(old: str, new: str, ranges: Sequence[Range], offset: int = 0) -> list[Replacement] | None:
    """How the tokens at `ranges` of one text were respelled or spaced to give another. None if that cannot be told.

    The ranges and the result count from `offset` characters before the text.
    """
    ranges = sorted({(start - offset, end - offset) for start, end in ranges if start < end})
    borders = [0, *(border for extent in ranges for border in extent), len(old)]
    if borders != sorted(borders):
        return None
    pieces = [old[start:end] for start, end in pairwise(borders)]
    spelled = pieces if _unspaced(old) == _unspaced(new) else _respelled(old, new, borders, pieces)
    if not spelled:
        return None
    found = locate(spelled, new)
    if not found:
        return None
    return [
        Replacement(borders[index] + offset, borders[index + 1] + offset, piece)
        for index, piece in enumerate(found)
        if piece != pieces[index]
    ]


def locate(pieces: Sequence[str], text: str) -> list[str] | None:
    """Cuts a text as `pieces` are cut, which are gaps and tokens by turns. The gaps may differ in white space."""
    found = []
    reached = 0
    for gap, token in zip(pieces[::2], pieces[1::2], strict=False):
        start = reached
        for character in _unspaced(gap):
            start = text.find(character, start) + 1
        start = text.find(token, start)
        if start < reached or _unspaced(text[reached:start]) != _unspaced(gap):
            return None
        found += [text[reached:start], token]
        reached = start + len(token)
    rest = text[reached:]
    if _unspaced(rest) != _unspaced(pieces[-1]):
        return None
    return [*found, rest]


def _respelled(old: str, new: str, borders: list[int], pieces: list[str]) -> list[str] | None:
    """The pieces with their new spellings. None unless the edit of each changed word lies within one token."""
    runs = list(re.finditer(r"\S+", old))
    new_runs = new.split()
    if len(runs) != len(new_runs):
        return None
    pieces = list(pieces)
    # From the end, so that two changes in one token do not move each other.
    for index in reversed(range(len(runs))):
        was = runs[index][0]
        now = new_runs[index]
        if was == now:
            continue
        neighbours = [other for other in (index - 1, index + 1) if 0 <= other < len(runs)]
        if any(now == runs[other][0] != new_runs[other] for other in neighbours):
            return None  # Words have moved, and their annotations would stay behind.
        before = _common_prefix_length(was, now)
        after = _common_prefix_length(was[before:][::-1], now[before:][::-1])
        start = runs[index].start() + before
        end = runs[index].end() - after
        inserted = now[before : len(now) - after]
        token = _token_at(old, borders, start, end, inserted)
        if token is None:
            return None
        pieces[token] = pieces[token][: start - borders[token]] + inserted + pieces[token][end - borders[token] :]
    return pieces if all(pieces[1::2]) else None


def _token_at(text: str, borders: list[int], start: int, end: int, inserted: str) -> int | None:
    """The index of the piece that is the token round a change. Between two, a letter joins the one with letters."""
    last = bisect_right(borders, start) - 1
    tokens = [
        index
        for index in range(max(0, last - 2), min(last + 1, len(borders) - 1))
        if index % 2 and borders[index] <= start and end <= borders[index + 1]
    ]
    alike = [index for index in tokens if text[borders[index]].isalnum() == inserted[:1].isalnum()]
    candidates = alike or tokens
    return candidates[0] if candidates else None


def _common_prefix_length(first: str, second: str) -> int:
    shortest = min(len(first), len(second))
    return next((index for index in range(shortest) if first[index] != second[index]), shortest)


def _unspaced(text: str) -> str:
    return "".join(text.split())
