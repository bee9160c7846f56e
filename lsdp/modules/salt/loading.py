"""Loads SaltXML, CoNLL-U and plain text. Corpora and documents are known by their ids."""

from collections import Counter
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from itertools import count, groupby
from pathlib import PurePath
from typing import NamedTuple

from django.utils.translation import gettext as _

from customisation.errors import Place, Refusal
from lsdp.files.decoding import decode, peek_text
from lsdp.files.inputs import InputFile, skipped_files_notices
from lsdp.markup.documents import root_name
from lsdp.markup.tree import Element, collector_paused
from lsdp.modules.fixed import quoted_table
from lsdp.modules.salt.conllu_reading import COLUMN_COUNT, read_conllu
from lsdp.modules.salt.elements import CORPUS, DOCUMENT, parent_id
from lsdp.modules.salt.plain_text import read_plain_text
from lsdp.modules.salt.rules import set_token_forms
from lsdp.modules.salt.saltxml_reading import read_saltxml
from lsdp.registry.types import LoadOptions, LoadReport
from lsdp.store.database import Change, Store
from lsdp.store.models import Record
from lsdp.store.progress import Progress
from lsdp.store.rows.to_trees import read_record
from lsdp.store.writing.appending import Appender
from lsdp.store.writing.changes import Action, RecordChanges
from lsdp.store.writing.conflicts import Conflict, OnConflict
from lsdp.store.writing.loading import Loaded
from lsdp.transfer.loading import finish_load

SALT = "salt"
CONLLU = "conllu"
TEXT = "text"
_FORMAT_BY_SUFFIX = {".salt": SALT, ".conllu": CONLLU, ".conll": CONLLU, ".txt": TEXT, ".text": TEXT}
_SALTXML_ROOTS = ("xmi:XMI", "saltCommon:SaltProject", "sDocumentStructure:SDocumentGraph")


def detect_format(file: InputFile) -> str | None:
    """The format of a file by its content, or else by its suffix. None if it is none of the three."""
    if root_name(file) in _SALTXML_ROOTS:
        return SALT
    for line in peek_text(file).split("\n"):
        if line.startswith("1\t") and line.count("\t") == COLUMN_COUNT - 1:
            return CONLLU
    return _FORMAT_BY_SUFFIX.get(file.suffix)


def load(
    store: Store, change: Change, files: Sequence[InputFile], options: LoadOptions, progress: Progress
) -> LoadReport:
    """Load files of any of the three formats."""
    notices: list[str] = []
    loader = _Loader(store, change, options.on_conflict)
    progress.begin(_("Loading the corpus"))
    loaded = []
    with collector_paused():
        for file, pairs in groupby(_read_records(store, files, options, notices), key=lambda pair: pair[0]):
            records = (record for _file, record in pairs)
            loaded.append(loader.load_file(file, records, progress))
    if not loaded:
        raise Refusal(_("There is no SaltXML, CoNLL-U or text file among these. Check the files, or the format."))
    return finish_load(store, change, loaded, notices, options, progress)


def _read_records(
    store: Store, files: Sequence[InputFile], options: LoadOptions, notices: list[str]
) -> Iterator[tuple[str, Element]]:
    """Each corpus and document, with the name of its file."""
    formats = {file: _format_of(file, options) for file in files}
    taken = _files_to_read(files, formats, options)
    notices.extend(skipped_files_notices([file.name for file in files if file not in taken]))
    yield from read_saltxml([file for file in taken if formats[file] == SALT], options.encoding, notices)

    language = store.model.customisation.station.language or ""
    for file in taken:
        if formats[file] == SALT:
            continue
        text = decode(file, options.encoding)
        if text.notice:
            notices.append(text.notice)
        records = read_conllu(text) if formats[file] == CONLLU else read_plain_text(text, language)
        for record in records:
            yield file.name, record


def _format_of(file: InputFile, options: LoadOptions) -> str | None:
    """What came in a folder must show itself to be of the format."""
    if options.format and not file.is_member:
        return options.format
    return detect_format(file)


def _files_to_read(
    files: Sequence[InputFile], formats: dict[InputFile, str | None], options: LoadOptions
) -> list[InputFile]:
    """Text beside a corpus, or in a folder above it, is its licence or its notes, and is left out."""
    wanted = {options.format} if options.format else {SALT, CONLLU, TEXT}
    corpus_folders: set[PurePath] = set()
    for file in files:
        if file.is_member and formats[file] in wanted and formats[file] != TEXT:
            folder = _folder_of(file)
            corpus_folders.update([folder, *folder.parents])

    def is_note(file: InputFile) -> bool:
        return file.is_member and formats[file] == TEXT and _folder_of(file) in corpus_folders

    return [file for file in files if formats[file] in wanted and not is_note(file)]


