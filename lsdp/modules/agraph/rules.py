"""The checks on each graph that is written, and the lists that are derived from it."""

from collections.abc import Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

from customisation.messages import shorten
from lsdp.markup.tree import Element
from lsdp.modules.agraph import messages, reachability
from lsdp.modules.agraph.graphs import Graph, children_named
from lsdp.modules.agraph.words import streams_of
from lsdp.modules.corpora.index import index_of
from lsdp.store.rules import RuleProblem, Rules

# An anchor among the annotations of one type: the type, and the anchor's ID.
_Node = tuple[str, str]


class GraphRules(Rules):
    """Checks IDs, anchors, features and cycles, and derives the indexes for path queries and the concordance."""

    def find_problems(self, record: Element) -> Iterator[RuleProblem]:
        """An annotation that runs backwards in time is no problem: real corpora have them."""
        by_id: dict[str, Element] = {}
        for element in record.elements():
            if "id" in element.attributes:
                identifier = element.attributes["id"].strip()
                if by_id.setdefault(identifier, element) is not element:
                    yield RuleProblem(element, messages.ID_IN_USE(value=shorten(identifier)), "id")

        # For each node, those before it, each with the annotation that leads from there.
        predecessors: dict[_Node, dict[_Node, Element]] = {}
        for annotation in children_named(record, "Annotation"):
            kind = annotation.attributes.get("type", "").strip()
            start = annotation.attributes.get("start", "").strip()
            end = annotation.attributes.get("end", "").strip()
            for attribute, anchor in (("start", start), ("end", end)):
                if anchor and (anchor not in by_id or by_id[anchor].name != "Anchor"):
                    yield RuleProblem(annotation, messages.NO_SUCH_ANCHOR(value=shorten(anchor)), attribute)
            arriving = predecessors.setdefault((kind, end), {})
            if start != end:
                arriving[kind, start] = annotation
            features = annotation.elements()
            if len({feature.attributes.get("name") for feature in features}) < len(features):
                yield RuleProblem(annotation, messages.FEATURE_REPEATED())

        try:
            TopologicalSorter(predecessors).prepare()
        except CycleError as error:
            cycle = error.args[1]
            yield RuleProblem(predecessors[cycle[1]][cycle[0]], messages.CYCLE())

    def derived(self, record: Element) -> Mapping[str, Any]:
        if record.name != "AG":
            return {}
        graph = Graph.of(record)
        return reachability.derived_lists(graph) | index_of(record.key, streams_of(graph))
