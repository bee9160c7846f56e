"""Cuts a document into the passages that are shown together, and gives each token its columns."""

from collections import defaultdict
from itertools import zip_longest
from typing import NamedTuple

from lsdp.markup.tree import Element
from lsdp.modules.salt import elements
from lsdp.modules.salt.elements import whole_number
from lsdp.modules.salt.graphs import Graph, Sentence, Token
from lsdp.store.batching import batched

_MOST_TOKENS, _POINTS = 80, 14


class Placed(NamedTuple):
    token: Token
    # Its first column, and the one after its last.
    first: int
    last: int


class Passage(NamedTuple):
    # By the key of each text.
    bands: dict[str, list[Placed]]
    sentence: Element | None = None

    @property
    def places(self) -> dict[str, Placed]:
        return {each.token.key: each for band in self.bands.values() for each in band}


def passages_of(graph: Graph) -> list[Passage]:
    timed = _along_timeline(graph)
    shown = {key for each in timed for key in each.places}
    sentences = {
        text: [
            Sentence(list(tokens), span)
            for whole, span in graph.sentences(text)
            for tokens in batched((it for it in whole if it.key not in shown), _MOST_TOKENS)
        ]
        for text in graph.texts
    }
    return timed + [_side_by_side(each) for each in _aligned(graph, sentences)]


def _along_timeline(graph: Graph) -> list[Passage]:
    """A column lies between two points that are in use. A token that crosses into the next passage is in both."""
    spans = {
        source: (start := whole_number(each, "start") or 0, max(start + 1, whole_number(each, "end") or 0))
        for source, _, each in graph.relations(elements.TIMED)
        if source in graph.tokens
    }
    columns = {point: at for at, point in enumerate(sorted({it for each in spans.values() for it in each}))}
    windows = defaultdict[int, dict[str, list[Placed]]](dict)
    for token in (it for run in graph.runs.values() for it in run if it.key in spans):
        first, last = (columns[each] for each in spans[token.key])
        for start in range(first // _POINTS * _POINTS, last, _POINTS):
            windows[start].setdefault(token.text, []).append(
                Placed(token, max(0, first - start), min(_POINTS, last - start))
            )
    return [Passage(windows[each]) for each in sorted(windows)]


def _aligned(graph: Graph, sentences: dict[str, list[Sentence]]) -> list[list[Sentence]]:
    """Each sentence joins the earliest that a relation ties it to in another text. With no such ties, its number."""
    ordered = [each for own in sentences.values() for each in own]
    numbers, leaders = {it.key: at for at, each in enumerate(ordered) for it in each.tokens}, dict[int, int]()
    for source, target, _ in graph.relations(elements.POINTING) if len(sentences) > 1 else ():
        ends = [own[0] for each in (source, target) if (own := graph.covered(each)) and own[0].key in numbers]
        if len({each.text for each in ends}) == 2:
            earlier, later = sorted(numbers[each.key] for each in ends)
            leaders[later] = min(earlier, leaders.get(later, earlier))
    if not leaders:
        return [list(filter(None, each)) for each in zip_longest(*sentences.values())]
    groups = defaultdict(list)
    for at, each in enumerate(ordered):
        leaders[at] = leaders[leaders[at]] if at in leaders else at
        groups[leaders[at]].append(each)
    return list(groups.values())


def _side_by_side(sentences: list[Sentence]) -> Passage:
    bands = defaultdict[str, list[Placed]](list)
    for token in (it for each in sentences for it in each.tokens):
        bands[token.text].append(Placed(token, at := len(bands[token.text]), at + 1))
    return Passage(dict(bands), sentences[0].span)
