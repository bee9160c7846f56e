"""What the core asks of PanLex."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import icu

from lsdp.modules.fixed import FixedModule
from lsdp.modules.panlex import translating
from lsdp.modules.panlex import views as pages
from lsdp.modules.panlex.assertions import LICENCES
from lsdp.modules.panlex.checks import UnapprovedCharacters
from lsdp.modules.panlex.harvesting import harvest
from lsdp.modules.panlex.rules import PanlexRules
from lsdp.modules.panlex.sql_views import design_views
from lsdp.registry.modules import Option, Translation, stations_of_kind
from lsdp.registry.types import Check
from lsdp.stations.catalogue import opened
from lsdp.stations.models import Station
from lsdp.store.access import Author
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.store.rules import Rules
from lsdp.store.sql import Sql

_MOST_VARIETIES = 3


class PanlexModule(FixedModule):
    name, title, folder = "panlex", "PanLex", Path(__file__).parent
    label = "Translations between many languages (PanLex)"
    options = {
        "approver": Option(
            "Approver", "The source’s label; by default, the file’s name. What it asserted before is replaced."
        ),
        "varieties": Option("Varieties", "For two columns with no heading, such as cmn-000,eng-000."),
        "quality": Option("Quality", "Of the source, from 0 to 9. A new one gets 5."),
        "licence": Option("Licence", "Of the source.", LICENCES),
        "group": Option("Group", "A number. Sources that have the same one count once in a score."),
    }
    jobs = {pages.HARVEST: harvest}
    urls, api = "lsdp.modules.panlex.urls", "lsdp.modules.panlex.api"

    def menu(self, station: Station) -> list[tuple[str, str]]:
        return [("panlex-translate", "Translate")] if self.name in station.modules else []

    def views(self, store: Store) -> Mapping[str, Sql]:
        return design_views(store)

    def rules(self, store: Store, by: Author) -> Rules:
        return PanlexRules(store, by)

    def checks(self, store: Store) -> list[Check]:
        return [UnapprovedCharacters()] if self.concerns(store.model) else []

    def panels(self, request: Any, store: Store, record: Record) -> list[str]:
        return [pages.panel(request, store, record)] if self.concerns(store.model) else []

    def translations(self, word: str, source: str, target: str, by: Author) -> list[Translation]:
        found: list[tuple[translating.Translation, str]] = []
        for station in stations_of_kind([self.name], by):
            with opened(station) as store, store.reading(), store.time_limit():
                for ends in ((one, other) for one in _uids(store, source) for other in _uids(store, target)):
                    found += ((it, station.title) for it in translating.translate(store, word, *ends, 2).translations)
        found.sort(key=lambda each: (each[0].distance, -each[0].score))
        return [Translation(it.expression.text, _evidence(it, title)) for it, title in found]


def _uids(store: Store, locale: str) -> list[str]:
    """ICU takes cmn for zh, and swh for sw."""
    wanted = icu.Locale.createCanonical(locale).getLanguage()
    found = (uid for uid in translating.varieties(store) if icu.Locale.createCanonical(uid[:3]).getLanguage() == wanted)
    return list(found)[:_MOST_VARIETIES]


def _evidence(translation: translating.Translation, title: str) -> str:
    return f"{'inferred' if translation.paths else 'attested'} in {title}, score {translation.score}"
