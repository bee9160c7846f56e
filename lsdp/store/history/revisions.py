"""The revisions of records. A record's first is written only when it is about to change, so a load costs none."""

import json
import zlib
from collections.abc import Iterable, Sequence

from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from lsdp.markup.tree import Element
from lsdp.markup.tree_json import element_from_json, to_json
from lsdp.store.batching import batched
from lsdp.store.database import Change, Store
from lsdp.store.history import revision_parts
from lsdp.store.history.dtd_changes import bring_up_to_date
from lsdp.store.models import Document, Record, Revision
from lsdp.store.rows.to_trees import read_trees

_REVISIONS_PER_BATCH = 50


def revisions_of(store: Store, key: int) -> QuerySet[Revision]:
    """Return the revisions of a record, the newest first."""
    return store.objects(Revision).filter(record=key).order_by("-id")


def deletions(store: Store) -> QuerySet[Revision]:
    """Return the last revision of each record that is gone, the newest first."""
    later = store.objects(Revision).filter(record=OuterRef("record"), id__gt=OuterRef("id"))
    return store.objects(Revision).filter(~Exists(later), action=Revision.Action.DELETED).order_by("-id")


def tree_of(store: Store, stored: Revision) -> Element:
    """Return a revision's tree, with the names and values of today's model."""
    return bring_up_to_date(store, stored_tree_of(stored), stored.model_version)


def stored_tree_of(stored: Revision) -> Element:
    """Return a revision's tree as it was written, under the model of that time."""
    text = zlib.decompress(revision_parts.whole_tree(stored))
    return element_from_json(json.loads(text))


def save_original_revisions(store: Store, records: Sequence[Record]) -> None:
    """Save a revision of each record whose present state has none. Call before records are changed or deleted."""
    keys = [record.key for record in records]
    existing = set(store.objects(Revision).filter(record__in=keys).values_list("record", "change"))
    lacking = [record for record in records if (record.key, record.change) not in existing]
    trees = read_trees(store, [record.key for record in lacking])
    documents = store.objects(Document).in_bulk({record.document_id for record in lacking})
    originals = (_as_loaded(store, record, trees[record.key], documents[record.document_id]) for record in lacking)
    save_revisions(store, originals)


def _as_loaded(store: Store, record: Record, tree: Element, document: Document) -> Revision:
    return Revision(
        record=record.key,
        change=record.change,
        action=Revision.Action.LOADED,
        title=record.title,
        note=record.file or document.name,
        tree=_compress(tree),
        model_version=store.model.version,
        created_at=document.loaded_at,
        created_by=document.loaded_by,
    )


def save_revisions(store: Store, unsaved: Iterable[Revision]) -> int:
    """Insert revisions in batches, with long trees in parts. Returns how many there were."""
    saved = 0
    for batch in batched(unsaved, _REVISIONS_PER_BATCH):
        for new in batch:
            tree = bytes(new.tree)
            if revision_parts.is_long(tree):
                revision_parts.save_parts(store, tree)
                new.tree = revision_parts.pointer_to(tree)
        saved += len(store.objects(Revision).bulk_create(batch))
    return saved


def build_revision(
    change: Change,
    tree: Element,
    action: Revision.Action,
    title: str,
    note: str = "",
    place: list[int | None] | None = None,
) -> Revision:
    """Return a new revision of a record, to be saved with `save_revisions`."""
    return Revision(
        record=tree.key,
        change=change.number,
        action=action,
        title=title,
        note=note,
        tree=_compress(tree),
        model_version=change.model_version,
        place=place,
        created_at=timezone.now(),
        created_by=change.by.name,
    )


def _compress(tree: Element) -> bytes:
    text = json.dumps(to_json(tree), ensure_ascii=False, separators=(",", ":"))
    return zlib.compress(text.encode())
