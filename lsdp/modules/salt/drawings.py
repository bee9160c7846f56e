"""Draws a passage's constituent trees, arcs and alignments as SVG, over the columns of its grid."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from itertools import combinations
from typing import NamedTuple
from unicodedata import east_asian_width

from django.utils.translation import gettext as _

from lsdp.markup.tree import Element
from lsdp.modules.salt import elements
from lsdp.modules.salt.elements import values
from lsdp.modules.salt.graphs import Graph, key_of, name_of
from lsdp.modules.salt.passages import Passage

# In pixels: the height of one level of a tree, of one level of arcs, and of a row of words.
_TREE_LEVEL = 34
_ARC_LEVEL = 19
_WORD_ROW = 26
# The radius of an arc's corners, and how far it starts from the middle of its word.
_ARC_RADIUS = 8
_ARC_INSET = 5
# The height of an alignment, and the baselines of its two rows of words.
_ALIGNMENT_HEIGHT = 84
_UPPER_BASELINE = 15
_LOWER_BASELINE = 78

_LONGEST_WORD = 22
_MOST_WORDS_IN_LINK = 8

# The keys of the tokens under each node.
Coverage = dict[str, list[str]]


class SvgPath(NamedTuple):
    """A line in a drawing."""

    data: str
    css_class: str


class SvgText(NamedTuple):
    """A text in a drawing, centred on `x`."""

    x: int
    y: int
    text: str
    css_class: str


@dataclass
class Drawing:
    """One SVG picture, as wide as its grid."""

    title: str
    width: int
    height: int = 0
    paths: list[SvgPath] = field(default_factory=list)
    texts: list[SvgText] = field(default_factory=list)


class _Arc(NamedTuple):
    """A relation, with the x of each end."""

    start: int
    end: int
    relation: Element


def text_width(text: str, font_size: int) -> int:
    """An estimate of a text's width, in pixels."""
    return round(font_size * sum(map(_width_in_ems, text)))


def _width_in_ems(character: str) -> float:
    if east_asian_width(character) in "WF":
        return 1
    return 0.7 if character.isupper() else 0.56


def outgoing_links(graph: Graph, coverage: Coverage, passage: Passage) -> list[str]:
    """The pointing relations that lead out of a passage, in words, since they cannot be drawn."""

    def words_of(key: str) -> str:
        return " ".join(graph.tokens[token].form for token in coverage[key][:_MOST_WORDS_IN_LINK]) or key

    shown = passage.by_key.keys()
    return [
        f"{_relation_label(relation)}: {words_of(source)} → {words_of(target)}"
        for source, target, relation in graph.relations(elements.POINTING)
        if not shown.isdisjoint(coverage[source]) and shown.isdisjoint(coverage[target])
    ]


