"""Deletes a record, and restores a revision."""

from django.db.models import Exists, OuterRef

from customisation.errors import Refusal
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import Draft, DraftRecord
from lsdp.query.display.links import incoming
from lsdp.records.saving import Answers, NeedsConsent, Saved, Stale, save
from lsdp.registry import modules
from lsdp.store.access import Author
from lsdp.store.database import Store
from lsdp.store.history import revisions as history
from lsdp.store.models import Identifier, Record, Revision
from lsdp.store.rows.to_trees import read_record
from lsdp.store.writing.changes import Changes


def delete_record(store: Store, key: int, seen: int, by: Author, *, consents: bool = False) -> None:
    """`seen` is the change at which the person saw the record."""
    with store.writing(by) as change:
        record = store.objects(Record).filter(key=key).first()
        if record is None:
            raise Refusal("This record has already been deleted.")
        if record.change != seen:
            raise Stale
        twins = store.objects(Identifier).filter(value=OuterRef("value")).exclude(record=record)
        if not consents and (links := list(incoming(store, record).filter(~Exists(twins))[:50])):
            raise NeedsConsent("Other records point to this one. They would point to nothing.", links)
        if not consents and (broken := dependants_of(store, record)):
            raise NeedsConsent(" ".join(broken), [])
        Changes(store, change).delete(record)


def dependants_of(store: Store, record: Record) -> list[str]:
    """What would break in other stations without it."""
    return modules.dependants(
        store, list(store.objects(Identifier).filter(record=record).values_list("value", flat=True))
    )


def restore(store: Store, revision: Revision, by: Author, *, consents: bool = False) -> Saved:
    """Make a record what it was at a revision, as a new revision."""
    tree, record = history.tree_of(store, revision), store.objects(Record).filter(key=revision.record).first()
    if tree.name not in store.model.records:
        raise Refusal(f"<{tree.name}> is no longer a record element. Make it one again under Customise first.")
    current = (
        read_record(store, record.key) if record else history.tree_of(store, history.revisions(store, tree.key)[0])
    )
    draft = Draft([DraftRecord(tree, current, record.document_id if record else None)])
    # Parts that have gone since come back under new keys.
    present = {each.key for each in current.walk()}
    for element in tree.walk():
        element.key = element.key if element.key in present else 0
    draft.give_keys(tree)
    note = f"As of {revision.created_at:%d %B %Y, %H:%M} UTC"
    return save(EditContext(store, draft, restores=revision), by, Answers(consents=consents), note)
