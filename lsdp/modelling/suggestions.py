"""Suggests targets, types and vocabularies from the data that a station holds."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from django.db.models import OuterRef, Subquery
from django.utils.translation import gettext as _

from customisation.settings import ValueSettings, ValueType
from customisation.values import READERS, join_with_or
from generator.dtd.declarations import Attribute, Declared, Presence
from lsdp.entries.guessing.evidence import gather_evidence
from lsdp.entries.guessing.sample import sample_of
from lsdp.store.database import Store
from lsdp.store.models import Identifier, Link, Record
from lsdp.store.rows.fields import field_values
from lsdp.store.rows.to_trees import read_records

_MAX_VALUES_READ = 10_000
_MIN_VALUES = 3
# A type is suggested if this share of the values fit it.
_NEARLY_ALL = 0.98
_TYPE_EXAMPLES = 3
_MAX_EXAMPLE_LENGTH = 30
_MEDIA_FILES = {
    ValueType.IMAGE: re.compile(r".+\.(png|jpe?g|gif|webp)", re.IGNORECASE),
    ValueType.AUDIO: re.compile(r".+\.(mp3|wav|ogg|opus|flac|m4a)", re.IGNORECASE),
}

_MAX_VOCABULARY_SIZE = 30
_MIN_USES_PER_WORD = 3
_MAX_WORD_LENGTH = 60
_WORDS_SHOWN = 5

_RECORDS_SAMPLED = 40
_EXAMPLE_RECORDS = 4
_PATHS_OFFERED = 60


@dataclass(frozen=True)
class Suggestion:
    """A setting that the data suggests for one field."""

    element: str
    # None for the element's text.
    attribute: str | None
    key: str
    value: Any
    # What is said of the field, after its name.
    wording: str

    @property
    def patch(self) -> list[tuple[list[str], Any]]:
        """The patch of the customisation that accepts it."""
        field_keys = ["attributes", self.attribute] if self.attribute else ["text"]
        return [(["elements", self.element, *field_keys, self.key], self.value)]


@dataclass(frozen=True)
class Examples:
    """A few records, by which to choose a headword and a gloss."""

    records: list[Record]
    # The paths that find something in them, each with a value that it finds.
    paths: list[tuple[str, str]]


def examples_of(store: Store, element: str) -> Examples:
    """Some of the first records of one element."""
    records = list(store.objects(Record).filter(element=element).order_by("key")[:_RECORDS_SAMPLED])
    placed_trees = read_records(store, [record.key for record in records])
    trees = [tree for *_position, tree in placed_trees.values()]
    evidence, _count = gather_evidence(store.model.dtd, element, sample_of([iter(trees)]))

    paths = []
    for route, found in islice(evidence.items(), _PATHS_OFFERED):
        first_value = next(iter(found.values.values()), "")
        paths.append((str(route), first_value))
    step = len(records) // _EXAMPLE_RECORDS + 1
    return Examples(records[::step], paths)


def suggest_settings(store: Store, element: str) -> Iterator[Suggestion]:
    """Suggestions for those of an element's fields that have no such setting yet."""
    model = store.model
    if model.schema.elements[element].name not in store.usage:
        return

    declared = model.dtd.elements[element]
    settings = model.customisation.element(element)
    if declared.holds_text and not declared.children and settings.text == ValueSettings():
        yield from _suggest_value_rule(store, element, None)
    for name, attribute in declared.attributes.items():
        attribute_settings = settings.attribute(name)
        if attribute.declared.is_reference and not attribute_settings.targets and not model.dtd.has_locals:
            yield from _suggest_targets(store, element, name)
        elif _is_free_text(attribute) and attribute_settings.rules == ValueSettings():
            yield from _suggest_value_rule(store, element, name)


def _is_free_text(attribute: Attribute) -> bool:
    if attribute.presence is Presence.FIXED or attribute.name.startswith(("xmlns", "xsi:")):
        return False
    return attribute.declared in (Declared.CDATA, Declared.NMTOKEN, Declared.NAME)


def _suggest_targets(store: Store, element: str, attribute: str) -> Iterator[Suggestion]:
    target = Subquery(store.objects(Identifier).filter(value=OuterRef("value")).values("element")[:1])
    links = store.objects(Link).filter(element=element, attribute=attribute).annotate(target=target)
    counts = Counter(filter(None, links.values_list("target", flat=True)[:_MAX_VALUES_READ]))
    if names := [name for name, _count in counts.most_common()]:
        wording = _("points to %(elements)s") % {"elements": join_with_or([f"<{name}>" for name in names])}
        yield Suggestion(element, attribute, "targets", names, wording)


def _suggest_value_rule(store: Store, element: str, attribute: str | None) -> Iterator[Suggestion]:
    """A type that the values have; or else a vocabulary, if few short values recur."""
    counts: Counter[str] = Counter()
    for field in islice(field_values(store, element, attribute), _MAX_VALUES_READ):
        if value := (field.value or "").strip():
            counts[value] += 1
    if counts.total() < _MIN_VALUES:
        return

    if value_type := _type_of(counts):
        examples = ", ".join(example[:_MAX_EXAMPLE_LENGTH] for example, _count in counts.most_common(_TYPE_EXAMPLES))
        wording = _("is of the type %(type)s, as in %(examples)s") % {"type": value_type, "examples": examples}
        yield Suggestion(element, attribute, "type", value_type.value, wording)
    elif _is_vocabulary(counts):
        words = sorted(counts)
        wording = _("is always %(values)s") % {"values": join_with_or(words, _WORDS_SHOWN)}
        yield Suggestion(element, attribute, "vocabulary", words, wording)


def _is_vocabulary(counts: Counter[str]) -> bool:
    max_size = min(_MAX_VOCABULARY_SIZE, counts.total() // _MIN_USES_PER_WORD)
    return len(counts) <= max_size and max(map(len, counts)) <= _MAX_WORD_LENGTH


def _type_of(counts: Counter[str]) -> ValueType | None:
    for value_type in (ValueType.INTEGER, ValueType.DECIMAL, ValueType.BOOLEAN, ValueType.DATE):
        read, _expected = READERS[value_type]
        fitting = sum(count for value, count in counts.items() if read(value) is not None)
        if fitting >= _NEARLY_ALL * counts.total():
            return value_type
    for value_type, file_name in _MEDIA_FILES.items():
        if all(file_name.fullmatch(value) for value in counts):
            return value_type
    return None
