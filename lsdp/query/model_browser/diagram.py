"""Lays out an element's neighbourhood: what leads to it on the left, and what it leads to on the right."""

from collections.abc import Sequence
from dataclasses import dataclass

from lsdp.query.model_browser.elements import Neighbour

WIDTH = 760
_BOX_WIDTH, _BOX_HEIGHT, _PITCH = 170, 26, 34
_MOST_OF_A_KIND = 10
_LONGEST_NAME = 20


@dataclass(frozen=True)
class Box:
    """`name` is empty for the box that stands for those that are left out."""

    name: str
    text: str
    x: int
    y: int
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
    centre: Box
    boxes: list[Box]
    height: int
    width: int = WIDTH


def diagram(element: str, left: Sequence[Sequence[Neighbour]], right: Sequence[Sequence[Neighbour]]) -> Diagram:
    """Each side has its kin, then its references."""
    columns = [
        [(it, is_reference) for is_reference, kind in enumerate(side) for it in _chosen(kind)] for side in (left, right)
    ]
    height = max(1, *map(len, columns)) * _PITCH
    centre = Box(element, _short(element), (WIDTH - _BOX_WIDTH) // 2, (height - _BOX_HEIGHT) // 2)
    boxes = []
    for is_right, column in enumerate(columns):
        top = (height - len(column) * _PITCH + _PITCH - _BOX_HEIGHT) // 2
        for at, (each, is_reference) in enumerate(column):
            x, y = (WIDTH - _BOX_WIDTH) * is_right, top + at * _PITCH
            line = _line(centre.x, centre.y, x, y) if is_right else _line(x, y, centre.x, centre.y)
            if isinstance(each, int):
                boxes.append(Box("", f"{each} more", x, y, False, bool(is_reference), "", line))
            else:
                boxes.append(
                    Box(each.name, _short(each.name), x, y, bool(each.count), bool(is_reference), each.note[:14], line)
                )
    return Diagram(centre, boxes, height)


def _chosen(neighbours: Sequence[Neighbour]) -> list[Neighbour | int]:
    """TEI allows hundreds, so of many, only the most used are drawn. A number says how many are not."""
    if len(neighbours) <= _MOST_OF_A_KIND + 2:
        return [*neighbours]
    kept = sorted(neighbours, key=lambda each: -each.count)[:_MOST_OF_A_KIND]
    kept = [each for each in kept if each.count] or kept
    return [*(each for each in neighbours if each in kept), len(neighbours) - len(kept)]


def _line(from_x: int, from_y: int, to_x: int, to_y: int) -> str:
    start, middle = from_x + _BOX_WIDTH, (from_x + _BOX_WIDTH + to_x) // 2
    first, last = from_y + _BOX_HEIGHT // 2, to_y + _BOX_HEIGHT // 2
    return f"M{start} {first}C{middle} {first} {middle} {last} {to_x} {last}"


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
