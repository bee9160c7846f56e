"""The registry of modules. The core knows them only through this."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.db import DatabaseError
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _

from customisation.audience import for_audience
from customisation.errors import Refusal
from customisation.settings import Customisation
from customisation.toml import suggestion
from generator.evolution.transition import Transition
from generator.model import Model
from lsdp.drafts.context import EditContext
from lsdp.files.inputs import InputFile
from lsdp.markup.tree import Element
from lsdp.registry.types import Check, Label, LoadOptions, LoadReport, NewStation, Proposal
from lsdp.stations.members import find_readable_station, stations_of
from lsdp.stations.models import Station
from lsdp.store.access import OPERATOR, Author
from lsdp.store.database import Store, open_store
from lsdp.store.indexes import sql_views
from lsdp.store.models import Record
from lsdp.store.progress import Progress
from lsdp.store.rules import Rules
from lsdp.store.sql import Sql


@dataclass(frozen=True)
class Translation:
    """A translation of a word that a module suggests."""

    text: str
    # Who says so, in words.
    evidence: str


@dataclass(frozen=True)
class Template:
    """A kind of station that needs no DTD from the user."""

    label: Label
    create: Callable[[NewStation, Author, Progress], tuple[Station, LoadReport]]
    # The parts that other stations play for it, each with its label.
    ties: Mapping[str, Label] = field(default_factory=dict)


@dataclass(frozen=True)
class Option:
    """An option that a module adds to `load` and to the Load page."""

    label: Label
    help: Label
    choices: Mapping[str, Label] = field(default_factory=dict)


class Module:
    """The base class of modules. A module overrides the hooks that it needs, and is named in `LSDP_MODULES`.

    Some hooks are called for every station, so they must do nothing for one that is not the module's concern.
    Its file formats are registered apart, in `LSDP_FORMATS`.
    """

    # Its table in the customisation.
    name = ""
    # The kinds of station that it can create, by name.
    templates: Mapping[str, Template] = {}
    # Further options of `load`, by name.
    options: Mapping[str, Option] = {}
    # Further kinds of job. Each is given its arguments, and reports as a load does.
    jobs: Mapping[str, Callable[[Store, Mapping[str, Any], Author, Progress], LoadReport]] = {}
    # Further verbs of the editor. Each is given the path to an element and its words, and returns what to show.
    commands: Mapping[str, Callable[[EditContext, list[Element], list[str]], Element]] = {}
    # The module whose `urlpatterns` go under each station.
    urls: str | None = None
    # The module whose `router` is part of the API.
    api: str | None = None

    def concerns(self, model: Model) -> bool:
        """Whether its formats, options, views and rules are for such a station."""
        return self.name in model.customisation.modules

    def prepare(self, new: NewStation) -> NewStation:
        """Give a new station its DTD, if its files hold a model in the module's own terms."""
        return new

    def proposal(self, store: Store, files: Sequence[InputFile]) -> Proposal | None:
        """The change of model that the files ask for, if they hold a model in the module's own terms."""
        return None

    def views(self, store: Store) -> Mapping[str, Sql]:
        """The SELECT of each SQL view, by name. One may use those before it."""
        return {}

    def rules(self, store: Store, by: Author) -> Rules | None:
        """The module's checks on what is written in one change."""
        return None

    def translations(self, word: str, source: str, target: str, by: Author) -> list[Translation]:
        """What stations that this person may read give for a word. The languages are ISO 639 codes."""
        return []

    def menu(self, station: Station) -> list[tuple[str, str]]:
        """The name of a route and a label, for each item of the station's menu."""
        return []

    def settings_pages(self) -> list[tuple[str, str]]:
        """The name of a route and a label, for each tab that it adds to Customise."""
        return []

    def model_page(self, model: Model) -> str | None:
        """The route at which the model is changed, if that is not done through its DTD."""
        return None

    def writing_page(self) -> str | None:
        """The route at which a first record is best written, if not in the usual form."""
        return None

    def ties(self, model: Model) -> Mapping[str, str]:
        """The stations that one with this model depends on, by their part."""
        return {}

    def check_settings(self, model: Model) -> None:
        """Refuse what is wrong in the module's part of the customisation."""

    def follow(self, before: Model, chosen: Customisation, transition: Transition) -> Customisation:
        """The customisation, with the module's part under the names of a new DTD."""
        return chosen

    def fit(self, before: Model, after: Model) -> Model:
        """The new model, less what the module's part can no longer say. Refuse one that the module cannot work with."""
        return after

    def checks(self, store: Store) -> list[Check]:
        """The checks that it adds to the station's list of problems."""
        return []

    def dependants(self, store: Store, identifiers: Collection[str]) -> list[str]:
        """A sentence for what would break in other stations if these IDs were gone."""
        return []

    def panels(self, request: Any, store: Store, record: Record) -> list[str]:
        """HTML to show below a typeset record."""
        return []

    def drawers(self, request: Any, store: Store, record: Element, headword: str) -> list[str]:
        """HTML to show below the editor."""
        return []


@cache
def installed_modules() -> list[Module]:
    """The installed modules, in the order of the settings."""
    return [import_string(path)() for path in settings.LSDP_MODULES]


def modules_of(model: Model | None) -> list[Module]:
    """The modules that concern a station with this model. With None, all."""
    return [module for module in installed_modules() if model is None or module.concerns(model)]