class PassageDrawer:
    """Makes the drawings of one passage. `borders` has the x of the borders of its columns."""

    def __init__(self, graph: Graph, coverage: Coverage, passage: Passage, borders: list[int]) -> None:
        self._graph = graph
        self._passage = passage
        self._width = max(borders)
        # For each text, the x of the middle of each node that has tokens in it here.
        self._middles: dict[str, dict[str, int]] = {}
        for text, line in passage.lines.items():
            token_middles = {token.key: (borders[first] + borders[last]) // 2 for token, first, last in line}
            self._middles[text] = {}
            for key, tokens in coverage.items():
                if xs := [token_middles[token] for token in tokens if token in token_middles]:
                    self._middles[text][key] = _midpoint(xs)

    def drawings_above(self, text: str) -> list[Drawing]:
        """The tree and the arcs over one text, if it has any."""
        arcs = self._draw_arcs(self._middles[text])
        # Arcs come between the tree and the grid, so the tree then needs words of its own.
        tree = self._draw_tree(text, has_words=bool(arcs.paths))
        return [drawing for drawing in (tree, arcs) if drawing.paths]

    def alignments(self) -> Iterator[Drawing]:
        """A drawing for each two texts that have relations between them."""
        for upper_text, lower_text in combinations(self._middles, 2):
            drawing = Drawing(_("Alignment"), self._width, _ALIGNMENT_HEIGHT)
            above = self._middles[upper_text]
            below = self._middles[lower_text]
            for source, target, _relation in self._graph.relations(elements.POINTING):
                for upper, lower in ((source, target), (target, source)):
                    if upper in above and lower in below:
                        curve = f"M{above[upper]} 22C{above[upper]} 44 {below[lower]} 40 {below[lower]} 62"
                        drawing.paths.append(SvgPath(curve, "arc"))
            if drawing.paths:
                drawing.texts = self._words(upper_text, _UPPER_BASELINE) + self._words(lower_text, _LOWER_BASELINE)
                yield drawing

    def _draw_arcs(self, middles: dict[str, int]) -> Drawing:
        arcs = [
            _Arc(middles[source], middles[target], relation)
            for source, target, relation in self._graph.relations(elements.POINTING, elements.ORDER)
            if source in middles and target in middles
        ]
        arcs.sort(key=lambda arc: abs(arc.start - arc.end))
        levels = _arc_levels(arcs)
        bottom = 14 + _ARC_LEVEL * max(levels, default=0)
        drawing = Drawing(_("Relations"), self._width, bottom)
        for arc, level in zip(arcs, levels, strict=True):
            _draw_arc(drawing, arc, top=bottom - _ARC_LEVEL * level)
        return drawing

    def _draw_tree(self, text: str, *, has_words: bool) -> Drawing:
        """The drawing is empty if the structures go round in a cycle."""
        drawing = Drawing(_("Constituents"), self._width)
        xs = dict(self._middles[text])
        children_of = self._structures_among(xs)
        sorter = TopologicalSorter({key: dict(children) for key, children in children_of.items()})
        try:
            bottom_up = [key for key in sorter.static_order() if children_of.get(key)]
        except CycleError:
            return drawing

        levels: dict[str, int] = {}
        for key in bottom_up:
            children = [child for child, _relation in children_of[key]]
            levels[key] = 1 + max(levels.get(child, 0) for child in children)
            xs[key] = _midpoint([xs[child] for child in children])

        bottom = 4 + _TREE_LEVEL * max(levels.values(), default=0)
        for key in bottom_up:
            node = self._graph.nodes[key]
            x = xs[key]
            y = bottom - _TREE_LEVEL * levels[key] + 12
            drawing.texts.append(SvgText(x, y, " ".join(values(node).values()) or name_of(node), "node"))
            for child, relation in children_of[key]:
                child_top = bottom - _TREE_LEVEL * levels.get(child, 0)
                drawing.paths.append(SvgPath(f"M{x} {y + 4}L{xs[child]} {y + _TREE_LEVEL - 14}V{child_top}", ""))
                if labels := list(values(relation).values()):
                    drawing.texts.append(SvgText((x + xs[child]) // 2, y + 16, labels[0], "edge"))

        drawing.height = bottom
        if has_words:
            drawing.height += _WORD_ROW
            drawing.texts.extend(self._words(text, bottom + 16))
        return drawing

    def _structures_among(self, shown: dict[str, int]) -> dict[str, list[tuple[str, Element]]]:
        """For each structure that is shown, its children that are, with the relations that lead to them."""
        children_of = {}
        for structure in self._graph.parts[elements.STRUCTURE]:
            key = key_of(structure)
            if key in shown:
                children = self._graph.below.get(key, ())
                children_of[key] = [(child, relation) for child, relation in children if child in shown]
        return children_of

    def _words(self, text: str, y: int) -> list[SvgText]:
        middles = self._middles[text]
        tokens = [placed.token for placed in self._passage.lines[text]]
        return [SvgText(middles[token.key], y, token.form[:_LONGEST_WORD], "word") for token in tokens]


def _midpoint(xs: list[int]) -> int:
    return (min(xs) + max(xs)) // 2


def _arc_levels(arcs: list[_Arc]) -> list[int]:
    """The height of each arc, given the shortest first. Each arches over the earlier ones that it overlaps."""
    placed: list[tuple[int, int, int]] = []
    for arc in arcs:
        left, right = sorted((arc.start, arc.end))
        under = [level for other_left, other_right, level in placed if other_left < right and left < other_right]
        placed.append((left, right, 1 + max(under, default=0)))
    return [level for _left, _right, level in placed]


def _draw_arc(drawing: Drawing, arc: _Arc, top: int) -> None:
    bottom = drawing.height
    direction = 1 if arc.end > arc.start else -1
    start = arc.start + _ARC_INSET * direction
    bend = _ARC_RADIUS * direction
    rise = f"M{start} {bottom}V{top + _ARC_RADIUS}q0 -{_ARC_RADIUS} {bend} -{_ARC_RADIUS}"
    fall = f"H{arc.end - bend}q{bend} 0 {bend} {_ARC_RADIUS}V{bottom}"
    css_class = "arc is-order" if arc.relation.name == elements.ORDER else "arc"
    drawing.paths.append(SvgPath(rise + fall, css_class))
    drawing.paths.append(SvgPath(f"M{arc.end} {bottom}l-3.5 -7h7z", "tip"))
    drawing.texts.append(SvgText((start + arc.end) // 2, top - 3, _relation_label(arc.relation), "edge"))


def _relation_label(relation: Element) -> str:
    return " ".join(values(relation).values()) or relation.attributes.get("type", "")
