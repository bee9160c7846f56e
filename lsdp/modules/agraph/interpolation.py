"""Guesses times for the anchors that have none, so that every annotation runs forwards and inside its parent."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from math import inf

from lsdp.modules.agraph.graphs import PARENT, Annotation, Graph

_Neighbours = Mapping[str, list[str]]


def interpolate(graph: Graph, known: Mapping[str, float], order: Iterable[tuple[str, str]]) -> dict[str, float]:
    """The time of every anchor. `order` has further pairs of anchors of which the first is the earlier."""
    anchors = dict.fromkeys(anchor.id for anchor in graph.anchors)
    arcs = [(annotation.start, annotation.end) for annotation in graph.annotations]
    later: dict[str, list[str]] = defaultdict(list)
    earlier: dict[str, list[str]] = defaultdict(list)
    for start, end in dict.fromkeys([*arcs, *order]):
        if start != end and start in anchors and end in anchors:
            later[start].append(end)
            earlier[end].append(start)

    times = dict(known)
    waiting = _sort_topologically([anchor for anchor in anchors if anchor not in known], later)
    depths = _anchor_depths(graph.annotations)
    # Words share out their sentence before morphemes share out a word.
    for depth in sorted({depths.get(anchor, 0) for anchor in waiting}):
        due = {anchor for anchor in waiting if depths.get(anchor, 0) == depth}
        ceilings = _ceilings(waiting, due, later, times)
        floors: dict[str, float] = {}
        for anchor in waiting:
            before = (times.get(other, floors.get(other, -inf)) for other in earlier[anchor])
            floors[anchor] = max(before, default=-inf)
            if anchor in due:
                times[anchor] = _first_step(floors[anchor], *ceilings[anchor])
        waiting = [anchor for anchor in waiting if anchor not in due]
    return {anchor: times[anchor] for anchor in anchors}


def _first_step(floor: float, ceiling: float, count: int) -> float:
    """The first of `count` times that are evenly spread between two others. With an open end, they are seconds."""
    if ceiling == inf:
        return 0.0 if floor == -inf else floor + 1
    if floor == -inf:
        time = ceiling - count
        return max(0.0, time) if ceiling > 0 else time
    return floor + (ceiling - floor) / (count + 1)


def _ceilings(
    waiting: list[str], due: set[str], later: _Neighbours, times: Mapping[str, float]
) -> dict[str, tuple[float, int]]:
    """For each anchor, the earliest time that follows it, and how many due anchors must fit in from it to there."""
    ceilings: dict[str, tuple[float, int]] = {}
    for anchor in reversed(waiting):
        ahead = []
        for other in later[anchor]:
            if other in times:
                ahead.append((times[other], 0))
            elif other in ceilings:
                ahead.append(ceilings[other])
        time, count = min(ahead, key=lambda ceiling: (ceiling[0], -ceiling[1]), default=(inf, 0))
        ceilings[anchor] = (time, count + 1 if anchor in due else count)
    return ceilings


def _sort_topologically(anchors: list[str], later: _Neighbours) -> list[str]:
    """Unlike graphlib this tolerates a cycle, whose anchors come last."""
    arriving = dict.fromkeys(anchors, 0)
    for anchor in anchors:
        for other in later[anchor]:
            if other in arriving:
                arriving[other] += 1
    ordered = [anchor for anchor in anchors if not arriving[anchor]]
    for anchor in ordered:
        for other in later[anchor]:
            if other in arriving:
                arriving[other] -= 1
                if not arriving[other]:
                    ordered.append(other)
    return ordered + [anchor for anchor in anchors if arriving[anchor]]


def _anchor_depths(annotations: list[Annotation]) -> dict[str, int]:
    """For each anchor, the fewest references that lead from an annotation at it up to an independent one."""
    children: dict[str | None, list[Annotation]] = defaultdict(list)
    identifiers = {annotation.id for annotation in annotations}
    for annotation in annotations:
        parent = annotation.features.get(PARENT)
        children[parent if parent in identifiers else None].append(annotation)
    depths: dict[str, int] = {}
    queue = [(annotation, 0) for annotation in children.pop(None, [])]
    for annotation, depth in queue:
        depths.setdefault(annotation.start, depth)
        depths.setdefault(annotation.end, depth)
        queue.extend((child, depth + 1) for child in children.pop(annotation.id, []))
    return depths
