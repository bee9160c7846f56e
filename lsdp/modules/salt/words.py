"""The running words of a document, for the concordance."""

from collections import defaultdict
from collections.abc import Iterator

from lsdp.markup.tree import Element
from lsdp.modules.corpora.index import FORM, Stream, Word, normal
from lsdp.modules.salt import elements
from lsdp.modules.salt.conllu_reading import OWN
from lsdp.modules.salt.elements import values
from lsdp.modules.salt.graphs import Graph, is_sentence, key_of, name_of


def streams_of(graph: Graph) -> Iterator[Stream]:
    """A token also has the annotations of a relation that points to it, and of a span that is just that token."""
    borrowed, stretches = defaultdict[str, dict[str, str]](dict), []
    for _, target, each in graph.relations(elements.POINTING):
        borrowed[target] |= values(each)
    for node in (*graph.parts[elements.SPAN], *graph.parts[elements.STRUCTURE]):
        if not is_sentence(node) and (own := values(node)) and (covered := graph.covered(key_of(node))):
            if len(covered) == 1 and node.name == elements.SPAN:
                borrowed[covered[0].key] |= own
            else:
                stretches += [(covered[0].key, covered[-1].key, *each) for each in own.items() if each[0] != FORM]
    for text, run in graph.runs.items():
        speaker = name_of(graph.nodes[text]) if len(graph.texts) > 1 else ""
        opening = {
            own[0].key: (span and values(span, elements.META).get("sent_id")) or speaker
            for own, span in graph.sentences(text)
        }
        words, reached, content = [], 0, graph.texts[text]
        for token, until in zip(run, [*(each.start for each in run[1:]), len(content)], strict=False):
            # Tokens may overlap, as the words of a contraction do; and what lies between them is still text.
            form, reached = content[max(token.start, reached) : token.end], max(reached, token.end)
            gap = content[reached:until][:200].replace("\n", " ") or " " * (token is run[-1])
            words.append(
                Word(form, gap, token.key, borrowed.get(token.key, {}) | _named(token.element), opening.get(token.key))
            )
        places = {each.key: at for at, each in enumerate(run)}
        yield Stream(
            words, [(places[a], places[b] + 1, name, it) for a, b, name, it in stretches if a in places and b in places]
        )


def _named(token: Element) -> dict[str, str]:
    """A name that is taken gets its namespace."""
    found: dict[str, str] = {}
    for each in (it.attributes for it in token.elements() if it.name == elements.ANNOTATION):
        name = normal(each.get("name", ""))
        namespace = each.get("namespace", "")
        is_taken = name in found or (name == FORM and namespace != OWN)
        found[f"{namespace}:{name}" if is_taken else name] = each.get("value", "")
    return found
