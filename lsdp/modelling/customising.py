"""Changes a station's customisation. A change is a patch on its TOML tables, so two admins' changes both hold."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from customisation.errors import Refusal
from customisation.inheritance import resolve
from customisation.settings import Customisation
from customisation.toml import as_tables, from_tables
from customisation.values import NotChecked, misfit
from generator.fitting import fit_customisation
from generator.model import Model
from lsdp.entries.guessing.first_guess import complete, with_headwords
from lsdp.entries.guessing.sample import Sample, sample_of
from lsdp.registry import modules
from lsdp.stations.models import Station
from lsdp.store.access import Author
from lsdp.store.database import Store
from lsdp.store.models import Document, Record
from lsdp.store.progress import SILENT, Progress
from lsdp.store.reading.outline import read_document
from lsdp.store.rows.fields import field_values
from lsdp.store.schema.customising import consequences, next_model, remodel
from lsdp.text.language_codes import check_languages

# The keys that lead to a setting, and its new value; None removes it. With no keys, the value is the whole file.
Patch = Sequence[tuple[Sequence[str], Any]]

_DOCUMENTS_SAMPLED = 10
_MISFITS_SHOWN = 20


@dataclass(frozen=True)
class Misfit:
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
    wanted: str
    misfits: list[Misfit]
    # How many values the pattern gave no answer for, and what to do about it.
    unchecked: int = 0
    why_unchecked: str = ""


@dataclass(frozen=True)
class Preview:
    fields: list[FieldPreview]
    changes_columns: bool
    rows: int

    @property
    def unfit(self) -> int:
        return sum(each.unfit for each in self.fields)

    @property
    def unchecked(self) -> int:
        return sum(field.unchecked for field in self.fields)


def patched(model: Model, patch: Patch) -> Customisation:
    tables = as_tables(model.chosen)
    for keys, value in patch:
        if not keys:
            tables = value
            continue
        holder = tables
        for key in keys[:-1]:
            holder = holder.setdefault(key, {})
        holder.pop(keys[-1], None)
        holder |= {} if value is None else {keys[-1]: value}
    return fit_customisation(from_tables(tables), model.dtd)


def records_patch(model: Model, records: Mapping[str, tuple[str, str]]) -> Patch:
    """Makes exactly these the record elements, each with a headword and a gloss. Empty ones are guessed."""
    patch: list[tuple[Sequence[str], Any]] = []
    for name in (name for name in model.customisation.records if name not in records):
        patch.append((["elements", name, "record"], False if model.chosen.element(name).inherits else None))
    for name, paths in records.items():
        now = model.customisation.element(name)
        wanted = {"record": True, "headword": paths[0].strip() or None, "gloss": paths[1].strip() or None}
        current = {"record": now.record, "headword": as_tables(now.headword), "gloss": as_tables(now.gloss)}
        patch += [(["elements", name, key], value) for key, value in wanted.items() if value != current[key]]
    return patch


def completed(store: Store, patch: Patch) -> Customisation:
    """The patched customisation, with a guess for what it must have and lacks."""
    model, is_whole = store.model, any(not keys for keys, _ in patch)
    chosen = patched(model, patch)
    check_languages(chosen, model.chosen)
    if is_whole:
        chosen = chosen.over(_listing_of(model, resolve(chosen).records))
        chosen = replace(chosen, modules={**model.chosen.modules, **chosen.modules})
    records = resolve(chosen).records
    if not records:
        raise Refusal("Choose at least one record element, or there is nothing to list.")
    if is_whole or set(records) - model.records:
        return complete(chosen, model.dtd, sample_in(store))
    is_headless = any(not resolve(chosen).element(name).headword for name in records)
    return with_headwords(chosen, model.dtd, sample_in(store)) if is_headless else chosen


def preview(store: Store, patch: Patch) -> Preview:
    after = next_model(store.model, completed(store, patch))
    work = consequences(store.model, after)
    changed = dict.fromkeys((*work.rechecks, *((table.element, column.attribute) for table, column in work.columns)))
    fields = [_field_preview(store, after, element, attribute) for element, attribute in changed]
    return Preview(fields, bool(work.columns), work.rows(store))


def customise(store: Store, patch: Patch, summary: str, by: Author, progress: Progress = SILENT) -> None:
    def change_to(model: Model) -> Customisation:
        chosen = completed(store, patch)
        modules.check_settings(after := next_model(model, chosen), by, modules.ties_of(model).values())
        progress.begin("Applying the customisation", consequences(model, after).rows(store))
        return chosen

    remodel(store, by, change_to, summary, progress.advance)
    modules.catalogue(Station.objects.get(name=store.name), store.model)
    modules.keep_views(store)


def _listing_of(model: Model, records: Sequence[str]) -> Customisation:
    """The records and headwords that the station has now, which a file need not repeat."""
    kept = Customisation()
    for name in (name for name in records or model.customisation.records if name in model.records):
        now = model.customisation.element(name)
        kept = kept.with_element(name, record=True, headword=now.headword, gloss=now.gloss)
    return kept


def sample_in(store: Store) -> Sample:
    return sample_of([read_document(store, each.pk) for each in store.objects(Document)[:_DOCUMENTS_SAMPLED]])


def _field_preview(store: Store, after: Model, element: str, attribute: str | None) -> FieldPreview:
    settings = after.customisation.element(element).value(attribute)
    counts: Counter[str] = Counter()
    holders: dict[str, int | None] = {}
    total, wanted = 0, ""
    unchecked = 0
    why_unchecked = ""
    for found in field_values(store, element, attribute):
        if found.value is None:
            continue
        total += 1
        try:
            reason = misfit(found.value, settings)
        except NotChecked as refusal:
            unchecked += 1
            why_unchecked = refusal.message
            continue
        if reason:
            counts[found.value] += 1
            holders.setdefault(found.value, found.record)
            wanted = wanted or reason
    common = counts.most_common(_MISFITS_SHOWN)
    records = store.objects(Record).in_bulk([holders[value] or 0 for value, _ in common])
    misfits = [Misfit(value, count, records.get(holders[value])) for value, count in common]
    return FieldPreview(element, attribute, total, counts.total(), wanted, misfits, unchecked, why_unchecked)
