"""What is precomputed for each graph and type: the K*-array, and which arcs lie in the domain of another type's.

A set of anchors is an integer, with a bit for each. Stations in use depend on the stored shape.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from lsdp.modules.agraph.graphs import Annotation, Graph
from lsdp.modules.agraph.times import times_of

# The name of the derived list of a graph's anchors, and how that of each type begins.
ANCHORS = "anchors"
TIER = "tier:"
# The array grows as the square of this. For a longer graph it is quicker worked out than read.
_MOST_ANCHORS_STORED = 2_000


class Arc(NamedTuple):
    """An annotation as queries see it. It is stored as a list, so the order of the fields is fixed."""

    id: str
    # The numbers of its anchors.
    start: int
    end: int
    label: str
    features: dict[str, str]


@dataclass(eq=False)
class Tier:
    """The arcs of one type in one graph, with their indexes."""

    arcs: list[Arc]
    anchor_count: int
    stored_reach: list[int] | None
    # For another type: for each of its arcs, the numbers of those here that lie on a path between its anchors.
    domains: dict[str, list[list[int]]]

    @cached_property
    def reach(self) -> list[int]:
        """The K*-array: for each anchor, the set of those that a path leads to. The empty path counts."""
        if self.stored_reach:
            return self.stored_reach
        return _transitive_closure(self.anchor_count, [(arc.start, arc.end) for arc in self.arcs])

    @cached_property
    def by_label(self) -> dict[str, list[Arc]]:
        arcs = defaultdict(list)
        for arc in self.arcs:
            arcs[arc.label].append(arc)
        return dict(arcs)

    @cached_property
    def leaving(self) -> dict[int, list[int]]:
        """For each anchor, the numbers of the arcs that start there."""
        numbers = defaultdict(list)
        for number, arc in enumerate(self.arcs):
            numbers[arc.start].append(number)
        return dict(numbers)

    def between(self, start: int, end: int) -> list[int]:
        """The numbers of the arcs that lie on a path from one anchor to another, breadth first."""
        reach = self.reach
        if not reach[start] >> end & 1:
            return []
        numbers = []
        seen = {start}
        queue = [start]
        for anchor in queue:
            for number in self.leaving.get(anchor, ()):
                following = self.arcs[number].end
                if not reach[following] >> end & 1:
                    continue
                numbers.append(number)
                if following not in seen:
                    seen.add(following)
                    queue.append(following)
        return numbers


def derived_lists(graph: Graph) -> dict[str, Any]:
    """The derived lists of a graph, by name: one of its anchors in the order of time, and one for each type."""
    times = times_of(graph)
    anchors = sorted(times, key=times.__getitem__)
    numbers = {anchor: number for number, anchor in enumerate(anchors)}
    tiers = {kind: _build_tier(annotations, numbers) for kind, annotations in graph.tiers.items()}

    lists: dict[str, Any] = {ANCHORS: [graph.id, anchors, [times[anchor] for anchor in anchors]]}
    for kind, tier in tiers.items():
        domains = {}
        for other_kind, other in tiers.items():
            if other_kind == kind:
                continue
            inside = [tier.between(arc.start, arc.end) for arc in other.arcs]
            if any(inside):
                domains[other_kind] = inside
        array = None
        if tier.anchor_count <= _MOST_ANCHORS_STORED:
            array = [f"{reached:x}" for reached in tier.reach]
        lists[TIER + kind] = [tier.arcs, array, domains]
    return lists


def read_tier(stored: Sequence[Any], anchor_count: int) -> Tier:
    """A tier from its derived list."""
    arcs, array, domains = stored
    reach = [int(digits, 16) for digits in array] if array else None
    return Tier(list(map(Arc._make, arcs)), anchor_count, reach, domains)


def anchor_numbers(anchors: int) -> Iterator[int]:
    """The members of a set of anchors, the lowest first."""
    while anchors:
        lowest_bit = anchors & -anchors
        yield lowest_bit.bit_length() - 1
        anchors ^= lowest_bit


def _build_tier(annotations: list[Annotation], numbers: dict[str, int]) -> Tier:
    """An annotation that names a missing anchor is left out."""
    arcs = [
        Arc(annotation.id, numbers[annotation.start], numbers[annotation.end], annotation.label, annotation.features)
        for annotation in annotations
        if annotation.start in numbers and annotation.end in numbers
    ]
    arcs.sort(key=lambda arc: (arc.end, arc.start))
    return Tier(arcs, len(numbers), stored_reach=None, domains={})


def _transitive_closure(anchor_count: int, arcs: Sequence[tuple[int, int]]) -> list[int]:
    """Anchors are numbered by time, so one pass from the last nearly always settles it."""
    reach = [1 << anchor for anchor in range(anchor_count)]
    backwards = sorted(arcs, reverse=True)
    is_growing = True
    while is_growing:
        is_growing = False
        for start, end in backwards:
            wider = reach[start] | reach[end]
            if wider != reach[start]:
                reach[start] = wider
                is_growing = True
    return reach
