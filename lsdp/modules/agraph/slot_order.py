"""What an ELAN file implies about its unaligned time slots: a tier has no overlap, and lies inside its parent tier."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping
from itertools import pairwise

from lsdp.modules.agraph.graphs import PARENT, Annotation, Graph

# With the type of a tier after it, this names the item of a graph's metadata that has the type of its parent tier.
PARENT_TIER = "ELAN parent of "


def slot_order(graph: Graph, known: Mapping[str, float]) -> Iterator[tuple[str, str]]:
    """Pairs of anchors of which the first is the earlier.

    A tier is compared with its parent alone: where its slots are listed among another speaker's means nothing.
    """
    positions = {anchor.id: position for position, anchor in enumerate(graph.anchors)}
    tiers: dict[str, list[Annotation]] = {}
    for annotation in graph.annotations:
        if PARENT not in annotation.features and annotation.start in positions and annotation.end in positions:
            tiers.setdefault(annotation.type, []).append(annotation)
    for kind, children in tiers.items():
        parents = tiers.get(graph.metadata.get(PARENT_TIER + kind, ""), [])
        slots = sorted(_slots_of(children + parents), key=positions.__getitem__)
        if all(slot in known for slot in slots):
            continue
        if _is_chronological(slots, children, parents, known):
            yield from pairwise(slots)
        else:
            yield from _nearest_aligned(slots, children, known)


def _slots_of(annotations: list[Annotation]) -> set[str]:
    return {slot for annotation in annotations for slot in (annotation.start, annotation.end)}


def _is_chronological(
    slots: list[str], children: list[Annotation], parents: list[Annotation], known: Mapping[str, float]
) -> bool:
    """ELAN lists slots in the order of time. Other programs may list them as they were made."""
    times = [known[slot] for slot in slots if slot in known]
    positions = {slot: position for position, slot in enumerate(slots)}
    if times != sorted(times) or any(positions[parent.start] > positions[parent.end] for parent in parents):
        return False
    borders = sorted(positions[slot] for slot in _slots_of(parents))
    for child in children:
        start = positions[child.start]
        end = positions[child.end]
        is_aligned = child.start in known and child.end in known
        crosses_border = bisect_right(borders, start) < bisect_left(borders, end)
        if start > end or (crosses_border and not is_aligned):
            return False
    return True


def _nearest_aligned(
    slots: list[str], children: list[Annotation], known: Mapping[str, float]
) -> Iterator[tuple[str, str]]:
    """Keeps a run of annotations that has a time at only one end from reaching past the next aligned slot."""
    aligned = sorted((slot for slot in slots if slot in known), key=known.__getitem__)
    times = [known[slot] for slot in aligned]
    following = {child.start: child.end for child in children}
    preceding = {child.end: child.start for child in children}
    for slot in aligned:
        last = _loose_end(slot, following, known)
        after = bisect_right(times, known[slot])
        if last and after < len(aligned):
            yield last, aligned[after]
        first = _loose_end(slot, preceding, known)
        before = bisect_left(times, known[slot])
        if first and before:
            yield aligned[before - 1], first


def _loose_end(slot: str, steps: dict[str, str], known: Mapping[str, float]) -> str | None:
    """The unaligned slot at which the run from an aligned one stops, if it does. It uses up the steps that it takes."""
    while slot in steps:
        slot = steps.pop(slot)
        if slot in known:
            break
    return None if slot in known else slot
