"""Carries an edit of a document to the place where its fact is kept, and from there to whatever repeats that fact.

The text has the forms and the spaces, and the arcs have the heads and relations. `# text`, `SpaceAfter`, the form of a
multiword token and a matching part of DEPS repeat them. Only what an edit touches is brought into step, so a file that
disagrees with itself is dumped as it came.
"""

from collections import defaultdict
from itertools import pairwise

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from lsdp.markup.tree import Element
from lsdp.modules.salt import columns
from lsdp.modules.salt.conllu_reading import OWN, list_labels
from lsdp.modules.salt.elements import FEATURE, values
from lsdp.modules.salt.graphs import Graph
from lsdp.modules.salt.respelling import Replacement, locate, replace, replace_all, replacements_between, set_text
from lsdp.modules.salt.treebank import LISTS, Sentence, Treebank, column_value, labels_of, token_feature


def propagate(old: Element, new: Element) -> None:
    """Completes `new`, which is an edited copy of the document `old`."""
    before = Treebank(Graph(old))
    _take_text(before.graph, Graph(new))
    _take_comments(before, Treebank(Graph(new)))
    after = propagate_columns(before, new)
    if after.is_conllu:
        _require_heads_in_sentence(before, after)
        _follow_deps(before, after)
        _keep_feats_sorted(before, after)


def propagate_columns(before: Treebank, new: Element) -> Treebank:
    """The part of `propagate` that overrules no choice, and so can be done for many edits at once."""
    _take_columns(before, Treebank(Graph(new)))
    after = Treebank(Graph(new))
    if after.is_conllu:
        if _reconcile_spaces(before, after):
            after = Treebank(Graph(new))
        _follow_text(before, after)
    return after


def _take_text(before: Graph, after: Graph) -> None:
    """Moves the ranges, where words were respelled in the text itself."""
    for key, text in after.texts.items():
        was = before.texts.get(key, text)
        ranges = after.token_ranges(key)
        if was == text or ranges != before.token_ranges(key):
            continue
        if replacements := replacements_between(was, text, ranges):
            after.texts[key] = was
            set_text(after, key, was)
            replace(after, key, replacements)


def _take_comments(before: Treebank, after: Treebank) -> None:
    """Respells the words of a sentence whose `# text` was edited."""
    replacements: dict[str, list[Replacement]] = defaultdict(list)
    for key, sentence in after.sentences.items():
        earlier = before.sentences.get(key)
        comment = sentence.comment
        if not (earlier and earlier.comment == earlier.text == sentence.text and sentence.surface):
            continue
        if comment is None or comment == sentence.text:
            continue
        ranges = [(token.start, token.end) for token in sentence.tokens]
        found = replacements_between(sentence.text, comment.strip(), ranges, sentence.surface[0].start)
        if found is None:
            message = _("“%(text)s” does not have the words of its sentence. Respell them one by one under Annotate.")
            raise Refusal(message % {"text": comment[:80]})
        replacements[sentence.tokens[0].text] += found
    replace_all(after.graph, replacements)


def _take_columns(before: Treebank, after: Treebank) -> None:
    """Moves a column that was written anywhere else to its own place."""
    forms = {}
    for key, node in after.graph.nodes.items():
        if key not in after.graph.tokens and key not in after.surface_tokens:
            continue
        earlier = before.graph.nodes.get(key, Element(node.name))
        if key in after.arcs and after.is_conllu:
            _prefer_new_arc(before, after, key, earlier)
        if node == earlier:
            continue
        edited = _edited_columns(after, key, earlier)
        form = edited.pop("form", None) or _edited_form(before, after, key)
        if form:
            forms[key] = form
        # The head first, since it decides where the relation is kept.
        for column in sorted(edited, key=lambda name: name != "head"):
            columns.set_column(after, key, column, edited[column])
    columns.respell(after, forms)


def _prefer_new_arc(before: Treebank, after: Treebank, key: str, earlier: Element) -> None:
    """A word that gets an arc gives up the head and the relation that it had by itself."""
    node = after.graph.nodes[key]
    is_arc_edited = key not in before.arcs or before.deprel(key) != after.deprel(key)
    if is_arc_edited and column_value(node, "deprel") == column_value(earlier, "deprel"):
        columns.drop_root(node)


def _edited_columns(after: Treebank, key: str, earlier: Element) -> dict[str, str]:
    """The columns that a node's new or changed labels set. A pair on a multiword token is moved at once."""
    node = after.graph.nodes[key]
    had = [label.attributes for label in labels_of(earlier)]
    edited = {}
    for label in labels_of(node):
        if label.attributes in had:
            continue
        namespace = label.attributes.get("namespace")
        name = label.attributes.get("name", "")
        value = label.attributes.get("value", "")
        column = columns.column_for(after, key, namespace, name)
        if column in LISTS and namespace == OWN and list_labels(column, value) == [label]:
            continue  # A list that is not just pairs is in its own place here.
        if column:
            edited[column] = value
        elif token_feature(node) and namespace in LISTS:
            columns.set_token_pair(node, namespace, name, value)
            node.children.remove(label)
    head = values(node, FEATURE, OWN).get("head")
    if head and head != values(earlier, FEATURE, OWN).get("head") and (head != "0" or key in after.arcs):
        edited.setdefault("head", head)
    return edited


