"""Reads one attribute, or the text, of every occurrence of an element."""

from collections.abc import Iterator
from typing import NamedTuple

from generator.tables import EXTRA, KEY, PARENT, RECORD
from lsdp.store.database import Store
from lsdp.store.rows.codecs import to_text
from lsdp.store.rows.extras import read_extra

_ROWS_PER_QUERY = 5_000


class FieldValue(NamedTuple):
    key: int
    parent: int | None
    record: int | None
    # As written; None if the attribute is absent.
    value: str | None
    stored_extra: str | None


def field_pages(store: Store, element: str, attribute: str | None) -> Iterator[list[FieldValue]]:
    """Not for IDREFS, whose values are in their list table."""
    table = store.model.schema.elements[element]
    column = table.column(attribute)
    names = ", ".join([KEY.name, PARENT.name, RECORD.name, store.quote(column.name) if column else "NULL", EXTRA.name])
    sql = f"SELECT {names} FROM {store.quote(table.name)} WHERE {KEY.name} > %s ORDER BY {KEY.name} LIMIT %s"
    read, last = to_text(column) if column else str, 0
    while table.name in store.usage and (rows := store.select(sql, [last, _ROWS_PER_QUERY])):
        page = []
        for key, parent, record, cell, stored in rows:
            value, extra = None if cell is None else read(cell), read_extra(stored) if stored else {}
            value = extra.get("attributes", {}).get(attribute, value) if attribute else extra.get("text", value or "")
            page.append(FieldValue(key, parent, record, value, stored))
        yield page
        last = page[-1].key


def field_values(store: Store, element: str, attribute: str | None) -> Iterator[FieldValue]:
    return (each for page in field_pages(store, element, attribute) for each in page)
