"""What the core asks of MILE."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from customisation.errors import Refusal
from customisation.settings import Customisation
from customisation.toml import BadSetting
from generator.evolution.transition import Transition
from generator.model import Model
from lsdp.modules.mile import creating, entries
from lsdp.modules.mile.bilingual import entries_naming, entries_using, ties_of
from lsdp.modules.mile.checks import BrokenLinks
from lsdp.modules.mile.descriptions import Side
from lsdp.modules.mile.roles import check_roles, read_roles, roles_of
from lsdp.modules.mile.views.panels import panels
from lsdp.registry.modules import Module, Template
from lsdp.registry.types import Check
from lsdp.stations.catalogue import opened, tied_to
from lsdp.stations.models import Station
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.text.plurals import pluralise


class MileModule(Module):
    name = "mile"
    templates = {
        "parole": Template("A PAROLE/SIMPLE lexicon", creating.create_parole),
        "mile": Template(
            "Correspondences between two stations (MILE)",
            creating.create_bilingual,
            {Side.SOURCE.value: "Source lexicon", Side.TARGET.value: "Target lexicon"},
        ),
    }
    urls = "lsdp.modules.mile.urls"

    def concerns(self, model: Model) -> bool:
        return bool(ties_of(model))

    def writing_page(self) -> str:
        return "mile-encode"

    def menu(self, station: Station) -> list[tuple[str, str]]:
        return [("mile", "Correspondences")] if Side.SOURCE in station.ties else []

    def settings_pages(self) -> list[tuple[str, str]]:
        return [("customise-roles", "MILE roles")]

    def ties(self, model: Model) -> Mapping[str, str]:
        return ties_of(model)

    def check_settings(self, model: Model) -> None:
        settings, ties = model.customisation.modules.get("mile", {}), ties_of(model)
        if odd := next((each for each in settings if each not in ("roles", *Side)), None):
            raise BadSetting("There is no such setting. Choose from: roles, source, target.", "modules", "mile", odd)
        if "roles" in settings:
            check_roles(model, settings["roles"])
        if ties and (len(ties) < len(Side) or entries.ENTRY not in model.records):
            message = f"A bilingual station has a source and a target, and lists <{entries.ENTRY}>. Keep it so."
            raise BadSetting(message, "modules", "mile")

    def follow(self, before: Model, chosen: Customisation, transition: Transition) -> Customisation:
        roles = roles_of(before)
        table = roles.as_table(transition) if roles else None
        return chosen if roles is None or table == roles.as_table() else _with_roles(chosen, table)

    def fit(self, before: Model, after: Model) -> Model:
        for name, own in creating.mile_dtd().elements.items() if ties_of(before) else ():
            now = after.dtd.elements.get(name)
            if not (now and {*own.attributes, *own.children} <= {*now.attributes, *now.children}):
                raise Refusal(f"MILE needs <{name}> with the parts that it came with. Only add to it.")
        if not (written := after.chosen.modules.get("mile", {}).get("roles")):
            return after
        roles = read_roles(after, written)
        table = roles.as_table() if roles and "unit" in roles.paths else None
        return replace(after, chosen=_with_roles(after.chosen, table))

    def checks(self, store: Store) -> list[Check]:
        return [BrokenLinks()] if ties_of(store.model) else []

    def dependants(self, store: Store, identifiers: Collection[str]) -> list[str]:
        said, folds_case = [], store.model.dtd.folds_case
        for station in tied_to(store.name):
            with opened(station) as layer:
                sides = [side for side in Side if station.ties.get(side) == store.name]
                finders = (entries_naming, entries_using)
                keys = {
                    key
                    for side in sides
                    for find in finders
                    for key in find(layer, side, identifiers, folds_case=folds_case)
                }
            said += [f"This would break {pluralise(len(keys), 'correspondence')} in “{station.title}”."] if keys else []
        return said

    def panels(self, request: Any, store: Store, record: Record) -> list[str]:
        return panels(request, store, record)


def _with_roles(chosen: Customisation, roles: dict[str, Any] | None) -> Customisation:
    others = {key: value for key, value in chosen.modules.get("mile", {}).items() if key != "roles"}
    return replace(chosen, modules={**chosen.modules, "mile": others | ({"roles": roles} if roles else {})})