def _edited_form(before: Treebank, after: Treebank, key: str) -> str | None:
    """The copy of a form that a token or a multiword token carries, if that was edited and the text was not."""
    node = after.graph.nodes[key]
    if key in after.graph.tokens and key in before.graph.tokens:
        was = before.graph.tokens[key].form
        is_text_same = after.graph.tokens[key].form == was
        form = node.attributes.get("form")
        old_form = before.graph.nodes[key].attributes.get("form")
        return form if is_text_same and form not in (was, old_form) else None
    if token_feature(node) and key in before.surface_tokens:
        is_text_same = after.surface_tokens[key].form == before.surface_tokens[key].form
        form = columns.token_column(node, "form")
        if is_text_same and form != columns.token_column(before.graph.nodes[key], "form"):
            return form
    return None


def _reconcile_spaces(before: Treebank, after: Treebank) -> bool:
    """Whichever was edited of a space and its `SpaceAfter`, the other follows. Returns whether the text changed."""
    was_spaced = {}
    for sentence in before.sentences.values():
        for token, following in pairwise(sentence.surface):
            was_spaced[token.key] = (token.end < following.start, columns.has_space_after(token))
    replacements: dict[str, list[Replacement]] = defaultdict(list)
    for sentence in after.sentences.values():
        for token, following in pairwise(sentence.surface):
            in_text = token.end < following.start
            in_misc = columns.has_space_after(token)
            if in_text == in_misc or was_spaced.get(token.key) == (in_text, in_misc):
                continue
            text = token.words[0].text
            is_gap_blank = not after.graph.texts[text][token.end : following.start].strip()
            if was_spaced.get(token.key) == (in_text, not in_misc) and is_gap_blank and token.end <= following.start:
                replacements[text].append(Replacement(token.end, following.start, " " if in_misc else ""))
            else:
                columns.set_space_after(token, has_space=in_text)
    replace_all(after.graph, replacements)
    return bool(replacements)


def _follow_text(before: Treebank, after: Treebank) -> None:
    """Brings the forms of multiword tokens, and each `# text`, into step with the text."""
    for key, sentence in after.sentences.items():
        for token in sentence.surface:
            columns.set_token_column(token.node, "form", token.form)
        earlier = before.sentences.get(key)
        if earlier and earlier.text != sentence.text and earlier.comment == sentence.comment:
            sentence.set_comment(_respelled_comment(earlier, sentence))


def _respelled_comment(earlier: Sentence, sentence: Sentence) -> str:
    """The new `# text`. Where a file has spacing of its own there, as one without `SpaceAfter` does, that is kept."""
    old_pieces = _pieces(earlier)
    new_pieces = _pieces(sentence)
    written = locate(old_pieces, earlier.comment or "")
    if written is None or len(old_pieces) != len(new_pieces):
        return sentence.text
    return "".join(kept if old == new else new for kept, old, new in zip(written, old_pieces, new_pieces, strict=True))


def _pieces(sentence: Sentence) -> list[str]:
    """Its gaps and surface tokens, by turns."""
    offset = sentence.surface[0].start if sentence.surface else 0
    pieces = []
    reached = offset
    for token in sentence.surface:
        pieces += [sentence.text[reached - offset : token.start - offset], token.form]
        reached = token.end
    return [*pieces, ""]


def _require_heads_in_sentence(before: Treebank, after: Treebank) -> None:
    """Refuses a new head that lies in another sentence."""
    for key, sentence in after.sentence_of.items():
        head = after.head(key)
        is_new = key not in before.graph.tokens or head != before.head(key)
        if is_new and head in after.graph.tokens and head not in sentence.numbers:
            message = _(
                "The head of “%(word)s” is in another sentence. Choose one in its own, or another type than dep."
            )
            raise Refusal(message % {"word": after.graph.tokens[key].form})


def _follow_deps(before: Treebank, after: Treebank) -> None:
    """DEPS names heads by their numbers, and usually repeats the word's own arc."""
    for key, sentence in after.sentence_of.items():
        written = column_value(after.graph.nodes[key], "deps")
        earlier = before.sentence_of.get(key)
        if not (written and earlier) or written != column_value(before.graph.nodes[key], "deps"):
            continue
        keys = {number: word for word, number in earlier.numbers.items()}
        old_deprel = before.deprel(key)
        new_deprel = after.deprel(key)
        edges = []
        for edge in written.split("|"):
            number, colon, relation = edge.partition(":")
            head = keys.get(number, number)
            is_repeated = head == before.head(key) and f"{relation}:".startswith(f"{old_deprel}:")
            new_head = after.head(key)
            if is_repeated and new_deprel and new_head:
                head = new_head
                relation = relation if new_deprel == old_deprel else new_deprel
            if head in sentence.numbers or head not in earlier.numbers:
                edges.append(sentence.numbers.get(head, head) + colon + relation)
        if "|".join(edges) != written:
            columns.set_column(after, key, "deps", "|".join(sorted(dict.fromkeys(edges), key=_head_order)))


def _head_order(edge: str) -> list[str]:
    return [part.zfill(9) for part in edge.partition(":")[0].split(".")]


def _keep_feats_sorted(before: Treebank, after: Treebank) -> None:
    """CoNLL-U has them in the order of their names, whatever the case."""
    for key, token in after.graph.tokens.items():
        names = list(values(token.element, namespace="feats"))
        had = values(before.graph.nodes.get(key, Element("")), namespace="feats")
        if set(names) <= set(had):
            continue
        pairs = [label for label in labels_of(token.element) if label.attributes.get("namespace") == "feats"]
        ordered = iter(sorted(pairs, key=lambda pair: pair.attributes.get("name", "").lower()))
        identities = set(map(id, pairs))
        token.element.children = [
            next(ordered) if id(child) in identities else child for child in token.element.children
        ]
