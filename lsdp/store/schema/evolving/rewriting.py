"""Takes the data that a change reaches out of the old tables, and writes it into the new. Keys stay as they are."""

import pickle
from collections.abc import Callable, Iterable, Iterator
from typing import IO, Any

from django.db.models import Q

from generator.dtd.declarations import Dtd
from lsdp.markup.tree import Element, Part
from lsdp.store.batching import batched
from lsdp.store.database import Change, Store
from lsdp.store.history import revisions as history
from lsdp.store.models import Document, OutlineEntry, Problem, Record, Revision
from lsdp.store.rows.buffer import RowBuffer
from lsdp.store.rows.from_trees import RowPosition
from lsdp.store.rows.to_trees import read_trees
from lsdp.store.schema.evolving.affected import AffectedRecords
from lsdp.store.schema.evolving.documents import DocumentConverter
from lsdp.store.schema.evolving.evolution import Evolution
from lsdp.store.validation.codes import Code
from lsdp.store.writing.changes import around_records
from lsdp.store.writing.frames import FrameWriter
from lsdp.store.writing.placing import positions_of
from lsdp.store.writing.records import RecordWriter
from lsdp.store.writing.removal import delete_records, empty_document

Advance = Callable[[int], None]
# A record with its slot and its depth.
Carried = tuple[Element, RowPosition, int]
# Only a reader of files can find these, so they are carried over as they are.
OF_FILES = (
    Code.ENTITY_UNDECLARED, Code.ENTITY_UNREAD, Code.TAG_MISSING, Code.TAG_STRAY,
    Code.NOT_STANDALONE, Code.ROOT_MISMATCH,
)  # fmt: skip
_RECORDS_PER_BATCH = 200


def carried_records(
    store: Store, carrier: DocumentConverter, keys: list[int], advance: Advance
) -> Iterator[list[Carried]]:
    for batch in batched(keys, _RECORDS_PER_BATCH):
        trees = read_trees(store, batch)
        spots = positions_of(store, {key: tree.name for key, tree in trees.items()})
        yield [(carrier.tree(trees[key], depth), spot.slot, depth) for key, (spot, depth) in sorted(spots.items())]
        advance(len(batch))


class Rewriting:
    """Between `take_out` and `put_back` the data waits in a scratch file, so memory stays level."""

    def __init__(self, evolution: Evolution, reach: AffectedRecords, change: Change, scratch: IO[bytes]) -> None:
        # The records that lost something, and so got a revision.
        self.revised = 0
        self._evolution, self._reach, self._change, self._scratch = evolution, reach, change, scratch
        self._origins: dict[int, tuple[str, int]] = {}
        self._diminished: set[int] = set()
        self._flaws: list[Problem] = []
        self._dtds: dict[Document, Dtd] = {}

    def take_out(self, store: Store, advance: Advance) -> None:
        buffer, documents = RowBuffer(store), (*self._reach.documents, *self._reach.records)
        self._dtds = {each: self._evolution.dtd_in(store, each.pk) for each in documents}
        for document in self._reach.documents:
            carrier = DocumentConverter(self._evolution, document)
            self._spool(batched(carrier.parts(store, advance)))
            self._remember(store, carrier, Q(document=document), Q(document=document))
            empty_document(store, buffer, document)
        for document, keys in self._reach.records.items():
            carrier = DocumentConverter(self._evolution, document)
            self._spool(carried_records(store, carrier, keys, advance))
            for batch in batched(keys):
                self._remember(store, carrier, Q(key__in=batch), Q(record__in=batch))
                delete_records(store, buffer, batch)
        buffer.finish()

    def put_back(self, store: Store, advance: Advance) -> None:
        """`store` is under the new model."""
        self._scratch.seek(0)
        buffer, around = RowBuffer(store), around_records(store)
        for document in self._reach.documents:
            frames = FrameWriter(store.model, self._change, buffer, self._writer(store, buffer, document), _every)
            for parts in self._spooled():
                written = frames.records
                frames.write(parts)
                advance(frames.records - written)
        for document in self._reach.records:
            writer = self._writer(store, buffer, document)
            for batch in self._spooled():
                for tree, slot, depth in batch:
                    writer.write(tree, slot, depth, around)
                buffer.flush()
                advance(len(batch))
        buffer.finish()
        self._restore_flaws(store)
        self._revise(store)

    def _remember(self, store: Store, carrier: DocumentConverter, records: Q, problems: Q) -> None:
        """What is known of these records and cannot be derived again."""
        listed = store.objects(Record).filter(records)
        origins = {key: (file, number) for key, file, number in listed.values_list("key", "file", "change")}
        diminished = carrier.diminished.intersection(origins)
        self._origins |= origins | {key: (origins[key][0], self._change.number) for key in diminished}
        self._diminished |= diminished
        self._flaws += store.objects(Problem).filter(problems, code__in=OF_FILES)
        for batch in batched(sorted(diminished) + carrier.dropped, _RECORDS_PER_BATCH):
            history.keep_originals(store, list(listed.filter(key__in=batch)))
        for batch in batched(carrier.dropped, _RECORDS_PER_BATCH):
            trees, gone = read_trees(store, batch), list(listed.filter(key__in=batch).order_by("key"))
            spots = positions_of(store, {each.key: each.element for each in gone})
            self._save_revisions(store, (self._deletion(it, trees[it.key], spots[it.key][0].slot) for it in gone))

    def _deletion(self, record: Record, tree: Element, slot: RowPosition) -> Revision:
        place = [record.document_id, *slot]
        return history.revision(self._change, tree, Revision.Action.DELETED, record.title, self._note, place)

    def _revise(self, store: Store) -> None:
        self._change.model_version = store.model.version
        for batch in batched(sorted(self._diminished), _RECORDS_PER_BATCH):
            records = store.objects(Record).in_bulk(batch)
            trees = read_trees(store, list(records)).values()
            edited = Revision.Action.EDITED
            self._save_revisions(
                store, (history.revision(self._change, it, edited, records[it.key].title, self._note) for it in trees)
            )

    def _save_revisions(self, store: Store, revisions: Iterable[Revision]) -> None:
        self.revised += history.save_revisions(store, revisions)

    @property
    def _note(self) -> str:
        return f"Version {self._evolution.after.version} of the model"

    def _restore_flaws(self, store: Store) -> None:
        for batch in batched(self._flaws):
            places = store.objects(OutlineEntry).in_bulk([each.record_id or each.row for each in batch])
            standing = [each for each in batch if not each.row or (each.record_id or each.row) in places]
            for flaw in standing:
                flaw.element = self._evolution.forward.element(flaw.element)
                flaw.record_id = flaw.record_id if flaw.record_id and not places[flaw.record_id].table else None
            store.objects(Problem).bulk_create(standing)

    def _writer(self, store: Store, buffer: RowBuffer, document: Document) -> RecordWriter:
        writer = RecordWriter(store, self._change, buffer, document, document.name, self._dtds[document])
        writer.origins = self._origins
        return writer

    def _spool(self, batches: Iterable[list[Part] | list[Carried]]) -> None:
        for batch in batches:
            pickle.dump(batch, self._scratch)
        pickle.dump(None, self._scratch)

    def _spooled(self) -> Iterator[Any]:
        return iter(lambda: pickle.load(self._scratch), None)


def _every(record: Element) -> bool:
    return True
