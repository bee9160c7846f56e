"""Lays out the paths of inferred translations: the word on the left, what they pass in the middle, and their ends."""

from collections import Counter
from dataclasses import dataclass

from lsdp.modules.panlex.translating import Answer, Expression

_WIDTH, _BOX, _HEIGHT, _PITCH = 760, 190, 26, 34
_MOST_ENDS, _MOST_PASSED = 8, 12


@dataclass(frozen=True)
class Node:
    expression: Expression
    note: str
    x: int
    y: int
    width: int = _BOX
    height: int = _HEIGHT


@dataclass(frozen=True)
class Picture:
    nodes: list[Node]
    # Each is an SVG path, its thickness, and the sources of that step.
    lines: list[tuple[str, float, str]]
    height: int
    is_partial: bool
    width: int = _WIDTH


def picture(answer: Answer) -> Picture | None:
    inferred = [each for each in answer.translations if each.paths]
    ends, weights = inferred[:_MOST_ENDS], Counter[Expression]()
    for path in (it for each in ends for it in each.paths):
        weights[path.via] += round(10 * path.weight)
    passed = list(dict.fromkeys([*(each.paths[0].via for each in ends), *(it for it, _ in weights.most_common())]))
    columns = [
        [(each, each.variety) for each in answer.found[:1]],
        [(each, each.variety) for each in passed[:_MOST_PASSED]],
        [(each.expression, str(each.score)) for each in ends],
    ]
    height = max(map(len, columns)) * _PITCH
    start, middle, right = (
        {
            it: Node(it, note, (_WIDTH - _BOX) * at // 2, (height - len(column) * _PITCH) // 2 + row * _PITCH + 4)
            for row, (it, note) in enumerate(column)
        }
        for at, column in enumerate(columns)
    )
    steps: dict[tuple[Node, Node], dict[str, int]] = {}
    for end, path in ((each, it) for each in ends for it in each.paths if it.via in middle):
        steps.setdefault((start[answer.found[0]], middle[path.via]), {})[path.first.label] = path.first.quality
        steps.setdefault((middle[path.via], right[end.expression]), {})[path.second.label] = path.second.quality
    lines = [(_line(*step), min(6, 0.6 + sum(said.values()) / 5), ", ".join(said)) for step, said in steps.items()]
    nodes = [*start.values(), *middle.values(), *right.values()]
    return Picture(nodes, lines, height, len(inferred) > _MOST_ENDS or len(passed) > _MOST_PASSED) if ends else None


def _line(source: Node, target: Node) -> str:
    start, first, last = source.x + _BOX, source.y + _HEIGHT // 2, target.y + _HEIGHT // 2
    return f"M{start} {first}C{(start + target.x) // 2} {first} {(start + target.x) // 2} {last} {target.x} {last}"
