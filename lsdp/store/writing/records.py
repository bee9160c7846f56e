"""Stores one record: its rows, its place in the lists, its IDs, links and problems."""

from collections.abc import Mapping
from itertools import islice

from customisation.paths import Route, ValuePath
from generator.dtd.declarations import Dtd, ElementType, Syntax
from generator.tables import IDENTIFIER_LENGTH
from lsdp.entries.paths import LONGEST, first_value, values
from lsdp.markup.tree import Element
from lsdp.store.database import Change, Store
from lsdp.store.engines.base import Row
from lsdp.store.indexes.derived import write_derived
from lsdp.store.indexes.words import Fields, Indexer
from lsdp.store.models import Document, Record, Spelling
from lsdp.store.rows.buffer import RowBuffer
from lsdp.store.rows.from_trees import RowPosition, RowWriter
from lsdp.store.validation.content import Checker, SgmlExceptions
from lsdp.store.validation.findings import Findings
from lsdp.store.writing.conflicts import identifiers
from lsdp.store.writing.fast_path import FastPathWriter
from lsdp.text.collation import collation_of
from lsdp.text.folding import composed, fold

_COLUMNS = (
    "key", "document_id", "element", "identifier", "headword", "gloss", "forms", "file", "change",
    "folded", "sort_key", "rhyme_key",
)  # fmt: skip
_MOST_SPELLINGS = 30


class HeadwordIndexer:
    """Puts records in the alphabetical list, and in the indexes for searching."""

    def __init__(self, store: Store, buffer: RowBuffer) -> None:
        self._model = model = store.model
        self.indexer = Indexer(model.dtd, store.engine, buffer)
        self._has_ids = any(element.id_attribute for element in model.dtd.elements.values())
        self._collation = collation_of(model.customisation.station)
        self._rows = buffer.rows_of(Record, *_COLUMNS)
        self._spellings = buffer.rows_of(Spelling, "record_id", "text", "folded", "is_first")
        self._drafts, self._fields = buffer.drafts(Record._meta.db_table, self._list), Fields(model.dtd)

    def add(self, record: Element, document: int, file: str, change: int) -> None:
        found = self._fields.of(record)
        self.add_known(record, found, self._fields.met_markup, document, file, change)

    def add_known(
        self, record: Element, found: list[str], has_markup: bool, document: int, file: str, change: int
    ) -> None:
        """For a record whose `Fields` have been gathered."""
        dtd, settings = self._model.dtd, self._model.customisation.element(record.name)
        identifier = next((value for _, value in identifiers(record, dtd)), "") if self._has_ids else ""
        spellings = [each[2][:LONGEST] for each in islice(values(settings.headword, record, dtd), _MOST_SPELLINGS)]
        headword, gloss = spellings[0] if spellings else "", first_value(settings.gloss, record, dtd)
        if headword == identifier and _is_only_id(settings.headword, dtd.elements[record.name]):
            headword = ""
        forms = self.indexer.add(record, document, found, has_markup=has_markup)
        row = (record.key, document, record.name, identifier, headword, gloss, forms, file, change)
        self._drafts.append((row, headword or identifier, spellings))

    def _list(self, row: Row, title: str, spellings: list[str]) -> None:
        for at, text in enumerate(dict.fromkeys(map(composed, spellings or filter(None, [title[:LONGEST]])))):
            self._spellings.append((row[0], text, fold(text)[:IDENTIFIER_LENGTH], not at))
        keys = (fold(title)[:IDENTIFIER_LENGTH], self._collation.key(title), self._collation.rhyme_key(title))
        self._rows.append(row + keys)


def _is_only_id(path: ValuePath | None, declared: ElementType) -> bool:
    return bool(path and declared.id_attribute and path.routes == (Route((), declared.id_attribute.name),))


class RecordWriter:
    """Writes into one document. `dtd` is the station's, with the entities of the file that the records come from.

    With no file, or without `is_laid_out`, they are trees as the store gives them out, in which the usual layout is
    left unsaid.
    """

    def __init__(
        self,
        store: Store,
        change: Change,
        buffer: RowBuffer,
        document: Document,
        file: str | None,
        dtd: Dtd,
        *,
        is_laid_out: bool = True,
    ) -> None:
        model = store.model
        # In SGML the white space between elements is not data, and never reaches the store.
        indent = document.indent if file and is_laid_out and document.syntax == Syntax.XML else None
        file = file or document.name
        self.row_writer = RowWriter(model, buffer, change, file, indent)
        self.findings = Findings(buffer, dtd, document.pk)
        self.checker = Checker(dtd, model.customisation, self.findings)
        self.headword_indexer = HeadwordIndexer(store, buffer)
        self._express = FastPathWriter(model.dtd, change, buffer, self.row_writer, self.checker, self.findings)
        # For a record that is only stored anew, and not changed: the file that it came from, and its last change.
        self.origins: Mapping[int, tuple[str, int]] = {}
        self._rules, self._buffer = change.rules, buffer
        self._origin = (document.pk, "" if file == document.name else file, change.number)

    def write(self, record: Element, slot: RowPosition, depth: int, around: SgmlExceptions) -> None:
        """The record's key must be set."""
        self.findings.record = record.key
        if self._rules:
            self._rules.complete(record)
        found = self._express.write(record, slot, depth, around)
        if self._rules:
            self.findings.faults(self._rules.faults(record))
            write_derived(self._buffer, record.key, self._rules.derived(record))
        self.findings.record = None
        has_markup, document = self._express.fields.met_markup, self._origin[0]
        self.headword_indexer.add_known(
            record, found, has_markup, document, *self.origins.get(record.key, self._origin[1:])
        )
