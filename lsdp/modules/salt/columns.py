"""Sets a column of CoNLL-U in the one place where the graph keeps it. docs/salt.md lists those places."""

from collections import defaultdict
from collections.abc import Mapping

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from lsdp.markup.tree import Element
from lsdp.modules.salt import elements
from lsdp.modules.salt.conllu_reading import DEPENDENCY, NOTHING, OWN, list_labels
from lsdp.modules.salt.elements import ANNOTATION, FEATURE, label
from lsdp.modules.salt.graphs import ends_of
from lsdp.modules.salt.respelling import Replacement, replace_all
from lsdp.modules.salt.treebank import (
    LISTS,
    SurfaceToken,
    Treebank,
    column_labels,
    column_named,
    column_value,
    empty_node_id,
    labels_of,
    token_feature,
)

SPACE_AFTER = "SpaceAfter"
_NO_SPACE = f"{SPACE_AFTER}=No"
# The namespace and name of the annotation that fills each of these columns.
_ANNOTATIONS = {"lemma": ("salt", "lemma"), "upos": ("salt", "pos"), "xpos": (OWN, "xpos"), "deps": (OWN, "deps")}
_TOKEN_COLUMNS = ("form", "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc")


def column_for(treebank: Treebank, key: str, namespace: str | None, name: str) -> str | None:
    """The column that an annotation of this node stands for, if any."""
    column = column_named(namespace, name)
    if key not in treebank.graph.tokens:
        return column if column in ("form", *LISTS) and key in treebank.surface_tokens else None
    if treebank.is_conllu or (column == "deprel" and key in treebank.arcs):
        return column
    return None


def set_column(treebank: Treebank, key: str, column: str, value: str) -> None:
    """Set any column but FORM, for which there is `respell`. An empty value, or `_`, clears it."""
    node = treebank.graph.nodes[key]
    value = "" if value == NOTHING else value
    if token_feature(node):
        _remove(node, column_labels(node, column))
        set_token_column(node, column, value)
    elif column == "head":
        _set_head(treebank, key, value)
    elif column == "deprel":
        _set_deprel(treebank, key, value)
    elif column in LISTS:
        pairs = [pair for pair in labels_of(node) if pair.attributes.get("namespace") == column]
        _remove(node, pairs + column_labels(node, column))
        node.children.extend(list_labels(column, value or NOTHING))
    else:
        _set_label(node, column, *_ANNOTATIONS[column], value)


def respell(treebank: Treebank, forms: Mapping[str, str]) -> None:
    """Gives words and multiword tokens, by their keys, new forms. The treebank is out of date after it."""
    graph = treebank.graph
    replacements: dict[str, list[Replacement]] = defaultdict(list)
    for key, form in forms.items():
        if not form.strip():
            raise Refusal(_("A word cannot be empty. Give its new spelling as the value."))
        if key not in graph.tokens:
            whole = treebank.surface_tokens[key]
            _remove(whole.node, column_labels(whole.node, "form"))
            if form != whole.form:
                _share_range(treebank, whole)
                replacements[whole.words[0].text].append(Replacement(whole.start, whole.end, form))
    for key, form in forms.items():
        token = graph.tokens.get(key)
        if token is None:
            continue
        if _has_own_form(treebank, key):
            _set_label(token.element, "form", OWN, "form", form)
            continue
        if token.start == token.end:
            raise Refusal(_("This token covers no text. Give it a range in the editor first."))
        if treebank.is_conllu:
            _remove(token.element, column_labels(token.element, "form"))
        replacements[token.text].append(Replacement(token.start, token.end, form))
    replace_all(graph, replacements)


def has_space_after(token: SurfaceToken) -> bool:
    """Whether a space follows a token, by its MISC column."""
    if token_feature(token.node):
        return _NO_SPACE not in token_column(token.node, "misc").split("|")
    is_listed = _NO_SPACE in (column_value(token.node, "misc") or "").split("|")
    return not is_listed and all(pair.attributes.get("value") != "No" for pair in _space_labels(token.node))


def set_space_after(token: SurfaceToken, *, has_space: bool) -> None:
    """Add or remove `SpaceAfter=No` in the MISC column of a token. The text is not touched."""
    node = token.node
    _remove(node, _space_labels(node))
    if token_feature(node):
        set_token_pair(node, "misc", SPACE_AFTER, "" if has_space else "No")
        return
    if written := column_value(node, "misc"):
        _set_label(node, "misc", OWN, "misc", _with_pair(written, SPACE_AFTER, ""))
    if not has_space:
        node.children.append(label(ANNOTATION, "misc", SPACE_AFTER, "No"))


def token_column(span: Element, column: str) -> str:
    """A column of a multiword token."""
    return _token_columns(span)[column]


def set_token_column(span: Element, column: str, value: str) -> None:
    """Set a column of a multiword token. It does nothing to any other node."""
    feature = token_feature(span)
    if feature and token_column(span, column) != value:
        columns = _token_columns(span) | {column: value.replace("\t", " ") or NOTHING}
        feature.set("value", "\t".join(columns.values()))


