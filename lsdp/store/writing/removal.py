"""Removes records and documents, with their rows and all that is derived from them."""

from collections import defaultdict
from collections.abc import Sequence

from django.db.models import Exists, OuterRef, QuerySet

from generator.tables import KEY, PARENT, RECORD, Column
from lsdp.store.access import Author, Role
from lsdp.store.database import Store
from lsdp.store.engines.base import WORDS
from lsdp.store.models import Derived, Document, Identifier, Link, OutlineEntry, PlainValue, Problem, Record, Spelling
from lsdp.store.rows.buffer import RowBuffer
from lsdp.store.sql import Sql, sql, sql_in
from lsdp.store.validation.references import check_references
from lsdp.store.writing.retired_ids import retire_document

_ENTRIES_PER_BATCH = 500


def links_into(store: Store, document: Document) -> QuerySet[Link]:
    """Return the links of other documents that would lead nowhere without this one."""
    own = store.objects(Identifier).filter(document=document).values("value")
    elsewhere = store.objects(Identifier).filter(value=OuterRef("value")).exclude(document=document)
    links = store.objects(Link).filter(~Exists(elsewhere), value__in=own).exclude(document=document)
    return links.select_related("record", "document").order_by("id")


def remove_document(store: Store, document: Document, by: Author) -> None:
    """Delete a document, in a change of its own, and retire its IDs."""
    with store.writing(by, Role.ADMIN) as change:
        retire_document(store, change, document)
        buffer = RowBuffer(store)
        empty_document(store, buffer, document)
        document.delete()
        buffer.finish()
        check_references(store)


def empty_document(store: Store, buffer: RowBuffer, document: Document) -> None:
    """Delete all the rows of a document and all that is derived from them, but not its `Document`."""
    entries = store.objects(OutlineEntry).filter(document=document)
    while batch := list(entries.values_list("table", "key")[:_ENTRIES_PER_BATCH]):
        keys_by_table: dict[str, list[int]] = defaultdict(list)
        for table, key in batch:
            keys_by_table[table].append(key)
        delete_records(store, buffer, keys_by_table.pop("", []))
        for table, keys in keys_by_table.items():
            delete_frame_rows(store, buffer, table, keys)
        entries.filter(key__in=[key for _table, key in batch]).delete()
    for kind in (Identifier, Link, Problem, PlainValue):
        store.objects(kind).filter(document=document).delete()


def delete_records(store: Store, buffer: RowBuffer, keys: Sequence[int]) -> None:
    """Delete the rows of records, and all that is derived from them.

    Their entries in the outline stay, for the caller to reuse or remove.
    """
    if not keys:
        return
    for table in store.usage:
        delete_rows(store, buffer, table, RECORD, keys)
    for kind in (Identifier, Link, Problem, PlainValue, Spelling, Derived):
        _delete_where(store, kind._meta.db_table, "record_id", keys)
    _delete_where(store, WORDS, "rowid", keys)
    _delete_where(store, Record._meta.db_table, store.quote("key"), keys)


def delete_frame_rows(store: Store, buffer: RowBuffer, table: str, keys: Sequence[int]) -> None:
    """Delete single rows of one table, with the rows of their list attributes but not their children."""
    schema = store.model.schema
    delete_rows(store, buffer, table, KEY, keys)
    for (owner, _attribute), list_table in schema.lists.items():
        if owner == schema.by_name[table].element:
            delete_rows(store, buffer, list_table.name, PARENT, keys)


def delete_rows(store: Store, buffer: RowBuffer, table: str, by: Column, keys: Sequence[int]) -> None:
    """Delete the rows of a generated table whose column `by` is among the keys, and count them in the buffer."""
    with store.connection.cursor() as cursor:
        placeholders = ", ".join(["%s"] * len(keys))
        cursor.execute(f"DELETE FROM {store.quote(table)} WHERE {by.name} IN ({placeholders})", list(keys))
        buffer.growth[table] -= cursor.rowcount


def _delete_where(store: Store, table: str, column: str, keys: Sequence[int]) -> None:
    store.run(sql(f"DELETE FROM {table} WHERE {{}}", sql_in(Sql(column), keys)))
