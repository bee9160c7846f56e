"""Where a load is stored: `load_document` writes one file into a station, inside a change that the caller commits.

The file's parts stream through `FrameWriter`, which hands each record to `RecordWriter`. Their rows gather in a
`RowBuffer`, and are inserted in bulk. Single records are saved by `changes`.
"""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath

from django.utils.translation import gettext as _

from customisation import problem_messages
from customisation.errors import Place, Refusal
from generator.dtd.declarations import Dtd, EntityKind, Syntax
from generator.model import Model
from lsdp.markup.alignment import adopt_keys
from lsdp.markup.documents import Source
from lsdp.markup.expansion import expand_foreign_entities
from lsdp.markup.tree import Element
from lsdp.markup.xml.writer import XmlWriter
from lsdp.store.access import NotAllowed
from lsdp.store.database import Change, Store
from lsdp.store.history.revisions import build_revision, save_original_revisions, save_revisions
from lsdp.store.models import Document, Record, Revision
from lsdp.store.reading.entities import document_dtd
from lsdp.store.rows import forking
from lsdp.store.rows.buffer import RowBuffer
from lsdp.store.rows.to_trees import read_record
from lsdp.store.validation.codes import Code
from lsdp.store.validation.content import SgmlExceptions
from lsdp.store.writing.conflicts import Conflict, ConflictFinder, OnConflict, identifiers
from lsdp.store.writing.frames import FrameWriter
from lsdp.store.writing.record_positions import position_of
from lsdp.store.writing.records import RecordWriter
from lsdp.store.writing.removal import delete_records, empty_document
from lsdp.store.writing.retired_ids import ids_in_tree, retire_ids

# A document of so many characters is worth a second process.
LONG = 1_000_000


@dataclass(frozen=True)
class Loaded:
    """What became of one file in a load. The numbers count records."""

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
    """Store a file as a new document. References are left for the caller to check.

    `on_conflict` decides about the records that the station already has. `advance` is told of the progress in reading.
    """
    return _DocumentLoader(store, change, source, on_conflict).run(advance)


def new_document(
    store: Store, change: Change, file: str, syntax: Syntax, doctype: str | None, **details: str | None
) -> Document:
    """Create an empty `Document`, named after the file, with a number if that name is taken.

    `details` are further fields of it.
    """
    taken = {name.casefold() for name in Document.all.using(store.connection.alias).values_list("name", flat=True)}
    path = PurePosixPath(file)
    name = path.name
    number = 1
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
    """Return a checksum that is equal for documents that declare the same entities."""
    return hashlib.sha256(f"{syntax} {doctype}".encode()).hexdigest()


def _is_written_alike(given: Element, stored: Element, dtd: Dtd, indent: str | None, depth: int) -> bool:
    """Return whether two trees give the same XML. `given` holds its layout, and `stored` omits the usual one."""
    try:
        return XmlWriter(dtd, None).markup(given) == XmlWriter(dtd, indent).markup(stored, depth)
    except Refusal:  # SGML allows characters that XML does not.
        return False


