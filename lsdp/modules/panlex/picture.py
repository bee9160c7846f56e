"""Lays out the paths of inferred translations: the word on the left, what they go through, and their ends."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from lsdp.modules.panlex.translating import Answer, Expression, Translation

# In pixels.
_WIDTH = 760
_BOX_WIDTH = 190
_BOX_HEIGHT = 26
_ROW_HEIGHT = 34
_ROW_PADDING = 4
_THINNEST_LINE = 0.6
_THICKEST_LINE = 6
_QUALITY_PER_PIXEL = 5

_MOST_TRANSLATIONS = 8
_MOST_INTERMEDIATES = 12


@dataclass(frozen=True)
class Node:
    """The box of one expression."""

    expression: Expression
    # Its variety; or for a translation, its score.
    note: str
    x: int
    y: int
    width: int = _BOX_WIDTH
    height: int = _BOX_HEIGHT


class Line(NamedTuple):
    """One step between two boxes."""

    svg_path: str
    thickness: float
    # The labels of the sources that attest it.
    sources: str


@dataclass(frozen=True)
class Picture:
    """A diagram of inferred translations, ready for the template."""

    nodes: list[Node]
    lines: list[Line]
    height: int
    # Whether some were left out for want of room.
    is_partial: bool
    width: int = _WIDTH


def draw_paths(answer: Answer) -> Picture | None:
    """The diagram of an answer's best inferred translations. None if it has none."""
    inferred = [translation for translation in answer.translations if translation.paths]
    if not inferred:
        return None
    shown = inferred[:_MOST_TRANSLATIONS]
    intermediates = _rank_intermediates(shown)
    word = answer.found[0]

    middle_notes = {expression: expression.variety for expression in intermediates[:_MOST_INTERMEDIATES]}
    right_notes = {translation.expression: str(translation.score) for translation in shown}
    height = max(len(middle_notes), len(right_notes)) * _ROW_HEIGHT
    start = _place_column(0, {word: word.variety}, height)[word]
    middle = _place_column(1, middle_notes, height)
    right = _place_column(2, right_notes, height)

    # For each step, the quality of each source that attests it, by its label.
    steps: dict[tuple[Node, Node], dict[str, int]] = defaultdict(dict)
    for translation in shown:
        for path in translation.paths:
            if path.via in middle:
                via = middle[path.via]
                steps[start, via][path.first.label] = path.first.quality
                steps[via, right[translation.expression]][path.second.label] = path.second.quality
    lines = [_line(source, target, qualities) for (source, target), qualities in steps.items()]
    is_partial = len(inferred) > _MOST_TRANSLATIONS or len(intermediates) > _MOST_INTERMEDIATES
    return Picture([start, *middle.values(), *right.values()], lines, height, is_partial)


def _rank_intermediates(translations: list[Translation]) -> list[Expression]:
    """First that of each translation's best path, so that each has a line; then the others by their total weight."""
    weights: Counter[Expression] = Counter()
    for translation in translations:
        for path in translation.paths:
            weights[path.via] += round(10 * path.weight)
    best = [translation.paths[0].via for translation in translations]
    heaviest = [expression for expression, _weight in weights.most_common()]
    return list(dict.fromkeys(best + heaviest))


def _place_column(column: int, notes: dict[Expression, str], height: int) -> dict[Expression, Node]:
    """The boxes of column 0, 1 or 2, centred in the height."""
    x = (_WIDTH - _BOX_WIDTH) * column // 2
    top = (height - len(notes) * _ROW_HEIGHT) // 2 + _ROW_PADDING
    return {
        expression: Node(expression, note, x, top + row * _ROW_HEIGHT)
        for row, (expression, note) in enumerate(notes.items())
    }


def _line(source: Node, target: Node, qualities: dict[str, int]) -> Line:
    start_x = source.x + _BOX_WIDTH
    start_y = source.y + _BOX_HEIGHT // 2
    end_y = target.y + _BOX_HEIGHT // 2
    middle_x = (start_x + target.x) // 2
    svg_path = f"M{start_x} {start_y}C{middle_x} {start_y} {middle_x} {end_y} {target.x} {end_y}"
    thickness = min(_THICKEST_LINE, _THINNEST_LINE + sum(qualities.values()) / _QUALITY_PER_PIXEL)
    return Line(svg_path, thickness, ", ".join(qualities))
