"""All of a station's graphs as queries see them, kept in memory until it changes."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from lsdp.markup.tree import collector_paused
from lsdp.modules.agraph.reachability import ANCHORS, TIER, Arc, Tier, read_tier
from lsdp.modules.fixed import table
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.indexes.derived import beginning, read_derived

# Where an arc may lie in the domain of another.
FIRST, LAST, ANYWHERE = "first", "last", "anywhere"


@dataclass(eq=False)
class Indexed:
    """One graph."""

    key: int
    id: str
    agset: str
    anchors: list[str]
    times: list[float]
    tiers: dict[str, Tier] = field(default_factory=dict)


class Match(NamedTuple):
    graph: Indexed
    # Those of the selected variables.
    values: tuple[str, ...]
    # The first annotation that is selected, if any is.
    arc: Arc | None


class Domain(NamedTuple):
    """An arc, and the tier that runs through it."""

    arc: Arc
    tier: Tier
    match: Match


class Corpus:
    def __init__(self, graphs: list[Indexed]) -> None:
        self.graphs = graphs
        self.agsets = sorted({each.agset for each in graphs})
        self.types = sorted({name for each in graphs for name in each.tiers})
        self.having, self.enclosing = cache(self._having), cache(self._enclosing)

    def _having(self, kind: str) -> dict[str, set[int]]:
        """For each label, the numbers of the graphs that have it."""
        found = defaultdict(set)
        for at, graph in enumerate(self.graphs):
            for label in graph.tiers[kind].by_label if kind in graph.tiers else ():
                found[label].add(at)
        return dict(found)

    def _enclosing(self, outer: str, inner: str) -> tuple[list[Domain], dict[tuple[str, str], set[int]]]:
        """The arcs of one type that have some of another inside; and for a place and a label, those that have it."""
        domains, found = list[Domain](), defaultdict(set)
        for graph, tier in ((each, each.tiers[inner]) for each in self.graphs if inner in each.tiers):
            for at, inside in enumerate(tier.domains.get(outer, ())):
                arc = graph.tiers[outer].arcs[at]
                for each in map(tier.arcs.__getitem__, inside):
                    for place in (ANYWHERE, *[FIRST] * (each.start == arc.start), *[LAST] * (each.end == arc.end)):
                        found[place, each.label].add(len(domains))
                domains.append(Domain(arc, tier, Match(graph, (arc.id,), arc)))
        return domains, dict(found)


@cached_until_change(2)
def corpus_of(store: Store) -> Corpus:
    tables = f"{table(store, 'AG')} g LEFT JOIN {table(store, 'AGSet')} s ON s.id_row = g.id_parent"
    agsets: dict[int, str] = dict(store.select(f"SELECT g.id_row, COALESCE(s.id, '') FROM {tables}"))
    with collector_paused():
        graphs = {
            key: Indexed(key, it[0], agsets[key], *it[1:]) for key, _, it in read_derived(store, beginning(ANCHORS))
        }
        for key, name, stored in read_derived(store, beginning(TIER)):
            graphs[key].tiers[name.removeprefix(TIER)] = read_tier(stored, len(graphs[key].anchors))
    return Corpus(list(graphs.values()))
