"""Query by form: finds the records that match the fields that were filled in on a saved form."""

from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from django.db.models import Q
from django.utils.translation import gettext as _

from customisation.settings import ValueSettings, ValueType
from customisation.values import READERS
from generator.dtd.declarations import Attribute, Declared
from generator.model import Model
from generator.tables import KEY, PARENT, RECORD, Column
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.models import Identifier, Link, SavedForm
from lsdp.store.rows.fields import field_values
from lsdp.store.rows.to_trees import select_rows
from lsdp.store.validation.findings import comparable_id
from lsdp.text.folding import fold

_MAX_DEPTH = 8
_MAX_GROUPS_PER_ELEMENT = 3


@dataclass
class Question:
    """One field of the form, with what was typed into it."""

    name: str
    # None for the text.
    attribute: Attribute | None
    label: str
    options: list[tuple[str, str]]
    value: str


@dataclass
class Group:
    """The questions about one element. They must all be answered by the same occurrence of it."""

    element: str
    label: str
    # The attribute of the group above that leads here; None for a child.
    through: str | None
    parts: list["Question | Group"] = field(default_factory=list)

    def questions(self) -> Iterator[Question]:
        """Its own questions and those of the groups in it."""
        for part in self.parts:
            if isinstance(part, Question):
                yield part
            else:
                yield from part.questions()


def questionnaire(model: Model, form: SavedForm, answers: Mapping[str, str]) -> Group:
    """The questions of a form's domain, nearest parts first, in which no element stands inside itself."""
    top = Group(form.top, model.label(form.top), None)
    group_counts: Counter[str] = Counter()
    # Each group, with the prefix of its questions' names, and the elements from the top down to it.
    queue: deque[tuple[Group, str, tuple[str, ...]]] = deque([(top, "", (form.top,))])
    while queue:
        group, prefix, ancestors = queue.popleft()
        declared = model.dtd.elements
        for name in form.fields.get(group.element, ()):
            attribute = declared[group.element].attributes.get(name[1:]) if name.startswith("@") else None
            if attribute or name == "#text":
                group.parts.append(_question(model, group.element, attribute, prefix + name, answers))
            if len(ancestors) >= _MAX_DEPTH:
                continue

            for element in _elements_reached(model, form, group.element, name, attribute):
                if element in ancestors or group_counts[element] >= _MAX_GROUPS_PER_ELEMENT:
                    continue
                group_counts[element] += 1
                inner = Group(element, model.label(element), attribute.name if attribute else None)
                inner_prefix = f"{prefix}{name}/{element}/" if attribute else f"{prefix}{name}/"
                group.parts.append(inner)
                queue.append((inner, inner_prefix, (*ancestors, element)))
    return top


def matching_records(store: Store, top: Group) -> set[int] | None:
    """The keys of the records that fit all the answers; None if nothing was filled in."""
    rows = _matching_rows(store, top)
    if rows is None:
        return None
    return _keys_in_column(store, top.element, rows, RECORD)


def _elements_reached(
    model: Model, form: SavedForm, element: str, field_name: str, attribute: Attribute | None
) -> Sequence[str]:
    """The elements that a field leads to: a child, or the targets of a reference that the form shows in line."""
    if attribute and f"{element}/{field_name}" in form.inline:
        return model.customisation.element(element).attribute(field_name[1:]).targets or ()
    return [field_name] if field_name in model.dtd.elements else []


def _question(
    model: Model, element: str, attribute: Attribute | None, name: str, answers: Mapping[str, str]
) -> Question:
    settings = model.customisation.element(element).value(attribute.name if attribute else None)
    label = model.label(element, attribute.name) if attribute else _("text")
    return Question(name, attribute, label, _options(attribute, settings), answers.get(name, "").strip())


def _options(attribute: Attribute | None, settings: ValueSettings) -> list[tuple[str, str]]:
    if settings.type is ValueType.BOOLEAN:
        return [("true", _("yes")), ("false", _("no"))]
    if settings.open:
        return []
    choices = attribute.choices if attribute else ()
    labels = dict.fromkeys(choices, "") | dict(settings.vocabulary or {})
    return [(value, label or value) for value, label in labels.items()]


def _matching_rows(store: Store, group: Group) -> set[int] | None:
    """The rows of the group's element that fit all its answers; None if it has none."""
    row_sets = []
    for part in group.parts:
        if isinstance(part, Question):
            if part.value:
                row_sets.append(_rows_with_answer(store, group.element, part))
            continue

        inner_rows = _matching_rows(store, part)
        if inner_rows is None:
            continue
        if part.through is None:
            row_sets.append(_keys_in_column(store, part.element, inner_rows, PARENT))
        else:
            identifiers = store.objects(Identifier).filter(element=part.element).values_list("row", "value")
            targets = {value for row, value in identifiers if row in inner_rows}
            row_sets.append(_rows_pointing_to(store, group.element, part.through, targets))
    return set.intersection(*row_sets) if row_sets else None


def _rows_with_answer(store: Store, element: str, question: Question) -> set[int]:
    attribute = question.attribute
    if attribute and attribute.declared.is_reference:
        # The answer may be an ID or a headword.
        identifier = comparable_id(question.value, store.model.dtd)
        owners = store.objects(Identifier).filter(Q(record__folded=fold(question.value)) | Q(value=identifier))
        targets = {identifier, *owners.values_list("value", flat=True)}
        return _rows_pointing_to(store, element, attribute.name, targets)

    matches = _matcher(store.model, element, question)
    default = (attribute.default if attribute else None) or ""
    fields = field_values(store, element, attribute.name if attribute else None)
    return {stored.key for stored in fields if matches(default if stored.value is None else stored.value)}


def _matcher(model: Model, element: str, question: Question) -> Callable[[str], bool]:
    """The test of a stored value: by its type if the answer has that, whole if it is a choice, or else by a part."""
    attribute = question.attribute
    answer = question.value
    value_type = model.customisation.element(element).value(attribute.name if attribute else None).type
    if value_type is None and attribute and attribute.declared is Declared.NUMBER:
        value_type = ValueType.INTEGER

    if value_type in READERS:
        read, _expected = READERS[value_type]
        if (typed_answer := read(answer)) is not None:
            return lambda value: read(value) == typed_answer
    if question.options:
        return lambda value: value.strip() == answer
    folded_answer = fold(answer)
    return lambda value: folded_answer in fold(value)


def _rows_pointing_to(store: Store, element: str, attribute: str, identifiers: set[str]) -> set[int]:
    links = store.objects(Link).filter(element=element, attribute=attribute)
    return {row for row, value in links.values_list("row", "value") if value in identifiers}


def _keys_in_column(store: Store, element: str, rows: set[int], column: Column) -> set[int]:
    table = store.model.schema.elements[element]
    keys: set[int] = set()
    for batch in batched(sorted(rows)):
        keys.update(key for (key,) in select_rows(store, table, KEY, batch, [column]) if key)
    return keys
