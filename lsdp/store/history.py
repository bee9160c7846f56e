"""The revisions of records. A record's first is written only when it is about to change, so a load costs none."""

import json
import zlib

from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from lsdp.formats.tree import Element
from lsdp.formats.tree_json import element_from_json, to_json
from lsdp.store.assembly import read_record
from lsdp.store.database import Change, Store
from lsdp.store.models import Record, Revision


def revisions(store: Store, key: int) -> QuerySet[Revision]:
    """The newest first."""
    return store.objects(Revision).filter(record=key).order_by("-id")


def deletions(store: Store) -> QuerySet[Revision]:
    """The last revision of each record that is gone."""
    later = store.objects(Revision).filter(record=OuterRef("record"), id__gt=OuterRef("id"))
    return store.objects(Revision).filter(~Exists(later), action=Revision.Action.DELETED).order_by("-id")


def tree_of(revision: Revision) -> Element:
    return element_from_json(json.loads(zlib.decompress(revision.tree)))


def keep_original(store: Store, record: Record) -> None:
    """Call before a record is changed or deleted."""
    if not revisions(store, record.key).filter(change=record.change).exists():
        document = record.document
        store.objects(Revision).create(
            record=record.key,
            change=record.change,
            action=Revision.Action.LOADED,
            title=record.title,
            note=record.file or document.name,
            tree=_packed(read_record(store, record.key)),
            created_at=document.loaded_at,
            created_by=document.loaded_by,
        )


def add_revision(
    store: Store,
    change: Change,
    tree: Element,
    action: Revision.Action,
    title: str,
    note: str = "",
    place: list[int | None] | None = None,
) -> None:
    store.objects(Revision).create(
        record=tree.key,
        change=change.number,
        action=action,
        title=title,
        note=note,
        tree=_packed(tree),
        place=place,
        created_at=timezone.now(),
        created_by=change.by.name,
    )


def _packed(tree: Element) -> bytes:
    return zlib.compress(json.dumps(to_json(tree), ensure_ascii=False, separators=(",", ":")).encode())
