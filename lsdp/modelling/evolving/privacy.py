"""Sees to it that a change of DTD shows the public nothing that was kept from it."""

from collections.abc import Collection, Iterator

from customisation.inheritance import resolve_inheritance
from customisation.private_fields import PrivateField, private_fields_of
from customisation.settings import Customisation
from customisation.toml import read_customisation
from generator.dtd.declarations import Dtd
from generator.evolution.decisions import path_of
from generator.evolution.transition import Transition
from lsdp.query.publishing import describe_private_field
from lsdp.store.database import Store
from lsdp.store.models import ModelVersion
from lsdp.store.schema.evolving.evolution import Evolution


def with_former_privacy(
    store: Store, chosen: Customisation, dtd: Dtd, forward: Transition, undeclared: Collection[str]
) -> Customisation:
    """Make data that has been undeclared for a while, and is declared again, as private as it ever was."""
    if not undeclared:
        return chosen
    for field in _ever_private(store):
        was_undeclared = field.element in undeclared or path_of(field.element, field.attribute) in undeclared
        if not was_undeclared:
            continue
        renamed = _rename(field, forward)
        if _is_declared(renamed, dtd):
            chosen = renamed.applied_to(chosen)
    return chosen


def exposed_fields(evolution: Evolution) -> Iterator[str]:
    """Describe what is withheld today, and would not be. What the DTD does not declare is never shown."""
    after = evolution.after
    still_private = set(private_fields_of(after.customisation))
    for field in private_fields_of(evolution.before.customisation):
        renamed = _rename(field, evolution.forward)
        whole_element = PrivateField(renamed.element)
        if renamed in still_private or whole_element in still_private:
            continue
        # With a value, it is the whole element that was withheld.
        if _is_declared(renamed if field.value is None else whole_element, after.dtd):
            yield describe_private_field(evolution.before, field)


def _ever_private(store: Store) -> list[PrivateField]:
    """The fields that any version of the model has withheld."""
    fields: list[PrivateField] = []
    for text in store.objects(ModelVersion).values_list("customisation", flat=True):
        fields.extend(private_fields_of(resolve_inheritance(read_customisation(text))))
    return list(dict.fromkeys(fields))


def _rename(field: PrivateField, forward: Transition) -> PrivateField:
    element, attribute = forward.field(field.element, field.attribute)
    value = field.value
    if value:
        value = forward.value(field.element, field.attribute, value)
    return PrivateField(element, attribute, value)


def _is_declared(field: PrivateField, dtd: Dtd) -> bool:
    if field.element not in dtd.elements:
        return False
    return not field.attribute or field.attribute in dtd.elements[field.element].attributes
