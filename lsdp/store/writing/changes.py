"""Where a save is written: rewrites, adds and deletes records, with their indexes, problems and history.

An edit in the browser, through the API or in bulk ends here. Whole files are stored by `loading`.
"""

from collections.abc import Callable, Mapping

from django.db.models import Q

from generator.dtd.declarations import Syntax
from lsdp.markup.tree import Doctype, Element, Node, Reference
from lsdp.store.database import Change, Store
from lsdp.store.history.revisions import build_revision, save_original_revisions, save_revisions
from lsdp.store.models import Document, Identifier, Link, OutlineEntry, PlainValue, Problem, Record, Revision
from lsdp.store.reading.entities import document_dtd
from lsdp.store.rows.buffer import RowBuffer
from lsdp.store.rows.from_trees import OwnText, RowPosition
from lsdp.store.rows.to_trees import read_rows, read_trees
from lsdp.store.validation.codes import Code
from lsdp.store.validation.content import SgmlExceptions
from lsdp.store.validation.references import check_references
from lsdp.store.writing import record_positions
from lsdp.store.writing.frames import FrameWriter
from lsdp.store.writing.loading import new_document
from lsdp.store.writing.record_positions import RecordPosition
from lsdp.store.writing.records import RecordWriter
from lsdp.store.writing.removal import delete_frame_rows, delete_records
from lsdp.store.writing.retired_ids import ids_in_records, retire_ids

Action = Revision.Action
# A frame element with more children than this is not checked again when one comes or goes.
_MAX_CHILDREN_RECHECKED = 2_000


