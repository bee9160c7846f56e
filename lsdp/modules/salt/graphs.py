"""Reads the graph of a document: its texts with their tokens and sentences, and what each node covers."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from lsdp.markup.tree import Element
from lsdp.modules.salt import elements
from lsdp.modules.salt.elements import child, values, whole_number
from lsdp.text.tokenising import sentence_starts

SENTENCE = ("unit", "sentence")


class Token(NamedTuple):
    key: str
    element: Element
    text: str
    start: int
    end: int
    form: str


class Sentence(NamedTuple):
    tokens: list[Token]
    # The span that says that it is one, if any does.
    span: Element | None


class Graph:
    """It bears whatever is broken: a relation to nothing is passed over."""

    def __init__(self, document: Element) -> None:
        self.element = child(document, elements.GRAPH) or Element(elements.GRAPH)
        self.parts = defaultdict[str, list[Element]](list)
        self.nodes: dict[str, Element] = {}
        for each in self.element.elements():
            self.parts[each.name].append(each)
            if each.name in elements.NODES:
                self.nodes.setdefault(each.attributes.get("key", ""), each)
        self.texts = {key_of(it): (child(it, "SDATA") or Element("")).text() for it in self.parts[elements.TEXT]}

    def relations(self, *kinds: str) -> list[tuple[str, str, Element]]:
        found = ((*ends_of(each), each) for kind in kinds for each in self.parts[kind])
        return [each for each in found if each[0] in self.nodes and each[1] in self.nodes]

    @cached_property
    def tokens(self) -> dict[str, Token]:
        found: dict[str, Token] = {}
        for source, target, each in self.relations(elements.TEXTUAL):
            start, end = whole_number(each, "start") or 0, whole_number(each, "end") or 0
            if target in self.texts and source not in found:
                form = self.texts[target][max(0, start) : max(0, end)]
                found[source] = Token(source, self.nodes[source], target, start, end, form)
        return found

    @cached_property
    def runs(self) -> dict[str, list[Token]]:
        """The tokens of each text, in its order."""
        found: dict[str, list[Token]] = {key: [] for key in self.texts}
        for token in sorted(self.tokens.values(), key=lambda each: each.start):
            found[token.text].append(token)
        return found

    @cached_property
    def below(self) -> dict[str, list[tuple[str, Element]]]:
        """For each span and structure, its parts, with the relations that lead to them."""
        found = defaultdict(list)
        for source, target, each in self.relations(elements.SPANNING, elements.DOMINANCE):
            found[source].append((target, each))
        return dict(found)

    def covered(self, key: str) -> list[Token]:
        """In the order of the text."""
        seen = {key}
        for each in (queue := [key]):
            queue += (fresh := [it for it, _ in self.below.get(each, ()) if it not in seen])
            seen.update(fresh)
        return sorted(
            (self.tokens[it] for it in dict.fromkeys(queue) if it in self.tokens), key=lambda each: each.start
        )

    def insert(self, parts: list[Element], later: Sequence[str]) -> None:
        """Adds parts before the first whose kind is among `later`."""
        children = self.element.children
        places = (at for at, node in enumerate(children) if isinstance(node, Element) and node.name in later)
        place = next(places, len(children))
        children[place:place] = parts

    def sentences(self, text: str) -> list[Sentence]:
        """As spans mark them; or else as ICU finds them."""
        run = self.runs[text]
        places = {each.key: at for at, each in enumerate(run)}
        spans = ((it, self.covered(key_of(it))) for it in self.parts[elements.SPAN] if is_sentence(it))
        starts: dict[int, Element | None] = {places[own[0].key]: it for it, own in spans if own and own[0].text == text}
        if not starts:
            offsets = [each.start for each in run]
            starts = dict.fromkeys(bisect_left(offsets, each) for each in sentence_starts(self.texts[text]))
        return [Sentence(run[a:b], starts.get(a)) for a, b in pairwise(sorted({0, *starts, len(run)}))]


def key_of(element: Element) -> str:
    return element.attributes.get("key", "")


def name_of(element: Element) -> str:
    return element.attributes.get("name") or key_of(element)


def ends_of(relation: Element) -> tuple[str, str]:
    return relation.attributes.get("source", ""), relation.attributes.get("target", "")


def is_sentence(span: Element) -> bool:
    return SENTENCE in values(span).items()
