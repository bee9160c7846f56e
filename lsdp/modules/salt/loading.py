"""Loads SaltXML, CoNLL-U and plain text. Corpora and documents are known by their ids."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count, groupby
from pathlib import PurePath

from customisation.errors import Place, Refusal
from lsdp.files.decoding import decode, glimpse
from lsdp.files.inputs import InputFile, passed_over
from lsdp.markup.documents import root_name
from lsdp.markup.tree import Element, collector_paused
from lsdp.modules.fixed import table
from lsdp.modules.salt.conllu_reading import read_conllu
from lsdp.modules.salt.elements import CORPUS, DOCUMENT, parent_of
from lsdp.modules.salt.plain_text import read_plain_text
from lsdp.modules.salt.rules import with_forms
from lsdp.modules.salt.saltxml_reading import read_saltxml
from lsdp.registry.types import LoadOptions, LoadReport
from lsdp.store.database import Change, Store
from lsdp.store.models import Record
from lsdp.store.progress import Progress
from lsdp.store.rows.to_trees import read_record
from lsdp.store.writing.appending import Appender
from lsdp.store.writing.changes import Action, Changes
from lsdp.store.writing.conflicts import Conflict, OnConflict
from lsdp.store.writing.loading import Loaded
from lsdp.transfer.loading import report_on

SALT, CONLLU, TEXT = "salt", "conllu", "text"
_BY_SUFFIX = {".salt": SALT, ".conllu": CONLLU, ".conll": CONLLU, ".txt": TEXT, ".text": TEXT}


def kind_of(file: InputFile) -> str | None:
    if root_name(file) in ("xmi:XMI", "saltCommon:SaltProject", "sDocumentStructure:SDocumentGraph"):
        return SALT
    is_table = any(each.startswith("1\t") and each.count("\t") == 9 for each in glimpse(file).split("\n"))
    return CONLLU if is_table else _BY_SUFFIX.get(file.suffix)


def load(
    store: Store, change: Change, files: Sequence[InputFile], options: LoadOptions, progress: Progress
) -> LoadReport:
    notices, filing = list[str](), _Filing(store, change, options.on_conflict)
    progress.begin("Loading the corpus")
    with collector_paused():
        found = groupby(_records(store, files, options, notices), key=lambda each: each[0])
        loaded = [filing.file(name, (record for _, record in own), progress) for name, own in found]
    if not loaded:
        raise Refusal("There is no SaltXML, CoNLL-U or text file among these. Check the files, or the format.")
    return report_on(store, change, loaded, notices, options, progress)


def _records(
    store: Store, files: Sequence[InputFile], options: LoadOptions, notices: list[str]
) -> Iterator[tuple[str, Element]]:
    """What came in a folder must show itself to be of the format. Text beside a corpus is its licence or its notes."""
    kinds = {each: kind_of(each) if each.is_member else options.format or kind_of(each) for each in files}
    wanted = {options.format} if options.format else {SALT, CONLLU, TEXT}
    corpora = [_folder(each) for each in files if each.is_member and kinds[each] in wanted - {TEXT}]
    around = {it for each in corpora for it in (each, *each.parents)}
    notes = {each for each in files if each.is_member and kinds[each] == TEXT and _folder(each) in around}
    taken = [each for each in files if kinds[each] in wanted and each not in notes]
    notices += passed_over([each.name for each in files if each not in taken])
    yield from read_saltxml([each for each in taken if kinds[each] == SALT], options.encoding, notices)
    for file in (each for each in taken if kinds[each] != SALT):
        notices += filter(None, [(text := decode(file, options.encoding)).notice])
        language = store.model.customisation.station.language or ""
        records = read_conllu(text) if kinds[file] == CONLLU else read_plain_text(text, language)
        yield from ((file.name, each) for each in records)


def _folder(file: InputFile) -> PurePath:
    return file.folder or PurePath(file.name).parent


class _Filing:
    def __init__(self, store: Store, change: Change, on_conflict: OnConflict) -> None:
        self._store, self._change, self._on_conflict = store, change, on_conflict
        rows = ((kind, store.select(f"SELECT id, id_row FROM {table(store, kind)}")) for kind in (CORPUS, DOCUMENT))
        self._held: dict[tuple[str, str], int] = {(kind, name): key for kind, own in rows for name, key in own}
        self._met = set[tuple[str, str]]()

    def file(self, name: str, records: Iterator[Element], progress: Progress) -> Loaded:
        appender, done, corpus = Appender(self._store, self._change, name), Counter[str](), None
        for record in records:
            identity = (record.name, record.attributes["id"])
            if identity in self._met and record.name == DOCUMENT:
                raise Refusal(f"Another file of this load is also {identity[1]}. Rename one.", Place(name))
            if identity not in self._met:
                done[self._take(record, self._held.get(identity), appender, name)] += 1
            self._met.add(identity)
            corpus = record if record.name == CORPUS else corpus
            progress.advance()
        removed = self._remove_surplus(corpus, name) if corpus and done["replaced"] + done["skipped"] else 0
        return Loaded(
            name,
            appender.document.name,
            done["added"],
            done["replaced"],
            done["skipped"],
            is_merged=True,
            removed=removed,
        )

    def _take(self, record: Element, key: int | None, appender: Appender, file: str) -> str:
        if key is not None and self._on_conflict is OnConflict.KEEP and record.name == DOCUMENT:
            names, key = ((DOCUMENT, f"{record.attributes['id']}-{each}") for each in count(2)), None
            self._met.add(free := next(each for each in names if each not in self._held and each not in self._met))
            record.set("id", free[1])
        if key is None:
            appender.add([record])
            return "added"
        if record.name == CORPUS and not (record.children and self._on_conflict is OnConflict.REPLACE):
            return "shared"
        if self._on_conflict is OnConflict.FAIL:
            raise Conflict(f"The station already has the document {record.attributes['id']}.", Place(file, record.line))
        if self._on_conflict is OnConflict.SKIP or with_forms(record) == read_record(self._store, key):
            return "skipped"
        Changes(self._store, self._change).rewrite(
            self._store.objects(Record).get(key=key), record, Action.LOADED, file
        )
        return "replaced"

    def _remove_surplus(self, corpus: Element, file: str) -> int:
        """The parts that a file was once cut into, and that it no longer fills."""
        if self._on_conflict is not OnConflict.REPLACE or corpus.line:
            return 0
        unmet = (it for it in self._held.keys() - self._met if it[0] == DOCUMENT)
        keys = {self._held[it] for it in unmet if parent_of(Element("", {"id": it[1]})) == corpus.attributes["id"]}
        surplus = [each for each in self._store.objects(Record).filter(file=file) if each.key in keys]
        for each in surplus:
            Changes(self._store, self._change).delete(each, f"No longer in {file}")
        return len(surplus)
