"""What the store asks about each corpus and document that it writes."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from customisation.errors import Refusal
from customisation.messages import shorten
from lsdp.markup.tree import Element
from lsdp.modules.corpora.index import index_of
from lsdp.modules.fixed import table
from lsdp.modules.salt import elements, messages
from lsdp.modules.salt.constraints import graph_faults, label_faults
from lsdp.modules.salt.graphs import Graph, key_of
from lsdp.modules.salt.propagating import propagate
from lsdp.modules.salt.words import streams_of
from lsdp.store.database import Store
from lsdp.store.rules import RuleProblem, Rules


class SaltRules(Rules):
    def __init__(self, store: Store) -> None:
        self.store = store

    def admit(self, old: Element | None, new: Element | None) -> None:
        """A letter more in a text would put every later token out, and nothing would show it."""
        before, after = (Graph(each) for each in (old, new)) if old and new else (Graph(Element("")),) * 2
        for key, text in after.texts.items():
            was, ranges = before.texts.get(key, text), [(each.start, each.end) for each in after.runs[key]]
            is_moved = len(was) != len(text) and bool(ranges) and not text.startswith(was[: ranges[-1][1]])
            if is_moved and ranges == [(each.start, each.end) for each in before.runs[key]]:
                raise Refusal(
                    "This would move the text under its tokens. Correct words under Annotate, which keeps them in step."
                )

    def propagate(self, old: Element, new: Element) -> None:
        propagate(old, new)

    def complete(self, record: Element) -> None:
        with_forms(record)

    def faults(self, record: Element) -> Iterator[RuleProblem]:
        identifier = record.attributes.get("id", "")
        twins = f"SELECT 1 FROM {table(self.store, record.name)} WHERE id = %s AND id_row <> %s"
        if not identifier.startswith(elements.SCHEME):
            yield RuleProblem(record, messages.ID_NOT_A_PATH(scheme=elements.SCHEME), "id")
        elif self.store.select(twins, [identifier, record.key]):
            yield RuleProblem(record, messages.ID_IN_USE(value=shorten(identifier)), "id")
        yield from label_faults(record)
        yield from graph_faults(Graph(record))

    def derived(self, record: Element) -> Mapping[str, Sequence[Any]]:
        return index_of(record.key, streams_of(Graph(record)))


def with_forms(record: Element) -> Element:
    graph = Graph(record)
    for each in graph.parts[elements.TOKEN]:
        token = graph.tokens.get(key_of(each))
        each.set("form", (token and token.form) or None)
    return record
