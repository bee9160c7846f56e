"""The checks on each corpus and document that is written, and what is derived from it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.messages import shorten
from lsdp.markup.tree import Element
from lsdp.modules.corpora.index import index_of
from lsdp.modules.fixed import quoted_table
from lsdp.modules.salt import elements, messages
from lsdp.modules.salt.constraints import graph_problems, label_problems
from lsdp.modules.salt.graphs import Graph, key_of
from lsdp.modules.salt.propagating import propagate
from lsdp.modules.salt.words import streams_of
from lsdp.store.database import Store
from lsdp.store.rules import RuleProblem, Rules


class SaltRules(Rules):
    """Keeps texts and tokens in step, checks ids and Salt's constraints, and derives the concordance's index."""

    def __init__(self, store: Store) -> None:
        self.store = store

    def admit(self, old: Element | None, new: Element | None) -> None:
        """Refuse an edit that shifts a text but not its tokens.

        A letter more in a text would put every later token out, and nothing would show it.
        """
        if old is None or new is None:
            return
        before = Graph(old)
        after = Graph(new)
        for key, text in after.texts.items():
            old_text = before.texts.get(key, text)
            ranges = after.token_ranges(key)
            if len(old_text) == len(text) or not ranges:
                continue
            _last_start, last_end = ranges[-1]
            if not text.startswith(old_text[:last_end]) and ranges == before.token_ranges(key):
                message = _(
                    "This would move the text under its tokens. Correct words under Annotate, which keeps them in step."
                )
                raise Refusal(message)

    def propagate(self, old: Element, new: Element) -> None:
        propagate(old, new)

    def complete(self, record: Element) -> None:
        set_token_forms(record)

    def find_problems(self, record: Element) -> Iterator[RuleProblem]:
        identifier = record.attributes.get("id", "")
        same_id = f"SELECT 1 FROM {quoted_table(self.store, record.name)} WHERE id = %s AND id_row <> %s"
        if not identifier.startswith(elements.SCHEME):
            yield RuleProblem(record, messages.ID_NOT_A_PATH(scheme=elements.SCHEME), "id")
        elif self.store.select(same_id, [identifier, record.key]):
            yield RuleProblem(record, messages.ID_IN_USE(value=shorten(identifier)), "id")
        yield from label_problems(record)
        yield from graph_problems(Graph(record))

    def derived(self, record: Element) -> Mapping[str, Sequence[Any]]:
        return index_of(record.key, streams_of(Graph(record)))


def set_token_forms(record: Element) -> Element:
    """Set the attribute `form` of each token to the text that it covers. Returns the same record."""
    graph = Graph(record)
    for element in graph.parts[elements.TOKEN]:
        token = graph.tokens.get(key_of(element))
        element.set("form", token.form if token and token.form else None)
    return record
