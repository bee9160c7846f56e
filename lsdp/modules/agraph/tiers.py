"""Lays a stretch of a graph out along the time axis, a row for each tier."""

from dataclasses import dataclass
from math import ceil, floor, log10
from statistics import median

from lsdp.modules.agraph.graphs import Graph
from lsdp.modules.agraph.times import Stretch, lanes, stretches, times_of

_LEFT, _WIDTH, _AXIS, _ROW = 130, 970, 24, 30
_PER_CHARACTER, _TIGHTEST, _MOST_BOXES = 7.5, 44, 3_000


@dataclass(frozen=True)
class Box:
    stretch: Stretch
    # As much of its label as fits.
    text: str
    x: int
    y: int
    width: int


@dataclass(frozen=True)
class Sheet:
    start: float
    span: float
    first: float
    last: float
    ticks: list[tuple[int, str]]
    rows: list[tuple[str, int]]
    boxes: list[Box]
    height: int
    width: int = _LEFT + _WIDTH + 10

    @property
    def moves(self) -> list[tuple[str, str, str]]:
        """Each with its label, and the start and the span that it leads to."""
        start, span, whole = self.start, self.span, self.last - self.first
        found = [
            ("‹ Earlier", start - 0.8 * span, span, start > self.first),
            ("Later ›", start + 0.8 * span, span, start + span < self.last),
            ("Closer", start + span / 4, span / 2, span > 0.01),
            ("Wider", start - span / 2, span * 2, span < whole),
        ]
        return [(label, f"{at:.4f}", f"{size:.4f}") for label, at, size, is_possible in found if is_possible]


def sheet(graph: Graph, start: float | None, span: float | None, focus: str) -> Sheet:
    """By default, as much as leaves room for the labels of the densest tier; round the annotation `focus`, if any."""
    times = times_of(graph)
    tiers = {kind: stretches(own, times) for kind, own in graph.tiers.items()}
    first, last = min(times.values(), default=0), max(times.values(), default=1)
    lengths = [[it.end - it.start for it in own if it.end > it.start] for own in tiers.values()]
    fitting = min((median(each) for each in lengths if each), default=last - first) * _WIDTH / _TIGHTEST
    span = max(0.001, min(span or fitting, last - first or 1))
    middle = next(((it.start + it.end) / 2 for own in tiers.values() for it in own if it.annotation.id == focus), first)
    start = max(first, min(middle - span / 2 if start is None else start, last - span))

    def x_of(time: float) -> int:
        return _LEFT + round(_WIDTH * min(1, max(0, (time - start) / span)))

    rows, boxes, y = [], list[Box](), _AXIS + 6
    for kind, own in tiers.items():
        rows.append((kind, y))
        for lane in lanes([it for it in own if it.start <= start + span and it.end >= start]) or [[]]:
            for each in lane[: _MOST_BOXES // len(tiers)]:
                x, width = x_of(each.start), x_of(each.end) - x_of(each.start)
                label, room = each.annotation.label, 12 if each.start == each.end else int((width - 4) / _PER_CHARACTER)
                boxes.append(
                    Box(
                        each,
                        label if len(label) <= room else label[: max(0, room - 1)] + "…" * (room > 1),
                        x,
                        y,
                        max(1, width),
                    )
                )
            y += _ROW
    step = next(it for each in (1, 2, 5, 10) if span / (it := each * 10 ** floor(log10(span / 8))) <= 12)
    ticks = [(x_of(at * step), f"{at * step:g}") for at in range(ceil(start / step), floor((start + span) / step) + 1)]
    return Sheet(start, span, first, last, ticks, rows, boxes, y)
