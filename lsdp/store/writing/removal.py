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
from lsdp.store.sql import Sql, among, sql
from lsdp.store.validation.references import check_references
from lsdp.store.writing.retired_ids import retire_document

_BATCH = 500


def links_into(store: Store, document: Document) -> QuerySet[Link]:
    """The links of other documents that would lead nowhere without this one."""
    own = store.objects(Identifier).filter(document=document).values("value")
    elsewhere = store.objects(Identifier).filter(value=OuterRef("value")).exclude(document=document)
    links = store.objects(Link).filter(~Exists(elsewhere), value__in=own).exclude(document=document)
    return links.select_related("record", "document").order_by("id")


def remove_document(store: Store, document: Document, by: Author) -> None:
    with store.writing(by, Role.ADMIN) as change:
        retire_document(store, change, document)
        buffer = RowBuffer(store)
        empty_document(store, buffer, document)
        document.delete()
        buffer.finish()
        check_references(store)


def empty_document(store: Store, buffer: RowBuffer, document: Document) -> None:
    entries, schema = store.objects(OutlineEntry).filter(document=document), store.model.schema
    while batch := list(entries.values_list("table", "key")[:_BATCH]):
        by_table: dict[str, list[int]] = defaultdict(list)
        for table, key in batch:
            by_table[table].append(key)
        delete_records(store, buffer, by_table.pop("", []))
        for table, keys in by_table.items():
            delete_rows(store, buffer, table, KEY, keys)
            for (owner, _), listed in schema.lists.items():
                if owner == schema.by_name[table].element:
                    delete_rows(store, buffer, listed.name, PARENT, keys)
        entries.filter(key__in=[key for _, key in batch]).delete()
    for kind in (Identifier, Link, Problem, PlainValue):
        store.objects(kind).filter(document=document).delete()


def delete_records(store: Store, buffer: RowBuffer, keys: Sequence[int]) -> None:
    """Their places in the outline stay, for the caller to fill or remove."""
    if not keys:
        return
    for table in store.usage:
        delete_rows(store, buffer, table, RECORD, keys)
    derived = {kind._meta.db_table: "record_id" for kind in (Identifier, Link, Problem, PlainValue, Spelling, Derived)}
    for table, column in (derived | {WORDS: "rowid", Record._meta.db_table: store.quote("key")}).items():
        store.run(sql(f"DELETE FROM {table} WHERE {{}}", among(Sql(column), keys)))


def delete_rows(store: Store, buffer: RowBuffer, table: str, by: Column, keys: Sequence[int]) -> None:
    with store.connection.cursor() as cursor:
        markers = ", ".join(["%s"] * len(keys))
        cursor.execute(f"DELETE FROM {store.quote(table)} WHERE {by.name} IN ({markers})", list(keys))
        buffer.growth[table] -= cursor.rowcount
