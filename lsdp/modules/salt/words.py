"""Finds the running words of a document, for the concordance."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from lsdp.markup.tree import Element
from lsdp.modules.corpora.index import FORM, SpanAnnotation, Stream, Word, fold_case
from lsdp.modules.salt import elements
from lsdp.modules.salt.conllu_reading import OWN
from lsdp.modules.salt.elements import values
from lsdp.modules.salt.graphs import Graph, is_sentence, key_of, name_of

_LONGEST_GAP = 200


class _Phrase(NamedTuple):
    """An annotation of a span or a structure, with the keys of its first and last tokens."""

    first: str
    last: str
    name: str
    value: str


def streams_of(graph: Graph) -> Iterator[Stream]:
    """The words of each text.

    A token also has the annotations of a relation that points to it, and of a span that is just that token.
    """
    inherited: dict[str, dict[str, str]] = defaultdict(dict)
    for _source, target, relation in graph.relations(elements.POINTING):
        inherited[target] |= values(relation)
    phrases: list[_Phrase] = []
    for node in (*graph.parts[elements.SPAN], *graph.parts[elements.STRUCTURE]):
        if is_sentence(node):
            continue
        annotations = values(node)
        tokens = graph.tokens_under(key_of(node)) if annotations else []
        if len(tokens) == 1 and node.name == elements.SPAN:
            inherited[tokens[0].key] |= annotations
        elif tokens:
            for name, value in annotations.items():
                if name != FORM:
                    phrases.append(_Phrase(tokens[0].key, tokens[-1].key, name, value))

    for text, tokens in graph.tokens_by_text.items():
        positions = {token.key: position for position, token in enumerate(tokens)}
        spans = [
            SpanAnnotation(positions[first], positions[last] + 1, name, value)
            for first, last, name, value in phrases
            if first in positions and last in positions
        ]
        yield Stream(_words_of(graph, text, inherited), spans)


def _words_of(graph: Graph, text: str, inherited: dict[str, dict[str, str]]) -> list[Word]:
    tokens = graph.tokens_by_text[text]
    content = graph.texts[text]
    locations = _sentence_locations(graph, text)
    next_starts = [token.start for token in tokens[1:]] + [len(content)]
    words = []
    reached = 0
    for token, next_start in zip(tokens, next_starts, strict=False):
        # Tokens may overlap, as the words of a contraction do; and what lies between them is still text.
        form = content[max(token.start, reached) : token.end]
        reached = max(reached, token.end)
        gap = content[reached:next_start][:_LONGEST_GAP].replace("\n", " ")
        if not gap and token is tokens[-1]:
            gap = " "
        annotations = inherited.get(token.key, {}) | _own_annotations(token.element)
        words.append(Word(form, gap, token.key, annotations, locations.get(token.key)))
    return words


def _sentence_locations(graph: Graph, text: str) -> dict[str, str]:
    """By the key of its first token, what each sentence is cited by: its `sent_id`, or else the name of its text."""
    speaker = name_of(graph.nodes[text]) if len(graph.texts) > 1 else ""
    locations = {}
    for tokens, span in graph.sentences(text):
        sentence_id = values(span, elements.META).get("sent_id") if span else None
        locations[tokens[0].key] = sentence_id or speaker
    return locations


def _own_annotations(token: Element) -> dict[str, str]:
    """The values of a token's annotations, by name. A name that is taken gets its namespace."""
    by_name: dict[str, str] = {}
    for label in token.elements():
        if label.name != elements.ANNOTATION:
            continue
        name = fold_case(label.attributes.get("name", ""))
        namespace = label.attributes.get("namespace", "")
        if name in by_name or (name == FORM and namespace != OWN):
            name = f"{namespace}:{name}"
        by_name[name] = label.attributes.get("value", "")
    return by_name