class _DocumentLoader:
    """The state of one call of `load_document`."""

    def __init__(self, store: Store, change: Change, source: Source, on_conflict: OnConflict) -> None:
        self._store = store
        self._change = change
        self._source = source
        self._on_conflict = on_conflict
        self._buffer = RowBuffer(store)
        # The document that this very file became when it was loaded before, if it was.
        self._earlier_load = store.objects(Document).filter(checksum=source.checksum).first()
        self._document = self._new_document()
        self._conflicts = ConflictFinder(store, source.name, self._document.pk)
        # By the key of the document. A record that replaces another is written into that one's document.
        self._writers: dict[int, tuple[Document, RecordWriter]] = {}
        self._replaced: set[int] = set()
        self._skipped = 0

    def run(self, advance: Callable[[int], None]) -> Loaded:
        source = self._source
        _document, writer = self._document_and_writer(self._document.pk)
        # The model is read here, since a forked process must not use the database.
        read = partial(self._read, self._store.model, writer)
        if self._should_fork():
            root, added, next_key = forking.write_from_child(self._buffer, read, advance)
            self._change.next_key = next_key
        else:
            root, added, _next_key = read(advance)
        if self._earlier_load and self._on_conflict is OnConflict.FAIL:
            cause = _("This file is already loaded, as %(document)s.") % {"document": self._earlier_load.name}
            raise Conflict(cause, Place(source.name, 1))
        if root:
            self._check_prolog(root, writer)
        self._buffer.finish()

        name: str | None = self._document.name
        is_repeat = self._earlier_load is not None and self._on_conflict is not OnConflict.KEEP
        if not added and (self._replaced or self._skipped or is_repeat):
            self._discard_document()
            name = None
        if name and (permissions := self._change.permissions):
            message = _(
                "The role “%(role)s” may update records from a file, but not add a document. "
                "Replace records by their IDs; or, if they have none, load a spreadsheet."
            )
            raise NotAllowed(message % {"role": permissions.role}, Place(source.name))
        return Loaded(source.name, name, added, len(self._replaced), self._skipped)

    def _should_fork(self) -> bool:
        """Return whether the file is worth reading in a second process, and can be read without the database."""
        if not forking.IS_POSSIBLE or self._source.length < LONG:
            return False
        looks_up_ids = self._conflicts.can_arise and self._on_conflict is not OnConflict.KEEP
        if self._earlier_load or looks_up_ids or self._change.rules:
            return False
        # What is learnt of included files would stay in the other process.
        return not any(entity.kind is EntityKind.EXTERNAL for entity in self._source.dtd.entities.values())

    def _read(
        self, model: Model, writer: RecordWriter, advance: Callable[[int], None]
    ) -> tuple[Element | None, int, int]:
        """Read the file into the buffer. Returns the root, the number of records added, and the next key."""
        frames = FrameWriter(model, self._change, self._buffer, writer, self._admit)
        frames.write(self._source.parts(model.root, model.records, advance))
        return frames.root, frames.records, self._change.next_key

    def _new_document(self) -> Document:
        source = self._source
        prolog = source.prolog
        indent = prolog.indent
        if indent is None and source.syntax is not Syntax.XML:
            indent = ""
        doctype = prolog.doctype.text if prolog.doctype else None
        details = {"indent": indent, "standalone": prolog.standalone, "checksum": source.checksum}
        return new_document(self._store, self._change, source.name, source.syntax, doctype, **details)

    def _discard_document(self) -> None:
        empty_document(self._store, self._buffer, self._document)
        self._document.delete()
        self._buffer.finish()

    def _document_and_writer(self, key: int) -> tuple[Document, RecordWriter]:
        if key not in self._writers:
            source = self._source
            document = self._store.objects(Document).get(pk=key)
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
        """Return whether a record is to be stored in the new document."""
        is_new = self._resolve_conflict(record)
        if is_new and self._change.rules:
            self._change.rules.admit(None, record)
        return is_new

    def _resolve_conflict(self, record: Element) -> bool:
        """Refuse, skip or replace, as `on_conflict` says. Returns whether the record is still to be added."""
        if self._on_conflict is OnConflict.KEEP:
            return True
        if self._on_conflict is OnConflict.FAIL:
            self._conflicts.refuse_any(record)
            return not self._earlier_load
        stored = self._conflicts.stored_counterpart(record)
        if stored and self._on_conflict is OnConflict.REPLACE:
            if stored.key in self._replaced:  # The file itself repeats the ID, so both of its records are kept.
                return True
            self._replace(stored, record)
            return False
        # A record without IDs is known to be there already only if the whole file is.
        if stored or (self._earlier_load and not any(identifiers(record, self._source.dtd))):
            self._skipped += 1
            return False
        return True

    def _replace(self, stored: Record, record: Element) -> None:
        """Give the new record the key and the position of the old. If they are the same, the old is left alone."""
        store = self._store
        position, depth = position_of(store, stored.key, stored.element)
        document, writer = self._document_and_writer(stored.document_id)
        if document.prolog_checksum != self._document.prolog_checksum:
            expand_foreign_entities(record, document_dtd(store, document.pk))
        self._replaced.add(stored.key)
        earlier = read_record(store, stored.key)
        if _is_written_alike(record, earlier, store.model.dtd, writer.row_writer.indent, depth):
            return
        save_original_revisions(store, [stored])
        adopt_keys(record, earlier)
        self._change.allow(earlier, record)
        self._retire_lost_ids(earlier, record)
        delete_records(store, self._buffer, [stored.key])
        writer.write(record, position.row_position, depth, SgmlExceptions(store.model.dtd.included))
        new_revision = build_revision(self._change, record, Revision.Action.LOADED, stored.title, self._source.name)
        save_revisions(store, [new_revision])

    def _retire_lost_ids(self, earlier: Element, record: Element) -> None:
        dtd = self._store.model.dtd
        kept = ids_in_tree(record, dtd)
        lost = {value: row for value, row in ids_in_tree(earlier, dtd).items() if value not in kept}
        retire_ids(self._store, self._change.number, lost)

    def _check_prolog(self, root: Element, writer: RecordWriter) -> None:
        """Note a DOCTYPE that names another root, and a claim to stand alone that is not true."""
        prolog = self._source.prolog
        doctype = prolog.doctype
        fold = str.upper if self._source.syntax is Syntax.SGML else str
        if doctype and fold(doctype.name) != fold(root.name):
            message = problem_messages.ROOT_MISMATCH(doctype=doctype.name, element=root.name)
            writer.findings.problem(Code.ROOT_MISMATCH, message, root)

        declared = self._source.dtd.elements.get(root.name)
        has_ignorable_space = prolog.indent is not None and declared is not None and declared.holds_only_elements
        is_dtd_outside = not doctype or (doctype.external and not doctype.subset)
        if prolog.standalone == "yes" and has_ignorable_space and is_dtd_outside:
            message = problem_messages.NOT_STANDALONE()
            writer.findings.problem(Code.NOT_STANDALONE, message, root, (1, 1))
