"""Stores one record: its rows, its place in the lists, its IDs, links and problems."""

from collections.abc import Mapping
from itertools import islice

from customisation.paths import Route, ValuePath
from generator.dtd.declarations import Dtd, ElementType, Syntax
from generator.tables import IDENTIFIER_LENGTH
from lsdp.entries.paths import MAX_VALUE_LENGTH, first_value, path_values
from lsdp.markup.tree import Element
from lsdp.store.database import Change, Store
from lsdp.store.engines.base import Row
from lsdp.store.indexes.derived import write_derived
from lsdp.store.indexes.words import Indexer, SearchableValues
from lsdp.store.models import Document, Record, Spelling
from lsdp.store.rows.buffer import RowBuffer
from lsdp.store.rows.from_trees import RowPosition, RowWriter
from lsdp.store.validation.content import Checker, SgmlExceptions
from lsdp.store.validation.findings import Findings
from lsdp.store.writing.conflicts import identifiers
from lsdp.store.writing.fast_path import FastPathWriter
from lsdp.text.collation import collation_of
from lsdp.text.folding import fold, to_nfc

_RECORD_COLUMNS = (
    "key", "document_id", "element", "identifier", "headword", "gloss", "forms", "file", "change",
    "folded", "sort_key", "rhyme_key",
)  # fmt: skip
_MAX_SPELLINGS = 30


class HeadwordIndexer:
    """Puts records in the alphabetical list, and in the indexes for searching."""

    def __init__(self, store: Store, buffer: RowBuffer) -> None:
        model = store.model
        self._model = model
        self.indexer = Indexer(model.dtd, store.engine, buffer)
        self._has_ids = any(element.id_attribute for element in model.dtd.elements.values())
        self._collation = collation_of(model.customisation.station)
        self._rows = buffer.rows_of(Record, *_RECORD_COLUMNS)
        self._spellings = buffer.rows_of(Spelling, "record_id", "text", "folded", "is_first")
        self._deferred = buffer.deferred(Record._meta.db_table, self._add_rows)
        self._fields = SearchableValues(model.dtd)

    def add(self, record: Element, document: int, file: str, change: int) -> None:
        """List and index a record. `file` and `change` are stored as the `Record`'s fields of those names."""
        found = self._fields.of(record)
        self.add_known(record, found, self._fields.met_markup, document, file, change)

    def add_known(
        self, record: Element, found: list[str], has_markup: bool, document: int, file: str, change: int
    ) -> None:
        """As `add`, for a record whose `SearchableValues` have already been gathered."""
        dtd = self._model.dtd
        settings = self._model.customisation.element(record.name)
        identifier = ""
        if self._has_ids:
            identifier = next((value for _element, value in identifiers(record, dtd)), "")
        headword_values = islice(path_values(settings.headword, record, dtd), _MAX_SPELLINGS)
        spellings = [text[:MAX_VALUE_LENGTH] for _element, _attribute, text in headword_values]
        headword = spellings[0] if spellings else ""
        gloss = first_value(settings.gloss, record, dtd)
        if headword == identifier and _is_only_id(settings.headword, dtd.elements[record.name]):
            headword = ""
        forms = self.indexer.add(record, document, found, has_markup=has_markup)
        row = (record.key, document, record.name, identifier, headword, gloss, forms, file, change)
        self._deferred.append((row, headword or identifier, spellings))

    def _add_rows(self, row: Row, title: str, spellings: list[str]) -> None:
        """Add a record's spellings, and its row with the sort keys. They are costly, so this is deferred."""
        key = row[0]
        if not spellings and title:
            spellings = [title[:MAX_VALUE_LENGTH]]
        for index, text in enumerate(dict.fromkeys(map(to_nfc, spellings))):
            self._spellings.append((key, text, fold(text)[:IDENTIFIER_LENGTH], index == 0))
        sort_keys = (fold(title)[:IDENTIFIER_LENGTH], self._collation.key(title), self._collation.rhyme_key(title))
        self._rows.append(row + sort_keys)


def _is_only_id(path: ValuePath | None, declared: ElementType) -> bool:
    """Return whether a headword's path leads only to the element's own ID."""
    if not path or not declared.id_attribute:
        return False
    return path.routes == (Route((), declared.id_attribute.name),)


class RecordWriter:
    """Stores, checks and indexes the records of one document. Loads and saves both write through it.

    `dtd` is the station's, with the entities of the file that the records come from. With no file, or without
    `is_laid_out`, they are trees as the store gives them out, in which the usual layout is left unsaid.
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
        self._fast_path = FastPathWriter(model.dtd, change, buffer, self.row_writer, self.checker, self.findings)
        # For a record that is only stored anew, and not changed: the file that it came from, and its last change.
        self.origins: Mapping[int, tuple[str, int]] = {}
        self._rules = change.rules
        self._buffer = buffer
        self._document_key = document.pk
        self._default_origin = ("" if file == document.name else file, change.number)

    def write(self, record: Element, row_position: RowPosition, depth: int, around: SgmlExceptions) -> None:
        """Add to the buffer all the rows of a record, whose key must be set.

        `around` are the SGML inclusions and exclusions that are in force where it stands.
        """
        self.findings.record = record.key
        if self._rules:
            self._rules.complete(record)
        found = self._fast_path.write(record, row_position, depth, around)
        if self._rules:
            self.findings.add_rule_problems(self._rules.find_problems(record))
            write_derived(self._buffer, record.key, self._rules.derived(record))
        self.findings.record = None
        has_markup = self._fast_path.fields.met_markup
        file, change_number = self.origins.get(record.key, self._default_origin)
        self.headword_indexer.add_known(record, found, has_markup, self._document_key, file, change_number)
