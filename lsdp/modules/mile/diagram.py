"""Lays out the two frames of a correspondence, with their links and their conditions."""

from dataclasses import dataclass

from lsdp.modules.mile.conditions import Method, Object
from lsdp.modules.mile.correspondence import Mile
from lsdp.modules.mile.descriptions import Side

WIDTH = 860
_BOX_WIDTH, _LINE, _PADDING, _GAP, _BAND_GAP = 330, 17, 9, 6, 24
_LONGEST = 46


@dataclass(frozen=True)
class Box:
    x: int
    y: int
    height: int
    # Each line with its kind (title, own or condition) and its place.
    lines: list[tuple[str, str, int]]
    is_added: bool
    width: int = _BOX_WIDTH


@dataclass(frozen=True)
class Diagram:
    boxes: list[Box]
    # Each link as an SVG path, with what it says in words.
    links: list[tuple[str, str]]
    bands: list[tuple[str, int]]
    height: int
    width: int = WIDTH


@dataclass(frozen=True)
class _Part:
    number: int
    title: str
    own: str
    conditions: list[str]
    is_added: bool = False


def diagram(mile: Mile) -> Diagram:
    boxes, links, bands, top = list[Box](), list[tuple[str, str]](), list[tuple[str, int]](), 2
    for name, method, parts_of in (
        ("", None, _word),
        ("frames", Method.LINK_POSITIONS, _positions),
        ("predicates", Method.LINK_ARGUMENTS, _arguments),
    ):
        sides = {side: parts_of(mile, side) for side in Side}
        if not any(sides.values()):
            continue
        bands += [(name, top - 7)] if name else []
        placed = {
            side: _stacked(parts, (WIDTH - _BOX_WIDTH) * (side is Side.TARGET), top) for side, parts in sides.items()
        }
        pairs = [(each.number, each.to) for each in mile.conditions if each.method is method] if method else [(0, 0)]
        for here, there in pairs:
            if (start := placed[Side.SOURCE].get(here)) and (end := placed[Side.TARGET].get(there)):
                first, last, middle = start.y + start.height // 2, end.y + end.height // 2, WIDTH // 2
                path = f"M{_BOX_WIDTH} {first}C{middle} {first} {middle} {last} {end.x} {last}"
                links.append((path, f"{start.lines[0][0]} is linked to {end.lines[0][0]}"))
        boxes += (each for side in placed.values() for each in side.values())
        top = max(each.y + each.height for each in boxes) + _BAND_GAP
    return Diagram(boxes, links, bands, top - _BAND_GAP + 2)


def _stacked(parts: list[_Part], x: int, y: int) -> dict[int, Box]:
    boxes = {}
    for part in parts:
        texts = [
            (part.title, "title"),
            *[(part.own, "own")] * bool(part.own),
            *((it, "condition") for it in part.conditions),
        ]
        lines = [(_short(text), kind, _LINE * at) for at, (text, kind) in enumerate(texts, 1)]
        boxes[part.number] = Box(x, y, _LINE * len(lines) + _PADDING, lines, part.is_added)
        y += boxes[part.number].height + _GAP
    return boxes


def _word(mile: Mile, side: Side) -> list[_Part]:
    half = mile.half(side)
    own = (it for it in mile.conditions if it.side is side and it.method.applies_to in (Object.UNIT, Object.HEAD))
    return [
        _Part(
            0,
            half.title,
            half.unit.gloss,
            [f"{'head' if it.method.applies_to is Object.HEAD else 'sense'} + {it.brief()}" for it in own],
        )
    ]


def _positions(mile: Mile, side: Side) -> list[_Part]:
    parts = []
    for position in mile.positions(side):
        own = [it for it in mile.conditions if it.side is side and it.is_on_position and it.number == position.number]
        title = f"{position.number} {position.function}{' (optional)' * position.is_optional}"
        said = [each.brief(str(position.syntagma(each.syntagma) or "")) for each in own]
        parts.append(
            _Part(
                position.number,
                title,
                " or ".join(map(str, position.syntagmas)),
                said,
                position not in mile.half(side).positions,
            )
        )
    return parts


def _arguments(mile: Mile, side: Side) -> list[_Part]:
    own = [each for each in mile.conditions if each.side is side and each.method is Method.ARGUMENT_FEATURE]
    return [
        _Part(
            it.number,
            f"{it.number} {it.role}",
            ", ".join(map(str, it.features)),
            [each.brief() for each in own if each.number == it.number],
        )
        for it in mile.half(side).arguments
    ]


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 1]}…"
