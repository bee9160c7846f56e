"""What the core asks about corpus evidence."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.template.loader import render_to_string

from customisation.settings import Customisation
from customisation.toml import BadSetting
from generator.evolution.transition import Transition
from generator.model import Model
from lsdp.markup.tree import Element
from lsdp.modules.corpora import link
from lsdp.modules.corpora.citing import cite
from lsdp.registry.modules import Module
from lsdp.stations.models import Station
from lsdp.store.database import Store


class CorporaModule(Module):
    name = link.NAME
    commands = {"cite": cite}
    urls = "lsdp.modules.corpora.urls"

    def menu(self, station: Station) -> list[tuple[str, str]]:
        is_corpus = not link.KINDS.keys().isdisjoint(station.modules)
        return [("concordance", "Concordance")] * is_corpus + [("wanted-words", "Wanted")] * (
            self.name in station.modules
        )

    def settings_pages(self) -> list[tuple[str, str]]:
        return [("customise-corpora", "Corpora")]

    def check_settings(self, model: Model) -> None:
        link.check(model)

    def follow(self, before: Model, chosen: Customisation, transition: Transition) -> Customisation:
        placing = link.named_placing(before)
        table = placing.followed(transition).as_table() if placing else {}
        return _with_paths(chosen, table) if placing and table != placing.as_table() else chosen

    def fit(self, before: Model, after: Model) -> Model:
        try:
            link.named_placing(after)
        except BadSetting:
            return replace(after, chosen=_with_paths(after.chosen, {}))
        return after

    def drawers(self, request: Any, store: Store, record: Element, headword: str) -> list[str]:
        return [render_to_string("corpora/drawer.html", {"record": record.name, "word": headword}, request)]


def _with_paths(chosen: Customisation, paths: Mapping[str, str]) -> Customisation:
    others = {key: value for key, value in chosen.modules.get(link.NAME, {}).items() if key not in link.PATHS}
    return replace(chosen, modules={**chosen.modules, link.NAME: {**others, **paths}})
