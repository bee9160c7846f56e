"""Reads a whole AGSet from a station, and stores one. Each is a document, whose graphs and timelines are records."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from customisation.errors import Refusal
from customisation.toml import suggestion
from lsdp.markup.alignment import adopt_keys
from lsdp.markup.tree import Element, gather
from lsdp.modules.agraph.graphs import AGSet, Anchor, Annotation, Graph, Signal, Timeline, metadata_of
from lsdp.modules.fixed import table
from lsdp.store.batching import batched
from lsdp.store.database import Change, Store
from lsdp.store.models import Document, OutlineEntry, Record
from lsdp.store.reading.outline import read_document
from lsdp.store.rows.from_trees import RowPosition
from lsdp.store.writing import placing
from lsdp.store.writing.changes import Action, Changes
from lsdp.store.writing.loading import Loaded
from lsdp.store.writing.placing import RecordPosition

_ORDER = ("Metadata", "Timeline", "AG")
_MEANINGS = {
    "AG": Graph.of,
    "Timeline": Timeline.of,
    "Signal": Signal.of,
    "Anchor": Anchor.of,
    "Annotation": Annotation.of,
}


@dataclass(frozen=True)
class Held:
    """A set as a station has it."""

    id: str
    key: int
    document: Document

    def tree(self, store: Store) -> Element:
        return next(each for each in gather(read_document(store, self.document.pk)) if isinstance(each, Element))

    def version(self, store: Store) -> str:
        changes = store.objects(Record).filter(document=self.document).values_list("change", flat=True)
        return f"{self.key} {len(changes)} {max(changes, default=0)}"


def held_sets(store: Store) -> list[Held]:
    rows = store.select(f"SELECT id, id_row FROM {table(store, 'AGSet')} WHERE id_parent IS NULL ORDER BY id_row")
    entries = store.objects(OutlineEntry).select_related("document").in_bulk([key for _, key in rows])
    return [Held((name or "").strip(), key, entries[key].document) for name, key in rows]


def read_set(store: Store, identifier: str) -> AGSet:
    sets = held_sets(store)
    if (held := next((each for each in sets if each.id == identifier), None)) is None:
        raise Refusal(f"The station has no set “{identifier}”. {suggestion(identifier, (each.id for each in sets))}")
    agset = AGSet.of(held.tree(store))
    agset.version = held.version(store)
    return agset


def replace_set(store: Store, change: Change, held: Held, new: Element, file: str) -> Loaded:
    """Only the records that say something else are written, and what they said stays in their history."""
    changes, stored = Changes(store, change), dict(_by_id(held.tree(store)))
    records, given = (
        {each.key: each for each in store.objects(Record).filter(document=held.document)},
        dict(_by_id(new)),
    )
    gone = [records[each.key] for name, each in stored.items() if name not in given]
    changed = {
        stored[name].key: _over(it, stored[name])
        for name, it in given.items()
        if name in stored and _differ(it, stored[name])
    }
    for batch in batched(gone, 200):
        changes.delete_all(batch, f"No longer in {file}")
    for keys in batched(changed, 200):
        changes.rewrite_all({records[key]: changed[key] for key in keys}, Action.LOADED, file)
    added = [_bare(each) for name, each in given.items() if name not in stored]
    for kind in _ORDER:
        for trees in batched((each for each in added if each.name == kind), 200):
            earlier = [it for it in placing.children_of(store, held.key) if it.name in _ORDER[: _ORDER.index(kind) + 1]]
            slot = (
                RowPosition(held.key, earlier[-1].position + 1, earlier[-1].offset)
                if earlier
                else RowPosition(held.key, 0, None)
            )
            changes.add_all(trees, RecordPosition(held.document.pk, slot), Action.LOADED, file)
    unchanged = len(given) - len(added) - len(changed)
    return Loaded(file, held.document.name, len(added), len(changed), unchanged, is_merged=True, removed=len(gone))


def _by_id(agset: Element) -> Iterator[tuple[tuple[str, str, int], Element]]:
    seen = Counter[tuple[str, str]]()
    for each in (it for it in agset.elements() if it.name in _ORDER):
        seen[name := (each.name, each.attributes.get("id", ""))] += 1
        yield (*name, seen[name]), each


def _meaning(element: Element) -> object:
    return (
        _MEANINGS[element.name](element) if element.name in _MEANINGS else metadata_of(Element("", children=[element]))
    )


def _differ(new: Element, old: Element) -> bool:
    return _meaning(new) != _meaning(old)


def _over(new: Element, old: Element) -> Element:
    """A part that says the same is kept as it was written."""
    earlier = {(each.name, each.attributes.get("id")): each for each in old.elements()}
    adopt_keys(new := _bare(new), old)
    pairs = ((each, earlier.get((each.name, each.attributes.get("id")))) for each in new.elements())
    if new.name != "Metadata":
        new.children = [was if was and was.key == it.key and not _differ(it, was) else it for it, was in pairs]
    return new


def _bare(tree: Element) -> Element:
    """Without the layout of its file."""
    for each in (it for it in tree.walk() if it.elements() and not it.has_text):
        each.children = [it for it in each.children if not isinstance(it, str)]
    return tree
