"""All of a station's graphs as queries see them, cached in memory until the station changes."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from lsdp.markup.tree import collector_paused
from lsdp.modules.agraph.reachability import ANCHORS, TIER, Arc, Tier, read_tier
from lsdp.modules.fixed import quoted_table
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.indexes.derived import name_starts_with, read_derived

# Where an arc may lie in the domain of another.
FIRST = "first"
LAST = "last"
ANYWHERE = "anywhere"


@dataclass(eq=False)
class IndexedGraph:
    """One graph, as its derived lists have it."""

    key: int
    id: str
    agset: str
    # The ID and the time of each anchor, by its number.
    anchors: list[str]
    times: list[float]
    tiers: dict[str, Tier] = field(default_factory=dict)


class Match(NamedTuple):
    """One result of a query."""

    graph: IndexedGraph
    # The values of the selected variables.
    values: tuple[str, ...]
    # The first annotation that is selected, if any is.
    arc: Arc | None


class Domain(NamedTuple):
    """An arc, the tier that runs through it, and the result that selects the arc."""

    arc: Arc
    tier: Tier
    match: Match


class DomainIndex(NamedTuple):
    """The arcs of one type, indexed by the labels of another type that lie inside them."""

    domains: list[Domain]
    # For a position (FIRST, LAST or ANYWHERE) and a label, the numbers of the domains that have it there.
    by_label: dict[tuple[str, str], set[int]]


class Corpus:
    """A station's graphs, with indexes that are built when a query first needs them."""

    def __init__(self, graphs: list[IndexedGraph]) -> None:
        self.graphs = graphs
        self.agsets = sorted({graph.agset for graph in graphs})
        self.types = sorted({kind for graph in graphs for kind in graph.tiers})
        self.graphs_by_label = cache(self._index_labels)
        self.domain_index = cache(self._index_domains)

    def _index_labels(self, kind: str) -> dict[str, set[int]]:
        """For each label of one type, the numbers of the graphs that have it."""
        by_label = defaultdict(set)
        for number, graph in enumerate(self.graphs):
            if kind in graph.tiers:
                for label in graph.tiers[kind].by_label:
                    by_label[label].add(number)
        return dict(by_label)

    def _index_domains(self, outer_type: str, inner_type: str) -> DomainIndex:
        domains: list[Domain] = []
        by_label = defaultdict(set)
        for graph in self.graphs:
            if inner_type not in graph.tiers:
                continue
            tier = graph.tiers[inner_type]
            for outer_number, inner_numbers in enumerate(tier.domains.get(outer_type, ())):
                outer = graph.tiers[outer_type].arcs[outer_number]
                number = len(domains)
                for inner_number in inner_numbers:
                    inner = tier.arcs[inner_number]
                    by_label[ANYWHERE, inner.label].add(number)
                    if inner.start == outer.start:
                        by_label[FIRST, inner.label].add(number)
                    if inner.end == outer.end:
                        by_label[LAST, inner.label].add(number)
                domains.append(Domain(outer, tier, Match(graph, (outer.id,), outer)))
        return DomainIndex(domains, dict(by_label))


@cached_until_change(2)
def corpus_of(store: Store) -> Corpus:
    """Read all the graphs of a station from their derived lists."""
    tables = f"{quoted_table(store, 'AG')} g LEFT JOIN {quoted_table(store, 'AGSet')} s ON s.id_row = g.id_parent"
    agsets: dict[int, str] = dict(store.select(f"SELECT g.id_row, COALESCE(s.id, '') FROM {tables}"))
    graphs = {}
    with collector_paused():
        for key, _name, stored in read_derived(store, name_starts_with(ANCHORS)):
            identifier, anchors, times = stored
            graphs[key] = IndexedGraph(key, identifier, agsets[key], anchors, times)
        for key, name, stored in read_derived(store, name_starts_with(TIER)):
            graph = graphs[key]
            graph.tiers[name.removeprefix(TIER)] = read_tier(stored, len(graph.anchors))
    return Corpus(list(graphs.values()))
