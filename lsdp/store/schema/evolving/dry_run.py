"""Checks the data against a new model without changing anything, to tell what would become of it."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from lsdp.markup.tree import Element
from lsdp.store.access import OPERATOR
from lsdp.store.batching import batched
from lsdp.store.database import Change, Store
from lsdp.store.models import Document, Identifier, Link, Problem
from lsdp.store.progress import Progress
from lsdp.store.rows.buffer import RowBuffer
from lsdp.store.rows.from_trees import RowPosition
from lsdp.store.schema.evolving.affected import AffectedRecords, reach_of
from lsdp.store.schema.evolving.documents import DocumentConverter
from lsdp.store.schema.evolving.evolution import Evolution
from lsdp.store.schema.evolving.rewriting import OF_FILES, carried_records
from lsdp.store.validation.codes import TOO_STRICT, Code
from lsdp.store.validation.content import Checker, SgmlExceptions
from lsdp.store.validation.findings import Findings
from lsdp.store.validation.references import astray_message, dangling_message, problem_of, repeated_message
from lsdp.store.writing.changes import around_records
from lsdp.store.writing.frames import FrameWriter
from lsdp.store.writing.records import RecordWriter

# An element that has an ID, with its record and its document.
_Owner = tuple[str, int | None, int]


@dataclass
class DryRunReport:
    """Records are given by key."""

    rewritten: int = 0
    diminished: int = 0
    dropped: int = 0
    lost_outside: int = 0
    turned_invalid: set[int] = field(default_factory=set)
    mended: set[int] = field(default_factory=set)
    still_invalid: int = 0
    # Whether a looser DTD would take some of their problems away.
    is_too_strict: bool = False
    # The problems that are new, by what they say: the record of each, or None outside the records.
    problems: dict[str, list[int | None]] = field(default_factory=dict)


def forecast(store: Store, evolution: Evolution, progress: Progress) -> DryRunReport:
    reach = reach_of(store, evolution)
    progress.begin("Trying the records against the new model", reach.size)
    trial, result = _Trial(store, evolution, reach), DryRunReport()
    for document in (*reach.documents, *reach.records):
        carrier = trial.check(document, progress)
        result.diminished += len(carrier.diminished)
        result.dropped += len(carrier.dropped)
        result.lost_outside += carrier.lost_outside
    problems = trial.problems()
    stored = list(store.objects(Problem).values_list("record_id", "document_id", "row", "code"))
    known = Counter((row, code) for *_, row, code in stored)
    fresh: dict[str, list[int | None]] = defaultdict(list)
    for problem in problems:
        known[problem.row, problem.code] -= 1
        if known[problem.row, problem.code] < 0:
            fresh[problem.message].append(problem.record_id)
    were_invalid = {record for record, *_ in stored if record}
    stay_invalid = {each.record_id for each in problems} | {it for it, *_, code in stored if code in OF_FILES}
    result.rewritten, result.problems = len(trial.records), fresh
    result.turned_invalid = {record for records in fresh.values() for record in records if record} - were_invalid
    result.mended = (were_invalid & trial.records) - stay_invalid
    result.still_invalid = len(were_invalid - result.mended)
    untouched = {code for record, *_, code in stored if record and record not in trial.records}
    result.is_too_strict = not {*untouched, *(each.code for each in problems)}.isdisjoint(TOO_STRICT)
    return result


class _Discarding(RowBuffer):
    def flush(self) -> None:
        for rows in self._rows.values():
            rows.clear()


class _Checking(RecordWriter):
    """Only checks what it is given."""

    def __init__(self, store: Store, evolution: Evolution, document: Document, seen: set[int]) -> None:
        self.buffer, self.change = _Discarding(store), Change(0, OPERATOR, store.state.next_key, 0)
        dtd = evolution.dtd_in(store, document.pk)
        super().__init__(store, self.change, self.buffer, document, document.name, dtd)
        self.findings = Findings(None, dtd, document.pk)
        self.checker = Checker(dtd, store.model.customisation, self.findings)
        self._seen = seen

    def write(self, record: Element, slot: RowPosition, depth: int, around: SgmlExceptions) -> None:
        self._seen.add(record.key)
        self.findings.record = record.key
        self.checker.tree(record, around)
        self.findings.record = None


class _Trial:
    def __init__(self, store: Store, evolution: Evolution, reach: AffectedRecords) -> None:
        self.records: set[int] = set()
        self._store, self._evolution, self._reach = store, evolution, reach
        self._findings: list[Findings] = []

    def check(self, document: Document, progress: Progress) -> DocumentConverter:
        store, carrier = self._store.under(self._evolution.after), DocumentConverter(self._evolution, document)
        writer = _Checking(store, self._evolution, document, self.records)
        self._findings.append(writer.findings)
        if document in self._reach.records:
            around = around_records(store)
            for batch in carried_records(self._store, carrier, self._reach.records[document], progress.advance):
                for tree, slot, depth in batch:
                    writer.write(tree, slot, depth, around)
        else:
            frames = FrameWriter(store.model, writer.change, writer.buffer, writer, lambda record: True)
            frames.write(carrier.parts(self._store, progress.advance))
        return carrier

    def problems(self) -> list[Problem]:
        """Those of what was checked, and those of references into it."""
        found = [each.found() for each in self._findings]
        identifiers = [it for each in found for it in each.identifiers]
        links = [it for each in found for it in each.links if not it.is_loose]
        owners, lost = self._owners_elsewhere()
        problems = [it for each in found for it in each.problems]
        for each in identifiers:
            if any(
                each.record_id or record or document == each.document_id for _, record, document in owners[each.value]
            ):
                problems.append(problem_of(each, Code.ID_DUPLICATE, repeated_message(each)))
            owners[each.value].append((each.element, each.record_id, each.document_id))
        links += self._links_elsewhere(value for value in lost if not owners[value])
        in_place = {key: targets for each in self._findings for key, targets in (each.targets or {}).items()}
        for link in links:
            targets = in_place.get(link.row) or self._evolution.after.targets([link.element], link.attribute)
            if not owners[link.value]:
                problems.append(problem_of(link, Code.REFERENCE_DANGLING, dangling_message(link)))
            elif targets and not any(element in targets for element, *_ in owners[link.value]):
                problems.append(problem_of(link, Code.REFERENCE_TARGET, astray_message(targets)(link)))
        return problems

    def _owners_elsewhere(self) -> tuple[dict[str, list[_Owner]], set[str]]:
        """The owners of each ID in what was not checked; and the IDs that what was checked used to have."""
        owners, lost = defaultdict[str, list[_Owner]](list), set[str]()
        rows = self._store.objects(Identifier).values_list("value", "element", "record_id", "document_id")
        for value, element, record, document in rows.iterator() if self._findings else ():
            if self._was_checked(record, document):
                lost.add(value)
            else:
                owners[value].append((element, record, document))
        return owners, lost

    def _links_elsewhere(self, values: Iterable[str]) -> list[Link]:
        found = (
            it for batch in batched(values) for it in self._store.objects(Link).filter(value__in=batch, is_loose=False)
        )
        return [each for each in found if not self._was_checked(each.record_id, each.document_id)]

    def _was_checked(self, record: int | None, document: int) -> bool:
        return record in self.records or any(each.pk == document for each in self._reach.documents)
