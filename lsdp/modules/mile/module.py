"""What the core asks of MILE."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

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
from lsdp.stations.catalogue import dependent_stations, open_station_store
from lsdp.stations.models import Station
from lsdp.store.database import Store
from lsdp.store.models import Record


class MileModule(Module):
    """Bilingual stations, and the roles through which they read their lexicons."""

    name = "mile"
    templates = {
        "parole": Template(gettext_lazy("A PAROLE/SIMPLE lexicon"), creating.create_parole),
        "mile": Template(
            gettext_lazy("Correspondences between two stations (MILE)"),
            creating.create_bilingual,
            {Side.SOURCE.value: gettext_lazy("Source lexicon"), Side.TARGET.value: gettext_lazy("Target lexicon")},
        ),
    }
    urls = "lsdp.modules.mile.urls"

    def concerns(self, model: Model) -> bool:
        return bool(ties_of(model))

    def writing_page(self) -> str:
        return "mile-encode"

    def menu(self, station: Station) -> list[tuple[str, str]]:
        return [("mile", _("Correspondences"))] if Side.SOURCE in station.ties else []

    def settings_pages(self) -> list[tuple[str, str]]:
        return [("customise-roles", _("MILE roles"))]

    def ties(self, model: Model) -> Mapping[str, str]:
        return ties_of(model)

    def check_settings(self, model: Model) -> None:
        settings = model.customisation.modules.get("mile", {})
        if unknown := next((key for key in settings if key not in ("roles", *Side)), None):
            message = _("There is no such setting. Choose from: roles, source, target.")
            raise BadSetting(message, "modules", "mile", unknown)
        if "roles" in settings:
            check_roles(model, settings["roles"])
        ties = ties_of(model)
        if ties and (len(ties) < len(Side) or entries.ENTRY not in model.records):
            message = _("A bilingual station has a source and a target, and lists <%(element)s>. Keep it so.")
            raise BadSetting(message % {"element": entries.ENTRY}, "modules", "mile")

    def follow(self, before: Model, chosen: Customisation, transition: Transition) -> Customisation:
        """Carry the renames of a change of DTD into the roles."""
        roles = roles_of(before)
        if roles is None:
            return chosen
        renamed = roles.as_table(transition)
        if renamed == roles.as_table():
            return chosen
        return _with_roles(chosen, renamed)

    def fit(self, before: Model, after: Model) -> Model:
        """Refuse a DTD that takes from the bilingual layer, and drop the roles that no longer fit."""
        if ties_of(before):
            _require_layer_elements(after)
        written_roles = after.chosen.modules.get("mile", {}).get("roles")
        if not written_roles:
            return after
        roles = read_roles(after, written_roles)
        table = roles.as_table() if roles and "unit" in roles.paths else None
        return replace(after, chosen=_with_roles(after.chosen, table))

    def checks(self, store: Store) -> list[Check]:
        return [BrokenLinks()] if ties_of(store.model) else []

    def dependants(self, store: Store, identifiers: Collection[str]) -> list[str]:
        """A warning for each bilingual station that names one of these IDs of a lexicon."""
        warnings = []
        for station in dependent_stations(store.name):
            if count := _count_dependent_entries(station, store, identifiers):
                message = ngettext(
                    "This would break %(count)s correspondence in “%(station)s”.",
                    "This would break %(count)s correspondences in “%(station)s”.",
                    count,
                )
                warnings.append(message % {"count": f"{count:,}", "station": station.title})
        return warnings

    def panels(self, request: Any, store: Store, record: Record) -> list[str]:
        return panels(request, store, record)


def _require_layer_elements(model: Model) -> None:
    for name, shipped in creating.mile_dtd().elements.items():
        element = model.dtd.elements.get(name)
        required_parts = {*shipped.attributes, *shipped.children}
        if element is None or not required_parts <= {*element.attributes, *element.children}:
            raise Refusal(_("MILE needs <%(name)s> with the parts that it came with. Only add to it.") % {"name": name})


def _count_dependent_entries(station: Station, lexicon: Store, identifiers: Collection[str]) -> int:
    folds_case = lexicon.model.dtd.folds_case
    keys: set[int] = set()
    with open_station_store(station) as layer:
        for side in Side:
            if station.ties.get(side) == lexicon.name:
                keys.update(entries_naming(layer, side, identifiers, folds_case=folds_case))
                keys.update(entries_using(layer, side, identifiers, folds_case=folds_case))
    return len(keys)


def _with_roles(chosen: Customisation, roles: dict[str, Any] | None) -> Customisation:
    """A copy of a customisation with another table of roles, or with none."""
    settings = dict(chosen.modules.get("mile", {}))
    settings.pop("roles", None)
    if roles:
        settings["roles"] = roles
    return replace(chosen, modules={**chosen.modules, "mile": settings})
