"""Writes the rows of one group into a record: a new one, or one that they were exported from."""

from collections.abc import Iterator, Mapping

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.paths import Route
from lsdp.drafts.context import EditContext
from lsdp.drafts.identifiers import SERIAL_NAMES
from lsdp.drafts.skeletons import new_element
from lsdp.drafts.structure import prune_blanks
from lsdp.entries.paths import first_value, path_values
from lsdp.formats.sheets.reading import Row
from lsdp.markup.tree import Element
from lsdp.spreadsheets.cells import Cells, Line, lines_to, values_at
from lsdp.spreadsheets.columns import TITLE, Columns
from lsdp.spreadsheets.grouping import RowGroup
from lsdp.spreadsheets.pairing import write_together
from lsdp.store.writing.conflicts import Conflict, OnConflict
from lsdp.text.folding import normalise_text


class Composer:
    """Makes the tree that a group of rows asks for.

    It is a three-way merge. The *base* is the record as it was exported, and only cells that differ from it are
    written. An element that is not stored yet has a negative key.
    """

    def __init__(
        self, context: EditContext, cells: Cells, columns: Columns, group: RowGroup, on_conflict: OnConflict
    ) -> None:
        self._context = context
        self._cells = cells
        self._columns = columns
        self._group = group
        self._on_conflict = on_conflict

    def new_record(self) -> Element:
        """A new record with what the rows say."""
        tree = new_element(self._context, self._columns.element, [], offers=False)
        return self._compose(tree, tree.copy(), is_new=True)

    def updated_record(self, current: Element, exported: Element) -> Element:
        """A copy of `current`, with what differs from `exported`. So what others have changed since then stays."""
        return self._compose(current.copy(), exported, is_new=False)

    def _compose(self, tree: Element, base: Element, *, is_new: bool) -> Element:
        columns = self._columns
        if tree.name == columns.element:
            self._write([tree], [base], columns.of_record, self._group.rows)
        title_column = columns.index(TITLE)
        if title_column is not None and self._group.headword:
            self._write_headword(tree, base, title_column)
        if columns.of_part:
            for row, line, base_line in self._rows_with_parts(tree, base, is_new=is_new):
                self._write(line, base_line, columns.of_part, [row])
        prune_blanks(self._context, [tree])
        return tree

    def _write(self, line: Line | None, base_line: Line, routes: Mapping[Route, list[int]], rows: list[Row]) -> None:
        """Write the changed cells of some rows into one element. `line` is None if that has been deleted since."""
        is_new = line is not None and line[-1].key < 0
        # A copied row must not repeat the serial numbers of its original.
        may_be_copy = is_new and (self._group.is_copy or self._group.key is not None)

        changed: dict[Route, list[str]] = {}
        for route, columns in routes.items():
            given = [(row, _cells_of(row, columns)) for row in rows]
            filled = [(row, cells) for row, cells in given if any(cells)]
            cells_to_write = self._cells_to_write(line, base_line, route, filled or given[:1])
            if cells_to_write and not (may_be_copy and route.attribute in SERIAL_NAMES):
                changed[route] = cells_to_write

        if line and changed:
            try:
                write_together(self._cells, line, changed, routes)
            except Refusal as refusal:
                raise Refusal(refusal.message, rows[0].place) from None

    def _cells_to_write(
        self, line: Line | None, base_line: Line, route: Route, given: list[tuple[Row, list[str]]]
    ) -> list[str] | None:
        """The cells that change one route, if any do."""
        changed = [(row, cells) for row, cells in given if not self._cells.are_unchanged(base_line, route, cells)]
        if not changed:
            return None
        row, cells = changed[0]
        for other_row, other_cells in changed:
            if other_cells != cells:
                message = _(
                    "This row and row %(row)s are of one record, and say different things for %(path)s. "
                    "Make them the same."
                )
                raise Refusal(message % {"row": row.place.line, "path": route}, other_row.place)

        if line and self._cells.are_unchanged(line, route, cells):
            return None
        if not self._was_changed_meanwhile(line, base_line, route):
            return cells
        if self._on_conflict is OnConflict.FAIL:
            message = _("Since this sheet was exported, someone has changed or removed %(path)s of “%(headword)s” too.")
            raise Conflict(message % {"path": route, "headword": self._group.headword}, row.place)
        return cells if self._on_conflict is OnConflict.REPLACE else None

    def _was_changed_meanwhile(self, line: Line | None, base_line: Line, route: Route) -> bool:
        if line is None:
            return True
        was_exported = line[-1].key > 0 and self._group.key is not None
        return was_exported and values_at(line, route) != values_at(base_line, route)

    def _write_headword(self, tree: Element, base: Element, column: int) -> None:
        """Write a changed cell of the export's first column into the first value of the headword's path."""
        model = self._context.model
        path = model.customisation.element(tree.name).headword
        if path is None:
            return
        old_headword = first_value(path, base, model.dtd)
        cells = [row.cells[column] for row in self._group.rows]
        # A record with no headword is exported under its ID, or else the name of its element.
        exported_titles = (normalise_text(old_headword), self._group.identifier, f"<{tree.name}>")
        headword = next((cell for cell in cells if cell and normalise_text(cell) not in exported_titles), "")
        if not headword and not old_headword and base.key < 0:
            headword = cells[0]
        if not headword:
            return

        if self._group.is_copy or first_value(path, tree, model.dtd) == old_headword:
            routes_in_use = (route for _holder, route, _value in path_values(path, tree, model.dtd))
            route = next(routes_in_use, path.routes[0])
            other_spellings = values_at([tree], route)[1:]
            self._cells.write([tree], route, [headword, *other_spellings])

    def _rows_with_parts(
        self, tree: Element, base: Element, *, is_new: bool
    ) -> Iterator[tuple[Row, Line | None, Line]]:
        """Each row with the part that it is about, as it is now and as it was. A part is added where one is needed."""
        group = self._group
        steps = self._columns.part
        current_lines = {line[-1].key: line for line in tree.walk_paths()}
        base_lines = {line[-1].key: line for line in base.walk_paths()}
        parts = lines_to([tree], steps)
        # Without keys, rows and parts go by their order. A new record may have a blank part already.
        in_order = [] if group.key else parts
        without_row = [line for line in parts if line[-1].key not in group.parts] if group.key else []

        for row, key in zip(group.rows, group.parts, strict=True):
            if key is not None and key in base_lines and self._is_row_of(row, base_lines[key]):
                yield row, current_lines.get(key), base_lines[key]
            elif not self._fills_part(row):
                if in_order and not is_new:
                    in_order.pop(0)
            elif in_order:
                line = in_order.pop(0)
                yield row, line, base_lines[line[-1].key]
            elif all(self._count_differences(part, row) for part in without_row):  # The same sheet may be loaded twice.
                parent = self._cells.find_or_add([tree], steps[:-1])
                line = self._cells.add(parent, steps[-1])
                yield row, line, [*line[:-1], line[-1].copy()]

    def _is_row_of(self, row: Row, base_line: Line) -> bool:
        """Whether a row that has a part's key is that part's own. Of a row and its copies, the least changed is."""
        part = base_line[-1]
        if part.name != self._columns.part[-1].element:
            return False
        rows = [other for other, key in zip(self._group.rows, self._group.parts, strict=True) if key == part.key]
        if len(rows) == 1:
            return True
        return row is min(rows, key=lambda other: self._count_differences(base_line, other))

    def _fills_part(self, row: Row) -> bool:
        return any(any(_cells_of(row, columns)) for columns in self._columns.of_part.values())

    def _count_differences(self, line: Line, row: Row) -> int:
        count = 0
        for route, columns in self._columns.of_part.items():
            if route.attribute in SERIAL_NAMES:
                continue
            if not self._cells.are_unchanged(line, route, _cells_of(row, columns)):
                count += 1
        return count


def _cells_of(row: Row, columns: list[int]) -> list[str]:
    return [row.cells[column] for column in columns]
