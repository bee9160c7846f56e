"""Cuts a document into the passages that are shown together, and gives each token its columns."""

from collections import defaultdict
from itertools import zip_longest
from typing import NamedTuple

from lsdp.markup.tree import Element
from lsdp.modules.salt import elements
from lsdp.modules.salt.elements import whole_number
from lsdp.modules.salt.graphs import Graph, Sentence, Token
from lsdp.store.batching import batched

# A longer sentence is cut into several passages.
_MOST_TOKENS = 80
# The width of a passage along a timeline.
_TIMELINE_COLUMNS = 14


class PlacedToken(NamedTuple):
    """A token, with its first column and the one after its last."""

    token: Token
    first: int
    last: int


class Passage(NamedTuple):
    """The tokens that share one grid."""

    # The tokens of each text, by its key.
    lines: dict[str, list[PlacedToken]]
    # The span that marks its first sentence, if any does.
    sentence: Element | None = None

    @property
    def by_key(self) -> dict[str, PlacedToken]:
        """All its tokens, by their keys."""
        return {placed.token.key: placed for line in self.lines.values() for placed in line}


def passages_of(graph: Graph) -> list[Passage]:
    """First the tokens that are on a timeline, and then the others by sentence."""
    timed = _along_timeline(graph)
    shown = {key for passage in timed for key in passage.by_key}
    sentences: dict[str, list[Sentence]] = {}
    for text in graph.texts:
        sentences[text] = []
        for sentence in graph.sentences(text):
            untimed = [token for token in sentence.tokens if token.key not in shown]
            for tokens in batched(untimed, _MOST_TOKENS):
                sentences[text].append(Sentence(list(tokens), sentence.span))
    return timed + [_side_by_side(group) for group in _group_parallel(graph, sentences)]


def _along_timeline(graph: Graph) -> list[Passage]:
    """A column lies between two points that are in use. A token that crosses into the next passage is in both."""
    ranges = {}
    for source, _target, relation in graph.relations(elements.TIMED):
        if source in graph.tokens:
            start = whole_number(relation, "start") or 0
            end = whole_number(relation, "end") or 0
            ranges[source] = (start, max(start + 1, end))
    points = sorted({point for ends in ranges.values() for point in ends})
    columns = {point: column for column, point in enumerate(points)}

    # The lines of each passage, by its first column.
    windows: dict[int, dict[str, list[PlacedToken]]] = defaultdict(dict)
    for text, tokens in graph.tokens_by_text.items():
        for token in tokens:
            if token.key not in ranges:
                continue
            start, end = ranges[token.key]
            first = columns[start]
            last = columns[end]
            for window in range(first - first % _TIMELINE_COLUMNS, last, _TIMELINE_COLUMNS):
                placed = PlacedToken(token, max(0, first - window), min(_TIMELINE_COLUMNS, last - window))
                windows[window].setdefault(text, []).append(placed)
    return [Passage(windows[window]) for window in sorted(windows)]


def _group_parallel(graph: Graph, sentences: dict[str, list[Sentence]]) -> list[list[Sentence]]:
    """Each sentence joins the earliest that a relation ties it to in another text. With no such ties, its number."""
    ordered = [sentence for of_text in sentences.values() for sentence in of_text]
    ties = _earliest_ties(graph, ordered) if len(sentences) > 1 else {}
    if not ties:
        return [[sentence for sentence in row if sentence] for row in zip_longest(*sentences.values())]
    # For each sentence, the first of its group.
    leaders: dict[int, int] = {}
    groups = defaultdict(list)
    for number, sentence in enumerate(ordered):
        leaders[number] = leaders[ties[number]] if number in ties else number
        groups[leaders[number]].append(sentence)
    return list(groups.values())


def _earliest_ties(graph: Graph, sentences: list[Sentence]) -> dict[int, int]:
    """For the number of a sentence, that of the earliest one before it, in another text, that it is tied to."""
    numbers = {token.key: number for number, sentence in enumerate(sentences) for token in sentence.tokens}
    ties: dict[int, int] = {}
    for source, target, _relation in graph.relations(elements.POINTING):
        first_tokens = []
        for key in (source, target):
            if (covered := graph.tokens_under(key)) and covered[0].key in numbers:
                first_tokens.append(covered[0])
        if len({token.text for token in first_tokens}) == 2:
            earlier, later = sorted(numbers[token.key] for token in first_tokens)
            ties[later] = min(earlier, ties.get(later, earlier))
    return ties


def _side_by_side(sentences: list[Sentence]) -> Passage:
    """A passage in which each token has one column."""
    lines: dict[str, list[PlacedToken]] = {}
    for sentence in sentences:
        for token in sentence.tokens:
            line = lines.setdefault(token.text, [])
            line.append(PlacedToken(token, len(line), len(line) + 1))
    return Passage(lines, sentences[0].span)
