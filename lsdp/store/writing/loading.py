"""Loads documents into a station, inside a change that the caller commits or abandons."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath

from customisation import problem_messages
from customisation.errors import Place, Refusal
from generator.dtd.declarations import Dtd, EntityKind, Syntax
from generator.model import Model
from lsdp.markup.alignment import adopt_keys
from lsdp.markup.documents import Source
from lsdp.markup.expansion import keep_declared
from lsdp.markup.tree import Element
from lsdp.markup.xml.writer import XmlWriter
from lsdp.store.access import NotAllowed
from lsdp.store.database import Change, Store
from lsdp.store.history import revisions as history
from lsdp.store.models import Document, Record, Revision
from lsdp.store.reading.entities import document_dtd
from lsdp.store.rows import forking as relay
from lsdp.store.rows.buffer import RowBuffer
from lsdp.store.rows.to_trees import read_record
from lsdp.store.validation.codes import Code
from lsdp.store.validation.content import SgmlExceptions
from lsdp.store.validation.findings import comparable
from lsdp.store.writing.conflicts import Conflict, Conflicts, OnConflict, identifiers
from lsdp.store.writing.frames import FrameWriter
from lsdp.store.writing.placing import position_of
from lsdp.store.writing.records import RecordWriter
from lsdp.store.writing.removal import delete_records, empty_document
from lsdp.store.writing.retired_ids import retire

# A document of so many characters is worth a second process.
LONG = 1_000_000


@dataclass(frozen=True)
class Loaded:
    file: str
    # None if the file brought no new record, so that it was not kept as a document of its own.
    document: str | None
    added: int
    replaced: int
    skipped: int
    # A sheet makes no document of its own, and its records are updated or unchanged.
    is_sheet: bool = False
    # Whether its records joined a document that was there, and how many it then put out.
    is_merged: bool = False
    removed: int = 0


def load_document(
    store: Store, change: Change, source: Source, on_conflict: OnConflict, advance: Callable[[int], None]
) -> Loaded:
    return _Load(store, change, source, on_conflict).run(advance)


def new_document(
    store: Store, change: Change, file: str, syntax: Syntax, doctype: str | None, **details: str | None
) -> Document:
    taken = {name.casefold() for name in Document.all.using(store.connection.alias).values_list("name", flat=True)}
    path = PurePosixPath(file)
    name, number = path.name, 1
    while name.casefold() in taken:
        number += 1
        name = f"{path.stem}-{number}{path.suffix}"
    return store.objects(Document).create(
        name=name,
        syntax=syntax,
        prolog_checksum=prolog_checksum(syntax, doctype),
        change=change.number,
        loaded_by=change.by.name,
        **details,
    )


def prolog_checksum(syntax: str, doctype: str | None) -> str:
    return hashlib.sha256(f"{syntax} {doctype}".encode()).hexdigest()


def _is_written_alike(given: Element, stored: Element, dtd: Dtd, indent: str | None, depth: int) -> bool:
    """The one has its layout in it, and the other leaves the usual layout unsaid."""
    try:
        return XmlWriter(dtd, None).markup(given) == XmlWriter(dtd, indent).markup(stored, depth)
    except Refusal:  # SGML allows characters that XML does not.
        return False


class _Load:
    def __init__(self, store: Store, change: Change, source: Source, on_conflict: OnConflict) -> None:
        self._store, self._change, self._source, self._on_conflict = store, change, source, on_conflict
        self._buffer = RowBuffer(store)
        self._twin = store.objects(Document).filter(checksum=source.checksum).first()
        self._document = self._new_document()
        self._conflicts = Conflicts(store, source.name, self._document.pk)
        self._writers: dict[int, tuple[Document, RecordWriter]] = {}
        self._replaced: set[int] = set()
        self._skipped = 0

    def run(self, advance: Callable[[int], None]) -> Loaded:
        source, (_, writer) = self._source, self._writer(self._document.pk)
        needs_station = self._twin or (self._conflicts.can_arise and self._on_conflict is not OnConflict.KEEP)
        needs_station = bool(needs_station or self._change.rules)
        # What is learnt of included files would stay in the other process.
        includes = any(each.kind is EntityKind.EXTERNAL for each in source.dtd.entities.values())
        read = partial(self._read, self._store.model, writer)
        if relay.IS_POSSIBLE and source.length >= LONG and not (needs_station or includes):
            root, records, self._change.next_key = relay.write_from_child(self._buffer, read, advance)
        else:
            root, records, _ = read(advance)
        if self._twin and self._on_conflict is OnConflict.FAIL:
            raise Conflict(f"This file is already loaded, as {self._twin.name}.", Place(source.name, 1))
        if root:
            self._check_prolog(root, writer)
        self._buffer.finish()
        name: str | None = self._document.name
        is_repeat = self._twin and self._on_conflict is not OnConflict.KEEP
        if not records and (self._replaced or self._skipped or is_repeat):
            empty_document(self._store, self._buffer, self._document)
            self._document.delete()
            self._buffer.finish()
            name = None
        if name and (permissions := self._change.permissions):
            message = f"The role “{permissions.role}” may update records from a file, but not add a document."
            raise NotAllowed(
                f"{message} Replace records by their IDs; or, if they have none, load a spreadsheet.",
                Place(source.name),
            )
        return Loaded(source.name, name, records, len(self._replaced), self._skipped)

    def _read(
        self, model: Model, writer: RecordWriter, advance: Callable[[int], None]
    ) -> tuple[Element | None, int, int]:
        """Returns the root, the number of records added, and the next key."""
        frames = FrameWriter(model, self._change, self._buffer, writer, self._admit)
        frames.write(self._source.parts(model.root, model.records, advance))
        return frames.root, frames.records, self._change.next_key

    def _new_document(self) -> Document:
        source, prolog = self._source, self._source.prolog
        indent = prolog.indent if source.syntax is Syntax.XML else prolog.indent or ""
        details = {"indent": indent, "standalone": prolog.standalone, "checksum": source.checksum}
        doctype = prolog.doctype.text if prolog.doctype else None
        return new_document(self._store, self._change, source.name, source.syntax, doctype, **details)

    def _writer(self, key: int) -> tuple[Document, RecordWriter]:
        if key not in self._writers:
            document, source = self._store.objects(Document).get(pk=key), self._source
            writer = RecordWriter(
                self._store,
                self._change,
                self._buffer,
                document,
                source.name,
                source.dtd,
                is_laid_out=source.is_laid_out,
            )
            self._writers[key] = (document, writer)
        return self._writers[key]

    def _admit(self, record: Element) -> bool:
        is_new = self._is_new(record)
        if is_new and self._change.rules:
            self._change.rules.admit(None, record)
        return is_new

    def _is_new(self, record: Element) -> bool:
        if self._on_conflict is OnConflict.KEEP:
            return True
        if self._on_conflict is OnConflict.FAIL:
            self._conflicts.refuse_any(record)
            return not self._twin
        stored = self._conflicts.twin(record)
        if stored and self._on_conflict is OnConflict.REPLACE:
            if stored.key in self._replaced:
                return True
            self._replace(stored, record)
        elif stored or (self._twin and not any(identifiers(record, self._source.dtd))):
            self._skipped += 1
        else:
            return True
        return False

    def _replace(self, stored: Record, record: Element) -> None:
        """The new record takes the key and the place of the old. If they are the same, the old is left alone."""
        store = self._store
        spot, depth = position_of(store, stored.key, stored.element)
        document, writer = self._writer(stored.document_id)
        if document.prolog_checksum != self._document.prolog_checksum:
            keep_declared(record, document_dtd(store, document.pk))
        self._replaced.add(stored.key)
        earlier = read_record(store, stored.key)
        if _is_written_alike(record, earlier, store.model.dtd, writer.row_writer.indent, depth):
            return
        history.keep_originals(store, [stored])
        adopt_keys(record, earlier)
        self._change.allow(earlier, record)
        self._retire_lost_ids(earlier, record)
        delete_records(store, self._buffer, [stored.key])
        writer.write(record, spot.slot, depth, SgmlExceptions(store.model.dtd.included))
        revision = history.revision(self._change, record, Revision.Action.LOADED, stored.title, self._source.name)
        revision.save(using=store.connection.alias)

    def _retire_lost_ids(self, earlier: Element, record: Element) -> None:
        dtd = self._store.model.dtd
        lost = {comparable(written, dtd): element.key for element, written in identifiers(earlier, dtd)}
        for _, written in identifiers(record, dtd):
            lost.pop(comparable(written, dtd), None)
        retire(self._store, self._change.number, lost)

    def _check_prolog(self, root: Element, writer: RecordWriter) -> None:
        prolog, dtd = self._source.prolog, self._source.dtd
        fold = str.upper if self._source.syntax is Syntax.SGML else str
        if prolog.doctype and fold(prolog.doctype.name) != fold(root.name):
            message = problem_messages.ROOT_MISMATCH(doctype=prolog.doctype.name, element=root.name)
            writer.findings.problem(Code.ROOT_MISMATCH, message, root)
        is_outside = prolog.doctype and prolog.doctype.external and not prolog.doctype.subset
        is_spaced = (
            prolog.indent is not None and root.name in dtd.elements and dtd.elements[root.name].holds_only_elements
        )
        if prolog.standalone == "yes" and is_spaced and (is_outside or not prolog.doctype):
            message = problem_messages.NOT_STANDALONE()
            writer.findings.problem(Code.NOT_STANDALONE, message, root, (1, 1))
