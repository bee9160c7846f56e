"""The times of a graph in seconds, with a guess for the anchors that have none."""

import re
from collections.abc import Mapping, Sequence
from math import isfinite
from typing import NamedTuple

from lsdp.modules.agraph.graphs import Anchor, Annotation, Graph
from lsdp.modules.agraph.interpolation import interpolate
from lsdp.modules.agraph.slot_order import slot_order

_RATE = re.compile(r"(?i)\s*(\d+\.?\d*)\s*(k?)hz\s*")
# Beyond this, a float cannot tell milliseconds apart.
MOST_SECONDS = 1e12
_MILLISECONDS = ("ms", "msec", "millisecond", "milliseconds")


class Stretch(NamedTuple):
    start: float
    end: float
    annotation: Annotation
    runs_backwards: bool = False


def per_second(unit: str | None) -> float:
    """Any unit that is not known counts as seconds."""
    if (rate := _RATE.fullmatch(unit or "")) and float(rate[1]):
        return float(rate[1]) * (1000 if rate[2] else 1)
    return 1000 if (unit or "").strip().lower() in _MILLISECONDS else 1


def number(text: str | None) -> float | None:
    try:
        return value if isfinite(value := float(text or "")) else None
    except ValueError:
        return None


def seconds(anchor: Anchor) -> float | None:
    """None if its offset is missing, or is no possible time."""
    offset = number(anchor.offset)
    if offset is None:
        return None
    time = offset / per_second(anchor.unit)
    return time if abs(time) <= MOST_SECONDS else None


def times_of(graph: Graph) -> dict[str, float]:
    """The time of each anchor. One that has none gets a time between those before and after it."""
    known = {anchor.id: time for anchor in graph.anchors if (time := seconds(anchor)) is not None}
    if len(known) == len(graph.anchors):
        return known
    order = slot_order(graph, known) if graph.type == "eaf" else ()
    return interpolate(graph, known, order)


def stretches(annotations: Sequence[Annotation], times: Mapping[str, float]) -> list[Stretch]:
    """In the order of time. One that runs backwards is taken to begin where the one before it ends."""
    found = [Stretch(times.get(each.start, 0), times.get(each.end, 0), each) for each in annotations]
    for at, (_, end, annotation, _) in ((at, each) for at, each in enumerate(found) if each.start > each.end):
        found[at] = Stretch(
            max((each.end for each in found if each.end < end), default=min(0, end)), end, annotation, True
        )
    return sorted(found, key=lambda each: each[:2])


def lanes(ordered: Sequence[Stretch]) -> list[list[Stretch]]:
    """As few as can be, with nothing overlapping in any."""
    found: list[list[Stretch]] = []
    for each in ordered:
        free = next((lane for lane in found if lane[-1].end <= each.start), None)
        if free is None:
            found.append(free := [])
        free.append(each)
    return found
