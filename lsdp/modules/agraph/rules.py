"""What a graph must be like, and what is derived from it."""

from collections.abc import Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

from customisation.messages import shorten
from lsdp.markup.tree import Element
from lsdp.modules.agraph import messages, reachability
from lsdp.modules.agraph.graphs import Graph
from lsdp.modules.agraph.words import streams_of
from lsdp.modules.corpora.index import index_of
from lsdp.store.rules import RuleProblem, Rules


class GraphRules(Rules):
    def faults(self, record: Element) -> Iterator[RuleProblem]:
        """An annotation that runs backwards in time is none: real corpora have them."""
        owners: dict[str, Element] = {}
        for each in (it for it in record.elements() if "id" in it.attributes):
            if owners.setdefault(identifier := each.attributes["id"].strip(), each) is not each:
                yield RuleProblem(each, messages.ID_IN_USE(value=shorten(identifier)), "id")
        earlier: dict[tuple[str, str], dict[tuple[str, str], Element]] = {}
        for each in (it for it in record.elements() if it.name == "Annotation"):
            kind, start, end = (each.attributes.get(name, "").strip() for name in ("type", "start", "end"))
            for name, anchor in (("start", start), ("end", end)):
                if anchor and getattr(owners.get(anchor), "name", "") != "Anchor":
                    yield RuleProblem(each, messages.NO_SUCH_ANCHOR(value=shorten(anchor)), name)
            earlier.setdefault((kind, end), {}).update({(kind, start): each} if start != end else {})
            if len({it.attributes.get("name") for it in each.elements()}) < len(each.elements()):
                yield RuleProblem(each, messages.FEATURE_REPEATED())
        try:
            TopologicalSorter(earlier).prepare()
        except CycleError as error:
            yield RuleProblem(
                earlier[error.args[1][1]][error.args[1][0]],
                messages.CYCLE(),
            )

    def derived(self, record: Element) -> Mapping[str, Any]:
        if record.name != "AG":
            return {}
        return reachability.derived(graph := Graph.of(record)) | index_of(record.key, streams_of(graph))
