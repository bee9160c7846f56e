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

# The name and value of the annotation that marks a span as a sentence.
SENTENCE = ("unit", "sentence")


class Token(NamedTuple):
    """A token, with the range of text that it covers."""

    key: str
    element: Element
    # The key of its text.
    text: str
    start: int
    end: int
    form: str


class Sentence(NamedTuple):
    """A run of tokens."""

    tokens: list[Token]
    # The span that says that it is one, if any does.
    span: Element | None


class Graph:
    """An index of a document's nodes and relations. It tolerates what is broken: a relation to nothing is ignored."""

    def __init__(self, document: Element) -> None:
        self.element = child(document, elements.GRAPH) or Element(elements.GRAPH)
        # The children of the graph by their kind, and its nodes by their keys.
        self.parts: dict[str, list[Element]] = defaultdict(list)
        self.nodes: dict[str, Element] = {}
        for part in self.element.elements():
            self.parts[part.name].append(part)
            if part.name in elements.NODES:
                self.nodes.setdefault(part.attributes.get("key", ""), part)
        # The content of each text, by its key.
        self.texts: dict[str, str] = {}
        for text in self.parts[elements.TEXT]:
            data = child(text, "SDATA")
            self.texts[key_of(text)] = data.text() if data else ""

    def relations(self, *kinds: str) -> list[tuple[str, str, Element]]:
        """The source, target and element of each relation of these kinds that has both its ends."""
        found = []
        for kind in kinds:
            for relation in self.parts[kind]:
                source, target = ends_of(relation)
                if source in self.nodes and target in self.nodes:
                    found.append((source, target, relation))
        return found

    @cached_property
    def tokens(self) -> dict[str, Token]:
        """The tokens that lie in a text, by their keys."""
        tokens: dict[str, Token] = {}
        for source, target, relation in self.relations(elements.TEXTUAL):
            if target not in self.texts or source in tokens:
                continue
            start = whole_number(relation, "start") or 0
            end = whole_number(relation, "end") or 0
            form = self.texts[target][max(0, start) : max(0, end)]
            tokens[source] = Token(source, self.nodes[source], target, start, end, form)
        return tokens

    @cached_property
    def tokens_by_text(self) -> dict[str, list[Token]]:
        """The tokens of each text, in its order."""
        by_text: dict[str, list[Token]] = {key: [] for key in self.texts}
        for token in sorted(self.tokens.values(), key=lambda token: token.start):
            by_text[token.text].append(token)
        return by_text

    @cached_property
    def below(self) -> dict[str, list[tuple[str, Element]]]:
        """For each span and structure, the keys of its parts, with the relations that lead to them."""
        parts = defaultdict(list)
        for source, target, relation in self.relations(elements.SPANNING, elements.DOMINANCE):
            parts[source].append((target, relation))
        return dict(parts)

    def token_ranges(self, text: str) -> list[tuple[int, int]]:
        """The start and end of each token of a text, in its order."""
        return [(token.start, token.end) for token in self.tokens_by_text[text]]

    def tokens_under(self, key: str) -> list[Token]:
        """The tokens that a node covers, at any depth, in the order of the text. A token covers itself."""
        seen = {key}
        queue = [key]
        for node in queue:
            for part, _relation in self.below.get(node, ()):
                if part not in seen:
                    seen.add(part)
                    queue.append(part)
        tokens = [self.tokens[node] for node in queue if node in self.tokens]
        return sorted(tokens, key=lambda token: token.start)

    def insert(self, parts: list[Element], later: Sequence[str]) -> None:
        """Add parts before the first whose kind is among `later`, or else at the end."""
        children = self.element.children
        position = len(children)
        for index, node in enumerate(children):
            if isinstance(node, Element) and node.name in later:
                position = index
                break
        children[position:position] = parts

    def sentences(self, text: str) -> list[Sentence]:
        """The sentences of a text, as spans mark them; or else as ICU finds them."""
        tokens = self.tokens_by_text[text]
        positions = {token.key: position for position, token in enumerate(tokens)}
        # By the position of its first token, the span of each sentence.
        starts: dict[int, Element | None] = {}
        for span in self.parts[elements.SPAN]:
            if is_sentence(span) and (covered := self.tokens_under(key_of(span))) and covered[0].text == text:
                starts[positions[covered[0].key]] = span
        if not starts:
            offsets = [token.start for token in tokens]
            starts = dict.fromkeys(bisect_left(offsets, offset) for offset in sentence_starts(self.texts[text]))
        borders = sorted({0, *starts, len(tokens)})
        return [Sentence(tokens[start:end], starts.get(start)) for start, end in pairwise(borders)]


def key_of(element: Element) -> str:
    return element.attributes.get("key", "")


def name_of(element: Element) -> str:
    """A node's name, which is stored only if it is not its key."""
    return element.attributes.get("name") or key_of(element)


def ends_of(relation: Element) -> tuple[str, str]:
    """The keys of a relation's source and target."""
    return relation.attributes.get("source", ""), relation.attributes.get("target", "")


def is_sentence(span: Element) -> bool:
    return SENTENCE in values(span).items()
