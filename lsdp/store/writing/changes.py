"""Writes, adds and deletes single records: rows, indexes, problems and history together."""

from collections.abc import Callable, Mapping

from django.db.models import Q

from generator.dtd.declarations import Syntax
from generator.tables import KEY, PARENT
from lsdp.markup.tree import Doctype, Element, Node, Reference
from lsdp.store.database import Change, Store
from lsdp.store.history import revisions as history
from lsdp.store.models import Document, Identifier, Link, OutlineEntry, PlainValue, Problem, Record, Revision
from lsdp.store.reading.entities import document_dtd
from lsdp.store.rows.buffer import RowBuffer
from lsdp.store.rows.from_trees import OwnText, RowPosition
from lsdp.store.rows.to_trees import read_rows, read_trees
from lsdp.store.validation.codes import Code
from lsdp.store.validation.content import SgmlExceptions
from lsdp.store.validation.references import check_references
from lsdp.store.writing import placing
from lsdp.store.writing.frames import FrameWriter
from lsdp.store.writing.loading import new_document
from lsdp.store.writing.placing import RecordPosition
from lsdp.store.writing.records import RecordWriter
from lsdp.store.writing.removal import delete_records, delete_rows
from lsdp.store.writing.retired_ids import ids_in_records, retire

Action = Revision.Action
# A frame element with more children than this is not checked again when one comes or goes.
_MOST_CHILDREN_RECHECKED = 2_000


