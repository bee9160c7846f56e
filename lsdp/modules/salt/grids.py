"""Lays a passage out as a grid: for each text, a row of tokens and a row for each annotation."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple
from unicodedata import bidirectional

from lsdp.markup.tree import Element
from lsdp.modules.salt import elements
from lsdp.modules.salt.columns import SPACE_AFTER, token_column
from lsdp.modules.salt.conllu_reading import OWN
from lsdp.modules.salt.drawings import Coverage, Drawing, PassageDrawer, outgoing_links, text_width
from lsdp.modules.salt.elements import values
from lsdp.modules.salt.graphs import Graph, Token, is_sentence, key_of, name_of
from lsdp.modules.salt.passages import Passage, PlacedToken
from lsdp.modules.salt.treebank import LISTS, labels_of, token_feature

# In pixels.
HEADINGS_WIDTH = 110
_NARROWEST_COLUMN = 34
_WIDEST_CELL = 190
_CELL_PADDING = 16
_TOKEN_FONT_SIZE = 17
_LABEL_FONT_SIZE = 13

# The namespace and name of the annotations that get no row.
_HIDDEN = ((OWN, "form"), ("misc", SPACE_AFTER))


class Cell(NamedTuple):
    """A cell, from column `first` up to but not including `last`."""

    first: int
    last: int
    # None for a gap.
    lines: list[str] | None = None
    # The key of the node that a click on it selects, if any.
    key: str = ""

    @property
    def columns(self) -> int:
        return self.last - self.first


class Row(NamedTuple):
    """A row of cells, or one drawing across all the columns."""

    heading: str
    # "tokens", "labels", "spans" or "drawing".
    kind: str
    cells: list[Cell]
    drawing: Drawing | None = None


@dataclass(frozen=True)
class Grid:
    """One passage, ready for the template."""

    widths: list[int]
    rows: list[Row]
    # The metadata of its sentence.
    notes: dict[str, str]
    # Relations that lead out of it, in words.
    links: list[str]
    direction: str

    @property
    def width(self) -> int:
        return HEADINGS_WIDTH + sum(self.widths)


def grids_of(graph: Graph, passages: Iterable[Passage]) -> list[Grid]:
    """A grid for each of some passages of one document."""
    coverage = {key: [token.key for token in graph.tokens_under(key)] for key in graph.nodes}
    return [_grid(graph, coverage, passage) for passage in passages]


def _grid(graph: Graph, coverage: Coverage, passage: Passage) -> Grid:
    column_count = max(placed.last for placed in passage.by_key.values())
    rows_by_text = {
        text: list(_text_rows(graph, coverage, text, line, column_count)) for text, line in passage.lines.items()
    }
    widths = _column_widths([row for rows in rows_by_text.values() for row in rows], column_count)
    direction = _direction(passage)
    borders = list(accumulate(widths, initial=0))
    if direction == "rtl":
        borders = [borders[-1] - border for border in borders]

    drawer = PassageDrawer(graph, coverage, passage, borders)
    rows = _drawing_rows(drawer.alignments())
    for text, text_rows in rows_by_text.items():
        rows.extend(_drawing_rows(drawer.drawings_above(text)))
        rows.extend(text_rows)
    notes = values(passage.sentence, elements.META) if passage.sentence else {}
    return Grid(widths, rows, notes, outgoing_links(graph, coverage, passage), direction)


def _drawing_rows(drawings: Iterable[Drawing]) -> list[Row]:
    return [Row("", "drawing", [], drawing) for drawing in drawings]


def _direction(passage: Passage) -> str:
    """The direction of most letters of its first text."""
    first_line = next(iter(passage.lines.values()))
    classes = Counter(bidirectional(character) for placed in first_line for character in placed.token.form)
    return "rtl" if classes["R"] + classes["AL"] > classes["L"] else "ltr"


def _text_rows(
    graph: Graph, coverage: Coverage, text: str, line: list[PlacedToken], column_count: int
) -> Iterator[Row]:
    """The rows of one text: its tokens, then their annotations, then those of spans."""
    text_name = name_of(graph.nodes[text]) if len(graph.texts) > 1 else ""
    token_cells = [Cell(first, last, [_shown_form(token)], token.key) for token, first, last in line]
    yield from _rows_without_overlap(text_name, "tokens", token_cells, column_count)
    for heading, cells in _label_cells(line).items():
        yield from _rows_without_overlap(heading, "labels", cells, column_count)
    for heading, cells in _span_cells(graph, coverage, line).items():
        yield from _rows_without_overlap(heading, "spans", cells, column_count)


def _label_cells(line: list[PlacedToken]) -> dict[str, list[Cell]]:
    by_heading = defaultdict(list)
    for token, first, last in line:
        for heading, lines in _annotation_lines(token.element).items():
            by_heading[heading].append(Cell(first, last, lines))
    return by_heading


def _span_cells(graph: Graph, coverage: Coverage, line: list[PlacedToken]) -> dict[str, list[Cell]]:
    by_heading = defaultdict(list)
    for span in graph.parts[elements.SPAN]:
        if is_sentence(span):
            continue
        key = key_of(span)
        covered = set(coverage.get(key, ()))
        for first, last in _column_runs([placed for placed in line if placed.token.key in covered]):
            for heading, lines in _span_lines(span).items():
                by_heading[heading].append(Cell(first, last, lines, key))
    return by_heading


def _shown_form(token: Token) -> str:
    return values(token.element, namespace=OWN).get("form", token.form).strip() or "·"


def _annotation_lines(node: Element) -> dict[str, list[str]]:
    """The lines of a node's cells, by the heading of their row. The pairs of FEATS share a row, as do those of MISC."""
    by_heading = defaultdict(list)
    for label in labels_of(node):
        namespace = label.attributes.get("namespace", "")
        name = label.attributes.get("name", "")
        value = label.attributes.get("value", "")
        if (namespace, name) in _HIDDEN:
            continue
        if namespace in LISTS:
            by_heading[namespace].append(f"{name}={value}")
        else:
            by_heading[name].append(value)
    return by_heading


