"""Stores a set that a program has made or changed."""

from collections import Counter

from customisation.errors import Refusal
from lsdp.files.lines import CONTROL
from lsdp.modules.agraph.graphs import AGSet
from lsdp.modules.agraph.loading import built, load_set
from lsdp.modules.agraph.sets import held_sets
from lsdp.registry import modules
from lsdp.store.access import Author
from lsdp.store.database import Store
from lsdp.store.models import Problem
from lsdp.store.progress import SILENT
from lsdp.store.writing.conflicts import OnConflict


def store_set(store: Store, agset: AGSet, by: Author) -> None:
    """Unlike a load, it may add no problem."""

    def version() -> str | None:
        return next((each.version(store) for each in held_sets(store) if each.id == agset.id), None)

    if any(
        CONTROL.search(text) for each in agset.element().walk() for text in (each.own_text(), *each.attributes.values())
    ):
        raise Refusal("The set holds a control character, which AIF cannot. Remove it.")
    with store.writing(by) as change:
        if agset.version not in (None, version()):
            raise Refusal(f"Someone has changed the set {agset.id} since it was loaded. Load it again.")
        before = Counter(problem.message for problem in store.objects(Problem))
        load_set(store, change, built(store, agset, []), OnConflict.REPLACE, SILENT)
        if added := Counter(problem.message for problem in store.objects(Problem)) - before:
            raise Refusal(next(iter(added)))
        now = version()
    agset.version = now
    modules.keep_views(store)
