"""The station's own roles: editors who may write only some fields."""

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from generator.evolution.decisions import path_of
from lsdp.stations.models import Invitation, Membership
from lsdp.store.access import Author, Role
from lsdp.store.database import Store
from lsdp.store.field_permissions import labelled_field
from lsdp.store.models import CustomRole

_MOST_LABELS = 200


def writable_fields(store: Store) -> dict[str, dict[str, str]]:
    """The fields that a role can be given: each element in the records, nearest first, with the narrower fields in it.

    Those are its labels in use and its attributes, each by its stored name and with the words that show it.
    """
    model = store.model
    fields: dict[str, dict[str, str]] = {}
    for record in model.customisation.records:
        for name in model.dtd.descendants(record):
            if name not in fields:
                labels = {labelled_field(name, label): label for label in _labels_in_use(store, name)}
                attributes = model.dtd.elements[name].attributes
                fields[name] = labels | {path_of(name, attribute): f"@{attribute}" for attribute in attributes}
    return fields


def _labels_in_use(store: Store, element: str) -> list[str]:
    """The values of the attribute from which an element takes its label, if it has one."""
    table = store.model.schema.elements[element]
    attribute = store.model.customisation.element(element).label_from
    if not attribute or table.name not in store.usage:
        return []
    column = table.column(attribute)
    if column is None:
        return []
    select = f"SELECT DISTINCT {store.quote(column.name)} FROM {store.quote(table.name)} LIMIT {_MOST_LABELS}"
    return sorted(str(label) for (label,) in store.select(select) if label)


def save_role(store: Store, role: CustomRole, by: Author) -> None:
    """Save a role, which needs a name of its own and at least one field."""
    with store.writing(by, Role.ADMIN):
        others = store.objects(CustomRole).exclude(pk=role.pk).values_list("name", flat=True)
        taken = {name.casefold() for name in (*Role.names, *others)}
        if not role.name or role.name.casefold() in taken:
            raise Refusal(_("Give the role a name that no other has, such as trainee."))
        if not role.fields:
            raise Refusal(_("Tick at least one field. Someone who may write nothing is a commenter."))
        role.save(using=store.connection.alias)


def delete_role(store: Store, role: CustomRole, by: Author) -> None:
    """Delete a role that no member has, and the invitations to it."""
    with store.writing(by, Role.ADMIN):
        if holder := Membership.objects.filter(station__name=store.name, custom_role=role.name).first():
            raise Refusal(_("%(name)s has this role. Give them another first.") % {"name": holder.user.username})
        Invitation.objects.filter(station__name=store.name, custom_role=role.name).delete()
        store.objects(CustomRole).filter(pk=role.pk).delete()
