"""Lays out a class diagram in columns. A line leaves a box beside the property that it stands for."""

from collections.abc import Sequence
from dataclasses import dataclass

from lsdp.modules.cellar.classes import TOP, ConceptualModel, Kind, Property

_WIDTH, _GAP, _HEAD, _ROW, _MARGIN = 230, 90, 26, 18, 24
_MOST_WHOLE, _MOST_BESIDE, _MOST_ROWS, _LONGEST = 16, 12, 24, 31
# A class, with the properties to show of it.
_Shown = tuple[str, Sequence[Property]]


@dataclass(frozen=True)
class Box:
    name: str
    is_abstract: bool
    x: int
    y: int
    # Each with how far down it stands.
    rows: list[tuple[str, int]]
    height: int
    width: int = _WIDTH


@dataclass(frozen=True)
class Diagram:
    boxes: list[Box]
    # Each is an SVG path, after its kind: owning, rel or base.
    lines: list[tuple[str, str]]
    width: int
    height: int
    is_partial: bool


def of_model(model: ConceptualModel) -> Diagram | None:
    """Each class stands to the right of the first that leads to it. None if there are too many to take in."""
    names = [name for name in model.classes if name != TOP]
    if len(names) > _MOST_WHOLE:
        return None
    tops = [name for name in names if model.classes[name].base == TOP]
    depths: dict[str, int] = {}
    for start in sorted(tops, key=lambda name: any(each.owner != name for each in model.users(name))):
        queue = [(start, 0)]
        for name, depth in queue:
            if name not in depths and name in tops:
                depths |= dict.fromkeys(family := _family(model, name), depth)
                onward = (it.signature for each in family for it in _links(model, model.classes[each].properties))
                queue += [(model.line(each)[1].name, depth + 1) for each in onward if each != TOP]
    columns = [[it for it in depths if depths[it] == depth] for depth in range(max(depths.values()) + 1)]
    return _laid_out(model, [[(it, model.classes[it].properties) for it in column] for column in columns], False)


def of_class(model: ConceptualModel, name: str) -> Diagram:
    """What leads to it on the left; its base and subclasses above and below; what it leads to on the right."""
    own, subclasses = model.classes[name], [each.name for each in model.subclasses(name)]
    middle = [*([own.base] if own.base not in ("", TOP) else []), name, *subclasses[:_MOST_BESIDE]]
    right = [
        it for it in dict.fromkeys(each.signature for each in _links(model, own.properties)) if it not in (TOP, *middle)
    ]
    left = [it for it in dict.fromkeys(each.owner for each in model.users(name)) if it not in (*middle, *right)]
    columns: list[list[_Shown]] = [
        [(it, [each for each in model.users(name) if each.owner == it]) for it in left[:_MOST_BESIDE]],
        [(it, own.properties if it == name else ()) for it in middle],
        [(it, ()) for it in right[: 2 * _MOST_BESIDE]],
    ]
    is_partial = max(len(left), len(subclasses), len(right) // 2) > _MOST_BESIDE
    return _laid_out(model, [each for each in columns if each], is_partial)


def _family(model: ConceptualModel, name: str) -> list[str]:
    return [name, *(it for each in model.subclasses(name) for it in _family(model, each.name))]


def _links(model: ConceptualModel, properties: Sequence[Property]) -> list[Property]:
    return [each for each in properties if each.kind is not Kind.BASIC and each.signature in model.classes]


def _laid_out(model: ConceptualModel, columns: list[list[_Shown]], is_partial: bool) -> Diagram:
    boxes: dict[str, Box] = {}
    starts: list[tuple[Property, Box, int]] = []
    for at, column in enumerate(columns):
        y = 2
        for name, properties in column:
            shown = sorted(properties, key=lambda each: each.kind is not Kind.BASIC)[-_MOST_ROWS:]
            rows = [(_row(each), _HEAD + 14 + number * _ROW) for number, each in enumerate(shown)]
            height = _HEAD + (len(rows) * _ROW + 6 if rows else 0)
            boxes[name] = Box(name, model.classes[name].is_abstract, _MARGIN + at * (_WIDTH + _GAP), y, rows, height)
            starts += [(each, boxes[name], y + down - 4) for each, (_, down) in zip(shown, rows, strict=True)]
            y, is_partial = y + height + _MARGIN, is_partial or len(properties) > _MOST_ROWS
    lines = [
        (each.kind.value, _across(box, y, boxes[each.signature]))
        for each, box, y in starts
        if each.kind is not Kind.BASIC and each.signature in boxes
    ]
    bases = ((box, boxes.get(model.classes[name].base)) for name, box in boxes.items())
    lines += [("base", _upward(box, base)) for box, base in bases if base and base.x == box.x]
    height = max(each.y + each.height for each in boxes.values()) + 4
    return Diagram(
        list(boxes.values()), lines, _MARGIN + len(columns) * (_WIDTH + _GAP) - _GAP // 2, height, is_partial
    )


def _row(own: Property) -> str:
    text = f"{own.name}: {own.signature}{'*' * (own.is_many and own.kind is not Kind.BASIC)}"
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 1]}…"


def _across(source: Box, y: int, target: Box) -> str:
    end = target.y + _HEAD // 2
    if target.x == source.x:
        x = source.x + _WIDTH
        return f"M{x} {y}C{x + 55} {y} {x + 55} {end} {x} {end}"
    start, finish = (source.x + _WIDTH, target.x) if target.x > source.x else (source.x, target.x + _WIDTH)
    return f"M{start} {y}C{(start + finish) // 2} {y} {(start + finish) // 2} {end} {finish} {end}"


def _upward(box: Box, base: Box) -> str:
    return f"M{box.x} {box.y + _HEAD // 2}H{box.x - 20}V{base.y + _HEAD - 6}H{box.x}"
