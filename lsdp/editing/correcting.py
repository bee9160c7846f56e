"""Corrects the guess of record elements and headwords."""

from collections.abc import Mapping
from dataclasses import dataclass

from customisation.errors import Refusal
from customisation.paths import parse_path
from customisation.settings import Customisation
from generator.model import Model, fit_customisation
from lsdp.editing.guessing import complete
from lsdp.editing.guessing.evidence import gather_evidence
from lsdp.editing.guessing.sample import sample_of
from lsdp.stations.progress import SILENT, Progress
from lsdp.store.access import Author, Role
from lsdp.store.assembly import read_records
from lsdp.store.database import Store
from lsdp.store.models import Document, Record
from lsdp.store.outline import read_document
from lsdp.store.versions import change_customisation

_DOCUMENTS_SAMPLED = 10
_RECORDS_SAMPLED = 40
_EXAMPLES = 4
_PATHS_OFFERED = 60


@dataclass(frozen=True)
class RecordChoice:
    """Paths as typed. One that is left empty is guessed."""

    headword: str = ""
    gloss: str = ""


@dataclass(frozen=True)
class Examples:
    records: list[Record]
    # The paths that find something in them, each with a value that it finds.
    paths: list[tuple[str, str]]


def examples_of(store: Store, element: str) -> Examples:
    records = list(store.objects(Record).filter(element=element).order_by("key")[:_RECORDS_SAMPLED])
    trees = [node for *_, node in read_records(store, [each.key for each in records]).values()]
    evidence, _ = gather_evidence(store.model.dtd, element, sample_of([iter(trees)]))
    paths = [(str(route), next(iter(found.values.values()), "")) for route, found in evidence.items()]
    return Examples(records[:: len(records) // _EXAMPLES + 1], paths[:_PATHS_OFFERED])


def with_records(model: Model, records: Mapping[str, RecordChoice]) -> Customisation:
    """The model's customisation with exactly these record elements."""
    if not records:
        raise Refusal("Choose at least one record element, or there is nothing to list.")
    customisation = model.customisation
    for name in customisation.records:
        customisation = customisation.with_element(name, record=None)
    for name, choice in records.items():
        headword, gloss = (parse_path(text) if text.strip() else None for text in (choice.headword, choice.gloss))
        customisation = customisation.with_element(name, record=True, headword=headword, gloss=gloss)
    return fit_customisation(customisation, model.dtd)


def correct_records(store: Store, records: Mapping[str, RecordChoice], by: Author, progress: Progress = SILENT) -> None:
    with store.writing(by, Role.ADMIN) as change:
        model = store.model
        sample = sample_of([read_document(store, each.pk) for each in store.objects(Document)[:_DOCUMENTS_SAMPLED]])
        customisation = complete(with_records(model, records), model.dtd, sample)
        passes = 1 if set(customisation.records) == model.records else 2
        progress.begin("Listing the records again", passes * sum(store.usage.values()))
        change_customisation(store, change, customisation, model.root, progress.advance)
