"""Writes a document as CoNLL-U: what came as that comes back as it was; of any other, what the columns can hold."""

from collections.abc import Iterator

from lsdp.markup.tree import Element
from lsdp.modules.salt.conllu_reading import NOTHING, OWN, RAW
from lsdp.modules.salt.elements import FEATURE, META, values
from lsdp.modules.salt.graphs import Graph, Token, ends_of
from lsdp.modules.salt.treebank import Treebank, labels_of, token_feature, word_numbers

# The names of the annotations that fill a column by themselves.
_COLUMN_NAMES = ("form", "lemma", "pos", "upos", "xpos", "deprel", "deps", "feats", "misc")


def write_conllu(document: Element) -> Iterator[str]:
    """The text of each sentence in turn. Unless spans mark every token's sentence, the comments are made up."""
    graph = Graph(document)
    treebank = Treebank(graph)
    marked = treebank.sentences.values()
    marked_keys = [token.key for sentence in marked for token in sentence.tokens]
    if marked and sorted(marked_keys) == sorted(graph.tokens):
        for sentence in marked:
            yield _write_sentence(treebank, _stored_comments(sentence.span), sentence.tokens)
        return
    name = document.attributes.get("name", "")
    sentences = (sentence.tokens for text in graph.texts for sentence in graph.sentences(text))
    for number, tokens in enumerate(sentences, 1):
        yield _write_sentence(treebank, _new_comments(graph, name, number, tokens), tokens, marks_spaces=True)


def _stored_comments(span: Element) -> list[str]:
    comments = []
    for label in labels_of(span, META):
        attributes = label.attributes
        if attributes.get("namespace") == RAW:
            comment = attributes.get("value", "#")
        elif "value" in attributes:
            comment = f"# {attributes.get('name', '')} = {attributes['value']}"
        else:
            comment = f"# {attributes.get('name', '')}"
        comments.append(comment.replace("\n", " "))
    return comments


def _new_comments(graph: Graph, document_name: str, number: int, tokens: list[Token]) -> list[str]:
    text = graph.texts[tokens[0].text][tokens[0].start : tokens[-1].end]
    comments = [f"# sent_id = {document_name}-{number}", f"# text = {text}"]
    if number == 1:
        comments.insert(0, f"# newdoc id = {document_name}")
    return [" ".join(comment.split()) for comment in comments]


def _write_sentence(treebank: Treebank, comments: list[str], tokens: list[Token], *, marks_spaces: bool = False) -> str:
    """With `marks_spaces`, a token that touches the next one gets `SpaceAfter=No`."""
    numbers = word_numbers(tokens)
    lines = list(comments)
    for token, following in zip(tokens, [*tokens[1:], None], strict=False):
        whole = treebank.surface_tokens.get(token.key)
        if whole and whole.words[0].key == token.key and (feature := token_feature(whole.node)):
            first = numbers[token.key]
            last = numbers.get(whole.words[-1].key, first)
            lines.append(f"{first}-{last}\t{feature.attributes['value']}")
        is_joined = marks_spaces and following is not None and following.start == token.end
        columns = _word_columns(treebank, token, numbers, is_joined=is_joined)
        lines.append("\t".join(map(_format_column, columns)))
    return "\n".join(lines) + "\n\n"


def _word_columns(treebank: Treebank, token: Token, numbers: dict[str, str], *, is_joined: bool) -> list[str | None]:
    """The ten columns of a word. An annotation that has no column goes to MISC."""
    named: dict[str, str] = {}
    feats: list[str] = []
    misc = ["SpaceAfter=No"] if is_joined else []
    for label in labels_of(token.element):
        namespace = label.attributes.get("namespace", "")
        name = label.attributes.get("name", "")
        value = label.attributes.get("value", "")
        if namespace not in ("feats", "misc") and name.lower() in _COLUMN_NAMES:
            named[name.lower()] = value
        else:
            pairs = feats if namespace == "feats" else misc
            pairs.append(f"{name}={value}".replace("|", "/"))

    if arc := treebank.arcs.get(token.key):
        head = _head_number(treebank.graph, ends_of(arc)[0], numbers)
        deprel = treebank.deprel(token.key)
    else:
        head = values(token.element, FEATURE, OWN).get("head")
        deprel = named.get("deprel")
    return [
        numbers[token.key],
        named.get("form", token.form),
        named.get("lemma"),
        named.get("upos", named.get("pos")),
        named.get("xpos"),
        _join_pairs(named.get("feats"), feats),
        head,
        deprel,
        named.get("deps"),
        _join_pairs(named.get("misc"), misc),
    ]


def _head_number(graph: Graph, key: str, numbers: dict[str, str]) -> str | None:
    if key in numbers:
        return numbers[key]
    if key in graph.nodes:
        return None
    # A head that was never there is written as it was read.
    return key.partition("w")[2]


def _join_pairs(whole: str | None, pairs: list[str]) -> str:
    """FEATS or MISC, from what was kept whole and from the single pairs."""
    return "|".join([whole, *pairs] if whole else pairs)


def _format_column(text: str | None) -> str:
    if not text:
        return NOTHING
    return text.replace("\t", " ").replace("\n", " ").replace("\r", " ")
