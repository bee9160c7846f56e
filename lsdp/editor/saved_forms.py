"""Make Form: which parts of an element's domain a form shows, and in what order."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from customisation.errors import Refusal
from generator.dtd.declarations import Presence
from generator.model import Model
from lsdp.store.access import Author
from lsdp.store.database import Store
from lsdp.store.models import SavedForm
from lsdp.store.reading.sampled_usage import SampledUsage

TEXT_FIELD = "#text"
# An element with more fields than this starts with only those that the station uses.
_FEW_FIELDS = 12


@dataclass(frozen=True)
class FieldChoice:
    """A field that a form could show, and whether it does."""

    # `@attribute`, a child's name, or TEXT_FIELD.
    name: str
    label: str
    is_shown: bool
    # For a reference: what it may point to, and whether its targets are edited inside the form.
    targets: tuple[str, ...] = ()
    is_inline: bool = False


@dataclass(frozen=True)
class Section:
    """The fields of one element, with those that are shown first."""

    element: str
    label: str
    fields: list[FieldChoice]


def fields_of(model: Model, element: str) -> list[str]:
    """All the fields that a form could show of an element."""
    declared = model.dtd.elements[element]
    fields = [TEXT_FIELD] if declared.holds_text else []
    for name, attribute in declared.attributes.items():
        if attribute.presence is not Presence.FIXED:
            fields.append(f"@{name}")
    children = dict.fromkeys((*declared.children, *declared.inclusions))
    return fields + [name for name in children if name in model.dtd.elements]


def design_sections(
    model: Model, sampled_usage: SampledUsage, top: str, chosen: Mapping[str, Sequence[str]], inline: Collection[str]
) -> list[Section]:
    """A section for each element that the form reaches. One that `chosen` lacks starts with its usual fields."""
    sections = []
    reached = [top]
    for element in reached:  # It grows as fields lead to more elements.
        possible = sampled_usage.in_usual_order(element, fields_of(model, element))
        if element in chosen:
            shown = [name for name in chosen[element] if name in possible]
        else:
            shown = _usual_fields(model, sampled_usage, element, possible)
        fields = []
        for name in dict.fromkeys((*shown, *possible)):
            targets = _targets_of(model, element, name)
            if element in chosen:
                wants_inline = f"{element}/{name}" in inline
            else:
                wants_inline = any(target not in reached for target in targets)
            is_shown = name in shown
            is_inline = is_shown and wants_inline and bool(targets)
            fields.append(FieldChoice(name, _field_label(model, element, name), is_shown, targets, is_inline))
            if is_inline:
                reached += [target for target in dict.fromkeys(targets) if target not in reached]
            elif is_shown and name in model.dtd.elements and name not in reached:
                reached.append(name)
        sections.append(Section(element, model.label(element), fields))
    return sections


def _targets_of(model: Model, element: str, field: str) -> tuple[str, ...]:
    if not field.startswith("@"):
        return ()
    return model.customisation.element(element).attribute(field.removeprefix("@")).targets or ()


def _field_label(model: Model, element: str, field: str) -> str:
    if field == TEXT_FIELD:
        return _("text")
    if field.startswith("@"):
        return model.label(element, field.removeprefix("@"))
    return model.label(field)


def untyped_references(model: Model, sections: list[Section]) -> list[str]:
    """The labels of the references that are shown, and cannot open inline for want of targets."""
    labels = []
    for section in sections:
        for field in section.fields:
            if not field.is_shown or field.targets or not field.name.startswith("@"):
                continue
            attribute = model.dtd.elements[section.element].attributes[field.name.removeprefix("@")]
            if attribute.declared.is_reference:
                words = {"field": field.label, "element": model.label(section.element)}
                labels.append(_("%(field)s of %(element)s") % words)
    return labels


def as_form(sections: list[Section], form: SavedForm) -> SavedForm:
    """Copy a design into a form, without saving it."""
    form.top = sections[0].element
    form.fields = {}
    form.inline = []
    for section in sections:
        form.fields[section.element] = [field.name for field in section.fields if field.is_shown]
        form.inline += [f"{section.element}/{field.name}" for field in section.fields if field.is_inline]
    return form


def save_form(store: Store, form: SavedForm, by: Author) -> None:
    """Save a form, which needs a name of its own."""
    with store.writing(by):
        if not form.name:
            raise Refusal(_("Give the form a name, so that the team can tell it from the others."))
        if store.objects(SavedForm).filter(name=form.name).exclude(pk=form.pk).exists():
            raise Refusal(_("There is already a form “%(name)s”. Choose another name.") % {"name": form.name})
        form.created_by = form.created_by or by.name
        form.save(using=store.connection.alias)


def delete_form(store: Store, form: SavedForm, by: Author) -> None:
    """Delete a saved form."""
    with store.writing(by):
        form.delete()


def usable_forms(store: Store) -> QuerySet[SavedForm]:
    """The saved forms, by name. One whose element has left the DTD is put away until that comes back."""
    forms = store.objects(SavedForm).order_by("name")
    tops = set(forms.values_list("top", flat=True))
    return forms.exclude(top__in=tops.difference(store.model.dtd.elements))


def forms_for(store: Store, record_element: str) -> list[SavedForm]:
    """The forms in which this kind of record, or a part of it, can be edited."""
    parts = set(store.model.dtd.descendants(record_element)).difference(store.model.records)
    return [form for form in usable_forms(store) if form.top == record_element or form.top in parts]


def _usual_fields(model: Model, sampled_usage: SampledUsage, element: str, possible: list[str]) -> list[str]:
    if len(possible) <= _FEW_FIELDS:
        return possible
    always_shown = {TEXT_FIELD}
    for name, attribute in model.dtd.elements[element].attributes.items():
        if attribute.presence is Presence.REQUIRED:
            always_shown.add(f"@{name}")
    return [name for name in possible if name in always_shown or sampled_usage.share(element, name)]
