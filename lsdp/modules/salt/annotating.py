"""The actions on the tokens and spans that someone has selected.

Each takes the graph, the keys of the selected nodes, and the name and value that were typed.
"""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from lsdp.markup.tree import Element
from lsdp.modules.salt import columns, elements
from lsdp.modules.salt.elements import ANNOTATION, Keys, label, relation
from lsdp.modules.salt.graphs import Graph, ends_of, key_of
from lsdp.modules.salt.treebank import LISTS, Treebank, labels_of, token_feature

# Those of Universal Dependencies. They belong in FEATS even where no word of the document has them yet.
_UNIVERSAL_FEATURES = {
    "Abbr", "Animacy", "Aspect", "Case", "Clusivity", "Definite", "Degree", "Deixis", "DeixisRef", "Evident", "ExtPos",
    "Foreign", "Gender", "Mood", "NounClass", "Number", "NumType", "Person", "Polarity", "Polite", "Poss", "PronType",
    "Reflex", "Tense", "Typo", "VerbForm", "Voice",
}  # fmt: skip


def annotate(graph: Graph, keys: Sequence[str], name: str, value: str) -> None:
    """Set an annotation on each node. With no value, it takes the annotation away."""
    namespace, name = _parse_name(graph, name)
    treebank = Treebank(graph)
    if treebank.is_conllu and namespace is None and name.partition("[")[0] in _UNIVERSAL_FEATURES:
        namespace = "feats"
    forms = {}
    for node in _selected_nodes(graph, keys):
        key = key_of(node)
        column = columns.column_for(treebank, key, namespace, name)
        if column == "form":
            forms[key] = value
        elif column:
            columns.set_column(treebank, key, column, value)
        elif name == columns.SPACE_AFTER and treebank.is_conllu and key in treebank.surface_tokens:
            _set_space(treebank, key, value)
        elif token_feature(node) and namespace in LISTS:
            columns.set_token_pair(node, namespace, name, value)
        else:
            _set_annotation(node, namespace, name, value)
    columns.respell(treebank, forms)


def _set_space(treebank: Treebank, key: str, value: str) -> None:
    if value.lower() not in ("", "yes", "no"):
        raise Refusal(_("SpaceAfter is No, or has no value. Give one of those."))
    whole = treebank.surface_tokens[key]
    if key not in (whole.key, whole.words[-1].key):
        raise Refusal(_("This word is inside a multiword token. Select the token, or its last word."))
    columns.set_space_after(whole, has_space=value.lower() != "no")


def _set_annotation(node: Element, namespace: str | None, name: str, value: str) -> None:
    """An annotation of this name is changed even if it is in another namespace, though one in this is preferred."""
    namesakes = [annotation for annotation in labels_of(node) if annotation.attributes.get("name") == name]
    existing = min(namesakes, key=lambda annotation: annotation.attributes.get("namespace") != namespace, default=None)
    if not value:
        node.children = [child for child in node.children if child is not existing]
    elif existing is None:
        node.children.append(label(ANNOTATION, namespace, name, value))
    elif existing.attributes.get("value") != value:
        existing.set("value", value)
        existing.set("type", None)


def make_span(graph: Graph, keys: Sequence[str], name: str, value: str) -> None:
    """Add a span over the selected tokens, and those of any span among them."""
    token_keys: list[str] = []
    for node in _selected_nodes(graph, keys):
        token_keys.extend(token.key for token in graph.tokens_under(key_of(node)))
    span_key = Keys(graph.nodes).claim_numbered("sSpan")
    span = Element(elements.SPAN, {"key": span_key})
    if name or value:
        namespace, name = _parse_name(graph, name)
        span.children.append(label(ANNOTATION, namespace, name, value))
    relations = [relation(elements.SPANNING, span_key, token_key) for token_key in dict.fromkeys(token_keys)]
    graph.insert([span], (*elements.ENDS, elements.LAYER))
    graph.insert(relations, (elements.LAYER,))


def remove_spans(graph: Graph, keys: Sequence[str], name: str, value: str) -> None:
    """Remove the selected spans, with the relations that lead to and from them."""
    if any(node.name != elements.SPAN for node in _selected_nodes(graph, keys)):
        raise Refusal(_("Only spans can be removed here. Select those alone."))
    selected = set(keys)
    # By identity, since elements compare by their content.
    removed = set()
    for part in graph.element.elements():
        if part.name != elements.LAYER and selected & {key_of(part), *ends_of(part)}:
            removed.add(id(part))
    graph.element.children = [child for child in graph.element.children if id(child) not in removed]


def correct(graph: Graph, keys: Sequence[str], name: str, value: str) -> None:
    """Give one token or multiword token another spelling, and move all the ranges after it."""
    treebank = Treebank(graph)
    is_one_token = len(keys) == 1 and (keys[0] in graph.tokens or keys[0] in treebank.surface_tokens)
    if not is_one_token or not value:
        raise Refusal(_("Select one token, and give its new spelling as the value."))
    columns.respell(treebank, {keys[0]: value})


ACTIONS = {"annotate": annotate, "span": make_span, "remove": remove_spans, "correct": correct}


def _selected_nodes(graph: Graph, keys: Sequence[str]) -> list[Element]:
    if not keys:
        raise Refusal(_("Select some words first, by clicking them."))
    if any(key not in graph.nodes for key in keys):
        raise Refusal(_("Someone has removed what you selected. Select it again."))
    return [graph.nodes[key] for key in dict.fromkeys(keys)]


def _parse_name(graph: Graph, written: str) -> tuple[str | None, str]:
    """Split `namespace::name`. A bare name takes the namespace that it already has in the document."""
    namespace, _separator, name = written.rpartition("::")
    if not name:
        raise Refusal(_("Give the annotation a name, such as pos."))
    if namespace:
        return namespace, name
    for element in graph.element.walk():
        if element.name == ANNOTATION and element.attributes.get("name") == name:
            return element.attributes.get("namespace"), name
    return None, name
