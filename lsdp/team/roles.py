"""The station's own roles: editors who may write only some fields."""

from customisation.errors import Refusal
from generator.evolution.decisions import path_of
from lsdp.stations.models import Invitation, Membership
from lsdp.store.access import Author, Role
from lsdp.store.database import Store
from lsdp.store.field_permissions import labelled
from lsdp.store.models import CustomRole

_MOST_LABELS = 200


def writable_fields(store: Store) -> dict[str, dict[str, str]]:
    """Each element in the records, nearest first, with the narrower fields in it: its labels in use, and attributes."""
    model = store.model
    names = dict.fromkeys(name for record in model.customisation.records for name in model.dtd.descendants(record))
    return {
        name: {labelled(name, each): each for each in _labels(store, name)}
        | {path_of(name, each): f"@{each}" for each in model.dtd.elements[name].attributes}
        for name in names
    }


def _labels(store: Store, element: str) -> list[str]:
    table, attribute = store.model.schema.elements[element], store.model.customisation.element(element).label_from
    if not (column := attribute and table.name in store.usage and table.column(attribute)):
        return []
    select = f"SELECT DISTINCT {store.quote(column.name)} FROM {store.quote(table.name)} LIMIT {_MOST_LABELS}"
    return sorted(str(label) for (label,) in store.select(select) if label)


def save_role(store: Store, role: CustomRole, by: Author) -> None:
    with store.writing(by, Role.ADMIN):
        others = store.objects(CustomRole).exclude(pk=role.pk).values_list("name", flat=True)
        if not role.name or role.name.casefold() in map(str.casefold, (*Role.names, *others)):
            raise Refusal("Give the role a name that no other has, such as trainee.")
        if not role.fields:
            raise Refusal("Tick at least one field. Someone who may write nothing is a commenter.")
        role.save(using=store.connection.alias)


def delete_role(store: Store, role: CustomRole, by: Author) -> None:
    with store.writing(by, Role.ADMIN):
        if holder := Membership.objects.filter(station__name=store.name, custom_role=role.name).first():
            raise Refusal(f"{holder.user.username} has this role. Give them another first.")
        Invitation.objects.filter(station__name=store.name, custom_role=role.name).delete()
        store.objects(CustomRole).filter(pk=role.pk).delete()
