"""Sets a passage as a grid: for each text, a row of tokens and a row for each annotation."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple
from unicodedata import bidirectional

from lsdp.markup.tree import Element
from lsdp.modules.salt import drawings, elements
from lsdp.modules.salt.columns import token_column
from lsdp.modules.salt.drawings import Drawing, Sketcher
from lsdp.modules.salt.elements import values
from lsdp.modules.salt.graphs import Graph, is_sentence, key_of, name_of
from lsdp.modules.salt.passages import Passage, Placed
from lsdp.modules.salt.treebank import token_feature

HEADINGS = 110
_NARROWEST, _WIDEST = 34, 190
# The annotations of each of these namespaces share a row.
_LISTS = ("feats", "misc")


class Cell(NamedTuple):
    first: int
    last: int
    # None for a gap.
    lines: list[str] | None = None
    # Of the node that it selects, if any.
    key: str = ""

    @property
    def columns(self) -> int:
        return self.last - self.first


class Row(NamedTuple):
    heading: str
    kind: str
    cells: list[Cell]
    drawing: Drawing | None = None


@dataclass(frozen=True)
class Grid:
    widths: list[int]
    rows: list[Row]
    notes: dict[str, str]
    # Relations that lead out of it, in words.
    links: list[str]
    direction: str

    @property
    def width(self) -> int:
        return HEADINGS + sum(self.widths)


def grids_of(graph: Graph, passages: Iterable[Passage]) -> list[Grid]:
    covers = {key: [it.key for it in graph.covered(key)] for key in graph.nodes}
    return [_grid(graph, covers, each) for each in passages]


def _grid(graph: Graph, covers: dict[str, list[str]], passage: Passage) -> Grid:
    size = max(each.last for each in passage.places.values())
    bands = {text: list(_rows(graph, covers, text, band, size)) for text, band in passage.bands.items()}
    widths = _widths([each for own in bands.values() for each in own], size)
    edges, direction = list(accumulate(widths, initial=0)), _direction(passage)
    sketcher = Sketcher(graph, covers, passage, [edges[-1] - each for each in edges] if direction == "rtl" else edges)
    rows = [Row("", "drawing", [], each) for each in sketcher.alignments()]
    for text, own in bands.items():
        rows += [Row("", "drawing", [], each) for each in sketcher.above(text)] + own
    notes = values(passage.sentence, elements.META) if passage.sentence else {}
    return Grid(widths, rows, notes, drawings.links_out(graph, covers, passage), direction)


def _direction(passage: Passage) -> str:
    """That of most letters of its first text."""
    classes = Counter(bidirectional(it) for each in next(iter(passage.bands.values())) for it in each.token.form)
    return "rtl" if classes["R"] + classes["AL"] > classes["L"] else "ltr"


def _rows(graph: Graph, covers: dict[str, list[str]], text: str, band: list[Placed], size: int) -> Iterator[Row]:
    words = [Cell(first, last, [_form(token.element, token.form)], token.key) for token, first, last in band]
    yield from _laned(name_of(graph.nodes[text]) if len(graph.texts) > 1 else "", "tokens", words, size)
    own, spans = defaultdict[str, list[Cell]](list), defaultdict[str, list[Cell]](list)
    for token, first, last in band:
        for heading, lines in _lines(token.element).items():
            own[heading].append(Cell(first, last, lines))
    for span in (it for it in graph.parts[elements.SPAN] if not is_sentence(it)):
        inside = set(covers.get(key_of(span), ()))
        for first, last in _runs([each for each in band if each.token.key in inside]):
            for heading, lines in (_lines(span) or _unannotated(span)).items():
                spans[heading].append(Cell(first, last, lines, key_of(span)))
    for kind, rows in (("labels", own), ("spans", spans)):
        yield from (row for heading, cells in rows.items() for row in _laned(heading, kind, cells, size))


def _form(token: Element, covered: str) -> str:
    return values(token, namespace="conllu").get("form", covered).strip() or "·"


def _lines(node: Element) -> dict[str, list[str]]:
    found = defaultdict(list)
    for each in (it.attributes for it in node.elements() if it.name == elements.ANNOTATION):
        namespace, name, value = each.get("namespace", ""), each.get("name", ""), each.get("value", "")
        if (namespace, name) != ("conllu", "form") and (namespace, name) != ("misc", "SpaceAfter"):
            found[namespace if namespace in _LISTS else name].append(
                f"{name}={value}" if namespace in _LISTS else value
            )
    return found


def _unannotated(span: Element) -> dict[str, list[str]]:
    if token_feature(span):
        return {"token": [token_column(span, "form")]}
    return {"span": [name_of(span)]}


def _runs(placed: list[Placed]) -> list[tuple[int, int]]:
    runs: list[tuple[int, int]] = []
    for _, first, last in placed:
        runs.append((runs.pop()[0] if runs and runs[-1][0] <= first <= runs[-1][1] else first, last))
    return runs


def _laned(heading: str, kind: str, cells: list[Cell], size: int) -> Iterator[Row]:
    """As many rows as keep the cells from overlapping, each filled up with gaps."""
    lanes: list[list[Cell]] = []
    for cell in sorted(cells, key=lambda each: each[:2]):
        if (lane := next((each for each in lanes if each[-1].last <= cell.first), None)) is None:
            lanes.append(lane := [Cell(0, 0)])
        lane += [Cell(lane[-1].last, cell.first), cell]
    for lane in lanes:
        yield Row(heading, kind, [each for each in (*lane, Cell(lane[-1].last, size)) if each.columns])


def _widths(rows: list[Row], size: int) -> list[int]:
    widths = [_NARROWEST] * size
    cells = ((cell, 17 if row.kind == "tokens" else 13) for row in rows for cell in row.cells)
    for cell, height in sorted(cells, key=lambda each: each[0].columns):
        needed = min(_WIDEST, 16 + max((drawings.width_of(each, height) for each in cell.lines or ()), default=0))
        if (lack := needed - sum(widths[cell.first : cell.last])) > 0:
            widths[cell.first : cell.last] = [
                each + lack // cell.columns + 1 for each in widths[cell.first : cell.last]
            ]
    return widths