class Changes:
    """Use inside `Store.writing`. Elements keep the keys that they have, so the caller must vouch for them."""

    def __init__(self, store: Store, change: Change) -> None:
        self._store, self._change = store, change

    def rewrite(self, record: Record, tree: Element, action: Action = Action.EDITED, note: str = "") -> None:
        self.rewrite_all({record: tree}, action, note)

    def rewrite_all(self, trees: Mapping[Record, Element], action: Action = Action.EDITED, note: str = "") -> None:
        """Up to a few hundred records, with about as many queries as one takes."""
        store, buffer, keys = self._store, RowBuffer(self._store), [record.key for record in trees]
        if not keys:
            return
        for key, stored in read_trees(store, keys).items() if self._change.is_watched else ():
            rewritten = next(tree for record, tree in trees.items() if record.key == key)
            self._change.allow(stored, rewritten, is_edit=action == Action.EDITED)
        history.keep_originals(store, list(trees))
        spots = placing.positions_of(store, {record.key: record.element for record in trees})
        # Only a reader of files can find these, so they are kept for as long as their entity is.
        flaws = store.objects(Problem).filter(record__in=keys, code=Code.ENTITY_UNDECLARED).select_related("record")
        kept = [each for each in flaws if each.record and _still_uses(trees[each.record], each)]
        known = ids_in_records(store, keys)
        self._remove(keys)
        writers = {each: self._writer(buffer, each) for each in {spot.document for spot, _ in spots.values()}}
        around = around_records(store)
        for record, tree in trees.items():
            (spot, depth), tree.key = spots[record.key], record.key
            writers[spot.document].write(_placeless(tree), spot.slot, depth, around)
        buffer.finish()
        store.objects(Problem).bulk_create(kept)
        self._finish(list(trees.values()), action, note, known)

    def add(self, tree: Element, spot: RecordPosition, action: Action = Action.CREATED) -> None:
        self.add_all([tree], spot, action)

    def add_all(
        self, trees: list[Element], spot: RecordPosition, action: Action = Action.CREATED, note: str = ""
    ) -> None:
        """One after another, from the spot on."""
        store, buffer = self._store, RowBuffer(self._store)
        for tree in trees:
            self._change.allow(None, tree)
            tree.key = tree.key if tree.key > 0 else self._new_key()
        self._vacate(spot, is_vacant=False)
        depth = placing.make_room(store, spot, {tree.key: sum(1 for _ in tree.walk()) for tree in trees})
        writer, around = self._writer(buffer, spot.document), around_records(store)
        for position, tree in enumerate(trees, spot.slot.position):
            writer.write(_placeless(tree), spot.slot._replace(position=position), depth, around)
        buffer.finish()
        self._recheck_content(spot)
        self._finish(trees, action, note, {})

    def add_document(self, name: str, doctype: str, root: Element, tree: Element, action: Action) -> None:
        """A new document, whose `root` is the record `tree` or holds it."""
        store, buffer = self._store, RowBuffer(self._store)
        self._change.allow(None, tree)
        syntax = store.model.dtd.syntax
        document = new_document(store, self._change, name, syntax, doctype or None, indent="  ")
        writer = RecordWriter(store, self._change, buffer, document, None, store.model.dtd)
        nodes: list[Node] = [Doctype(doctype), root] if doctype else [root]
        FrameWriter(store.model, self._change, buffer, writer, lambda record: True).write(nodes)
        buffer.finish()
        self._finish([tree], action, "", {})

    def delete(self, record: Record, note: str = "") -> None:
        self.delete_all([record], note)

    def delete_all(self, records: list[Record], note: str = "") -> None:
        """Up to a few hundred."""
        store, keys = self._store, [record.key for record in records]
        history.keep_originals(store, records)
        spots, trees = placing.positions_of(store, {it.key: it.element for it in records}), read_trees(store, keys)
        revisions = []
        for record in records:
            (spot, _), tree = spots[record.key], trees[record.key]
            self._change.allow(tree, None)
            place = [spot.document, *spot.slot]
            revisions.append(history.revision(self._change, tree, Action.DELETED, record.title, note, place))
        history.save_revisions(store, revisions)
        known = ids_in_records(store, keys)
        self._remove(keys)
        store.objects(OutlineEntry).filter(key__in=keys).delete()
        for spot in {(spot.document, spot.slot.parent): spot for spot, _ in spots.values()}.values():
            self._recheck_content(spot)
            self._vacate(spot, is_vacant=True)
        self._after_id_changes(keys, known)

    def change_frame_row(self, link: Link, edit: Callable[[Element], None]) -> None:
        """Change the attributes of the element outside the records that holds a link."""
        store, buffer = self._store, RowBuffer(self._store)
        table = store.model.schema.elements[link.element]
        parent, position, offset, element = read_rows(store, {table.name: [link.row]})[link.row]
        assert isinstance(element, Element)
        stored = element.copy()
        edit(element)
        self._change.allow(stored, element)
        delete_rows(store, buffer, table.name, KEY, [link.row])
        for (owner, _), listed in store.model.schema.lists.items():
            if owner == link.element:
                delete_rows(store, buffer, listed.name, PARENT, [link.row])
        for kind in (Identifier, Link):
            store.objects(kind).filter(record=None, row=link.row).delete()
        for derived in (Problem, PlainValue):
            store.objects(derived).filter(record=None, row=link.row).exclude(attribute="").delete()
        writer, own = self._writer(buffer, link.document_id), OwnText(None, 0)
        for piece in element.children:
            if isinstance(piece, str | Reference):
                own.add(piece)
        writer.row_writer.close(element, RowPosition(parent or None, position, offset), own)
        writer.checker.open(element, SgmlExceptions())
        writer.headword_indexer.indexer.note_attributes(element, link.document_id, None)
        buffer.finish()
        check_references(store, Q(record=None, row=link.row))

    def _vacate(self, spot: RecordPosition, *, is_vacant: bool) -> None:
        if spot.slot.parent is None:
            Document.all.using(self._store.connection.alias).filter(pk=spot.document).update(is_vacant=is_vacant)

    def _new_key(self) -> int:
        self._change.next_key += 1
        return self._change.next_key - 1

    def _writer(self, buffer: RowBuffer, document: int) -> RecordWriter:
        found = self._store.objects(Document).get(pk=document)
        return RecordWriter(self._store, self._change, buffer, found, None, document_dtd(self._store, document))

    def _remove(self, keys: list[int]) -> None:
        buffer = RowBuffer(self._store)
        delete_records(self._store, buffer, keys)
        buffer.finish()

    def _finish(self, trees: list[Element], action: Action, note: str, known: Mapping[str, int]) -> None:
        records = self._store.objects(Record).in_bulk([tree.key for tree in trees])
        history.save_revisions(
            self._store,
            (history.revision(self._change, tree, action, records[tree.key].title, note) for tree in trees),
        )
        self._after_id_changes(list(records), known)

    def _after_id_changes(self, keys: list[int], known: Mapping[str, int]) -> None:
        """Retire the `known` IDs that the records have lost, and check the references that they bear on."""
        present = ids_in_records(self._store, keys)
        retire(self._store, self._change.number, {value: row for value, row in known.items() if value not in present})
        values = known.keys() | present.keys()
        if values or self._store.objects(Link).filter(record__in=keys).exists():
            check_references(self._store, Q(record__in=keys) | Q(value__in=values))

    def _recheck_content(self, spot: RecordPosition) -> None:
        store, parent = self._store, spot.slot.parent
        children = placing.children_of(store, parent, f"LIMIT {_MOST_CHILDREN_RECHECKED}") if parent else []
        if parent is None or len(children) >= _MOST_CHILDREN_RECHECKED:
            return
        name = store.model.schema.by_name[store.objects(OutlineEntry).get(key=parent).table].element
        if name:
            stale = store.objects(Problem).filter(code__in=[Code.ELEMENT_MISSING, Code.ELEMENT_MISPLACED])
            stale.filter(record=None, row=parent).delete()
            writer = self._writer(buffer := RowBuffer(store), spot.document)
            writer.checker.content(
                Element(name, key=parent), [each.name for each in children if each.name], around_records(store)
            )
            buffer.finish()


def _placeless(tree: Element) -> Element:
    """An edited record no longer stands at any line of its file."""
    for element in tree.walk():
        element.line = element.column = 0
    return tree


def _still_uses(tree: Element, flaw: Problem) -> bool:
    references = (child for each in tree.walk() for child in each.children if isinstance(child, Reference))
    return any(reference.name == flaw.parameters.get("entity") for reference in references)


def around_records(store: Store) -> SgmlExceptions:
    """The inclusions that a record may count on: those of the elements that can stand round one."""
    dtd, records = store.model.dtd, store.model.records
    if dtd.syntax is Syntax.XML:
        return SgmlExceptions()
    outer = (
        each for each in dtd.elements.values() if each.inclusions and not records.isdisjoint(dtd.descendants(each.name))
    )
    return SgmlExceptions(frozenset(name for each in outer if each.name not in records for name in each.inclusions))
