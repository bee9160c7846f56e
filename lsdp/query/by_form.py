"""A form used to extract: the records that match the fields that were filled in."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from django.db.models import Q

from customisation.settings import ValueType
from customisation.values import READERS
from generator.dtd.declarations import Attribute, Declared
from generator.model import Model
from generator.tables import KEY, PARENT, RECORD, Column
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.models import Identifier, Link, SavedForm
from lsdp.store.rows.fields import field_values
from lsdp.store.rows.to_trees import select_rows
from lsdp.store.validation.findings import comparable
from lsdp.text.folding import fold

_DEEPEST = 8
_TIMES_EACH = 3


@dataclass
class Question:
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
        for part in self.parts:
            yield from [part] if isinstance(part, Question) else part.questions()


def questionnaire(model: Model, form: SavedForm, answers: Mapping[str, str]) -> Group:
    """The form's domain, nearest parts first, in which no element stands inside itself."""
    top, times = Group(form.top, model.label(form.top), None), Counter[str]()
    queue: list[tuple[Group, str, tuple[str, ...]]] = [(top, "", (form.top,))]
    for group, prefix, line in queue:
        element, settings = group.element, model.customisation.element(group.element)
        for name in form.fields.get(element, ()):
            attribute = model.dtd.elements[element].attributes.get(name[1:]) if name.startswith("@") else None
            if attribute or name == "#text":
                group.parts.append(_question(model, element, attribute, prefix + name, answers))
            is_inline = attribute and f"{element}/{name}" in form.inline
            onward = settings.attribute(name[1:]).targets or () if is_inline else [name] * (name in model.dtd.elements)
            for child in (it for it in onward if it not in line and times[it] < _TIMES_EACH and len(line) < _DEEPEST):
                times[child] += 1
                group.parts.append(inner := Group(child, model.label(child), attribute.name if attribute else None))
                queue.append((inner, f"{prefix}{name}/{f'{child}/' if attribute else ''}", (*line, child)))
    return top


def matching_records(store: Store, top: Group) -> set[int] | None:
    """None if nothing was asked."""
    rows = _matching(store, top)
    return None if rows is None else _column(store, top.element, rows, RECORD)


def _question(
    model: Model, element: str, attribute: Attribute | None, name: str, answers: Mapping[str, str]
) -> Question:
    settings = model.customisation.element(element).value(attribute.name if attribute else None)
    labels = dict.fromkeys(attribute.choices if attribute else (), "") | dict(settings.vocabulary or {})
    labels = {"true": "yes", "false": "no"} if settings.type is ValueType.BOOLEAN else {} if settings.open else labels
    label = model.label(element, attribute.name) if attribute else "text"
    return Question(
        name, attribute, label, [(it, text or it) for it, text in labels.items()], answers.get(name, "").strip()
    )


def _matching(store: Store, group: Group) -> set[int] | None:
    found = []
    for part in group.parts:
        if isinstance(part, Question):
            found += [_answering(store, group.element, part)] if part.value else []
        elif (rows := _matching(store, part)) is not None and part.through is None:
            found.append(_column(store, part.element, rows, PARENT))
        elif rows is not None and part.through:
            named = store.objects(Identifier).filter(element=part.element).values_list("row", "value")
            found.append(_pointing(store, group.element, part.through, {value for row, value in named if row in rows}))
    return set.intersection(*found) if found else None


def _answering(store: Store, element: str, question: Question) -> set[int]:
    attribute, wanted, dtd = question.attribute, question.value, store.model.dtd
    if attribute and attribute.declared.is_reference:
        named = store.objects(Identifier).filter(Q(record__folded=fold(wanted)) | Q(value=comparable(wanted, dtd)))
        return _pointing(
            store, element, attribute.name, {comparable(wanted, dtd), *named.values_list("value", flat=True)}
        )
    kind = store.model.customisation.element(element).value(attribute.name if attribute else None).type
    kind = kind or (ValueType.INTEGER if attribute and attribute.declared is Declared.NUMBER else None)
    read = READERS[kind][0] if kind in READERS and READERS[kind][0](wanted) is not None else None
    folded, default = fold(wanted), attribute.default if attribute else None

    def matches(value: str) -> bool:
        if read:
            return read(value) == read(wanted)
        return value.strip() == wanted if question.options else folded in fold(value)

    values = field_values(store, element, attribute.name if attribute else None)
    return {each.key for each in values if matches((default or "") if each.value is None else each.value)}


def _pointing(store: Store, element: str, attribute: str, values: set[str]) -> set[int]:
    links = store.objects(Link).filter(element=element, attribute=attribute)
    return {row for row, value in links.values_list("row", "value") if value in values}


def _column(store: Store, element: str, rows: set[int], column: Column) -> set[int]:
    table, batches = store.model.schema.elements[element], batched(sorted(rows))
    return {key for batch in batches for (key,) in select_rows(store, table, KEY, batch, [column]) if key}
