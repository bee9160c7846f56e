"""Make Form: which parts of an element's domain a form shows, and in what order."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from django.db.models import QuerySet

from customisation.errors import Refusal
from generator.dtd.declarations import Presence
from generator.model import Model
from lsdp.store.access import Author
from lsdp.store.database import Store
from lsdp.store.models import SavedForm
from lsdp.store.reading.sampled_usage import SampledUsage

TEXT_FIELD = "#text"
_WIDE = 12


@dataclass(frozen=True)
class FieldChoice:
    # `@attribute`, a child's name, or TEXT_FIELD.
    name: str
    label: str
    is_shown: bool
    targets: tuple[str, ...] = ()
    is_inline: bool = False


@dataclass(frozen=True)
class Section:
    element: str
    label: str
    fields: list[FieldChoice]


def fields_of(model: Model, element: str) -> list[str]:
    declared = model.dtd.elements[element]
    attributes = [f"@{name}" for name, each in declared.attributes.items() if each.presence is not Presence.FIXED]
    children = [
        name for name in dict.fromkeys((*declared.children, *declared.inclusions)) if name in model.dtd.elements
    ]
    return [*([TEXT_FIELD] if declared.holds_text else []), *attributes, *children]


def design(
    model: Model, sampled_usage: SampledUsage, top: str, chosen: Mapping[str, Sequence[str]], inline: Collection[str]
) -> list[Section]:
    """A section for each element that the form reaches. One that `chosen` lacks starts with its usual fields."""
    sections, reached = [], [top]
    for element in reached:
        possible = sampled_usage.in_usual_order(element, fields_of(model, element))
        shown = [it for it in chosen.get(element, _usual(model, sampled_usage, element, possible)) if it in possible]
        fields = []
        for name in dict.fromkeys((*shown, *possible)):
            attribute = name[1:] if name.startswith("@") else None
            targets = (attribute and model.customisation.element(element).attribute(attribute).targets) or ()
            leads_on = any(target not in reached for target in targets)
            is_inline = bool(targets) and (f"{element}/{name}" in inline if element in chosen else leads_on)
            label = (
                "text" if name == TEXT_FIELD else model.label(element, attribute) if attribute else model.label(name)
            )
            fields.append(FieldChoice(name, label, name in shown, targets, is_inline and name in shown))
            onward = targets if is_inline else [name] if name in model.dtd.elements else []
            reached += (each for each in onward if name in shown and each not in reached)
        sections.append(Section(element, model.label(element), fields))
    return sections


def untyped_references(model: Model, sections: list[Section]) -> list[str]:
    """The references that are shown, and cannot open inline for want of targets."""
    shown = ((each.element, it) for each in sections for it in each.fields if it.is_shown and it.name.startswith("@"))
    return [
        f"{field.label} of {model.label(element)}"
        for element, field in shown
        if model.dtd.elements[element].attributes[field.name[1:]].declared.is_reference and not field.targets
    ]


def as_form(sections: list[Section], form: SavedForm) -> SavedForm:
    form.top = sections[0].element
    form.fields = {each.element: [it.name for it in each.fields if it.is_shown] for each in sections}
    form.inline = [f"{each.element}/{it.name}" for each in sections for it in each.fields if it.is_inline]
    return form


def save_form(store: Store, form: SavedForm, by: Author) -> None:
    with store.writing(by):
        if not form.name:
            raise Refusal("Give the form a name, so that the team can tell it from the others.")
        if store.objects(SavedForm).filter(name=form.name).exclude(pk=form.pk).exists():
            raise Refusal(f"There is already a form “{form.name}”. Choose another name.")
        form.created_by = form.created_by or by.name
        form.save(using=store.connection.alias)


def delete_form(store: Store, form: SavedForm, by: Author) -> None:
    with store.writing(by):
        form.delete()


def usable_forms(store: Store) -> QuerySet[SavedForm]:
    """One whose element has left the DTD is put away until that comes back."""
    forms = store.objects(SavedForm).order_by("name")
    return forms.exclude(top__in=set(forms.values_list("top", flat=True)).difference(store.model.dtd.elements))


def forms_for(store: Store, record_element: str) -> list[SavedForm]:
    inside = store.model.dtd.descendants(record_element)
    return [
        it
        for it in usable_forms(store)
        if it.top == record_element or (it.top in inside and it.top not in store.model.records)
    ]


def _usual(model: Model, sampled_usage: SampledUsage, element: str, possible: list[str]) -> list[str]:
    if len(possible) <= _WIDE:
        return possible
    declared = model.dtd.elements[element]
    required = [f"@{name}" for name, each in declared.attributes.items() if each.presence is Presence.REQUIRED]
    return [name for name in possible if sampled_usage.share(element, name) or name in (TEXT_FIELD, *required)]