class RecordChanges:
    """Writes changes to records. Use it inside `Store.writing`, which commits them.

    Elements keep the keys that they have, so the caller must vouch for those. The problems that a record has are
    stored, not refused: whether they may stay is for the caller to judge.
    """

    def __init__(self, store: Store, change: Change) -> None:
        self._store = store
        self._change = change

    def rewrite(self, record: Record, tree: Element, action: Action = Action.EDITED, note: str = "") -> None:
        """Save a new tree for a record: replace its rows, and add a revision."""
        self.rewrite_all({record: tree}, action, note)

    def rewrite_all(self, trees: Mapping[Record, Element], action: Action = Action.EDITED, note: str = "") -> None:
        """As `rewrite`, for up to a few hundred records, with about as many queries as one takes."""
        if not trees:
            return
        store = self._store
        keys = [record.key for record in trees]
        if self._change.is_watched:
            new_trees = {record.key: tree for record, tree in trees.items()}
            for key, stored in read_trees(store, keys).items():
                self._change.allow(stored, new_trees[key], is_edit=action == Action.EDITED)

        # All this must be read before the old rows go.
        save_original_revisions(store, list(trees))
        positions = record_positions.positions_of(store, {record.key: record.element for record in trees})
        entity_problems = self._lasting_entity_problems(trees)
        old_ids = ids_in_records(store, keys)
        self._delete_rows(keys)

        buffer = RowBuffer(store)
        documents = {position.document for position, _depth in positions.values()}
        writers = {document: self._writer(buffer, document) for document in documents}
        around = exceptions_around_records(store)
        for record, tree in trees.items():
            position, depth = positions[record.key]
            tree.key = record.key
            _forget_lines(tree)
            writers[position.document].write(tree, position.row_position, depth, around)
        buffer.finish()
        store.objects(Problem).bulk_create(entity_problems)
        self._finish(list(trees.values()), action, note, old_ids)

    def add(self, tree: Element, position: RecordPosition, action: Action = Action.CREATED) -> None:
        """Add a record at a position, and set its key if it has none."""
        self.add_all([tree], position, action)

    def add_all(
        self, trees: list[Element], position: RecordPosition, action: Action = Action.CREATED, note: str = ""
    ) -> None:
        """Add records one after another, from the position on."""
        store = self._store
        for tree in trees:
            self._change.allow(None, tree)
            if tree.key <= 0:
                tree.key = self._new_key()
        self._set_vacancy(position, is_vacant=False)
        sizes = {tree.key: sum(1 for _element in tree.walk()) for tree in trees}
        depth = record_positions.make_room(store, position, sizes)

        buffer = RowBuffer(store)
        writer = self._writer(buffer, position.document)
        around = exceptions_around_records(store)
        for index, tree in enumerate(trees, position.row_position.position):
            _forget_lines(tree)
            writer.write(tree, position.row_position._replace(position=index), depth, around)
        buffer.finish()
        self._recheck_parent(position)
        self._finish(trees, action, note, old_ids={})

    def add_document(self, name: str, doctype: str, root: Element, tree: Element, action: Action) -> None:
        """Add a new document, whose `root` is the record `tree` or holds it."""
        store = self._store
        self._change.allow(None, tree)
        document = new_document(store, self._change, name, store.model.dtd.syntax, doctype or None, indent="  ")
        buffer = RowBuffer(store)
        writer = RecordWriter(store, self._change, buffer, document, None, store.model.dtd)
        nodes: list[Node] = [Doctype(doctype), root] if doctype else [root]
        FrameWriter(store.model, self._change, buffer, writer).write(nodes)
        buffer.finish()
        self._finish([tree], action, note="", old_ids={})

    def delete(self, record: Record, note: str = "") -> None:
        """Delete a record. Its last revision keeps its tree and its position, so that it can be restored."""
        self.delete_all([record], note)

    def delete_all(self, records: list[Record], note: str = "") -> None:
        """As `delete`, for up to a few hundred records."""
        store = self._store
        keys = [record.key for record in records]
        save_original_revisions(store, records)
        positions = record_positions.positions_of(store, {record.key: record.element for record in records})
        trees = read_trees(store, keys)
        revisions = []
        for record in records:
            position, _depth = positions[record.key]
            tree = trees[record.key]
            self._change.allow(tree, None)
            place = [position.document, *position.row_position]
            revisions.append(build_revision(self._change, tree, Action.DELETED, record.title, note, place))
        save_revisions(store, revisions)

        old_ids = ids_in_records(store, keys)
        self._delete_rows(keys)
        store.objects(OutlineEntry).filter(key__in=keys).delete()
        by_parent = {
            (position.document, position.row_position.parent): position for position, _depth in positions.values()
        }
        for position in by_parent.values():
            self._recheck_parent(position)
            self._set_vacancy(position, is_vacant=True)
        self._after_id_changes(keys, old_ids)

    def change_frame_row(self, link: Link, edit: Callable[[Element], None]) -> None:
        """Change the attributes of the element outside the records that holds a link."""
        store = self._store
        table = store.model.schema.elements[link.element]
        parent, position, offset, element = read_rows(store, {table.name: [link.row]})[link.row]
        assert isinstance(element, Element)
        stored = element.copy()
        edit(element)
        self._change.allow(stored, element)

        buffer = RowBuffer(store)
        delete_frame_rows(store, buffer, table.name, [link.row])
        for kind in (Identifier, Link):
            store.objects(kind).filter(record=None, row=link.row).delete()
        # What is noted of its text and its children still holds.
        for derived in (Problem, PlainValue):
            store.objects(derived).filter(record=None, row=link.row).exclude(attribute="").delete()

        writer = self._writer(buffer, link.document_id)
        own_text = OwnText(None, 0)
        for piece in element.children:
            if isinstance(piece, str | Reference):
                own_text.add(piece)
        writer.row_writer.close(element, RowPosition(parent or None, position, offset), own_text)
        writer.checker.open(element, SgmlExceptions())
        writer.headword_indexer.indexer.note_attributes(element, link.document_id, None)
        buffer.finish()
        check_references(store, Q(record=None, row=link.row))

    def _lasting_entity_problems(self, trees: Mapping[Record, Element]) -> list[Problem]:
        """Return the problems about undeclared entities that the new trees still use.

        Only a reader of files can find these, so they are carried over.
        """
        keys = [record.key for record in trees]
        problems = self._store.objects(Problem).filter(record__in=keys, code=Code.ENTITY_UNDECLARED)
        return [
            problem
            for problem in problems.select_related("record")
            if problem.record and _uses_entity(trees[problem.record], problem.parameters.get("entity"))
        ]

    def _set_vacancy(self, position: RecordPosition, *, is_vacant: bool) -> None:
        """If the position is that of a document's root, note whether the document lacks one."""
        if position.row_position.parent is None:
            documents = Document.all.using(self._store.connection.alias)
            documents.filter(pk=position.document).update(is_vacant=is_vacant)

    def _new_key(self) -> int:
        key = self._change.next_key
        self._change.next_key += 1
        return key

    def _writer(self, buffer: RowBuffer, document_key: int) -> RecordWriter:
        document = self._store.objects(Document).get(pk=document_key)
        dtd = document_dtd(self._store, document_key)
        return RecordWriter(self._store, self._change, buffer, document, None, dtd)

    def _delete_rows(self, keys: list[int]) -> None:
        buffer = RowBuffer(self._store)
        delete_records(self._store, buffer, keys)
        buffer.finish()

    def _finish(self, trees: list[Element], action: Action, note: str, old_ids: Mapping[str, int]) -> None:
        """Add the revisions of records that have just been written, and bring their IDs and links up to date."""
        records = self._store.objects(Record).in_bulk([tree.key for tree in trees])
        revisions = (build_revision(self._change, tree, action, records[tree.key].title, note) for tree in trees)
        save_revisions(self._store, revisions)
        self._after_id_changes(list(records), old_ids)

    def _after_id_changes(self, keys: list[int], old_ids: Mapping[str, int]) -> None:
        """Retire the old IDs that the records have lost, and check the references that they bear on."""
        new_ids = ids_in_records(self._store, keys)
        lost_ids = {value: row for value, row in old_ids.items() if value not in new_ids}
        retire_ids(self._store, self._change.number, lost_ids)
        values = old_ids.keys() | new_ids.keys()
        if values or self._store.objects(Link).filter(record__in=keys).exists():
            check_references(self._store, Q(record__in=keys) | Q(value__in=values))

    def _recheck_parent(self, position: RecordPosition) -> None:
        """Check the content of the frame element in which a record has come or gone."""
        store = self._store
        parent = position.row_position.parent
        if parent is None:
            return
        children = record_positions.children_of(store, parent, f"LIMIT {_MAX_CHILDREN_RECHECKED}")
        if len(children) >= _MAX_CHILDREN_RECHECKED:
            return
        table = store.objects(OutlineEntry).get(key=parent).table
        name = store.model.schema.by_name[table].element
        if not name:  # It is undeclared, and so has no content model.
            return
        content_problems = store.objects(Problem).filter(code__in=[Code.ELEMENT_MISSING, Code.ELEMENT_MISPLACED])
        content_problems.filter(record=None, row=parent).delete()
        buffer = RowBuffer(store)
        writer = self._writer(buffer, position.document)
        child_names = [child.name for child in children if child.name]
        writer.checker.content(Element(name, key=parent), child_names, exceptions_around_records(store))
        buffer.finish()


def _forget_lines(tree: Element) -> None:
    """An edited record no longer stands at any line of its file."""
    for element in tree.walk():
        element.line = 0
        element.column = 0


def _uses_entity(tree: Element, name: str | None) -> bool:
    for element in tree.walk():
        if any(isinstance(child, Reference) and child.name == name for child in element.children):
            return True
    return False


def exceptions_around_records(store: Store) -> SgmlExceptions:
    """Return the SGML inclusions that a record may count on: those of the elements that can contain one."""
    dtd = store.model.dtd
    if dtd.syntax is Syntax.XML:
        return SgmlExceptions()
    records = store.model.records
    inclusions: set[str] = set()
    for element in dtd.elements.values():
        if not element.inclusions or element.name in records:
            continue
        if not records.isdisjoint(dtd.descendants(element.name)):
            inclusions.update(element.inclusions)
    return SgmlExceptions(frozenset(inclusions))
