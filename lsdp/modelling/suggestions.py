"""Suggests targets, types and vocabularies from the data that a station holds."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from django.db.models import OuterRef, Subquery

from customisation.settings import ValueSettings, ValueType
from customisation.values import READERS, listed
from generator.dtd.declarations import Attribute, Declared, Presence
from lsdp.entries.guessing.evidence import gather_evidence
from lsdp.entries.guessing.sample import sample_of
from lsdp.store.database import Store
from lsdp.store.models import Identifier, Link, Record
from lsdp.store.rows.fields import field_values
from lsdp.store.rows.to_trees import read_records

_VALUES_READ = 10_000
_LARGEST_VOCABULARY = 30
_NEARLY_ALL = 0.98
_MEDIA = {ValueType.IMAGE: r".+\.(png|jpe?g|gif|webp)", ValueType.AUDIO: r".+\.(mp3|wav|ogg|opus|flac|m4a)"}
_RECORDS_SAMPLED = 40
_EXAMPLES = 4
_PATHS_OFFERED = 60


@dataclass(frozen=True)
class Suggestion:
    element: str
    # None for the element's text.
    attribute: str | None
    key: str
    value: Any
    wording: str

    @property
    def patch(self) -> list[tuple[list[str], Any]]:
        holder = ["attributes", self.attribute] if self.attribute else ["text"]
        return [(["elements", self.element, *holder, self.key], self.value)]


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


def suggestions(store: Store, element: str) -> Iterator[Suggestion]:
    """For those of an element's values that have no such setting yet."""
    declared, settings = store.model.dtd.elements[element], store.model.customisation.element(element)
    if store.model.schema.elements[element].name not in store.usage:
        return
    if declared.holds_text and not declared.children and settings.text == ValueSettings():
        yield from _of_values(store, element, None)
    for name, attribute in declared.attributes.items():
        if attribute.declared.is_reference and not (settings.attribute(name).targets or store.model.dtd.has_locals):
            yield from _of_targets(store, element, name)
        elif _is_free(attribute) and settings.attribute(name).rules == ValueSettings():
            yield from _of_values(store, element, name)


def _is_free(attribute: Attribute) -> bool:
    is_word = attribute.declared in (Declared.CDATA, Declared.NMTOKEN, Declared.NAME)
    return is_word and attribute.presence is not Presence.FIXED and not attribute.name.startswith(("xmlns", "xsi:"))


def _of_targets(store: Store, element: str, attribute: str) -> Iterator[Suggestion]:
    owner = Subquery(store.objects(Identifier).filter(value=OuterRef("value")).values("element")[:1])
    links = store.objects(Link).filter(element=element, attribute=attribute).annotate(target=owner)
    counts = Counter(filter(None, links.values_list("target", flat=True)[:_VALUES_READ]))
    if names := [name for name, _ in counts.most_common()]:
        wording = f"points to {listed([f'<{name}>' for name in names])}"
        yield Suggestion(element, attribute, "targets", names, wording)


def _of_values(store: Store, element: str, attribute: str | None) -> Iterator[Suggestion]:
    found = islice(field_values(store, element, attribute), _VALUES_READ)
    values = Counter(value for each in found if each.value and (value := each.value.strip()))
    if values.total() < 3:
        return
    if kind := _type_of(values):
        examples = ", ".join(value[:30] for value, _ in values.most_common(3))
        yield Suggestion(element, attribute, "type", kind.value, f"is of the type {kind}, as in {examples}")
    elif len(values) <= min(_LARGEST_VOCABULARY, values.total() // 3) and max(map(len, values)) <= 60:
        words = sorted(values)
        yield Suggestion(element, attribute, "vocabulary", words, f"is always {listed(words, 5)}")


def _type_of(values: Counter[str]) -> ValueType | None:
    for kind in (ValueType.INTEGER, ValueType.DECIMAL, ValueType.BOOLEAN, ValueType.DATE):
        fitting = sum(count for value, count in values.items() if READERS[kind][0](value) is not None)
        if fitting >= _NEARLY_ALL * values.total():
            return kind
    return next((kind for kind, name in _MEDIA.items() if all(re.fullmatch(name, it, re.I) for it in values)), None)
