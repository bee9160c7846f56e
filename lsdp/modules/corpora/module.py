"""Registers corpus evidence with the core."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from customisation.settings import Customisation
from customisation.toml import BadSetting
from generator.evolution.transition import Transition
from generator.model import Model
from lsdp.markup.tree import Element
from lsdp.modules.corpora import lexicon_settings
from lsdp.modules.corpora.citing import cite
from lsdp.registry.modules import Module
from lsdp.stations.models import Station
from lsdp.store.database import Store


class CorporaModule(Module):
    """Gives each corpus a concordance, and lets a lexicon quote from its corpora."""

    name = lexicon_settings.NAME
    commands = {"cite": cite}
    urls = "lsdp.modules.corpora.urls"

    def menu(self, station: Station) -> list[tuple[str, str]]:
        items = []
        if any(module in lexicon_settings.RECORD_PAGES for module in station.modules):
            items.append(("concordance", _("Concordance")))
        if self.name in station.modules:
            items.append(("wanted-words", _("Wanted")))
        return items

    def settings_pages(self) -> list[tuple[str, str]]:
        return [("customise-corpora", _("Corpora"))]

    def check_settings(self, model: Model) -> None:
        lexicon_settings.check_settings(model)

    def follow(self, before: Model, chosen: Customisation, transition: Transition) -> Customisation:
        """Carry the paths to examples through a change of DTD."""
        paths = lexicon_settings.configured_example_paths(before)
        if paths is None:
            return chosen
        table = paths.after(transition).as_table()
        return chosen if table == paths.as_table() else _with_paths(chosen, table)

    def fit(self, before: Model, after: Model) -> Model:
        """Drop the paths to examples if they do not fit the new DTD."""
        try:
            lexicon_settings.configured_example_paths(after)
        except BadSetting:
            return replace(after, chosen=_with_paths(after.chosen, {}))
        return after

    def drawers(self, request: Any, store: Store, record: Element, headword: str) -> list[str]:
        return [render_to_string("corpora/drawer.html", {"record": record.name, "word": headword}, request)]


def _with_paths(chosen: Customisation, paths: Mapping[str, str]) -> Customisation:
    settings = chosen.modules.get(lexicon_settings.NAME, {})
    others = {name: value for name, value in settings.items() if name not in lexicon_settings.PATHS}
    return replace(chosen, modules={**chosen.modules, lexicon_settings.NAME: {**others, **paths}})