def _folder_of(file: InputFile) -> PurePath:
    return file.folder or PurePath(file.name).parent


class _Identity(NamedTuple):
    """What a corpus or a document is known by."""

    element: str
    id: str


class _Outcome(Enum):
    """What a load did with a record."""

    ADDED = auto()
    REPLACED = auto()
    SKIPPED = auto()
    # A corpus that the station has already, and that the file only adds to.
    SHARED = auto()


class _Loader:
    """Writes the records of one load, and settles their conflicts with the station's."""

    def __init__(self, store: Store, change: Change, on_conflict: OnConflict) -> None:
        self._store = store
        self._change = change
        self._on_conflict = on_conflict
        # The keys of the records that the station had before.
        self._stored: dict[_Identity, int] = {}
        for element in (CORPUS, DOCUMENT):
            for identifier, key in store.select(f"SELECT id, id_row FROM {quoted_table(store, element)}"):
                self._stored[_Identity(element, identifier)] = key
        self._seen: set[_Identity] = set()

    def load_file(self, file: str, records: Iterator[Element], progress: Progress) -> Loaded:
        appender = Appender(self._store, self._change, file)
        outcomes: Counter[_Outcome] = Counter()
        corpus = None
        for record in records:
            identity = _Identity(record.name, record.attributes["id"])
            if identity not in self._seen:
                outcome = self._write(record, self._stored.get(identity), appender, file)
                outcomes[outcome] += 1
                self._seen.add(identity)
            elif record.name == DOCUMENT:
                message = _("Another file of this load is also %(id)s. Rename one.")
                raise Refusal(message % {"id": identity.id}, Place(file))
            if record.name == CORPUS:
                corpus = record
            progress.advance()

        added = outcomes[_Outcome.ADDED]
        replaced = outcomes[_Outcome.REPLACED]
        skipped = outcomes[_Outcome.SKIPPED]
        removed = self._remove_surplus(corpus, file) if corpus and (replaced or skipped) else 0
        return Loaded(file, appender.document.name, added, replaced, skipped, is_merged=True, removed=removed)

    def _write(self, record: Element, key: int | None, appender: Appender, file: str) -> _Outcome:
        """`key` is that of the stored record with the same id, if there is one."""
        if key is not None and self._on_conflict is OnConflict.KEEP and record.name == DOCUMENT:
            self._give_free_id(record)
            key = None
        if key is None:
            appender.add([record])
            return _Outcome.ADDED
        if record.name == CORPUS and not (record.children and self._on_conflict is OnConflict.REPLACE):
            return _Outcome.SHARED
        if self._on_conflict is OnConflict.FAIL:
            message = _("The station already has the document %(id)s.")
            raise Conflict(message % {"id": record.attributes["id"]}, Place(file, record.line))
        if self._on_conflict is OnConflict.SKIP or set_token_forms(record) == read_record(self._store, key):
            return _Outcome.SKIPPED
        stored = self._store.objects(Record).get(key=key)
        RecordChanges(self._store, self._change).rewrite(stored, record, Action.LOADED, file)
        return _Outcome.REPLACED

    def _give_free_id(self, document: Element) -> None:
        for number in count(2):
            identity = _Identity(DOCUMENT, f"{document.attributes['id']}-{number}")
            if identity not in self._stored and identity not in self._seen:
                self._seen.add(identity)
                document.set("id", identity.id)
                return

    def _remove_surplus(self, corpus: Element, file: str) -> int:
        """Delete the documents that a file was once cut into, and that it no longer fills. Returns their number."""
        # A corpus that has a line was read from SaltXML, and not made for the parts of a file.
        if self._on_conflict is not OnConflict.REPLACE or corpus.line:
            return 0
        keys = set()
        for identity in self._stored.keys() - self._seen:
            if identity.element == DOCUMENT and parent_id(identity.id) == corpus.attributes["id"]:
                keys.add(self._stored[identity])
        surplus = [record for record in self._store.objects(Record).filter(file=file) if record.key in keys]
        for record in surplus:
            RecordChanges(self._store, self._change).delete(record, f"No longer in {file}")
        return len(surplus)
