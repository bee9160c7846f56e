"""Draws a passage's constituent trees, arcs and alignments, over the columns of its grid."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from itertools import combinations
from unicodedata import east_asian_width

from lsdp.markup.tree import Element
from lsdp.modules.salt import elements
from lsdp.modules.salt.elements import values
from lsdp.modules.salt.graphs import Graph, key_of, name_of
from lsdp.modules.salt.passages import Passage

_STOREY, _ARCH = 34, 19


@dataclass
class Drawing:
    title: str
    width: int
    height: int = 0
    # Each with its class.
    paths: list[tuple[str, str]] = field(default_factory=list)
    texts: list[tuple[int, int, str, str]] = field(default_factory=list)


def width_of(text: str, height: int) -> int:
    return round(
        height * sum(1 if east_asian_width(each) in "WF" else 0.7 if each.isupper() else 0.56 for each in text)
    )


def links_out(graph: Graph, covers: dict[str, list[str]], passage: Passage) -> list[str]:
    def words(key: str) -> str:
        return " ".join(graph.tokens[each].form for each in covers[key][:8]) or key

    places = passage.places
    return [
        f"{_said(each)}: {words(source)} → {words(target)}"
        for source, target, each in graph.relations(elements.POINTING)
        if not places.keys().isdisjoint(covers[source]) and places.keys().isdisjoint(covers[target])
    ]


class Sketcher:
    def __init__(self, graph: Graph, covers: dict[str, list[str]], passage: Passage, edges: list[int]) -> None:
        """`covers` has the tokens of each node, and `edges` the borders of the columns."""
        self._graph, self._passage, self._width = graph, passage, max(edges)
        # For each text, the middle of each node that has tokens in it here.
        self._middles: dict[str, dict[str, int]] = {}
        for text, band in passage.bands.items():
            own = {each.token.key: (edges[each.first] + edges[each.last]) // 2 for each in band}
            spread = ((key, [own[it] for it in tokens if it in own]) for key, tokens in covers.items())
            self._middles[text] = {key: (min(each) + max(each)) // 2 for key, each in spread if each}

    def above(self, text: str) -> Iterator[Drawing]:
        arcs = self._arcs(self._middles[text])
        tree = self._tree(text, has_words=bool(arcs.paths))
        return (each for each in (tree, arcs) if each.paths)

    def alignments(self) -> Iterator[Drawing]:
        for upper, lower in combinations(self._middles, 2):
            drawing, above, below = Drawing("Alignment", self._width, 84), self._middles[upper], self._middles[lower]
            for source, target, _ in self._graph.relations(elements.POINTING):
                for a, b in (
                    pair for pair in ((source, target), (target, source)) if pair[0] in above and pair[1] in below
                ):
                    drawing.paths.append((f"M{above[a]} 22C{above[a]} 44 {below[b]} 40 {below[b]} 62", "arc"))
            if drawing.paths:
                drawing.texts = [*self._words(upper, 15), *self._words(lower, 78)]
                yield drawing

    def _arcs(self, middles: dict[str, int]) -> Drawing:
        """Each arches over those that lie inside it."""
        found = self._graph.relations(elements.POINTING, elements.ORDER)
        arcs = [(middles[a], middles[b], each) for a, b, each in found if a in middles and b in middles]
        levels: list[tuple[int, int, int]] = []
        for start, end, _ in (arcs := sorted(arcs, key=lambda each: abs(each[0] - each[1]))):
            left, right = sorted((start, end))
            levels.append((left, right, 1 + max((it for a, b, it in levels if a < right and left < b), default=0)))
        drawing = Drawing("Relations", self._width, foot := 14 + _ARCH * max((each[2] for each in levels), default=0))
        for (start, end, each), (*_, level) in zip(arcs, levels, strict=True):
            way, top = 1 if end > start else -1, foot - _ARCH * level
            begin, bend = start + 5 * way, 8 * way
            line = f"M{begin} {foot}V{top + 8}q0 -8 {bend} -8H{end - bend}q{bend} 0 {bend} 8V{foot}"
            drawing.paths += [
                (line, "arc" + " is-order" * (each.name == elements.ORDER)),
                (f"M{end} {foot}l-3.5 -7h7z", "tip"),
            ]
            drawing.texts.append(((begin + end) // 2, top - 3, _said(each), "edge"))
        return drawing

    def _tree(self, text: str, *, has_words: bool) -> Drawing:
        graph, drawing, xs = self._graph, Drawing("Constituents", self._width), dict(self._middles[text])
        keys = (key_of(each) for each in graph.parts[elements.STRUCTURE])
        parts = {key: [it for it in graph.below.get(key, ()) if it[0] in xs] for key in keys if key in xs}
        try:
            upwards = [
                it
                for it in TopologicalSorter({key: dict(own) for key, own in parts.items()}).static_order()
                if parts.get(it)
            ]
        except CycleError:
            return drawing
        storeys: dict[str, int] = {}
        for key in upwards:
            storeys[key] = 1 + max(storeys.get(each, 0) for each, _ in parts[key])
            xs[key] = (min(xs[each] for each, _ in parts[key]) + max(xs[each] for each, _ in parts[key])) // 2
        foot = 4 + _STOREY * max(storeys.values(), default=0)
        for key in upwards:
            y = foot - _STOREY * storeys[key] + 12
            drawing.texts.append(
                (xs[key], y, " ".join(values(graph.nodes[key]).values()) or name_of(graph.nodes[key]), "node")
            )
            for each, relation in parts[key]:
                top = foot - _STOREY * storeys.get(each, 0)
                drawing.paths.append((f"M{xs[key]} {y + 4}L{xs[each]} {y + _STOREY - 14}V{top}", ""))
                drawing.texts += [
                    ((xs[key] + xs[each]) // 2, y + 16, it, "edge") for it in list(values(relation).values())[:1]
                ]
        drawing.height, drawing.texts = (
            foot + 26 * has_words,
            [*drawing.texts, *(self._words(text, foot + 16) * has_words)],
        )
        return drawing

    def _words(self, text: str, y: int) -> list[tuple[int, int, str, str]]:
        return [(self._middles[text][it.token.key], y, it.token.form[:22], "word") for it in self._passage.bands[text]]


def _said(relation: Element) -> str:
    return " ".join(values(relation).values()) or relation.attributes.get("type", "")
