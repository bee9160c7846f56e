"""Lays the rows of one group over a record: a new one, or one that they were exported from."""

from collections.abc import Iterator, Mapping

from customisation.errors import Refusal
from customisation.paths import Route
from lsdp.drafts.context import EditContext
from lsdp.drafts.identifiers import SERIAL_NAMES
from lsdp.drafts.skeletons import skeleton
from lsdp.drafts.structure import prune
from lsdp.entries.paths import first_value, values
from lsdp.formats.sheets.reading import Row
from lsdp.markup.tree import Element
from lsdp.spreadsheets.cells import Cells, Line, lines_to, values_at
from lsdp.spreadsheets.columns import TITLE, Columns
from lsdp.spreadsheets.grouping import Group
from lsdp.spreadsheets.pairing import write_together
from lsdp.store.writing.conflicts import Conflict, OnConflict
from lsdp.text.folding import plain


class Composer:
    def __init__(
        self, desk: EditContext, cells: Cells, columns: Columns, group: Group, on_conflict: OnConflict
    ) -> None:
        self._desk, self._cells, self._columns, self._group = desk, cells, columns, group
        self._on_conflict = on_conflict

    def new(self) -> Element:
        tree = skeleton(self._desk, self._columns.element, [], offers=False)
        return self._compose(tree, tree.copy(), is_new=True)

    def updated(self, current: Element, exported: Element) -> Element:
        """Only what differs from `exported` is written, so what others have changed since then stays."""
        return self._compose(current.copy(), exported, is_new=False)

    def _compose(self, tree: Element, base: Element, *, is_new: bool) -> Element:
        columns, group = self._columns, self._group
        if tree.name == columns.element:
            self._write([tree], [base], columns.of_record, group.rows)
        if columns.index(TITLE) is not None and group.headword:
            self._retitle(tree, base)
        if columns.of_part:
            for row, line, was in self._parts(tree, base, is_new=is_new):
                self._write(line, was, columns.of_part, [row])
        prune(self._desk, [tree])
        return tree

    def _write(self, line: Line | None, was: Line, routes: Mapping[Route, list[int]], rows: list[Row]) -> None:
        """`line` is None if that part has been deleted since."""
        is_copy = bool(line and line[-1].key < 0 and (self._group.is_copy or self._group.key))
        changed: dict[Route, list[str]] = {}
        for route, at in routes.items():
            given = [(row, [row.cells[each] for each in at]) for row in rows]
            cells = self._news(line, was, route, [each for each in given if any(each[1])] or given[:1])
            if cells and not (is_copy and route.attribute in SERIAL_NAMES):
                changed[route] = cells
        if line and changed:
            try:
                write_together(self._cells, line, changed, routes)
            except Refusal as refusal:
                raise Refusal(refusal.message, rows[0].place) from None

    def _news(self, line: Line | None, was: Line, route: Route, given: list[tuple[Row, list[str]]]) -> list[str] | None:
        """The cells to write, if any."""
        changed = [(row, cells) for row, cells in given if not self._cells.says(was, route, cells)]
        if not changed:
            return None
        row, cells = changed[0]
        if rival := next((other for other, each in changed if each != cells), None):
            message = f"This row and row {row.place.line} are of one record, and say different things for {route}."
            raise Refusal(f"{message} Make them the same.", rival.place)
        if line and self._cells.says(line, route, cells):
            return None
        if line is None or (line[-1].key > 0 and self._group.key and values_at(line, route) != values_at(was, route)):
            if self._on_conflict is OnConflict.FAIL:
                what = f"{route} of “{self._group.headword}”"
                raise Conflict(f"Since this sheet was exported, someone has changed or removed {what} too.", row.place)
            return cells if self._on_conflict is OnConflict.REPLACE else None
        return cells

    def _retitle(self, tree: Element, base: Element) -> None:
        model, column = self._desk.model, self._columns.index(TITLE) or 0
        path = model.customisation.element(tree.name).headword
        was, written = first_value(path, base, model.dtd), [row.cells[column] for row in self._group.rows]
        new = next(
            (
                each
                for each in written
                if each and plain(each) not in (plain(was), self._group.identifier, f"<{tree.name}>")
            ),
            None,
        )
        new = new or (written[0] if not was and base.key < 0 else None)
        if path and new and (self._group.is_copy or first_value(path, tree, model.dtd) == was):
            route = next((route for _, route, _ in values(path, tree, model.dtd)), path.routes[0])
            self._cells.write([tree], route, [new, *values_at([tree], route)[1:]])

    def _parts(self, tree: Element, base: Element, *, is_new: bool) -> Iterator[tuple[Row, Line | None, Line]]:
        """Each row with the part that it is about, as it is now and as it was."""
        group, steps = self._group, self._columns.part
        now, then = ({line[-1].key: line for line in each.lines()} for each in (tree, base))
        # Without keys, rows and parts go by their order. A new record may have a blank part already.
        spare = [] if group.key else lines_to([tree], steps)
        unclaimed = [line for line in lines_to([tree], steps) if line[-1].key not in group.parts and group.key]
        keyed = list(zip(group.rows, group.parts, strict=True))
        for row, key in keyed:
            if key in then and then[key][-1].name == steps[-1].element and row is self._original(keyed, then[key]):
                yield row, now.get(key), then[key]
            elif not any(row.cells[each] for at in self._columns.of_part.values() for each in at):
                spare = spare if is_new else spare[1:]
            elif spare:
                yield row, (line := spare.pop(0)), then[line[-1].key]
            elif all(self._differences(line, row) for line in unclaimed):  # The same sheet may be loaded twice.
                line = self._cells.add(self._cells.reach([tree], steps[:-1]), steps[-1])
                yield row, line, [*line[:-1], line[-1].copy()]

    def _original(self, keyed: list[tuple[Row, int | None]], was: Line) -> Row:
        """Of a row and its copies, the one that is least changed."""
        twins = [row for row, key in keyed if key == was[-1].key]
        return min(twins, key=lambda row: self._differences(was, row)) if twins[1:] else twins[0]

    def _differences(self, line: Line, row: Row) -> int:
        routes = (each for each in self._columns.of_part.items() if each[0].attribute not in SERIAL_NAMES)
        return sum(not self._cells.says(line, route, [row.cells[each] for each in at]) for route, at in routes)
