"""Lays out a class diagram in columns. A line leaves a box beside the property that it stands for."""

from collections.abc import Sequence
from dataclasses import dataclass

from lsdp.modules.cellar.classes import TOP, ConceptualModel, Kind, Property

# In pixels.
_BOX_WIDTH = 230
_COLUMN_GAP = 90
_HEADER_HEIGHT = 26
_ROW_HEIGHT = 18
_MARGIN = 24
_TOP_MARGIN = 2
_BOTTOM_MARGIN = 4
_PADDING = 6
_FIRST_BASELINE = _HEADER_HEIGHT + 14
_LINE_ABOVE_BASELINE = 4
_LOOP_WIDTH = 55
_BASE_LINE_OFFSET = 20

_MAX_CLASSES = 16
_MAX_NEIGHBOURS = 12
_MAX_ROWS = 24
_MAX_CHARACTERS = 31

# Each class of a column, with the properties to show of it.
_Column = list[tuple[str, Sequence[Property]]]


@dataclass(frozen=True)
class Box:
    """The drawing of a class."""

    name: str
    is_abstract: bool
    x: int
    y: int
    # The text of each property, with its distance from the top of the box.
    rows: list[tuple[str, int]]
    height: int
    width: int = _BOX_WIDTH


@dataclass(frozen=True)
class Diagram:
    """Boxes and the lines between them, ready for an SVG template."""

    boxes: list[Box]
    # Each is an SVG path, after its kind: owning, rel or base.
    lines: list[tuple[str, str]]
    width: int
    height: int
    # Whether classes or properties were left out for lack of room.
    is_partial: bool


def draw_model(model: ConceptualModel) -> Diagram | None:
    """Draw all the classes, each to the right of the first that leads to it. None if there are too many to take in."""
    names = [name for name in model.classes if name != TOP]
    if len(names) > _MAX_CLASSES:
        return None
    depths = _depths(model)
    columns: list[_Column] = [[] for _depth in range(max(depths.values()) + 1)]
    for name, depth in depths.items():
        columns[depth].append((name, model.classes[name].properties))
    return _lay_out(model, columns, is_partial=False)


