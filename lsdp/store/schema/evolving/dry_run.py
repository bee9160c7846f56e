"""Checks the data against a new model without changing anything, to tell what would become of it."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from django.utils.translation import gettext as _

from lsdp.markup.tree import Element
from lsdp.store.access import OPERATOR
from lsdp.store.batching import batched
from lsdp.store.database import Change, Store
from lsdp.store.models import Document, Identifier, Link, Problem
from lsdp.store.progress import Progress
from lsdp.store.rows.buffer import RowBuffer
from lsdp.store.rows.from_trees import RowPosition
from lsdp.store.schema.evolving.affected import AffectedRecords, find_affected_records
from lsdp.store.schema.evolving.documents import DocumentConverter
from lsdp.store.schema.evolving.evolution import Evolution
from lsdp.store.schema.evolving.rewriting import READER_CODES, converted_records
from lsdp.store.validation.codes import TOO_STRICT, Code
from lsdp.store.validation.content import Checker, SgmlExceptions
from lsdp.store.validation.findings import Findings
from lsdp.store.validation.references import dangling_message, duplicate_id_message, problem_of, wrong_target_message
from lsdp.store.writing.changes import exceptions_around_records
from lsdp.store.writing.frames import FrameWriter
from lsdp.store.writing.records import RecordWriter


class _Owner(NamedTuple):
    """An element that has an ID, with the keys of its record and its document."""

    element: str
    record: int | None
    document: int


@dataclass
class DryRunReport:
    """What a change of DTD would do to the data. Records are counted, or given by key."""

    # The records that are stored anew, that lose something, and that go altogether.
    rewritten: int = 0
    diminished: int = 0
    dropped: int = 0
    # How often something is lost outside the records.
    lost_outside: int = 0
    turned_invalid: set[int] = field(default_factory=set)
    mended: set[int] = field(default_factory=set)
    still_invalid: int = 0
    # Whether a looser DTD would take some of their problems away.
    is_too_strict: bool = False
    # The problems that are new, by what they say: the record of each, or None outside the records.
    problems: dict[str, list[int | None]] = field(default_factory=dict)


def dry_run_evolution(store: Store, evolution: Evolution, progress: Progress) -> DryRunReport:
    """Convert and check the affected records in memory, and report how they would fare."""
    affected = find_affected_records(store, evolution)
    progress.begin(_("Trying the records against the new model"), affected.size)
    trial = _Trial(store, evolution, affected)
    report = DryRunReport()
    for document in (*affected.documents, *affected.records):
        converter = trial.check(document, progress)
        report.diminished += len(converter.diminished)
        report.dropped += len(converter.dropped)
        report.lost_outside += converter.lost_outside
    report.rewritten = len(trial.records)
    _compare_problems(store, trial.problems(), trial.records, report)
    return report


def _compare_problems(store: Store, problems: list[Problem], checked: set[int], report: DryRunReport) -> None:
    """Fill in the report with how the problems of a trial differ from those that are stored."""
    stored = list(store.objects(Problem).values_list("record_id", "row", "code"))
    unmatched = Counter((row, code) for _record, row, code in stored)
    new_problems: dict[str, list[int | None]] = defaultdict(list)
    for problem in problems:
        if unmatched[problem.row, problem.code] > 0:
            unmatched[problem.row, problem.code] -= 1
        else:
            new_problems[problem.message].append(problem.record_id)
    report.problems = new_problems

    were_invalid = {record for record, _row, _code in stored if record}
    stay_invalid = {problem.record_id for problem in problems}
    stay_invalid |= {record for record, _row, code in stored if code in READER_CODES}
    with_new_problems = {record for records in new_problems.values() for record in records if record}
    report.turned_invalid = with_new_problems - were_invalid
    report.mended = (were_invalid & checked) - stay_invalid
    report.still_invalid = len(were_invalid - report.mended)

    remaining_codes = {code for record, _row, code in stored if record and record not in checked}
    remaining_codes |= {problem.code for problem in problems}
    report.is_too_strict = not remaining_codes.isdisjoint(TOO_STRICT)


class _DiscardingBuffer(RowBuffer):
    """A buffer that never writes to the database."""

    def flush(self) -> None:
        for rows in self._rows.values():
            rows.clear()


class _CheckingWriter(RecordWriter):
    """A writer that only checks records, and adds their keys to `seen`."""

    def __init__(self, store: Store, evolution: Evolution, document: Document, seen: set[int]) -> None:
        self.buffer = _DiscardingBuffer(store)
        self.change = Change(number=0, by=OPERATOR, next_key=store.state.next_key, model_version=0)
        dtd = evolution.dtd_in(store, document.pk)
        super().__init__(store, self.change, self.buffer, document, document.name, dtd)
        self.findings = Findings(None, dtd, document.pk)
        self.checker = Checker(dtd, store.model.customisation, self.findings)
        self._seen = seen

    def write(self, record: Element, row_position: RowPosition, depth: int, around: SgmlExceptions) -> None:
        self._seen.add(record.key)
        self.findings.record = record.key
        self.checker.tree(record, around)
        self.findings.record = None


class _Trial:
    """Checks documents one by one under the new model, and then the references between all of them."""

    def __init__(self, store: Store, evolution: Evolution, affected: AffectedRecords) -> None:
        # The keys of the records that have been checked.
        self.records: set[int] = set()
        self._store = store
        self._evolution = evolution
        self._affected = affected
        self._findings: list[Findings] = []

    def check(self, document: Document, progress: Progress) -> DocumentConverter:
        """Check what is affected of a document. Returns the converter, which has noted what would be lost."""
        new_store = self._store.with_model(self._evolution.after)
        converter = DocumentConverter(self._evolution, document)
        writer = _CheckingWriter(new_store, self._evolution, document, self.records)
        self._findings.append(writer.findings)
        if document in self._affected.records:
            around = exceptions_around_records(new_store)
            keys = self._affected.records[document]
            for batch in converted_records(self._store, converter, keys, progress.advance):
                for tree, row_position, depth in batch:
                    writer.write(tree, row_position, depth, around)
        else:
            frames = FrameWriter(new_store.model, writer.change, writer.buffer, writer)
            frames.write(converter.parts(self._store, progress.advance))
        return converter

    def problems(self) -> list[Problem]:
        """Return the problems of what was checked, and those of references into it."""
        if not self._findings:
            return []
        problems: list[Problem] = []
        identifiers: list[Identifier] = []
        links: list[Link] = []
        for findings in self._findings:
            found = findings.found()
            problems += found.problems
            identifiers += found.identifiers
            links += [link for link in found.links if not link.is_loose]

        owners, old_ids = self._owners_elsewhere()
        for identifier in identifiers:
            if any(_is_duplicate(identifier, owner) for owner in owners[identifier.value]):
                problems.append(problem_of(identifier, Code.ID_DUPLICATE, duplicate_id_message(identifier)))
            owners[identifier.value].append(_Owner(identifier.element, identifier.record_id, identifier.document_id))
        links += self._links_elsewhere(value for value in old_ids if not owners[value])
        return problems + self._link_problems(links, owners)

    def _link_problems(self, links: list[Link], owners: dict[str, list[_Owner]]) -> list[Problem]:
        targets_by_row = {}
        for findings in self._findings:
            targets_by_row.update(findings.targets or {})
        problems = []
        for link in links:
            targets = targets_by_row.get(link.row) or self._evolution.after.targets([link.element], link.attribute)
            if not owners[link.value]:
                problems.append(problem_of(link, Code.REFERENCE_DANGLING, dangling_message(link)))
            elif targets and not any(owner.element in targets for owner in owners[link.value]):
                problems.append(problem_of(link, Code.REFERENCE_TARGET, wrong_target_message(targets)(link)))
        return problems

    def _owners_elsewhere(self) -> tuple[dict[str, list[_Owner]], set[str]]:
        """Return the owners of each ID in what was not checked, and the IDs that what was checked used to have."""
        owners: dict[str, list[_Owner]] = defaultdict(list)
        old_ids: set[str] = set()
        rows = self._store.objects(Identifier).values_list("value", "element", "record_id", "document_id")
        for value, element, record, document in rows.iterator():
            if self._was_checked(record, document):
                old_ids.add(value)
            else:
                owners[value].append(_Owner(element, record, document))
        return owners, old_ids

    def _links_elsewhere(self, values: Iterable[str]) -> list[Link]:
        """Return the links to these IDs from what was not checked."""
        links = []
        for batch in batched(values):
            for link in self._store.objects(Link).filter(value__in=batch, is_loose=False):
                if not self._was_checked(link.record_id, link.document_id):
                    links.append(link)
        return links

    def _was_checked(self, record: int | None, document_key: int) -> bool:
        return record in self.records or any(document.pk == document_key for document in self._affected.documents)


def _is_duplicate(identifier: Identifier, owner: _Owner) -> bool:
    """The frames of two documents may have the same ID."""
    return bool(identifier.record_id or owner.record or owner.document == identifier.document_id)
