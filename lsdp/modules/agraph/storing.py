"""Stores a set that a program has made or changed."""

from collections import Counter

from customisation.errors import Refusal
from lsdp.files.lines import CONTROL
from lsdp.modules.agraph.graphs import AGSet
from lsdp.modules.agraph.loading import as_source, load_set
from lsdp.modules.agraph.sets import find_set
from lsdp.registry import modules
from lsdp.store.access import Author
from lsdp.store.database import Store
from lsdp.store.models import Problem
from lsdp.store.progress import SILENT
from lsdp.store.writing.conflicts import OnConflict


def store_set(store: Store, agset: AGSet, by: Author) -> None:
    """Add a set, or replace the one that has its ID, and update its `version`. Unlike a load, it may add no problem."""
    if _has_control_character(agset):
        raise Refusal("The set holds a control character, which AIF cannot. Remove it.")
    with store.writing(by) as change:
        if agset.version not in (None, _stored_version(store, agset.id)):
            raise Refusal(f"Someone has changed the set {agset.id} since it was loaded. Load it again.")
        old_problems = _problem_messages(store)
        load_set(store, change, as_source(store, agset, []), OnConflict.REPLACE, SILENT)
        if new_problems := _problem_messages(store) - old_problems:
            raise Refusal(next(iter(new_problems)))
        version = _stored_version(store, agset.id)
    agset.version = version
    modules.refresh_views(store)


def _has_control_character(agset: AGSet) -> bool:
    for element in agset.element().walk():
        if any(CONTROL.search(text) for text in (element.own_text(), *element.attributes.values())):
            return True
    return False


def _stored_version(store: Store, identifier: str) -> str | None:
    stored = find_set(store, identifier)
    return stored.version(store) if stored else None


def _problem_messages(store: Store) -> Counter[str]:
    return Counter(problem.message for problem in store.objects(Problem))
