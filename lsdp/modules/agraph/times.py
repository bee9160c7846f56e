"""The times of a graph in seconds, with a guess for the anchors that have none."""

import re
from collections.abc import Mapping, Sequence
from math import isfinite
from typing import NamedTuple

from lsdp.modules.agraph.graphs import Anchor, Annotation, Graph
from lsdp.modules.agraph.interpolation import interpolate
from lsdp.modules.agraph.slot_order import slot_order

# Beyond this, a float cannot tell milliseconds apart.
MOST_SECONDS = 1e12
_SAMPLE_RATE = re.compile(r"(?i)\s*(?P<number>\d+\.?\d*)\s*(?P<kilo>k?)hz\s*")
_MILLISECONDS = ("ms", "msec", "millisecond", "milliseconds")


class TimedAnnotation(NamedTuple):
    """An annotation with its start and end in seconds."""

    start: float
    end: float
    annotation: Annotation
    runs_backwards: bool = False


def units_per_second(unit: str | None) -> float:
    """How many of a unit, such as `ms` or `16kHz`, make a second. Any unit that is not known counts as seconds."""
    unit = unit or ""
    if (match := _SAMPLE_RATE.fullmatch(unit)) and (rate := float(match["number"])):
        return rate * 1000 if match["kilo"] else rate
    return 1000 if unit.strip().lower() in _MILLISECONDS else 1


def parse_number(text: str | None) -> float | None:
    """The finite number that a text spells, or None."""
    try:
        value = float(text or "")
    except ValueError:
        return None
    return value if isfinite(value) else None


def seconds(anchor: Anchor) -> float | None:
    """The time of an anchor. None if its offset is missing, or is no possible time."""
    offset = parse_number(anchor.offset)
    if offset is None:
        return None
    time = offset / units_per_second(anchor.unit)
    return time if abs(time) <= MOST_SECONDS else None


def known_times(graph: Graph) -> dict[str, float]:
    """The time of each anchor that has one."""
    times = {}
    for anchor in graph.anchors:
        if (time := seconds(anchor)) is not None:
            times[anchor.id] = time
    return times


def times_of(graph: Graph) -> dict[str, float]:
    """The time of each anchor. One that has none gets a time between those before and after it."""
    known = known_times(graph)
    if len(known) == len(graph.anchors):
        return known
    order = slot_order(graph, known) if graph.type == "eaf" else ()
    return interpolate(graph, known, order)


def timed_annotations(annotations: Sequence[Annotation], times: Mapping[str, float]) -> list[TimedAnnotation]:
    """The annotations with their times, in the order of time.

    One that runs backwards is taken to begin where the one before it ends.
    """
    timed = [
        TimedAnnotation(times.get(annotation.start, 0), times.get(annotation.end, 0), annotation)
        for annotation in annotations
    ]
    for index, stretch in enumerate(timed):
        if stretch.start > stretch.end:
            earlier_ends = [other.end for other in timed if other.end < stretch.end]
            start = max(earlier_ends, default=min(0, stretch.end))
            timed[index] = TimedAnnotation(start, stretch.end, stretch.annotation, runs_backwards=True)
    return sorted(timed, key=lambda stretch: (stretch.start, stretch.end))


def split_into_lanes(ordered: Sequence[TimedAnnotation]) -> list[list[TimedAnnotation]]:
    """Share annotations out among as few lists as can be, with nothing overlapping in any."""
    all_lanes: list[list[TimedAnnotation]] = []
    for stretch in ordered:
        for lane in all_lanes:
            if lane[-1].end <= stretch.start:
                lane.append(stretch)
                break
        else:
            all_lanes.append([stretch])
    return all_lanes
