"""What is precomputed for each graph and type: the K*-array, and which arcs lie in the domain of another type's.

A set of anchors is an integer, with a bit for each. Stations in use depend on the stored shape.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from lsdp.modules.agraph.graphs import Graph
from lsdp.modules.agraph.times import times_of

ANCHORS, TIER = "anchors", "tier:"
# The array grows as the square of this. For a longer graph it is quicker worked out than read.
_MOST_STORED = 2_000


class Arc(NamedTuple):
    id: str
    # The numbers of its anchors.
    start: int
    end: int
    label: str
    features: dict[str, str]


@dataclass(eq=False)
class Tier:
    arcs: list[Arc]
    size: int
    stored: list[int] | None
    # For another type: for each of its arcs, the numbers of those here that lie on a path between its anchors.
    domains: dict[str, list[list[int]]]

    @cached_property
    def reach(self) -> list[int]:
        """For each anchor, those that a path leads to. The empty path counts."""
        return self.stored or closure(self.size, [(each.start, each.end) for each in self.arcs])

    @cached_property
    def by_label(self) -> dict[str, list[Arc]]:
        found = defaultdict(list)
        for each in self.arcs:
            found[each.label].append(each)
        return dict(found)

    @cached_property
    def leaving(self) -> dict[int, list[int]]:
        found = defaultdict(list)
        for at, each in enumerate(self.arcs):
            found[each.start].append(at)
        return dict(found)

    def between(self, start: int, end: int) -> list[int]:
        reach, found, seen = self.reach, list[int](), {start}
        for anchor in (queue := [start] if reach[start] >> end & 1 else []):
            for at in (it for it in self.leaving.get(anchor, ()) if reach[self.arcs[it].end] >> end & 1):
                found.append(at)
                queue += {self.arcs[at].end} - seen
                seen.add(self.arcs[at].end)
        return found


def derived(graph: Graph) -> dict[str, Any]:
    times = times_of(graph)
    numbers = {name: at for at, name in enumerate(sorted(times, key=times.__getitem__))}
    tiers = {}
    for kind, annotations in graph.tiers.items():
        whole = (each for each in annotations if each.start in numbers and each.end in numbers)
        arcs = [Arc(each.id, numbers[each.start], numbers[each.end], each.label, each.features) for each in whole]
        tiers[kind] = Tier(sorted(arcs, key=lambda each: (each.end, each.start)), len(numbers), None, {})
    found: dict[str, Any] = {ANCHORS: [graph.id, list(numbers), [times[each] for each in numbers]]}
    for kind, tier in tiers.items():
        others = {name: each.arcs for name, each in tiers.items() if name != kind}
        domains = {name: [tier.between(it.start, it.end) for it in arcs] for name, arcs in others.items()}
        array = [f"{each:x}" for each in tier.reach] if tier.size <= _MOST_STORED else None
        found[TIER + kind] = [tier.arcs, array, {name: each for name, each in domains.items() if any(each)}]
    return found


def read_tier(stored: Sequence[Any], size: int) -> Tier:
    arcs, array, domains = stored
    return Tier(list(map(Arc._make, arcs)), size, array and [int(each, 16) for each in array], domains)


def closure(size: int, arcs: Sequence[tuple[int, int]]) -> list[int]:
    """Anchors are numbered by time, so one pass from the last nearly always settles it."""
    reach, backwards, is_growing = [1 << at for at in range(size)], sorted(arcs, reverse=True), True
    while is_growing:
        is_growing = False
        for start, end in backwards:
            if (wider := reach[start] | reach[end]) != reach[start]:
                reach[start], is_growing = wider, True
    return reach


def members(anchors: int) -> Iterator[int]:
    while anchors:
        yield (lowest := anchors & -anchors).bit_length() - 1
        anchors ^= lowest
