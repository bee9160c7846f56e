"""Takes the data that a change reaches out of the old tables, and writes it into the new. Keys stay as they are."""

import pickle
from collections.abc import Callable, Iterable, Iterator
from typing import IO, Any

from django.db.models import Q

from generator.dtd.declarations import Dtd
from lsdp.markup.tree import Element, Part
from lsdp.store.batching import batched
from lsdp.store.database import Change, Store
from lsdp.store.history.revisions import build_revision, save_original_revisions, save_revisions
from lsdp.store.models import Document, OutlineEntry, Problem, Record, Revision
from lsdp.store.rows.buffer import RowBuffer
from lsdp.store.rows.from_trees import RowPosition
from lsdp.store.rows.to_trees import read_trees
from lsdp.store.schema.evolving.affected import AffectedRecords
from lsdp.store.schema.evolving.documents import DocumentConverter
from lsdp.store.schema.evolving.evolution import Evolution
from lsdp.store.validation.codes import Code
from lsdp.store.writing.changes import exceptions_around_records
from lsdp.store.writing.frames import FrameWriter
from lsdp.store.writing.record_positions import positions_of
from lsdp.store.writing.records import RecordWriter
from lsdp.store.writing.removal import delete_records, empty_document

Advance = Callable[[int], None]
# A record with its position and its depth.
ConvertedRecord = tuple[Element, RowPosition, int]
# Only a reader of files can find these, so they are carried over as they are.
READER_CODES = (
    Code.ENTITY_UNDECLARED, Code.ENTITY_UNREAD, Code.TAG_MISSING, Code.TAG_STRAY,
    Code.NOT_STANDALONE, Code.ROOT_MISMATCH,
)  # fmt: skip
_RECORDS_PER_BATCH = 200


def converted_records(
    store: Store, converter: DocumentConverter, keys: list[int], advance: Advance
) -> Iterator[list[ConvertedRecord]]:
    """Read records of one document, and yield them converted, in batches."""
    for batch in batched(keys, _RECORDS_PER_BATCH):
        trees = read_trees(store, batch)
        positions = positions_of(store, {key: tree.name for key, tree in trees.items()})
        converted = []
        for key, (position, depth) in sorted(positions.items()):
            converted.append((converter.tree(trees[key], depth), position.row_position, depth))
        yield converted
        advance(len(batch))


