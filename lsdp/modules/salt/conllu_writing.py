"""Writes a document as CoNLL-U: what came as that comes back as it was; of any other, what the columns can hold."""

from collections.abc import Iterator

from lsdp.markup.tree import Element
from lsdp.modules.salt.conllu_reading import NOTHING, OWN, RAW
from lsdp.modules.salt.elements import ANNOTATION, FEATURE, META, values
from lsdp.modules.salt.graphs import Graph, Token, ends_of
from lsdp.modules.salt.treebank import Treebank, numbered, token_feature

_COLUMNS = ("form", "lemma", "pos", "upos", "xpos", "deprel", "deps", "feats", "misc")


def write_conllu(document: Element) -> Iterator[str]:
    graph = Graph(document)
    treebank = Treebank(graph)
    writer = _Writer(treebank)
    marked = treebank.sentences.values()
    if marked and sorted(token.key for sentence in marked for token in sentence.tokens) == sorted(graph.tokens):
        for sentence in marked:
            yield writer.sentence(list(_comments(sentence.span)), sentence.tokens)
        return
    name = document.attributes.get("name", "")
    sentences = (each.tokens for text in graph.texts for each in graph.sentences(text))
    for number, tokens in enumerate(sentences, 1):
        text = graph.texts[tokens[0].text][tokens[0].start : tokens[-1].end]
        comments = [f"# newdoc id = {name}"] * (number == 1) + [f"# sent_id = {name}-{number}", f"# text = {text}"]
        yield writer.sentence([" ".join(each.split()) for each in comments], tokens, notes_spaces=True)


class _Writer:
    def __init__(self, treebank: Treebank) -> None:
        self._treebank = treebank

    def sentence(self, comments: list[str], tokens: list[Token], *, notes_spaces: bool = False) -> str:
        numbers = numbered(tokens)
        lines = list(comments)
        for token, following in zip(tokens, [*tokens[1:], None], strict=False):
            whole = self._treebank.surface_tokens.get(token.key)
            if whole and whole.words[0].key == token.key and (feature := token_feature(whole.node)):
                last = numbers.get(whole.words[-1].key, numbers[token.key])
                lines.append(f"{numbers[token.key]}-{last}\t{feature.attributes['value']}")
            is_joined = bool(notes_spaces and following and following.start == token.end)
            lines.append("\t".join(map(_cell, self._columns(token, numbers, is_joined=is_joined))))
        return "\n".join(lines) + "\n\n"

    def _columns(self, token: Token, numbers: dict[str, str], *, is_joined: bool) -> list[str | None]:
        own, lists = dict[str, str](), {"feats": list[str](), "misc": ["SpaceAfter=No"] * is_joined}
        for each in (it.attributes for it in token.element.elements() if it.name == ANNOTATION):
            namespace, name, value = each.get("namespace", ""), each.get("name", ""), each.get("value", "")
            if namespace not in lists and name.lower() in _COLUMNS:
                own[name.lower()] = value
            else:
                lists.get(namespace, lists["misc"]).append(f"{name}={value}".replace("|", "/"))
        head, deprel = values(token.element, FEATURE, OWN).get("head"), own.get("deprel")
        if arc := self._treebank.arcs.get(token.key):
            source = ends_of(arc)[0]
            # A head that was never there is written as it was read.
            head = numbers.get(source) or (None if source in self._treebank.graph.nodes else source.partition("w")[2])
            deprel = self._treebank.deprel(token.key)
        feats, misc = ("|".join(filter(None, [own.get(name), *listed])) or None for name, listed in lists.items())
        first = (numbers[token.key], own.get("form", token.form), own.get("lemma"), own.get("upos", own.get("pos")))
        return [*first, own.get("xpos"), feats, head, deprel, own.get("deps"), misc]


def _cell(text: str | None) -> str:
    return text.replace("\t", " ").replace("\n", " ").replace("\r", " ") if text else NOTHING


def _comments(span: Element) -> Iterator[str]:
    for each in (it.attributes for it in span.elements() if it.name == META):
        named = f"# {each.get('name', '')}" + (f" = {each['value']}" if "value" in each else "")
        yield (each.get("value", "#") if each.get("namespace") == RAW else named).replace("\n", " ")
