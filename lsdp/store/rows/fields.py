"""Reads one attribute, or the text, of every occurrence of an element."""

from collections.abc import Iterator
from typing import NamedTuple

from generator.tables import EXTRA, KEY, PARENT, RECORD
from lsdp.store.database import Store
from lsdp.store.rows.codecs import to_text
from lsdp.store.rows.extras import read_extra

_ROWS_PER_QUERY = 5_000


class FieldValue(NamedTuple):
    """The value of one field in one row, with the keys of the row, its parent and its record."""

    key: int
    parent: int | None
    record: int | None
    # As written; None if the attribute is absent.
    value: str | None
    stored_extra: str | None


def field_pages(store: Store, element: str, attribute: str | None) -> Iterator[list[FieldValue]]:
    """Yield the values of an attribute, or with None of the text, in pages and in the order of their keys.

    Not for IDREFS, whose values are in their list table.
    """
    table = store.model.schema.elements[element]
    column = table.column(attribute)
    value_column = store.quote(column.name) if column else "NULL"
    names = ", ".join([KEY.name, PARENT.name, RECORD.name, value_column, EXTRA.name])
    statement = f"SELECT {names} FROM {store.quote(table.name)} WHERE {KEY.name} > %s ORDER BY {KEY.name} LIMIT %s"
    read_cell = to_text(column) if column else str
    last_key = 0
    while table.name in store.usage and (rows := store.select(statement, [last_key, _ROWS_PER_QUERY])):
        page = []
        for key, parent, record, cell, stored_extra in rows:
            value = None if cell is None else read_cell(cell)
            extra = read_extra(stored_extra) if stored_extra else {}
            if attribute:
                written = extra.get("attributes", {})
                value = written.get(attribute, value)
            else:
                value = extra.get("text", value or "")
            page.append(FieldValue(key, parent, record, value, stored_extra))
        yield page
        last_key = page[-1].key


def field_values(store: Store, element: str, attribute: str | None) -> Iterator[FieldValue]:
    """As `field_pages`, one value at a time."""
    for page in field_pages(store, element, attribute):
        yield from page
