"""Lays a part of a graph out along the time axis, with a row for each tier. Sizes are in pixels, times in seconds."""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil, floor, log10
from statistics import median

from django.utils.translation import gettext as _

from lsdp.modules.agraph.graphs import Graph
from lsdp.modules.agraph.times import TimedAnnotation, split_into_lanes, timed_annotations, times_of

_LEFT_MARGIN = 130
_RIGHT_MARGIN = 10
_AXIS_WIDTH = 970
_FIRST_ROW_TOP = 30
_ROW_HEIGHT = 30
_CHARACTER_WIDTH = 7.5
_BOX_PADDING = 4
# By default, the median annotation of the densest tier is this wide.
_USUAL_BOX_WIDTH = 44

_CHARACTERS_AT_A_POINT = 12
_MOST_BOXES = 3_000
_FEWEST_TICKS = 8
_MOST_TICKS = 12
_SHORTEST_SPAN = 0.001
_CLOSEST_ZOOM = 0.01
# Earlier and Later move by this part of what is shown.
_SCROLL = 0.8


@dataclass(frozen=True)
class Box:
    """One annotation in the drawing."""

    stretch: TimedAnnotation
    # As much of its label as fits.
    text: str
    x: int
    y: int
    width: int


@dataclass(frozen=True)
class TierDrawing:
    """The drawing of a graph's tiers, for `span` seconds from `start`."""

    start: float
    span: float
    # The earliest and the latest time in the graph.
    first: float
    last: float
    # The x and the text of each mark on the axis.
    ticks: list[tuple[int, str]]
    # The type and the y of each tier.
    rows: list[tuple[str, int]]
    boxes: list[Box]
    height: int
    width: int = _LEFT_MARGIN + _AXIS_WIDTH + _RIGHT_MARGIN

    @property
    def moves(self) -> list[tuple[str, str, str]]:
        """The links that scroll and zoom: each with its label, and the start and the span that it leads to."""
        start = self.start
        span = self.span
        moves = []
        if start > self.first:
            moves.append((_("‹ Earlier"), start - _SCROLL * span, span))
        if start + span < self.last:
            moves.append((_("Later ›"), start + _SCROLL * span, span))
        if span > _CLOSEST_ZOOM:
            moves.append((_("Closer"), start + span / 4, span / 2))
        if span < self.last - self.first:
            moves.append((_("Wider"), start - span / 2, span * 2))
        return [(label, f"{new_start:.4f}", f"{new_span:.4f}") for label, new_start, new_span in moves]


def draw_tiers(graph: Graph, start: float | None, span: float | None, focus: str) -> TierDrawing:
    """Lay out `span` seconds of a graph from `start`.

    By default, as much as leaves room for the labels of the densest tier; round the annotation `focus`, if any.
    """
    times = times_of(graph)
    tiers = {kind: timed_annotations(annotations, times) for kind, annotations in graph.tiers.items()}
    first = min(times.values(), default=0)
    last = max(times.values(), default=1)
    duration = last - first

    span = span or _readable_span(tiers, duration)
    span = max(_SHORTEST_SPAN, min(span, duration or 1))
    if start is None:
        start = _middle_of(tiers, focus, default=first) - span / 2
    start = max(first, min(start, last - span))

    def x_of(time: float) -> int:
        share = min(1, max(0, (time - start) / span))
        return _LEFT_MARGIN + round(_AXIS_WIDTH * share)

    rows = []
    boxes: list[Box] = []
    y = _FIRST_ROW_TOP
    for kind, tier in tiers.items():
        rows.append((kind, y))
        visible = [stretch for stretch in tier if stretch.start <= start + span and stretch.end >= start]
        # A tier with nothing to show still has its row.
        for lane in split_into_lanes(visible) or [[]]:
            boxes.extend(_box(stretch, x_of, y) for stretch in lane[: _MOST_BOXES // len(tiers)])
            y += _ROW_HEIGHT
    ticks = [(x_of(time), f"{time:g}") for time in _tick_times(start, span)]
    return TierDrawing(start, span, first, last, ticks, rows, boxes, height=y)


def _readable_span(tiers: dict[str, list[TimedAnnotation]], duration: float) -> float:
    medians = []
    for tier in tiers.values():
        if lengths := [stretch.end - stretch.start for stretch in tier if stretch.end > stretch.start]:
            medians.append(median(lengths))
    return min(medians, default=duration) * _AXIS_WIDTH / _USUAL_BOX_WIDTH


def _middle_of(tiers: dict[str, list[TimedAnnotation]], identifier: str, default: float) -> float:
    for tier in tiers.values():
        for stretch in tier:
            if stretch.annotation.id == identifier:
                return (stretch.start + stretch.end) / 2
    return default


def _box(stretch: TimedAnnotation, x_of: Callable[[float], int], y: int) -> Box:
    x = x_of(stretch.start)
    width = x_of(stretch.end) - x
    is_point = stretch.start == stretch.end
    room = _CHARACTERS_AT_A_POINT if is_point else int((width - _BOX_PADDING) / _CHARACTER_WIDTH)
    return Box(stretch, _truncate(stretch.annotation.label, room), x, y, max(1, width))


def _truncate(label: str, room: int) -> str:
    if len(label) <= room:
        return label
    return label[: room - 1] + "…" if room > 1 else ""


def _tick_times(start: float, span: float) -> list[float]:
    """Round times for the axis, at steps of 1, 2 or 5 times a power of ten."""
    power = 10 ** floor(log10(span / _FEWEST_TICKS))
    steps = [factor * power for factor in (1, 2, 5, 10)]
    step = next(step for step in steps if span / step <= _MOST_TICKS)
    return [number * step for number in range(ceil(start / step), floor((start + span) / step) + 1)]