def templates() -> dict[str, Template]:
    """The templates of all modules, by name."""
    found: dict[str, Template] = {}
    for module in installed_modules():
        found.update(module.templates)
    return found


def find_template(name: str) -> Template:
    """Find a template, or refuse."""
    known = templates()
    if name not in known:
        message = _("There is no template “%(name)s”. %(suggestion)s")
        raise Refusal(message % {"name": name, "suggestion": suggestion(name, known)})
    return known[name]


def options(model: Model | None = None) -> dict[str, Option]:
    """The further options of `load` for such a station, by name. With None, those of all modules."""
    found: dict[str, Option] = {}
    for module in modules_of(model):
        found.update(module.options)
    return found


def check_options(model: Model, wanted: LoadOptions) -> None:
    """Refuse an option of `load` that belongs to another kind of station."""
    for name in wanted.settings:
        if name not in options(model):
            message = for_audience(
                command=f"--{name} does not suit this kind of station. Leave it out.",
                browser=_("The option “%(name)s” does not suit this kind of station. Leave it out.") % {"name": name},
            )
            raise Refusal(message)


def prepare_new_station(new: NewStation) -> NewStation:
    """The new station, with the DTD of the first module that finds a model among its files."""
    for module in installed_modules():
        if not new.dtd:
            new = module.prepare(new)
    if new.dtd:
        return new
    stray = new.options.format or next(iter(new.options.settings), None)
    if stray:
        browser = _("“%(name)s” is for another kind of station. Choose that under “Model”, or give its model.")
        message = for_audience(
            command=f"“{stray}” is for another kind of station. Name its --template, or give its model.",
            browser=browser % {"name": stray},
        )
        raise Refusal(message)
    return new


def views_of(store: Store) -> dict[str, Sql]:
    """The SELECT of each SQL view that the station's modules define, by name."""
    selects: dict[str, Sql] = {}
    for module in modules_of(store.model):
        selects.update(module.views(store))
    return selects


def refresh_views(store: Store) -> None:
    """Bring the modules' SQL views up to date. A busy station keeps its old ones."""
    if not any(type(module).views is not Module.views for module in modules_of(store.model)):
        return
    # The caller's connection may be in a transaction, so this opens another.
    with open_store(store.engine, store.name, store.storage) as own_store:
        with own_store.reading():
            wanted = views_of(own_store)
        try:
            sql_views.sync_views(own_store, wanted)
        except DatabaseError as error:
            if not store.engine.is_busy(error):
                raise


def model_page(model: Model) -> str | None:
    """The route at which the model is changed, if a module does that in place of the DTD editor."""
    for module in modules_of(model):
        if route := module.model_page(model):
            return route
    return None


def writing_page(model: Model) -> str | None:
    """The route at which a first record is best written, if a module has its own page for that."""
    for module in modules_of(model):
        if route := module.writing_page():
            return route
    return None


def rules_for(store: Store, by: Author) -> Rules | None:
    """The rules of the station's module, for one change. The store finds this function through `LSDP_RULES`."""
    for module in modules_of(store.model):
        if rules := module.rules(store, by):
            return rules
    return None


def translations(word: str, source: str, target: str, by: Author) -> list[Translation]:
    """The translations that all modules suggest for a word."""
    found: list[Translation] = []
    for module in installed_modules():
        found += module.translations(word, source, target, by)
    return found


def ties_of(model: Model) -> dict[str, str]:
    """The names of the stations that one with this model depends on, by their part."""
    ties: dict[str, str] = {}
    for module in installed_modules():
        ties.update(module.ties(model))
    return ties


def update_catalogue(station: Station, model: Model) -> None:
    """Copy into the site's database what must be known of a station without opening it."""
    station.ties = ties_of(model)
    station.modules = [module.name for module in modules_of(model)]
    station.save(update_fields=["ties", "modules"])


def stations_of_kind(names: Collection[str], by: Author) -> list[Station]:
    """The stations that use any of these modules, and that someone may read."""
    if by is OPERATOR:
        readable = Station.objects.filter(is_ready=True)
    else:
        readable = stations_of(User.objects.get(username=by.name))
    return [station for station in readable if set(names).intersection(station.modules)]


def dependants(store: Store, identifiers: Collection[str]) -> list[str]:
    """A sentence for each thing that would break in other stations if these IDs were gone."""
    if not identifiers:
        return []
    sentences: list[str] = []
    for module in installed_modules():
        sentences += module.dependants(store, identifiers)
    return sentences


def follow_transition(before: Model, chosen: Customisation, transition: Transition) -> Customisation:
    """The customisation, with every module's part under the names of a new DTD."""
    for module in installed_modules():
        chosen = module.follow(before, chosen, transition)
    return chosen


def fit_model(before: Model, after: Model) -> Model:
    """The new model, less the modules' settings that no longer fit it. A module may refuse it instead."""
    for module in installed_modules():
        after = module.fit(before, after)
    return after


def check_settings(model: Model, by: Author, tied: Collection[str] = ()) -> None:
    """Refuse what is wrong in the modules' parts of the customisation.

    Nobody can tie a station to one that they could not read. Those in `tied` are tied already, and are not checked.
    """
    for module in installed_modules():
        module.check_settings(model)
    for name in set(ties_of(model).values()).difference(tied):
        find_readable_station(name, by)