class Rewriting:
    """Moves the affected data from the old tables to the new: call `take_out`, and later `put_back`.

    In between, the data waits in a scratch file, so that memory stays level.
    """

    def __init__(self, evolution: Evolution, affected: AffectedRecords, change: Change, scratch: IO[bytes]) -> None:
        # How many records lost something, and so got a revision.
        self.revised = 0
        self._evolution = evolution
        self._affected = affected
        self._change = change
        self._scratch = scratch
        # By record: the file that it came from, and its last change.
        self._origins: dict[int, tuple[str, int]] = {}
        self._diminished: set[int] = set()
        self._reader_problems: list[Problem] = []
        self._dtds: dict[Document, Dtd] = {}

    def take_out(self, store: Store, advance: Advance) -> None:
        """Convert the affected data into the scratch file, and delete its rows. `store` is under the old model."""
        buffer = RowBuffer(store)
        for document in (*self._affected.documents, *self._affected.records):
            self._dtds[document] = self._evolution.dtd_in(store, document.pk)
        for document in self._affected.documents:
            converter = DocumentConverter(self._evolution, document)
            self._write_scratch(batched(converter.parts(store, advance)))
            self._preserve(store, converter, records=Q(document=document), problems=Q(document=document))
            empty_document(store, buffer, document)
        for document, keys in self._affected.records.items():
            converter = DocumentConverter(self._evolution, document)
            self._write_scratch(converted_records(store, converter, keys, advance))
            for batch in batched(keys):
                self._preserve(store, converter, records=Q(key__in=batch), problems=Q(record__in=batch))
                delete_records(store, buffer, batch)
        buffer.finish()

    def put_back(self, store: Store, advance: Advance) -> None:
        """Store the converted data, as a load would. `store` is under the new model."""
        self._scratch.seek(0)
        buffer = RowBuffer(store)
        around = exceptions_around_records(store)
        for document in self._affected.documents:
            frames = FrameWriter(store.model, self._change, buffer, self._writer(store, buffer, document))
            for parts in self._read_scratch():
                records_before = frames.records
                frames.write(parts)
                advance(frames.records - records_before)
        for document in self._affected.records:
            writer = self._writer(store, buffer, document)
            for batch in self._read_scratch():
                for tree, row_position, depth in batch:
                    writer.write(tree, row_position, depth, around)
                buffer.flush()
                advance(len(batch))
        buffer.finish()
        self._restore_reader_problems(store)
        self._revise_diminished(store)

    def _preserve(self, store: Store, converter: DocumentConverter, records: Q, problems: Q) -> None:
        """Keep what is known of some records and cannot be derived again, before their rows are deleted."""
        listed = store.objects(Record).filter(records)
        origins = {key: (file, number) for key, file, number in listed.values_list("key", "file", "change")}
        diminished = converter.diminished.intersection(origins)
        for key in diminished:
            file, _number = origins[key]
            origins[key] = (file, self._change.number)
        self._origins |= origins
        self._diminished |= diminished
        self._reader_problems += store.objects(Problem).filter(problems, code__in=READER_CODES)
        for batch in batched(sorted(diminished) + converter.dropped, _RECORDS_PER_BATCH):
            save_original_revisions(store, list(listed.filter(key__in=batch)))
        for batch in batched(converter.dropped, _RECORDS_PER_BATCH):
            dropped = list(listed.filter(key__in=batch).order_by("key"))
            self.revised += save_revisions(store, self._deletions(store, dropped))

    def _deletions(self, store: Store, records: list[Record]) -> Iterator[Revision]:
        trees = read_trees(store, [record.key for record in records])
        positions = positions_of(store, {record.key: record.element for record in records})
        for record in records:
            position, _depth = positions[record.key]
            place = [record.document_id, *position.row_position]
            yield build_revision(
                self._change, trees[record.key], Revision.Action.DELETED, record.title, self._note, place
            )

    def _revise_diminished(self, store: Store) -> None:
        """Add a revision, under the new model, for each record that has lost something."""
        self._change.model_version = store.model.version
        for batch in batched(sorted(self._diminished), _RECORDS_PER_BATCH):
            records = store.objects(Record).in_bulk(batch)
            trees = read_trees(store, list(records))
            revisions = (
                build_revision(self._change, tree, Revision.Action.EDITED, records[key].title, self._note)
                for key, tree in trees.items()
            )
            self.revised += save_revisions(store, revisions)

    @property
    def _note(self) -> str:
        return f"Version {self._evolution.after.version} of the model"

    def _restore_reader_problems(self, store: Store) -> None:
        """Store again the problems that only a reader can find, unless what they are about has been dropped."""
        for batch in batched(self._reader_problems):
            entries = store.objects(OutlineEntry).in_bulk([problem.record_id or problem.row for problem in batch])
            kept = [problem for problem in batch if not problem.row or (problem.record_id or problem.row) in entries]
            for problem in kept:
                problem.element = self._evolution.forward.element(problem.element)
                if not problem.record_id or entries[problem.record_id].table:  # It lies in the frame now.
                    problem.record_id = None
            store.objects(Problem).bulk_create(kept)

    def _writer(self, store: Store, buffer: RowBuffer, document: Document) -> RecordWriter:
        writer = RecordWriter(store, self._change, buffer, document, document.name, self._dtds[document])
        writer.origins = self._origins
        return writer

    def _write_scratch(self, batches: Iterable[list[Part] | list[ConvertedRecord]]) -> None:
        """Append the batches of one document, and a None to end them."""
        for batch in batches:
            pickle.dump(batch, self._scratch)
        pickle.dump(None, self._scratch)

    def _read_scratch(self) -> Iterator[Any]:
        """Yield the batches of the next document."""
        while (batch := pickle.load(self._scratch)) is not None:
            yield batch
