"""What is done to the tokens and spans that someone has selected."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from lsdp.markup.tree import Element
from lsdp.modules.salt import columns, elements
from lsdp.modules.salt.elements import ANNOTATION, Keys, label, relation
from lsdp.modules.salt.graphs import Graph, ends_of, key_of
from lsdp.modules.salt.treebank import LISTS, Treebank, token_feature

# Those of Universal Dependencies. They belong in FEATS even where no word of the document has them yet.
_UNIVERSAL_FEATURES = {
    "Abbr", "Animacy", "Aspect", "Case", "Clusivity", "Definite", "Degree", "Deixis", "DeixisRef", "Evident", "ExtPos",
    "Foreign", "Gender", "Mood", "NounClass", "Number", "NumType", "Person", "Polarity", "Polite", "Poss", "PronType",
    "Reflex", "Tense", "Typo", "VerbForm", "Voice",
}  # fmt: skip


def annotate(graph: Graph, keys: Sequence[str], name: str, value: str) -> None:
    """With no value, it takes the annotation away."""
    namespace, name = _qualified(graph, name)
    treebank = Treebank(graph)
    if treebank.is_conllu and namespace is None and name.partition("[")[0] in _UNIVERSAL_FEATURES:
        namespace = "feats"
    forms = {}
    for node in _nodes(graph, keys):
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
    graph.insert([Element(elements.SPAN, {"key": key}, [*labels])], (*elements.ENDS, elements.LAYER))
    graph.insert([relation(elements.SPANNING, key, each) for each in tokens], (elements.LAYER,))


def remove_spans(graph: Graph, keys: Sequence[str], name: str, value: str) -> None:
    """With the relations that lead to and from them."""
    if any(each.name != elements.SPAN for each in _nodes(graph, keys)):
        raise Refusal("Only spans can be removed here. Select those alone.")
    gone = {
        id(it) for it in graph.element.elements() if it.name != elements.LAYER and {key_of(it), *ends_of(it)} & {*keys}
    }
    graph.element.children = [each for each in graph.element.children if id(each) not in gone]


def correct(graph: Graph, keys: Sequence[str], name: str, value: str) -> None:
    """Gives one token or multiword token another spelling, and moves all the ranges after it."""
    treebank = Treebank(graph)
    if len(keys) != 1 or not value or not (keys[0] in graph.tokens or keys[0] in treebank.surface_tokens):
        raise Refusal("Select one token, and give its new spelling as the value.")
    columns.respell(treebank, {keys[0]: value})


ACTIONS = {"annotate": annotate, "span": make_span, "remove": remove_spans, "correct": correct}


def _nodes(graph: Graph, keys: Sequence[str]) -> list[Element]:
    if not keys:
        raise Refusal("Select some words first, by clicking them.")
    if not set(keys) <= graph.nodes.keys():
        raise Refusal("Someone has removed what you selected. Select it again.")
    return [graph.nodes[each] for each in dict.fromkeys(keys)]


def _qualified(graph: Graph, written: str) -> tuple[str | None, str]:
    """A bare name takes the namespace that it already has in the document."""
    namespace, _separator, name = written.rpartition("::")
    if not name:
        raise Refusal("Give the annotation a name, such as pos.")
    used = (it.attributes for it in graph.element.walk() if it.name == ANNOTATION and it.attributes.get("name") == name)
    return namespace or next(used, {}).get("namespace"), name
