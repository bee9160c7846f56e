"""The station's own roles: editors who may write only some fields."""

from customisation.errors import Refusal
from generator.evolution.decisions import path_of
from generator.model import Model
from lsdp.stations.models import Invitation, Membership
from lsdp.store.access import Author, Role
from lsdp.store.database import Store
from lsdp.store.models import CustomRole


def writable_fields(model: Model) -> dict[str, list[str]]:
    """Each element in the records, nearest first, with the paths of its attributes."""
    names = dict.fromkeys(name for record in model.customisation.records for name in model.dtd.descendants(record))
    return {name: [path_of(name, each) for each in model.dtd.elements[name].attributes] for name in names}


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
