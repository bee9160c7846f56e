"""Deletes a record, and restores a revision."""

from django.db.models import Exists, OuterRef
from django.utils.translation import gettext as _

from customisation.errors import Refusal
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import Draft, DraftRecord
from lsdp.query.display.links import incoming_links
from lsdp.records.saving import Answers, NeedsConsent, Saved, Stale, save
from lsdp.registry import modules
from lsdp.store.access import Author
from lsdp.store.database import Store
from lsdp.store.history import revisions
from lsdp.store.models import Identifier, Record, Revision
from lsdp.store.rows.to_trees import read_record
from lsdp.store.writing.changes import RecordChanges

_LINKS_SHOWN = 50


def delete_record(store: Store, key: int, seen: int, by: Author, *, consents: bool = False) -> None:
    """Delete a record, unless it has changed since the change `seen`. Breaking a link to it needs consent."""
    with store.writing(by) as change:
        record = store.objects(Record).filter(key=key).first()
        if record is None:
            raise Refusal(_("This record has already been deleted."))
        if record.change != seen:
            raise Stale
        if not consents:
            _refuse_if_needed_elsewhere(store, record)
        RecordChanges(store, change).delete(record)


def _refuse_if_needed_elsewhere(store: Store, record: Record) -> None:
    # A link to an ID that another record has too would still lead somewhere.
    duplicates = store.objects(Identifier).filter(value=OuterRef("value")).exclude(record=record)
    if links := list(incoming_links(store, record).filter(~Exists(duplicates))[:_LINKS_SHOWN]):
        raise NeedsConsent(_("Other records point to this one. They would point to nothing."), links)
    if warnings := dependants_of(store, record):
        raise NeedsConsent(" ".join(warnings), [])


def dependants_of(store: Store, record: Record) -> list[str]:
    """Warnings of what would break in other stations without this record."""
    ids = store.objects(Identifier).filter(record=record).values_list("value", flat=True)
    return modules.dependants(store, list(ids))


def restore(store: Store, revision: Revision, by: Author, *, consents: bool = False) -> Saved:
    """Make a record what it was at a revision, as a new revision."""
    tree = revisions.tree_of(store, revision)
    if tree.name not in store.model.records:
        message = _("<%(name)s> is no longer a record element. Make it one again under Customise first.")
        raise Refusal(message % {"name": tree.name})
    if record := store.objects(Record).filter(key=revision.record).first():
        current = read_record(store, record.key)
    else:
        current = revisions.tree_of(store, revisions.revisions_of(store, tree.key)[0])
    draft = Draft([DraftRecord(tree, current, record.document_id if record else None)])

    # Parts that have gone since come back under new keys.
    present = {element.key for element in current.walk()}
    for element in tree.walk():
        if element.key not in present:
            element.key = 0
    draft.give_keys(tree)

    note = f"As of {revision.created_at:%d %B %Y, %H:%M} UTC"
    return save(EditContext(store, draft, restores=revision), by, Answers(consents=consents), note)
