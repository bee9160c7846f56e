"""Reads a whole AGSet from a station, and replaces one. Each is a document, whose graphs and timelines are records."""

from collections import Counter
from dataclasses import dataclass

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.toml import suggestion
from lsdp.markup.alignment import adopt_keys
from lsdp.markup.tree import Element, build_trees
from lsdp.modules.agraph.graphs import AGSet, Anchor, Annotation, Graph, Signal, Timeline, metadata_of
from lsdp.modules.fixed import quoted_table
from lsdp.store.batching import batched
from lsdp.store.database import Change, Store
from lsdp.store.models import Document, OutlineEntry, Record
from lsdp.store.reading.outline import read_document
from lsdp.store.rows.from_trees import RowPosition
from lsdp.store.writing.changes import Action, RecordChanges
from lsdp.store.writing.loading import Loaded
from lsdp.store.writing.record_positions import RecordPosition, children_of

# The records of a set, in the order that the DTD asks for.
_RECORD_ELEMENTS = ("Metadata", "Timeline", "AG")
_RECORDS_PER_BATCH = 200
_READERS = {
    "AG": Graph.of,
    "Timeline": Timeline.of,
    "Signal": Signal.of,
    "Anchor": Anchor.of,
    "Annotation": Annotation.of,
}


@dataclass(frozen=True)
class StoredSet:
    """Where a station keeps a set."""

    id: str
    # The key of its <AGSet>.
    key: int
    document: Document

    def tree(self, store: Store) -> Element:
        """Read the whole set."""
        parts = build_trees(read_document(store, self.document.pk))
        return next(part for part in parts if isinstance(part, Element))

    def version(self, store: Store) -> str:
        """A token that changes whenever the set does."""
        changes = store.objects(Record).filter(document=self.document).values_list("change", flat=True)
        return f"{self.key} {len(changes)} {max(changes, default=0)}"


def stored_sets(store: Store) -> list[StoredSet]:
    """All the sets of a station, in the order of loading."""
    rows = store.select(
        f"SELECT id, id_row FROM {quoted_table(store, 'AGSet')} WHERE id_parent IS NULL ORDER BY id_row"
    )
    entries = store.objects(OutlineEntry).select_related("document").in_bulk([key for _identifier, key in rows])
    return [StoredSet((identifier or "").strip(), key, entries[key].document) for identifier, key in rows]


def find_set(store: Store, identifier: str) -> StoredSet | None:
    """The first set that has this ID, if any."""
    return next((stored for stored in stored_sets(store) if stored.id == identifier), None)


def read_set(store: Store, identifier: str) -> AGSet:
    """Read a set as plain data, with its version."""
    stored = find_set(store, identifier)
    if stored is None:
        known = [other.id for other in stored_sets(store)]
        message = _("The station has no set “%(name)s”. %(suggestion)s")
        raise Refusal(message % {"name": identifier, "suggestion": suggestion(identifier, known)})
    agset = AGSet.of(stored.tree(store))
    agset.version = stored.version(store)
    return agset


def replace_set(store: Store, change: Change, stored: StoredSet, new: Element, file: str) -> Loaded:
    """Make a stored set say what `new` says.

    Only the records that say something else are written, and what they said stays in their history.
    """
    changes = RecordChanges(store, change)
    old_trees = _records_by_id(stored.tree(store))
    new_trees = _records_by_id(new)
    records = {record.key: record for record in store.objects(Record).filter(document=stored.document)}

    removed = [records[tree.key] for identity, tree in old_trees.items() if identity not in new_trees]
    changed = {}
    added = []
    for identity, tree in new_trees.items():
        old = old_trees.get(identity)
        if old is None:
            _strip_layout(tree)
            added.append(tree)
        elif _differ(tree, old):
            _keep_unchanged_parts(tree, old)
            changed[old.key] = tree

    for batch in batched(removed, _RECORDS_PER_BATCH):
        changes.delete_all(batch, f"No longer in {file}")
    for keys in batched(changed, _RECORDS_PER_BATCH):
        changes.rewrite_all({records[key]: changed[key] for key in keys}, Action.LOADED, file)
    for kind in _RECORD_ELEMENTS:
        for trees in batched([tree for tree in added if tree.name == kind], _RECORDS_PER_BATCH):
            changes.add_all(trees, _next_position(store, stored, kind), Action.LOADED, file)

    unchanged = len(new_trees) - len(added) - len(changed)
    return Loaded(file, stored.document.name, len(added), len(changed), unchanged, is_merged=True, removed=len(removed))


def _next_position(store: Store, stored: StoredSet, kind: str) -> RecordPosition:
    """Where a new record goes: after all those of its own and earlier kinds."""
    kinds = _RECORD_ELEMENTS[: _RECORD_ELEMENTS.index(kind) + 1]
    earlier = [child for child in children_of(store, stored.key) if child.name in kinds]
    if earlier:
        row_position = RowPosition(stored.key, earlier[-1].position + 1, earlier[-1].offset)
    else:
        row_position = RowPosition(stored.key, 0, None)
    return RecordPosition(stored.document.pk, row_position)


def _records_by_id(agset: Element) -> dict[tuple[str, str, int], Element]:
    """The records of a set by their element and ID, and by a count that tells duplicates apart."""
    seen: Counter[tuple[str, str]] = Counter()
    records = {}
    for record in agset.elements():
        if record.name in _RECORD_ELEMENTS:
            identifier = record.attributes.get("id", "")
            seen[record.name, identifier] += 1
            records[record.name, identifier, seen[record.name, identifier]] = record
    return records


def _as_data(element: Element) -> object:
    """What an element says, however it is written."""
    if element.name in _READERS:
        return _READERS[element.name](element)
    return metadata_of(Element("", children=[element]))


def _differ(new: Element, old: Element) -> bool:
    return _as_data(new) != _as_data(old)


def _keep_unchanged_parts(new: Element, old: Element) -> None:
    """Give `new` the row keys of `old`. A part that says the same is kept as it was written."""
    old_parts = {(part.name, part.attributes.get("id")): part for part in old.elements()}
    _strip_layout(new)
    adopt_keys(new, old)
    if new.name == "Metadata":
        return
    parts = new.elements()
    new.children = []
    for part in parts:
        old_part = old_parts.get((part.name, part.attributes.get("id")))
        if old_part and old_part.key == part.key and not _differ(part, old_part):
            new.children.append(old_part)
        else:
            new.children.append(part)


def _strip_layout(tree: Element) -> None:
    """Remove the white space between elements that came with the file."""
    for element in tree.walk():
        if element.elements() and not element.has_text:
            element.children = [child for child in element.children if not isinstance(child, str)]
