"""Lays out the two frames of a correspondence as SVG, with their links and their conditions."""

from dataclasses import dataclass
from typing import NamedTuple

from django.utils.translation import gettext as _

from lsdp.modules.mile.conditions import (
    AppliesTo,
    Method,
    conditions_by_method,
    conditions_on_position,
    conditions_on_side,
)
from lsdp.modules.mile.correspondence import Mile
from lsdp.modules.mile.descriptions import Side

# In pixels.
WIDTH = 860
_BOX_WIDTH = 330
_LINE_HEIGHT = 17
_PADDING = 9
_MARGIN = 2
_BOX_GAP = 6
_BAND_GAP = 24
_BAND_TITLE_RISE = 7
_LEFT_EDGES = {Side.SOURCE: 0, Side.TARGET: WIDTH - _BOX_WIDTH}

_MAX_CHARACTERS = 46


class Line(NamedTuple):
    """A line of text in a box."""

    text: str
    # Its CSS class: title, own or condition.
    kind: str
    y: int


@dataclass(frozen=True)
class Box:
    """The drawing of a word, a position or an argument."""

    x: int
    y: int
    height: int
    lines: list[Line]
    is_added: bool
    width: int = _BOX_WIDTH


@dataclass(frozen=True)
class Diagram:
    """Two columns of boxes, in bands: the words, their frames, and their predicates."""

    boxes: list[Box]
    # Each link as an SVG path, with what it says in words.
    links: list[tuple[str, str]]
    # The title of each band, with its distance from the top.
    bands: list[tuple[str, int]]
    height: int
    width: int = WIDTH


@dataclass(frozen=True)
class _BoxContent:
    """What a box says, before it has a place."""

    number: int
    title: str
    from_lexicon: str
    conditions: list[str]
    is_added: bool = False


def draw_diagram(mile: Mile) -> Diagram:
    """Lay out a correspondence. A band with nothing on either side is left out."""
    boxes: list[Box] = []
    links = []
    bands = []
    top = _MARGIN
    for title, contents_of, linked_numbers in (
        ("", _word_contents, [(0, 0)]),
        (_("frames"), _position_contents, _linked_numbers(mile, Method.LINK_POSITIONS)),
        (_("predicates"), _argument_contents, _linked_numbers(mile, Method.LINK_ARGUMENTS)),
    ):
        left = _stack_boxes(contents_of(mile, Side.SOURCE), _LEFT_EDGES[Side.SOURCE], top)
        right = _stack_boxes(contents_of(mile, Side.TARGET), _LEFT_EDGES[Side.TARGET], top)
        if not left and not right:
            continue
        if title:
            bands.append((title, top - _BAND_TITLE_RISE))
        for source, target in linked_numbers:
            if source in left and target in right:
                links.append(_draw_link(left[source], right[target]))
        boxes += [*left.values(), *right.values()]
        top = max(box.y + box.height for box in boxes) + _BAND_GAP
    return Diagram(boxes, links, bands, height=top - _BAND_GAP + _MARGIN)


def _linked_numbers(mile: Mile, method: Method) -> list[tuple[int, int]]:
    return [(link.number, link.to) for link in conditions_by_method(mile.conditions, method)]


def _draw_link(start: Box, end: Box) -> tuple[str, str]:
    start_y = start.y + start.height // 2
    end_y = end.y + end.height // 2
    middle_x = WIDTH // 2
    path = f"M{_BOX_WIDTH} {start_y}C{middle_x} {start_y} {middle_x} {end_y} {end.x} {end_y}"
    title = _("%(source)s is linked to %(target)s") % {"source": start.lines[0].text, "target": end.lines[0].text}
    return path, title


def _stack_boxes(contents: list[_BoxContent], x: int, y: int) -> dict[int, Box]:
    """Place boxes one below another. Returns them by number."""
    boxes = {}
    for content in contents:
        texts = [(content.title, "title")]
        if content.from_lexicon:
            texts.append((content.from_lexicon, "own"))
        texts += [(condition, "condition") for condition in content.conditions]
        lines = [Line(_shorten(text), kind, _LINE_HEIGHT * row) for row, (text, kind) in enumerate(texts, 1)]
        height = _LINE_HEIGHT * len(lines) + _PADDING
        boxes[content.number] = Box(x, y, height, lines, content.is_added)
        y += height + _BOX_GAP
    return boxes


def _word_contents(mile: Mile, side: Side) -> list[_BoxContent]:
    half = mile.half(side)
    texts = []
    for condition in conditions_on_side(mile.conditions, side):
        if condition.method.applies_to is AppliesTo.HEAD:
            texts.append(_("head + %(feature)s") % {"feature": condition.brief()})
        elif condition.method.applies_to is AppliesTo.UNIT:
            texts.append(_("sense + %(feature)s") % {"feature": condition.brief()})
    return [_BoxContent(0, half.title, half.unit.gloss, texts)]


def _position_contents(mile: Mile, side: Side) -> list[_BoxContent]:
    conditions = conditions_on_side(mile.conditions, side)
    contents = []
    for position in mile.positions(side):
        title = f"{position.number} {position.function}"
        if position.is_optional:
            title = _("%(position)s (optional)") % {"position": title}
        texts = []
        for condition in conditions_on_position(conditions, position.number):
            syntagma = position.syntagma(condition.syntagma)
            texts.append(condition.brief(str(syntagma) if syntagma else ""))
        fillers = _(" or ").join(map(str, position.syntagmas))
        is_added = position not in mile.half(side).positions
        contents.append(_BoxContent(position.number, title, fillers, texts, is_added))
    return contents


def _argument_contents(mile: Mile, side: Side) -> list[_BoxContent]:
    conditions = conditions_by_method(conditions_on_side(mile.conditions, side), Method.ARGUMENT_FEATURE)
    contents = []
    for argument in mile.half(side).arguments:
        features = ", ".join(map(str, argument.features))
        texts = [condition.brief() for condition in conditions if condition.number == argument.number]
        contents.append(_BoxContent(argument.number, f"{argument.number} {argument.role}", features, texts))
    return contents


def _shorten(text: str) -> str:
    if len(text) <= _MAX_CHARACTERS:
        return text
    return f"{text[: _MAX_CHARACTERS - 1]}…"