def set_token_pair(span: Element, column: str, name: str, value: str) -> None:
    """Sets one pair in the FEATS or MISC of a multiword token."""
    set_token_column(span, column, _with_pair(token_column(span, column), name, value))


def drop_root(node: Element) -> None:
    """Removes what a word keeps by itself for want of an arc."""
    _remove(node, _head_features(node) + column_labels(node, "deprel"))


def _set_head(treebank: Treebank, key: str, number: str) -> None:
    graph = treebank.graph
    node = graph.nodes[key]
    head = _word_numbered(treebank, key, number) if number not in ("", "0") else None
    deprel = treebank.deprel(key) or ""
    was_root = treebank.head(key) == "0"
    arc = treebank.arcs.get(key)
    drop_root(node)
    _remove(node, column_labels(node, "head"))
    if head and arc:
        arc.set("source", head)
    elif head:
        treebank.arcs[key] = elements.relation(elements.POINTING, head, key, type=DEPENDENCY)
        graph.insert([treebank.arcs[key]], (elements.LAYER,))
    elif arc:
        _remove(graph.element, [treebank.arcs.pop(key)])
    # In Universal Dependencies a word has the relation `root` just if its head is 0.
    if number == "0":
        node.children.append(label(FEATURE, OWN, "head", "0"))
        deprel = deprel if was_root else "root"
    elif deprel == "root":
        deprel = "dep" if head else ""
    _set_deprel(treebank, key, deprel)


def _word_numbered(treebank: Treebank, dependent: str, number: str) -> str:
    sentence = treebank.sentence_of.get(dependent)
    numbers = sentence.numbers if sentence else {}
    words = {written: key for key, written in numbers.items() if written.isdecimal()}
    if words.get(number, dependent) == dependent:
        message = _("The head is the number of another word in the sentence, from 1 to %(last)s, or 0 for the root.")
        raise Refusal(message % {"last": len(words)})
    return words[number]


def _set_deprel(treebank: Treebank, key: str, value: str) -> None:
    node = treebank.graph.nodes[key]
    arc = treebank.arcs.get(key)
    if arc:
        _remove(node, column_labels(node, "deprel"))
    _set_label(arc or node, "deprel", OWN, "deprel", value)


def _has_own_form(treebank: Treebank, key: str) -> bool:
    """Whether a word's form is not what it covers: it is an empty node, or shares the range of a multiword token."""
    token = treebank.graph.tokens[key]
    if empty_node_id(token):
        return True
    whole = treebank.surface_tokens[key]
    if whole.node is token.element:
        return False
    shares_range = (token.start, token.end) == (whole.start, whole.end)
    return shares_range or column_value(token.element, "form") == token.form


def _share_range(treebank: Treebank, whole: SurfaceToken) -> None:
    """Lets the words of a multiword token keep their forms, though they will not spell it."""
    keys = {word.key for word in whole.words}
    for word in whole.words:
        if column_value(word.element, "form") is None:
            word.element.children.append(label(ANNOTATION, OWN, "form", word.form))
    for relation in treebank.graph.parts[elements.TEXTUAL]:
        if ends_of(relation)[0] in keys:
            relation.set("start", str(whole.start))
            relation.set("end", str(whole.end))


def _set_label(owner: Element, column: str, namespace: str, name: str, value: str) -> None:
    """Leaves one annotation for the column, or with no value none."""
    labels = column_labels(owner, column)
    if not value:
        _remove(owner, labels)
        return
    _remove(owner, labels[1:])
    if not labels:
        owner.children.append(label(ANNOTATION, namespace, name, value))
    elif labels[0].attributes.get("value") != value:
        labels[0].set("value", value)
        labels[0].set("type", None)


def _token_columns(span: Element) -> dict[str, str]:
    feature = token_feature(span)
    cells = feature.attributes["value"].split("\t") if feature else []
    return dict.fromkeys(_TOKEN_COLUMNS, NOTHING) | dict(zip(_TOKEN_COLUMNS, cells, strict=False))


def _with_pair(written: str, name: str, value: str) -> str:
    pairs = [pair for pair in written.split("|") if pair != NOTHING and pair.partition("=")[0] != name]
    if value:
        pairs.append(f"{name}={value}".replace("|", "/"))
    return "|".join(pairs)


def _space_labels(node: Element) -> list[Element]:
    return [pair for pair in labels_of(node) if pair.attributes.get("name") == SPACE_AFTER]


def _head_features(node: Element) -> list[Element]:
    return [
        feature
        for feature in labels_of(node, FEATURE)
        if feature.attributes.get("namespace") == OWN and feature.attributes.get("name") == "head"
    ]


def _remove(owner: Element, unwanted: list[Element]) -> None:
    # By identity, since elements compare by their content.
    identities = set(map(id, unwanted))
    owner.children = [child for child in owner.children if id(child) not in identities]
