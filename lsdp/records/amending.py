"""Changes a record as it is at this moment, for pages that have no draft and so nothing to merge."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import Draft
from lsdp.drafts.validation import new_problems
from lsdp.markup.tree import Element
from lsdp.query.guided.saved import add_records_to_types
from lsdp.records.id_changes import IdChanges
from lsdp.store.access import Author
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.store.rows.to_trees import read_record
from lsdp.store.writing.changes import RecordChanges


@contextmanager
def amending(store: Store, key: int, by: Author) -> Iterator[Element]:
    """Yield a record's tree to be changed, and then save it. As in the editor, no problem may be added."""
    with store.writing(by) as change:
        record = store.objects(Record).filter(key=key).first()
        if record is None:
            raise Refusal(_("Someone has deleted this record. Restore it from Deleted records first."))
        stored = read_record(store, key)
        tree = stored.copy()
        yield tree
        if tree == stored:
            change.is_trial = True
            return

        context = EditContext(store, Draft(), by=by)
        for element in tree.walk():
            if not element.key:
                element.key = context.draft.new_key()
        if problems := new_problems(context, [tree], [stored]):
            raise Refusal(problems[0].message)
        id_changes = IdChanges(context, [tree], [stored])
        if id_changes.orphans():
            raise Refusal(_("Other records point to a part that would be removed. Change those links first."))

        changes = RecordChanges(store, change)
        id_changes.follow_elsewhere(changes)
        changes.rewrite(record, tree)
        add_records_to_types(store, [key])
