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

_SAVED_AT_ONCE = 50


def revisions(store: Store, key: int) -> QuerySet[Revision]:
    """The newest first."""
    return store.objects(Revision).filter(record=key).order_by("-id")


def deletions(store: Store) -> QuerySet[Revision]:
    """The last revision of each record that is gone."""
    later = store.objects(Revision).filter(record=OuterRef("record"), id__gt=OuterRef("id"))
    return store.objects(Revision).filter(~Exists(later), action=Revision.Action.DELETED).order_by("-id")


def tree_of(store: Store, stored: Revision) -> Element:
    """Under the names of today's model."""
    return bring_up_to_date(store, as_stored(stored), stored.model_version)


def as_stored(stored: Revision) -> Element:
    return element_from_json(json.loads(zlib.decompress(revision_parts.whole_tree(stored))))


def keep_originals(store: Store, records: Sequence[Record]) -> None:
    """Call before records are changed or deleted."""
    had = set(store.objects(Revision).filter(record__in=[each.key for each in records]).values_list("record", "change"))
    lacking = [each for each in records if (each.key, each.change) not in had]
    trees = read_trees(store, [each.key for each in lacking])
    documents = store.objects(Document).in_bulk({each.document_id for each in lacking})
    originals = (
        Revision(
            record=record.key,
            change=record.change,
            action=Revision.Action.LOADED,
            title=record.title,
            note=record.file or documents[record.document_id].name,
            tree=_packed(trees[record.key]),
            model_version=store.model.version,
            created_at=documents[record.document_id].loaded_at,
            created_by=documents[record.document_id].loaded_by,
        )
        for record in lacking
    )
    save_revisions(store, originals)


def save_revisions(store: Store, unsaved: Iterable[Revision]) -> int:
    """Returns how many there were."""
    saved = 0
    for batch in batched(unsaved, _SAVED_AT_ONCE):
        for new in batch:
            tree = bytes(new.tree)
            if revision_parts.is_long(tree):
                revision_parts.save_parts(store, tree)
                new.tree = revision_parts.pointer_to(tree)
        saved += len(store.objects(Revision).bulk_create(batch))
    return saved


def revision(
    change: Change,
    tree: Element,
    action: Revision.Action,
    title: str,
    note: str = "",
    place: list[int | None] | None = None,
) -> Revision:
    """Not saved yet: see `save_revisions`."""
    return Revision(
        record=tree.key,
        change=change.number,
        action=action,
        title=title,
        note=note,
        tree=_packed(tree),
        model_version=change.model_version,
        place=place,
        created_at=timezone.now(),
        created_by=change.by.name,
    )


def _packed(tree: Element) -> bytes:
    return zlib.compress(json.dumps(to_json(tree), ensure_ascii=False, separators=(",", ":")).encode())
