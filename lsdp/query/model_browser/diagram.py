"""Lays out an element's neighbourhood: what leads to it on the left, and what it leads to on the right."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from django.utils.translation import npgettext

from lsdp.query.model_browser.elements import Neighbour

WIDTH = 760
_BOX_WIDTH = 170
_BOX_HEIGHT = 26
_ROW_HEIGHT = 34
# Of many neighbours only this many are drawn. A couple more are drawn too, rather than a box that counts them.
_NEIGHBOURS_KEPT = 10
_MAX_NEIGHBOURS = _NEIGHBOURS_KEPT + 2
_MAX_NAME_LENGTH = 20
_MAX_NOTE_LENGTH = 14


@dataclass(frozen=True)
class Box:
    """An element in the diagram. `name` is empty for the box that stands for those that are left out."""

    name: str
    text: str
    x: int = 0
    y: int = 0
    is_used: bool = True
    is_reference: bool = False
    note: str = ""
    # The line that joins it to the centre, as an SVG path.
    line: str = ""
    width: int = _BOX_WIDTH
    height: int = _BOX_HEIGHT

    @property
    def is_left(self) -> bool:
        return not self.x


@dataclass(frozen=True)
class Diagram:
    """The boxes of an SVG picture, and its size."""

    centre: Box
    boxes: list[Box]
    height: int
    width: int = WIDTH


def diagram(element: str, left: Sequence[Sequence[Neighbour]], right: Sequence[Sequence[Neighbour]]) -> Diagram:
    """Lay out a diagram. Each side is given as two lists: its parents or children, and then its references."""
    left_boxes = _side_boxes(left)
    right_boxes = _side_boxes(right)
    height = max(1, len(left_boxes), len(right_boxes)) * _ROW_HEIGHT
    centre = Box(element, _shorten(element), x=(WIDTH - _BOX_WIDTH) // 2, y=(height - _BOX_HEIGHT) // 2)

    boxes = [replace(box, line=_line(box, centre)) for box in _stack(left_boxes, 0, height)]
    boxes += [replace(box, line=_line(centre, box)) for box in _stack(right_boxes, WIDTH - _BOX_WIDTH, height)]
    return Diagram(centre, boxes, height)


def _side_boxes(side: Sequence[Sequence[Neighbour]]) -> list[Box]:
    """The boxes of one side, not yet placed."""
    boxes = []
    for index, neighbours in enumerate(side):
        is_reference = index > 0
        drawn = _most_used(neighbours)
        for neighbour in drawn:
            box = Box(
                neighbour.name,
                _shorten(neighbour.name),
                is_used=bool(neighbour.count),
                is_reference=is_reference,
                note=neighbour.note[:_MAX_NOTE_LENGTH],
            )
            boxes.append(box)
        if left_out := len(neighbours) - len(drawn):
            text = npgettext("elements", "%(count)s more", "%(count)s more", left_out) % {"count": left_out}
            boxes.append(Box("", text, is_used=False, is_reference=is_reference))
    return boxes


def _most_used(neighbours: Sequence[Neighbour]) -> Sequence[Neighbour]:
    """The neighbours to draw. TEI allows hundreds, so of many, only the most used are."""
    if len(neighbours) <= _MAX_NEIGHBOURS:
        return neighbours
    commonest = sorted(neighbours, key=lambda neighbour: -neighbour.count)[:_NEIGHBOURS_KEPT]
    kept = [neighbour for neighbour in commonest if neighbour.count] or commonest
    return [neighbour for neighbour in neighbours if neighbour in kept]


def _stack(boxes: list[Box], x: int, height: int) -> list[Box]:
    """Place boxes in a column, centred in the diagram's height."""
    gap = _ROW_HEIGHT - _BOX_HEIGHT
    top = (height - len(boxes) * _ROW_HEIGHT + gap) // 2
    return [replace(box, x=x, y=top + index * _ROW_HEIGHT) for index, box in enumerate(boxes)]


def _line(left: Box, right: Box) -> str:
    """The SVG path of a curve from one box to another."""
    start_x = left.x + _BOX_WIDTH
    middle_x = (start_x + right.x) // 2
    start_y = left.y + _BOX_HEIGHT // 2
    end_y = right.y + _BOX_HEIGHT // 2
    return f"M{start_x} {start_y}C{middle_x} {start_y} {middle_x} {end_y} {right.x} {end_y}"


def _shorten(name: str) -> str:
    if len(name) <= _MAX_NAME_LENGTH:
        return name
    return f"{name[: _MAX_NAME_LENGTH - 1]}…"
