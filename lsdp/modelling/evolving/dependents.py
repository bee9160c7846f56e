"""Updates saved forms, queries, rules, types and roles for a new DTD."""

from collections.abc import Iterator
from dataclasses import replace

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from generator.dtd.content import requires
from generator.dtd.declarations import ElementType, Presence
from generator.evolution.decisions import path_of
from generator.evolution.transition import Transition
from generator.model import Model
from lsdp.query.guided.queries import LIST_TESTS, Condition, Group, Query, Test
from lsdp.query.guided.querystring import querystring_of, read_query
from lsdp.store.database import Store
from lsdp.store.models import CustomRole, SavedForm, SavedQuery
from lsdp.store.schema.evolving.evolution import Evolution

_TESTS_OF_WHOLE_VALUES = (Test.IS, Test.IS_NOT, *LIST_TESTS)


def updated_dependents(store: Store, evolution: Evolution) -> list[SavedForm | SavedQuery | CustomRole]:
    """The forms, queries and roles that change with the DTD, updated but not saved yet."""
    return [
        *_updated_forms(store, evolution),
        *_updated_queries(store, evolution),
        *_updated_roles(store, evolution),
    ]


def describe_broken_dependents(store: Store, evolution: Evolution) -> Iterator[str]:
    """A sentence for each form or query that works today, and will not."""
    for form in store.objects(SavedForm):
        if evolution.removes(form.top):
            message = _("The form “%(name)s” is for <%(element)s>, and is put away until that is declared again.")
            yield message % {"name": form.name, "element": form.top}

    new_querystrings = {saved.pk: saved.address for saved in _updated_queries(store, evolution)}
    for saved in store.objects(SavedQuery):
        if _read_if_valid(evolution.before, saved) is None:
            continue
        try:
            read_query(evolution.after, new_querystrings.get(saved.pk, saved.address))
        except Refusal as refusal:
            message = _("“%(name)s” is kept, but will not run until it is mended. %(cause)s")
            yield message % {"name": saved.name, "cause": refusal}


def _updated_forms(store: Store, evolution: Evolution) -> Iterator[SavedForm]:
    """Fields that are gone stay, unseen, in case they come back."""
    forward = evolution.forward
    for form in store.objects(SavedForm):
        top = forward.element(form.top)
        fields = {}
        for element, names in form.fields.items():
            renamed = [_renamed_field(element, name, forward) for name in names]
            fields[forward.element(element)] = list(dict.fromkeys([*renamed, *_newly_required(element, evolution)]))
        inline = []
        for reference in form.inline:
            element, _slash, name = reference.partition("/")
            inline.append(f"{forward.element(element)}/{_renamed_field(element, name, forward)}")

        if top != form.top or fields != form.fields or inline != form.inline:
            form.top = top
            form.fields = fields
            form.inline = inline
            yield form


def _renamed_field(element: str, name: str, forward: Transition) -> str:
    if name.startswith("@"):
        return f"@{forward.attribute(element, name[1:])}"
    return forward.element(name)


def _newly_required(element: str, evolution: Evolution) -> list[str]:
    """The fields that have become required. A form that hid one could not be saved."""
    old = evolution.before.dtd.elements.get(element)
    new = evolution.after.dtd.elements.get(evolution.forward.element(element))
    if old is None or new is None:
        return []
    required_before = {_renamed_field(element, name, evolution.forward) for name in _required_fields(old)}
    return [name for name in _required_fields(new) if name not in required_before]


def _required_fields(element: ElementType) -> list[str]:
    fields = [f"@{name}" for name, attribute in element.attributes.items() if attribute.presence is Presence.REQUIRED]
    if element.model:
        fields += [name for name in element.children if requires(element.model, name)]
    return fields


def _updated_queries(store: Store, evolution: Evolution) -> Iterator[SavedQuery]:
    """One that does not run today is left as it is."""
    forward = evolution.forward
    for saved in store.objects(SavedQuery):
        query = _read_if_valid(evolution.before, saved)
        if query is None:
            continue
        renamed = replace(
            query,
            element=forward.element(query.element),
            where=_renamed_group(query.element, query.where, forward),
            columns=tuple(path.renamed(query.element, forward) for path in query.columns),
        )
        if renamed != query:
            saved.address = querystring_of(renamed)
            yield saved


def _read_if_valid(model: Model, saved: SavedQuery) -> Query | None:
    try:
        return read_query(model, saved.address)
    except Refusal:
        return None


def _renamed_group(start: str, group: Group, forward: Transition) -> Group:
    end = group.path.end(start)
    parts: list[Condition | Group] = []
    for part in group.parts:
        if isinstance(part, Group):
            parts.append(_renamed_group(end, part, forward))
        else:
            parts.append(_renamed_condition(end, part, forward))
    return replace(group, parts=tuple(parts), path=group.path.renamed(start, forward))


def _renamed_condition(start: str, condition: Condition, forward: Transition) -> Condition:
    path = condition.path
    values = condition.values
    if path.attribute and condition.test in _TESTS_OF_WHOLE_VALUES:
        renamed = [forward.value(path.end(start), path.attribute, value) for value in values]
        values = tuple(dict.fromkeys(renamed))
    return replace(condition, path=path.renamed(start, forward), values=values)


def _updated_roles(store: Store, evolution: Evolution) -> Iterator[CustomRole]:
    for role in store.objects(CustomRole):
        fields = [_renamed_role_field(field, evolution.forward) for field in role.fields]
        if fields != role.fields:
            role.fields = fields
            yield role


def _renamed_role_field(field: str, forward: Transition) -> str:
    """A role's field is `element` or `element/@attribute`, perhaps with a label in brackets, which stays."""
    path, bracket, label = field.partition("[")
    element, _separator, attribute = path.partition("/@")
    return path_of(*forward.field(element, attribute)) + bracket + label
