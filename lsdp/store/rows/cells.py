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
    """How to store an element of one name with one sequence of attributes. It is worked out once, and reused."""

    table: str
    # The columns that it fills, and the buffer for such rows.
    names: list[str]
    rows: list[Row]
    # How its text is stored; None if the table has no column for it.
    text: Codec | None
    holds_only_elements: bool
    # Whether the text and the attribute values are the cells as they stand.
    is_plain: bool
    # Cells that are the same in every row: the kind and name of an undeclared element.
    fixed: tuple[str, ...]
    # The attributes that have a column; those that have a list table, with its buffer; and those that have neither.
    columns: tuple[tuple[str, Codec], ...]
    lists: tuple[tuple[str, list[Row]], ...]
    unmapped: tuple[str, ...]
    # Whether the attributes are in another order than the DTD's.
    is_reordered: bool

    def cells(self, element: Element, extra: Extra) -> list[Cell]:
        """Return the cells of the attribute columns. Whatever they do not preserve is added to `extra`."""
        given = element.attributes
        written = {name: given[name] for name in self.unmapped}
        cells: list[Cell] = list(self.fixed)
        for name, codec in self.columns:
            cell = codec.to_cell(given[name])
            cells.append(cell)
            if cell is None or codec.to_text(cell) != given[name]:
                written[name] = given[name]
        for name, _rows in self.lists:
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
    """Return the tokens of an IDREFS value, as its list table stores them."""
    return [token[:IDENTIFIER_LENGTH] for token in split_tokens(value)]


def plan_row(model: Model, buffer: RowBuffer, name: str, given: tuple[str, ...]) -> RowPlan:
    """Work out how to store an element that has the attributes `given`, in that order."""
    declared = model.dtd.elements.get(name)
    if declared is None:
        return _plan_undeclared(buffer, name, given)
    table = model.schema.elements[name]

    by_attribute = {column.attribute: column for column in table.columns}
    columns = [by_attribute[attribute] for attribute in given if attribute in by_attribute]
    codecs = [(column.attribute or "", codec_of(column, declared)) for column in columns]
    text_columns = [TEXT] if table.text else []
    column_names = [column.name for column in (*ROW_COLUMNS, *text_columns, *columns)]
    rows = buffer.rows(table.name, column_names)

    list_column_names = [column.name for column in LIST_COLUMNS]
    lists: dict[str, list[Row]] = {}
    for attribute in given:
        if (name, attribute) in model.schema.lists:
            lists[attribute] = buffer.rows(model.schema.lists[name, attribute].name, list_column_names)

    usual_order = [attribute for attribute in declared.attributes if attribute in given]
    usual_order += [attribute for attribute in given if attribute not in declared.attributes]
    is_reordered = list(given) != usual_order
    is_plain_text = table.text is None or table.text == TEXT
    are_attributes_plain = [codec for _attribute, codec in codecs] == [VERBATIM] * len(given)
    return RowPlan(
        table=table.name,
        names=column_names,
        rows=rows,
        text=codec_of(table.text, None) if table.text else None,
        holds_only_elements=declared.holds_only_elements,
        is_plain=is_plain_text and are_attributes_plain and not is_reordered,
        fixed=(),
        columns=tuple(codecs),
        lists=tuple(lists.items()),
        unmapped=tuple(attribute for attribute in given if attribute not in by_attribute and attribute not in lists),
        is_reordered=is_reordered,
    )


def _plan_undeclared(buffer: RowBuffer, name: str, given: tuple[str, ...]) -> RowPlan:
    """An element that the DTD lacks goes into the table of asides, with all its attributes in `row_extra`."""
    column_names = [column.name for column in ASIDES.columns]
    return RowPlan(
        table=ASIDES.name,
        names=column_names,
        rows=buffer.rows(ASIDES.name, column_names),
        text=VERBATIM,
        holds_only_elements=False,
        is_plain=False,
        fixed=(UNDECLARED, name),
        columns=(),
        lists=(),
        unmapped=given,
        is_reordered=False,
    )
