"""Registers PanLex with the core."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import icu
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from lsdp.modules.fixed import FixedModule
from lsdp.modules.panlex import translating
from lsdp.modules.panlex.assertions import LICENCE_LABELS
from lsdp.modules.panlex.checks import UnapprovedCharacters
from lsdp.modules.panlex.harvesting import harvest
from lsdp.modules.panlex.rules import PanlexRules
from lsdp.modules.panlex.sql_views import design_views
from lsdp.modules.panlex.views import HARVEST, panel
from lsdp.registry.modules import Option, Translation, stations_of_kind
from lsdp.registry.types import Check
from lsdp.stations.catalogue import open_station_store
from lsdp.stations.models import Station
from lsdp.store.access import Author
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.store.rules import Rules
from lsdp.store.sql import Sql

_MOST_VARIETIES_PER_LANGUAGE = 3


class PanlexModule(FixedModule):
    """Stations that hold translations between many languages, in the PanLex design."""

    name = "panlex"
    title = "PanLex"
    label = gettext_lazy("Translations between many languages (PanLex)")
    folder = Path(__file__).parent
    options = {
        "approver": Option(
            gettext_lazy("Approver"),
            gettext_lazy("The source’s label; by default, the file’s name. What it asserted before is replaced."),
        ),
        "varieties": Option(
            gettext_lazy("Varieties"), gettext_lazy("For two columns with no heading, such as cmn-000,eng-000.")
        ),
        "quality": Option(gettext_lazy("Quality"), gettext_lazy("Of the source, from 0 to 9. A new one gets 5.")),
        "licence": Option(gettext_lazy("Licence"), gettext_lazy("Of the source."), LICENCE_LABELS),
        "group": Option(
            gettext_lazy("Group"), gettext_lazy("A number. Sources that have the same one count once in a score.")
        ),
    }
    jobs = {HARVEST: harvest}
    urls = "lsdp.modules.panlex.urls"
    api = "lsdp.modules.panlex.api"

    def menu(self, station: Station) -> list[tuple[str, str]]:
        return [("panlex-translate", _("Translate"))] if self.name in station.modules else []

    def views(self, store: Store) -> Mapping[str, Sql]:
        return design_views(store)

    def rules(self, store: Store, by: Author) -> Rules:
        return PanlexRules(store, by)

    def checks(self, store: Store) -> list[Check]:
        return [UnapprovedCharacters()] if self.concerns(store.model) else []

    def panels(self, request: Any, store: Store, record: Record) -> list[str]:
        return [panel(request, store, record)] if self.concerns(store.model) else []

    def translations(self, word: str, source: str, target: str, by: Author) -> list[Translation]:
        """Translate between two locales in every PanLex station that this person may read. The best come first."""
        found: list[tuple[translating.Translation, Station]] = []
        for station in stations_of_kind([self.name], by):
            with open_station_store(station) as store, store.reading(), store.time_limit():
                for translation in _translate_between_locales(store, word, source, target):
                    found.append((translation, station))
        found.sort(key=lambda pair: (pair[0].distance, -pair[0].score))
        return [
            Translation(translation.expression.text, _evidence(translation, station)) for translation, station in found
        ]


def _translate_between_locales(store: Store, word: str, source: str, target: str) -> Iterator[translating.Translation]:
    for source_uid in _uids_for(store, source):
        for target_uid in _uids_for(store, target):
            yield from translating.translate(store, word, source_uid, target_uid, translating.INFERRED).translations


def _uids_for(store: Store, locale: str) -> list[str]:
    """The first few varieties of a locale's language."""
    language = _canonical_language(locale)
    uids = [uid for uid in translating.varieties(store) if _canonical_language(uid[:3]) == language]
    return uids[:_MOST_VARIETIES_PER_LANGUAGE]


def _canonical_language(locale: str) -> str:
    """ICU takes cmn for zh, and swh for sw."""
    return str(icu.Locale.createCanonical(locale).getLanguage())


def _evidence(translation: translating.Translation, station: Station) -> str:
    if translation.paths:
        message = _("inferred in %(station)s, score %(score)s")
    else:
        message = _("attested in %(station)s, score %(score)s")
    return message % {"station": station.title, "score": translation.score}
