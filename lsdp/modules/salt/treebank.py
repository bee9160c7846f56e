"""Reads the graph of a document as CoNLL-U sees it: sentences of numbered words, with heads and multiword tokens."""

import re
from dataclasses import dataclass
from functools import cached_property

from lsdp.markup.tree import Element
from lsdp.modules.salt import elements
from lsdp.modules.salt.conllu_reading import DEPENDENCY, OWN, RAW
from lsdp.modules.salt.elements import ANNOTATION, FEATURE, META, values
from lsdp.modules.salt.graphs import Graph, Token, ends_of, is_sentence, key_of

# The columns that are lists of pairs. Each pair is an annotation in the namespace of that name.
LISTS = ("feats", "misc")
_COLUMNS = ("form", "lemma", "upos", "xpos", "head", "deprel", "deps", *LISTS)
_TEXT_COMMENT = re.compile(r"#\s*text\s*=\s*")
_KEY_OF_WORD = re.compile(r"s\d+w\d+")


@dataclass(frozen=True)
class SurfaceToken:
    """A token as it is written in the text: one word, or the words of a multiword token."""

    # The word's token, or the span of the multiword token.
    node: Element
    words: list[Token]
    start: int
    end: int
    form: str

    @property
    def key(self) -> str:
        return key_of(self.node)


@dataclass(frozen=True)
class Sentence:
    """A sentence that a span marks."""

    span: Element
    # Its words and empty nodes, and the ID of each by its key.
    tokens: list[Token]
    numbers: dict[str, str]
    surface: list[SurfaceToken]
    text: str

    @property
    def comment(self) -> str | None:
        """What its `# text` says."""
        found = self._text_comment()
        if found is None:
            return None
        label, prefix = found
        return label.attributes.get("value", "").removeprefix(prefix)

    def set_comment(self, text: str) -> None:
        """Change its `# text`, if it has one."""
        if found := self._text_comment():
            label, prefix = found
            label.set("value", prefix + text)

    def _text_comment(self) -> tuple[Element, str] | None:
        """The label, and what precedes the text in its value."""
        for label in labels_of(self.span, META):
            if label.attributes.get("name") == "text":
                return label, ""
            opening = _TEXT_COMMENT.match(label.attributes.get("value", ""))
            if opening and label.attributes.get("namespace") == RAW:
                return label, opening[0]
        return None


class Treebank:
    """The sentences, words and arcs of a document. It is a snapshot: make a new one after the text has changed."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        # By the key of the dependent.
        self.arcs: dict[str, Element] = {}
        for arc in graph.parts[elements.POINTING]:
            if arc.attributes.get("type") == DEPENDENCY or "deprel" in values(arc):
                self.arcs[ends_of(arc)[1]] = arc

    @cached_property
    def is_conllu(self) -> bool:
        """Whether it came as CoNLL-U. In any other document, `head` or `form` may mean something else."""
        return any(_KEY_OF_WORD.fullmatch(key) for key in self.sentence_of)

    @cached_property
    def surface_tokens(self) -> dict[str, SurfaceToken]:
        """By the key of each word, and of each multiword token."""
        found = {
            key: SurfaceToken(token.element, [token], token.start, token.end, token.form)
            for key, token in self.graph.tokens.items()
            if not empty_node_id(token)
        }
        for span in self.graph.parts[elements.SPAN]:
            words = self._tokens_below(span) if token_feature(span) else []
            if words:
                start = min(word.start for word in words)
                end = max(word.end for word in words)
                whole = SurfaceToken(span, words, start, end, self.graph.texts[words[0].text][start:end])
                found |= dict.fromkeys([key_of(span), *(word.key for word in words)], whole)
        return found

    @cached_property
    def sentences(self) -> dict[str, Sentence]:
        """Those that spans mark, by the keys of the spans."""
        return {key_of(span): self._sentence(span) for span in self.graph.parts[elements.SPAN] if is_sentence(span)}

    @cached_property
    def sentence_of(self) -> dict[str, Sentence]:
        """The sentence of each token, by its key."""
        return {token.key: sentence for sentence in self.sentences.values() for token in sentence.tokens}

    def head(self, key: str) -> str | None:
        """The key of a word's head, or "0" for a root."""
        if key in self.arcs:
            return ends_of(self.arcs[key])[0]
        return values(self.graph.nodes[key], FEATURE, OWN).get("head")

    def deprel(self, key: str) -> str | None:
        """A word's relation to its head: the label of its arc, or with no arc its own annotation."""
        if key in self.arcs:
            named = values(self.arcs[key])
            return named.get("deprel", next(iter(named.values()), None))
        return column_value(self.graph.nodes[key], "deprel")

    def _sentence(self, span: Element) -> Sentence:
        listed = self._tokens_below(span)
        # Words follow the text. An empty node has no place in it, so it keeps its place in the list.
        words = iter(sorted((token for token in listed if not empty_node_id(token)), key=lambda token: token.start))
        tokens = [token if empty_node_id(token) else next(words) for token in listed]
        written = (self.surface_tokens[token.key] for token in tokens if token.key in self.surface_tokens)
        surface = list({token.key: token for token in written}.values())
        text = self.graph.texts[tokens[0].text][surface[0].start : surface[-1].end] if surface else ""
        return Sentence(span, tokens, word_numbers(tokens), surface, text)

    def _tokens_below(self, span: Element) -> list[Token]:
        parts = self.graph.below.get(key_of(span), ())
        return [self.graph.tokens[key] for key, _relation in parts if key in self.graph.tokens]


def word_numbers(tokens: list[Token]) -> dict[str, str]:
    """The ID of each token of a sentence, by its key."""
    numbers = {}
    words = 0
    for token in tokens:
        identifier = empty_node_id(token)
        if not identifier:
            words += 1
        numbers[token.key] = identifier or str(words)
    return numbers


def empty_node_id(token: Token) -> str | None:
    """The ID of an empty node, such as 8.1. None for a word."""
    return values(token.element, FEATURE, OWN).get("id")


def token_feature(span: Element) -> Element | None:
    """The feature in which a multiword token keeps its columns from FORM on, between tabs."""
    for feature in labels_of(span, FEATURE):
        named = feature.attributes
        if (named.get("namespace"), named.get("name")) == (OWN, "token") and named.get("value"):
            return feature
    return None


def labels_of(owner: Element, kind: str = ANNOTATION) -> list[Element]:
    return [label for label in owner.elements() if label.name == kind]


def column_named(namespace: str | None, name: str) -> str | None:
    """The column that an annotation of this name fills by itself, if any."""
    column = "upos" if name.lower() == "pos" else name.lower()
    return column if column in _COLUMNS and namespace not in LISTS else None


def column_labels(node: Element, column: str) -> list[Element]:
    """The annotations of a node that fill a column by themselves."""
    return [
        label
        for label in labels_of(node)
        if column_named(label.attributes.get("namespace"), label.attributes.get("name", "")) == column
    ]


def column_value(node: Element, column: str) -> str | None:
    """The value of the last annotation that fills a column, if any does."""
    labels = column_labels(node, column)
    return labels[-1].attributes.get("value", "") if labels else None
