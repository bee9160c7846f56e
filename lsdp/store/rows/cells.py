"""How the attributes of an element go into the cells of its row."""

from dataclasses import dataclass

from generator.dtd.names import split_tokens
from generator.model import Model
from generator.tables import ASIDES, IDENTIFIER_LENGTH, LIST_COLUMNS, ROW_COLUMNS, TEXT
from lsdp.markup.tree import Element
from lsdp.store.engines.base import Row
from lsdp.store.rows.buffer import RowBuffer
from lsdp.store.rows.codecs import VERBATIM, Cell, Codec, codec_of
from lsdp.store.rows.extras import UNDECLARED, Extra


@dataclass(frozen=True, slots=True)
class RowPlan:
    """The work for one element with one sequence of attribute names, settled once."""

    table: str
    # The columns that it fills, and the buffer for such rows.
    names: list[str]
    rows: list[Row]
    # How its text is stored; None if the table has no column for it.
    text: Codec | None
    holds_only_elements: bool
    # Whether the text and the attribute values are the cells as they stand.
    is_plain: bool
    fixed: tuple[str, ...]
    columns: tuple[tuple[str, Codec], ...]
    lists: tuple[tuple[str, list[Row]], ...]
    unmapped: tuple[str, ...]
    is_reordered: bool

    def cells(self, element: Element, extra: Extra) -> list[Cell]:
        """The cells of the attribute columns. Whatever they do not preserve is added to `extra`."""
        given = element.attributes
        written = {name: given[name] for name in self.unmapped}
        cells: list[Cell] = list(self.fixed)
        for name, codec in self.columns:
            cells.append(cell := codec.to_cell(given[name]))
            if cell is None or codec.to_text(cell) != given[name]:
                written[name] = given[name]
        for name, _ in self.lists:
            if not given[name] or " ".join(list_values(given[name])) != given[name]:
                written[name] = given[name]
        if written:
            extra["attributes"] = written
        if self.is_reordered:
            extra["order"] = list(given)
        if element.spellings:
            extra["spellings"] = {
                name: [piece if isinstance(piece, str) else [piece.name, piece.text] for piece in pieces]
                for name, pieces in element.spellings.items()
            }
        return cells


def list_values(value: str) -> list[str]:
    return [token[:IDENTIFIER_LENGTH] for token in split_tokens(value)]


def plan_row(model: Model, buffer: RowBuffer, name: str, given: tuple[str, ...]) -> RowPlan:
    declared = model.dtd.elements.get(name)
    if declared is None:
        rows = buffer.rows(ASIDES.name, names := [column.name for column in ASIDES.columns])
        return RowPlan(ASIDES.name, names, rows, VERBATIM, False, False, (UNDECLARED, name), (), (), given, False)
    table = model.schema.elements[name]
    by_attribute = {column.attribute: column for column in table.columns}
    columns = [by_attribute[each] for each in given if each in by_attribute]
    converters = [(column.attribute or "", codec_of(column, declared)) for column in columns]
    is_plain_text = table.text is None or table.text == TEXT
    lists = {each: model.schema.lists[name, each] for each in given if (name, each) in model.schema.lists}
    list_columns = [column.name for column in LIST_COLUMNS]
    usual = [each for each in declared.attributes if each in given]
    is_reordered = list(given) != [*usual, *(each for each in given if each not in declared.attributes)]
    names = [column.name for column in (*ROW_COLUMNS, *([TEXT] if table.text else []), *columns)]
    return RowPlan(
        table=table.name,
        names=names,
        rows=buffer.rows(table.name, names),
        text=codec_of(table.text, None) if table.text else None,
        holds_only_elements=declared.holds_only_elements,
        is_plain=is_plain_text and not is_reordered and [codec for _, codec in converters] == [VERBATIM] * len(given),
        fixed=(),
        columns=tuple(converters),
        lists=tuple((each, buffer.rows(listed.name, list_columns)) for each, listed in lists.items()),
        unmapped=tuple(each for each in given if each not in by_attribute and each not in lists),
        is_reordered=is_reordered,
    )