def draw_class(model: ConceptualModel, name: str) -> Diagram:
    """Draw a class: what leads to it on the left, its base and subclasses above and below, its targets on the right."""
    cls = model.classes[name]
    subclasses = [subclass.name for subclass in model.subclasses(name)]
    users = model.users(name)

    middle = [name, *subclasses[:_MAX_NEIGHBOURS]]
    if cls.base not in ("", TOP):
        middle.insert(0, cls.base)
    right = [target for target in dict.fromkeys(_targets(model, name)) if target not in (TOP, *middle)]
    owners = dict.fromkeys(prop.owner for prop in users)
    left = [owner for owner in owners if owner not in (*middle, *right)]

    left_column: _Column = []
    for owner in left[:_MAX_NEIGHBOURS]:
        left_column.append((owner, [prop for prop in users if prop.owner == owner]))
    middle_column: _Column = [(member, cls.properties if member == name else ()) for member in middle]
    # Boxes without properties are low, so twice as many fit.
    right_column: _Column = [(target, ()) for target in right[: 2 * _MAX_NEIGHBOURS]]

    columns = [column for column in (left_column, middle_column, right_column) if column]
    is_partial = max(len(left), len(subclasses), len(right) // 2) > _MAX_NEIGHBOURS
    return _lay_out(model, columns, is_partial=is_partial)


def _depths(model: ConceptualModel) -> dict[str, int]:
    """The column of each class, found breadth first. A class shares the column of its bases."""
    roots = [cls.name for cls in model.subclasses(TOP)]
    unused_first = sorted(roots, key=lambda name: any(prop.owner != name for prop in model.users(name)))
    depths: dict[str, int] = {}
    for start in unused_first:
        queue = [(start, 0)]
        for name, depth in queue:
            if name in depths:
                continue
            for member in _with_descendants(model, name):
                depths[member] = depth
                for target in _targets(model, member):
                    if target != TOP:
                        _top, root, *_rest = model.lineage(target)
                        queue.append((root.name, depth + 1))
    return depths


def _with_descendants(model: ConceptualModel, name: str) -> list[str]:
    names = [name]
    for subclass in model.subclasses(name):
        names += _with_descendants(model, subclass.name)
    return names


def _targets(model: ConceptualModel, name: str) -> list[str]:
    """The classes that the own properties of a class own or refer to."""
    properties = model.classes[name].properties
    return [prop.signature for prop in properties if prop.kind is not Kind.BASIC and prop.signature in model.classes]


def _lay_out(model: ConceptualModel, columns: list[_Column], *, is_partial: bool) -> Diagram:
    boxes: dict[str, Box] = {}
    line_starts: list[tuple[Property, Box, int]] = []
    for index, column in enumerate(columns):
        x = _MARGIN + index * (_BOX_WIDTH + _COLUMN_GAP)
        y = _TOP_MARGIN
        for name, properties in column:
            # Basic properties come first, and are the first to be left out.
            shown = sorted(properties, key=lambda prop: prop.kind is not Kind.BASIC)[-_MAX_ROWS:]
            if len(properties) > _MAX_ROWS:
                is_partial = True
            box = _draw_box(model, name, shown, x, y)
            boxes[name] = box
            for prop, (_text, baseline) in zip(shown, box.rows, strict=True):
                line_starts.append((prop, box, y + baseline - _LINE_ABOVE_BASELINE))
            y += box.height + _MARGIN

    lines = []
    for prop, box, y in line_starts:
        if prop.kind is not Kind.BASIC and prop.signature in boxes:
            lines.append((prop.kind.value, _property_path(box, y, boxes[prop.signature])))
    for name, box in boxes.items():
        base = boxes.get(model.classes[name].base)
        if base and base.x == box.x:
            lines.append(("base", _base_path(box, base)))

    width = _MARGIN + len(columns) * (_BOX_WIDTH + _COLUMN_GAP) - _COLUMN_GAP // 2
    height = max(box.y + box.height for box in boxes.values()) + _BOTTOM_MARGIN
    return Diagram(list(boxes.values()), lines, width, height, is_partial)


def _draw_box(model: ConceptualModel, name: str, properties: list[Property], x: int, y: int) -> Box:
    rows = [(_row_text(prop), _FIRST_BASELINE + index * _ROW_HEIGHT) for index, prop in enumerate(properties)]
    height = _HEADER_HEIGHT
    if rows:
        height += len(rows) * _ROW_HEIGHT + _PADDING
    return Box(name, model.classes[name].is_abstract, x, y, rows, height)


def _row_text(prop: Property) -> str:
    text = f"{prop.name}: {prop.signature}"
    if prop.is_many and prop.kind is not Kind.BASIC:
        text += "*"
    if len(text) > _MAX_CHARACTERS:
        return f"{text[: _MAX_CHARACTERS - 1]}…"
    return text


def _property_path(source: Box, start_y: int, target: Box) -> str:
    """A curve from a row of one box to the header of another. Within a column, it loops out to the right."""
    end_y = target.y + _HEADER_HEIGHT // 2
    start_x = source.x if target.x < source.x else source.x + _BOX_WIDTH
    end_x = target.x if target.x > source.x else target.x + _BOX_WIDTH
    bend_x = start_x + _LOOP_WIDTH if target.x == source.x else (start_x + end_x) // 2
    return f"M{start_x} {start_y}C{bend_x} {start_y} {bend_x} {end_y} {end_x} {end_y}"


def _base_path(box: Box, base: Box) -> str:
    """A line up the left of a column, from a class to its base."""
    start_y = box.y + _HEADER_HEIGHT // 2
    end_y = base.y + _HEADER_HEIGHT - _PADDING
    return f"M{box.x} {start_y}H{box.x - _BASE_LINE_OFFSET}V{end_y}H{box.x}"
