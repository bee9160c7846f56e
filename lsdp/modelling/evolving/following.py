"""Brings saved forms, queries, rules, types and roles along to a new DTD."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from customisation.errors import Refusal
from generator.dtd.content import requires
from generator.dtd.declarations import ElementType, Presence
from generator.evolution.decisions import path_of
from generator.evolution.transition import Transition
from lsdp.query.guided.queries import LISTING, Condition, Group, Test
from lsdp.query.guided.querystring import querystring_of, read_query
from lsdp.store.database import Store
from lsdp.store.models import CustomRole, SavedForm, SavedQuery
from lsdp.store.schema.evolving.evolution import Evolution

_ON_WHOLE_VALUES = (Test.IS, Test.IS_NOT, *LISTING)


def followers(store: Store, evolution: Evolution) -> list[SavedForm | SavedQuery | CustomRole]:
    """Those that change, not saved yet."""
    return [
        *_followed_forms(store, evolution),
        *_followed_queries(store, evolution),
        *_followed_roles(store, evolution),
    ]


def _followed_forms(store: Store, evolution: Evolution) -> Iterator[SavedForm]:
    """Fields that are gone stay, unseen, in case they come back."""
    forward = evolution.forward
    for form in store.objects(SavedForm):
        was = (form.top, form.fields, form.inline)
        form.top = forward.element(form.top)
        form.fields = {
            forward.element(element): list(
                dict.fromkeys([*(_field(element, each, forward) for each in fields), *_demanded(element, evolution)])
            )
            for element, fields in form.fields.items()
        }
        inline = (each.partition("/") for each in form.inline)
        form.inline = [f"{forward.element(element)}/{_field(element, name, forward)}" for element, _, name in inline]
        if was != (form.top, form.fields, form.inline):
            yield form


def _followed_queries(store: Store, evolution: Evolution) -> Iterator[SavedQuery]:
    """One that does not run today is left as it is."""
    forward = evolution.forward
    for saved in store.objects(SavedQuery):
        with suppress(Refusal):
            query = read_query(evolution.before, saved.address)
            columns = tuple(path.renamed(query.element, forward) for path in query.columns)
            where = _group(query.element, query.where, forward)
            if (moved := replace(query, element=forward.element(query.element), where=where, columns=columns)) != query:
                saved.address = querystring_of(moved)
                yield saved


def _followed_roles(store: Store, evolution: Evolution) -> Iterator[CustomRole]:
    for role in store.objects(CustomRole):
        parts = (each.partition("[") for each in role.fields)
        fields = [path_of(*evolution.forward.field(*it.partition("/@")[::2])) + "".join(label) for it, *label in parts]
        if fields != role.fields:
            role.fields = fields
            yield role


def stranded(store: Store, evolution: Evolution) -> Iterator[str]:
    """A sentence for each that works today, and will not."""
    for form in store.objects(SavedForm):
        if evolution.removes(form.top):
            yield f"The form “{form.name}” is for <{form.top}>, and is put away until that is declared again."
    addresses = {each.pk: each.address for each in _followed_queries(store, evolution)}
    for saved in store.objects(SavedQuery):
        with suppress(Refusal):
            read_query(evolution.before, saved.address)
            try:
                read_query(evolution.after, addresses.get(saved.pk, saved.address))
            except Refusal as refusal:
                yield f"“{saved.name}” is kept, but will not run until it is mended. {refusal}"


def _field(element: str, name: str, forward: Transition) -> str:
    return f"@{forward.attribute(element, name[1:])}" if name.startswith("@") else forward.element(name)


def _demanded(element: str, evolution: Evolution) -> list[str]:
    """What has become required. A form that hid it could not be saved."""
    was, now = (
        evolution.before.dtd.elements.get(element),
        evolution.after.dtd.elements.get(evolution.forward.element(element)),
    )
    if was is None or now is None:
        return []
    had = {_field(element, each, evolution.forward) for each in _required(was)}
    return [each for each in _required(now) if each not in had]


def _required(element: ElementType) -> list[str]:
    attributes = [f"@{name}" for name, each in element.attributes.items() if each.presence is Presence.REQUIRED]
    return [*attributes, *(name for name in element.children if element.model and requires(element.model, name))]


def _group(start: str, group: Group, forward: Transition) -> Group:
    end = group.path.end(start)
    parts = (_group(end, it, forward) if isinstance(it, Group) else _condition(end, it, forward) for it in group.parts)
    return replace(group, parts=tuple(parts), path=group.path.renamed(start, forward))


def _condition(start: str, condition: Condition, forward: Transition) -> Condition:
    path, values = condition.path, condition.values
    if path.attribute and condition.test in _ON_WHOLE_VALUES:
        values = tuple(dict.fromkeys(forward.value(path.end(start), path.attribute, each) for each in values))
    return replace(condition, path=path.renamed(start, forward), values=values)
