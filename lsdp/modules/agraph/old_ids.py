"""Recognises a file that a station holds under an ID from which an earlier version of LSDP dropped the marks.

The ID alone proves nothing: `क` may have come from `कि.eaf`, from `का.eaf` or from `क.eaf`.
"""

from lsdp.modules.agraph.graphs import AGSet
from lsdp.modules.agraph.sets import StoredSet
from lsdp.store.database import Store
from lsdp.store.models import Record


def came_from(store: Store, stored: StoredSet, agset: AGSet, checksum: str) -> bool:
    """Whether a stored set came from the files that now give `agset` and `checksum`, or from an earlier state.

    The station keeps their names only inside a checksum, together with their content. So a file that has been
    edited since is known by its annotations: it must still have at least half of the station's.
    """
    if stored.document.checksum == checksum:
        return True
    old = _timed_labels(AGSet.of(stored.tree(store)))
    new = _timed_labels(agset)
    if old == new and _is_as_first_loaded(store, stored):
        # The content is what the checksum was made from, so it is the name that differs.
        return False
    return bool(old) and 2 * len(old & new) >= len(old)


def _timed_labels(agset: AGSet) -> set[tuple[str, str | None, str | None, str]]:
    """The type, start, end and label of each annotation that has a label."""
    labels = set()
    for graph in agset.graphs:
        offsets = {anchor.id: anchor.offset for anchor in graph.anchors}
        for annotation in graph.annotations:
            if annotation.label.strip():
                start = offsets.get(annotation.start)
                end = offsets.get(annotation.end)
                labels.add((annotation.type, start, end, annotation.label))
    return labels


def _is_as_first_loaded(store: Store, stored: StoredSet) -> bool:
    records = store.objects(Record).filter(document=stored.document)
    return not records.exclude(change=stored.document.change).exists()
