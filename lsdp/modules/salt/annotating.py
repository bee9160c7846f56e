"""What is done to the tokens and spans that someone has selected."""

from collections.abc import Sequence

from customisation.errors import Refusal
from lsdp.formats.tree import Element
from lsdp.modules.salt import elements
from lsdp.modules.salt.elements import ANNOTATION, Keys, child, label, relation
from lsdp.modules.salt.graphs import Graph, ends_of, key_of


def annotate(graph: Graph, keys: Sequence[str], name: str, value: str) -> None:
    """With no value, it takes the annotation away."""
    namespace, name = _qualified(graph, name)
    for node in _nodes(graph, keys):
        own = (it for it in node.elements() if it.name == ANNOTATION and it.attributes.get("name") == name)
        found = min(own, key=lambda it: it.attributes.get("namespace") != namespace, default=None)
        if not value:
            node.children = [each for each in node.children if each is not found]
        elif found is None:
            node.children.append(label(ANNOTATION, namespace, name, value))
        elif found.attributes.get("value") != value:
            found.set("value", value)
            found.set("type", None)


def make_span(graph: Graph, keys: Sequence[str], name: str, value: str) -> None:
    """Over the tokens, and those of any span among them."""
    tokens = dict.fromkeys(it.key for each in _nodes(graph, keys) for it in graph.covered(key_of(each)))
    key = Keys(graph.nodes).numbered("sSpan")
    labels = [label(ANNOTATION, *_qualified(graph, name), value)] if name or value else []
    _insert(graph, [Element(elements.SPAN, {"key": key}, [*labels])], (*elements.ENDS, elements.LAYER))
    _insert(graph, [relation(elements.SPANNING, key, each) for each in tokens], (elements.LAYER,))


def remove_spans(graph: Graph, keys: Sequence[str], name: str, value: str) -> None:
    """With the relations that lead to and from them."""
    if any(each.name != elements.SPAN for each in _nodes(graph, keys)):
        raise Refusal("Only spans can be removed here. Select those alone.")
    gone = {
        id(it) for it in graph.element.elements() if it.name != elements.LAYER and {key_of(it), *ends_of(it)} & {*keys}
    }
    graph.element.children = [each for each in graph.element.children if id(each) not in gone]


def correct(graph: Graph, keys: Sequence[str], name: str, value: str) -> None:
    """Gives one token other words in its text, and moves all the ranges after it."""
    if len(keys) != 1 or keys[0] not in graph.tokens or not value:
        raise Refusal("Select one token, and give its new spelling as the value.")
    token = graph.tokens[keys[0]]
    content, growth = graph.texts[token.text], len(value) - (token.end - token.start)
    (child(graph.nodes[token.text], "SDATA") or Element("")).children = [
        content[: token.start] + value + content[token.end :]
    ]
    for source, _, each in (it for it in graph.relations(elements.TEXTUAL) if it[1] == token.text):
        for side in ("start", "end"):
            at = elements.whole_number(each, side) or 0
            is_after = at > token.start or (source, side) == (token.key, "end")
            each.set(side, str(at + growth if at >= token.end and is_after else min(at, token.start + len(value))))


ACTIONS = {"annotate": annotate, "span": make_span, "remove": remove_spans, "correct": correct}


def _nodes(graph: Graph, keys: Sequence[str]) -> list[Element]:
    if not keys:
        raise Refusal("Select some words first, by clicking them.")
    if not set(keys) <= graph.nodes.keys():
        raise Refusal("Someone has removed what you selected. Select it again.")
    return [graph.nodes[each] for each in dict.fromkeys(keys)]


def _qualified(graph: Graph, written: str) -> tuple[str | None, str]:
    """A bare name takes the namespace that it already has in the document."""
    namespace, _, name = written.rpartition("::")
    if not name:
        raise Refusal("Give the annotation a name, such as pos.")
    used = (it.attributes for it in graph.element.walk() if it.name == ANNOTATION and it.attributes.get("name") == name)
    return namespace or next(used, {}).get("namespace"), name


def _insert(graph: Graph, parts: list[Element], later: Sequence[str]) -> None:
    children = graph.element.children
    at = next(
        (at for at, each in enumerate(children) if isinstance(each, Element) and each.name in later), len(children)
    )
    children[at:at] = parts
