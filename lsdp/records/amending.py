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
from lsdp.records.renaming import IdChanges
from lsdp.store.access import Author
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.store.rows.to_trees import read_record
from lsdp.store.writing.changes import Changes


@contextmanager
def amending(store: Store, key: int, by: Author) -> Iterator[Element]:
    """Gives its tree, and saves what is made of that. As in the editor, no problem may be added."""
    with store.writing(by) as change:
        if (record := store.objects(Record).filter(key=key).first()) is None:
            raise Refusal("Someone has deleted this record. Restore it from Deleted records first.")
        stored = read_record(store, key)
        yield (tree := stored.copy())
        if tree == stored:
            change.is_trial = True
            return
        desk = EditContext(store, Draft(), by=by)
        for each in (it for it in tree.walk() if not it.key):
            each.key = desk.draft.new_key()
        if issues := new_problems(desk, [tree], [stored]):
            raise Refusal(issues[0].message)
        ids = IdChanges(desk, [tree], [stored])
        if ids.orphans():
            raise Refusal(_("Other records point to a part that would be removed. Change those links first."))
        changes = Changes(store, change)
        ids.follow_elsewhere(changes)
        changes.rewrite(record, tree)
        add_records_to_types(store, [key])