def _span_lines(span: Element) -> dict[str, list[str]]:
    """A span with no annotation shows its form, if it is a multiword token, or else its name."""
    if lines := _annotation_lines(span):
        return lines
    if token_feature(span):
        return {"token": [token_column(span, "form")]}
    return {"span": [name_of(span)]}


def _column_runs(tokens: list[PlacedToken]) -> list[tuple[int, int]]:
    """The columns of some tokens, with neighbours merged."""
    runs: list[tuple[int, int]] = []
    for _token, first, last in tokens:
        if runs and runs[-1][0] <= first <= runs[-1][1]:
            runs[-1] = (runs[-1][0], last)
        else:
            runs.append((first, last))
    return runs


def _rows_without_overlap(heading: str, kind: str, cells: list[Cell], column_count: int) -> Iterator[Row]:
    """As many rows as keep the cells from overlapping, each filled up with gaps."""
    lanes: list[list[Cell]] = []
    for cell in sorted(cells, key=lambda cell: (cell.first, cell.last)):
        lane = next((lane for lane in lanes if lane[-1].last <= cell.first), None)
        if lane is None:
            lane = [Cell(0, 0)]
            lanes.append(lane)
        gap = Cell(lane[-1].last, cell.first)
        lane.extend([gap, cell])
    for lane in lanes:
        lane.append(Cell(lane[-1].last, column_count))
        yield Row(heading, kind, [cell for cell in lane if cell.columns])


def _column_widths(rows: list[Row], column_count: int) -> list[int]:
    """Widen the columns until each cell fits, beginning with the cells that span the fewest."""
    sized_cells: list[tuple[Cell, int]] = []
    for row in rows:
        font_size = _TOKEN_FONT_SIZE if row.kind == "tokens" else _LABEL_FONT_SIZE
        sized_cells.extend((cell, font_size) for cell in row.cells)

    widths = [_NARROWEST_COLUMN] * column_count
    for cell, font_size in sorted(sized_cells, key=lambda sized: sized[0].columns):
        widest_line = max((text_width(line, font_size) for line in cell.lines or ()), default=0)
        needed = min(_WIDEST_CELL, _CELL_PADDING + widest_line)
        spanned = widths[cell.first : cell.last]
        shortfall = needed - sum(spanned)
        if shortfall > 0:
            widths[cell.first : cell.last] = [width + shortfall // cell.columns + 1 for width in spanned]
    return widths
