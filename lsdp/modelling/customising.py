"""Changes a station's customisation. A change is a patch on its TOML tables, so two admins' changes both hold."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.inheritance import resolve_inheritance
from customisation.settings import Customisation
from customisation.toml import as_tables, from_tables
from customisation.values import NotChecked, describe_unmet_requirement
from generator.fitting import fit_customisation
from generator.model import Model
from lsdp.entries.guessing.first_guess import with_all_guesses, with_headwords
from lsdp.entries.guessing.sample import Sample, sample_of
from lsdp.registry import modules
from lsdp.stations.models import Station
from lsdp.store.access import Author
from lsdp.store.database import Store
from lsdp.store.models import Document, Record
from lsdp.store.progress import SILENT, Progress
from lsdp.store.reading.outline import read_document
from lsdp.store.rows.fields import field_values
from lsdp.store.schema.customising import change_customisation, next_model, plan_rebuild
from lsdp.text.language_codes import check_languages

# The keys that lead to a setting, and its new value; None removes it. With no keys, the value is the whole file.
Patch = Sequence[tuple[Sequence[str], Any]]

_DOCUMENTS_SAMPLED = 10
_MISFITS_SHOWN = 20


@dataclass(frozen=True)
class Misfit:
    """A value that would break the new rules, with how often it occurs and a record that has it."""

    value: str
    count: int
    record: Record | None


@dataclass(frozen=True)
class FieldPreview:
    """How the values of one attribute, or one element's text, would fare."""

    element: str
    attribute: str | None
    total: int
    unfit: int
    # What the values should be, in words.
    wanted: str
    misfits: list[Misfit]
    # How many values the pattern gave no answer for, and what to do about it.
    unchecked: int = 0
    why_unchecked: str = ""


@dataclass(frozen=True)
class Preview:
    """What a patch would do to the data, and how many rows it would have to go through."""

    fields: list[FieldPreview]
    changes_columns: bool
    rows: int

    @property
    def unfit(self) -> int:
        return sum(field.unfit for field in self.fields)

    @property
    def unchecked(self) -> int:
        return sum(field.unchecked for field in self.fields)


def apply_patch(model: Model, patch: Patch) -> Customisation:
    """A model's customisation with a patch applied. Refuses one that does not fit the DTD."""
    tables = as_tables(model.chosen)
    for keys, value in patch:
        if not keys:
            tables = value
            continue
        *outer_keys, last_key = keys
        table = tables
        for key in outer_keys:
            table = table.setdefault(key, {})
        table.pop(last_key, None)
        if value is not None:
            table[last_key] = value
    return fit_customisation(from_tables(tables), model.dtd)


def records_patch(model: Model, records: Mapping[str, tuple[str, str]]) -> Patch:
    """The patch that makes exactly these the record elements, each with a headword and a gloss.

    Empty paths are guessed.
    """
    patch: list[tuple[Sequence[str], Any]] = []
    for name in model.customisation.records:
        if name not in records:
            # One that inherits must say no, or it would inherit being a record.
            is_record = False if model.chosen.element(name).inherits else None
            patch.append((["elements", name, "record"], is_record))

    for name, (headword, gloss) in records.items():
        settings = model.customisation.element(name)
        wanted = {"record": True, "headword": headword.strip() or None, "gloss": gloss.strip() or None}
        current = {
            "record": settings.record,
            "headword": as_tables(settings.headword),
            "gloss": as_tables(settings.gloss),
        }
        for key, value in wanted.items():
            if value != current[key]:
                patch.append((["elements", name, key], value))
    return patch


def preview_patch(store: Store, patch: Patch) -> Preview:
    """Try a patch on the data, and change nothing."""
    new_model = next_model(store.model, _patched_with_guesses(store, patch))
    rebuild = plan_rebuild(store.model, new_model)
    retyped = [(table.element, column.attribute) for table, column in rebuild.columns]
    changed = dict.fromkeys((*rebuild.rechecks, *retyped))
    fields = [_field_preview(store, new_model, element, attribute) for element, attribute in changed]
    return Preview(fields, bool(rebuild.columns), rebuild.rows(store))


def customise(store: Store, patch: Patch, summary: str, by: Author, progress: Progress = SILENT) -> None:
    """Apply a patch, as a new version of the model."""

    def new_customisation(model: Model) -> Customisation:
        chosen = _patched_with_guesses(store, patch)
        new_model = next_model(model, chosen)
        modules.check_settings(new_model, by, modules.ties_of(model).values())
        progress.begin(_("Applying the customisation"), plan_rebuild(model, new_model).rows(store))
        return chosen

    change_customisation(store, by, new_customisation, summary, progress.advance)
    modules.update_catalogue(Station.objects.get(name=store.name), store.model)
    modules.refresh_views(store)


def sample_station(store: Store) -> Sample:
    """A sample of a station's first documents, to guess from."""
    documents = store.objects(Document)[:_DOCUMENTS_SAMPLED]
    return sample_of([read_document(store, document.pk) for document in documents])


def _patched_with_guesses(store: Store, patch: Patch) -> Customisation:
    """The patched customisation, with a guess for what it must have and lacks."""
    model = store.model
    chosen = apply_patch(model, patch)
    check_languages(chosen, model.chosen)
    is_whole_file = any(not keys for keys, _value in patch)
    if is_whole_file:
        chosen = chosen.over(_record_settings(model, resolve_inheritance(chosen).records))
        chosen = replace(chosen, modules={**model.chosen.modules, **chosen.modules})

    resolved = resolve_inheritance(chosen)
    if not resolved.records:
        raise Refusal(_("Choose at least one record element, or there is nothing to list."))
    has_new_records = any(name not in model.records for name in resolved.records)
    if is_whole_file or has_new_records:
        return with_all_guesses(chosen, model.dtd, sample_station(store))
    if any(not resolved.element(name).headword for name in resolved.records):
        return with_headwords(chosen, model.dtd, sample_station(store))
    return chosen


def _record_settings(model: Model, records: Sequence[str]) -> Customisation:
    """The records and headwords that the station has now, which a file need not repeat."""
    kept = Customisation()
    for name in records or model.customisation.records:
        if name in model.records:
            settings = model.customisation.element(name)
            kept = kept.with_element(name, record=True, headword=settings.headword, gloss=settings.gloss)
    return kept


def _field_preview(store: Store, new_model: Model, element: str, attribute: str | None) -> FieldPreview:
    settings = new_model.customisation.element(element).value(attribute)
    misfit_counts: Counter[str] = Counter()
    first_records: dict[str, int | None] = {}
    total = 0
    wanted = ""
    unchecked = 0
    why_unchecked = ""
    for field in field_values(store, element, attribute):
        if field.value is None:
            continue
        total += 1
        try:
            reason = describe_unmet_requirement(field.value, settings)
        except NotChecked as refusal:
            unchecked += 1
            why_unchecked = refusal.message
            continue
        if reason:
            misfit_counts[field.value] += 1
            first_records.setdefault(field.value, field.record)
            wanted = wanted or reason

    commonest = misfit_counts.most_common(_MISFITS_SHOWN)
    records = store.objects(Record).in_bulk([first_records[value] or 0 for value, _count in commonest])
    misfits = [Misfit(value, count, records.get(first_records[value])) for value, count in commonest]
    return FieldPreview(element, attribute, total, misfit_counts.total(), wanted, misfits, unchecked, why_unchecked)
