"""The registry of modules. The core knows them only through this."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, reduce
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.db import DatabaseError
from django.utils.module_loading import import_string

from customisation.errors import Refusal
from customisation.settings import Customisation
from customisation.toml import suggestion
from generator.evolution.transition import Transition
from generator.model import Model
from lsdp.drafts.context import EditContext
from lsdp.files.inputs import InputFile
from lsdp.markup.tree import Element
from lsdp.registry.types import Check, LoadOptions, LoadReport, NewStation, Proposal
from lsdp.stations.members import find_readable, stations_of
from lsdp.stations.models import Station
from lsdp.store.access import OPERATOR, Author
from lsdp.store.database import Store, open_store
from lsdp.store.indexes import sql_views as views
from lsdp.store.models import Record
from lsdp.store.progress import Progress
from lsdp.store.rules import Rules
from lsdp.store.sql import Sql


@dataclass(frozen=True)
class Translation:
    text: str
    # Who says so, in words.
    evidence: str


@dataclass(frozen=True)
class Template:
    """A kind of station that needs no DTD from the user."""

    label: str
    create: Callable[[NewStation, Author, Progress], tuple[Station, LoadReport]]
    # The parts that other stations play for it, each with its label.
    ties: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Option:
    """A further option of `load`."""

    label: str
    help: str
    choices: Mapping[str, str] = field(default_factory=dict)


class Module:
    """Each method is asked about every station, and does nothing for one that is not the module's concern."""

    # Its table in the customisation.
    name = ""
    templates: Mapping[str, Template] = {}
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
        """With a DTD, if the files hold a model in the module's own terms."""
        return new

    def proposal(self, store: Store, files: Sequence[InputFile]) -> Proposal | None:
        """The same, for a change of model."""
        return None

    def views(self, store: Store) -> Mapping[str, Sql]:
        """The SELECT of each SQL view, by name. One may use those before it."""
        return {}

    def rules(self, store: Store, by: Author) -> Rules | None:
        return None

    def translations(self, word: str, source: str, target: str, by: Author) -> list[Translation]:
        """What stations that this person may read give for a word. The languages are ISO 639 codes."""
        return []

    def menu(self, station: Station) -> list[tuple[str, str]]:
        """The name of a route and a label, for each item of the station's menu."""
        return []

    def settings_pages(self) -> list[tuple[str, str]]:
        """The same for the tabs of Customise."""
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
def modules() -> list[Module]:
    return [import_string(name)() for name in settings.LSDP_MODULES]


def templates() -> dict[str, Template]:
    return {name: each for module in modules() for name, each in module.templates.items()}


def template_named(name: str) -> Template:
    if name not in templates():
        raise Refusal(f"There is no template “{name}”. {suggestion(name, templates())}")
    return templates()[name]


def modules_of(model: Model | None) -> list[Module]:
    """With None, all."""
    return [module for module in modules() if model is None or module.concerns(model)]


def options(model: Model | None = None) -> dict[str, Option]:
    return {name: each for module in modules_of(model) for name, each in module.options.items()}


def check_options(model: Model, wanted: LoadOptions) -> None:
    """Refuse an option of `load` that belongs to another kind of station."""
    for name in wanted.settings:
        if name not in options(model):
            raise Refusal(f"--{name} does not suit this kind of station. Leave it out.")


def prepared(new: NewStation) -> NewStation:
    new = reduce(lambda so_far, module: so_far if so_far.dtd else module.prepare(so_far), modules(), new)
    if not new.dtd and (stray := new.options.format or next(iter(new.options.settings), None)):
        raise Refusal(f"“{stray}” is for another kind of station. Name its --template, or give its model.")
    return new


def views_of(store: Store) -> dict[str, Sql]:
    return {name: select for module in modules_of(store.model) for name, select in module.views(store).items()}


def keep_views(store: Store) -> None:
    """On a connection of its own, as the caller's may be in a transaction. A busy station keeps its old ones."""
    if not any(type(module).views is not Module.views for module in modules_of(store.model)):
        return
    with open_store(store.engine, store.name, store.storage) as own:
        with own.reading():
            wanted = views_of(own)
        try:
            views.keep_views(own, wanted)
        except DatabaseError as error:
            if not store.engine.is_busy(error):
                raise


def model_page(model: Model) -> str | None:
    return next(filter(None, (module.model_page(model) for module in modules_of(model))), None)


def writing_page(model: Model) -> str | None:
    return next(filter(None, (module.writing_page() for module in modules_of(model))), None)


def rules_for(store: Store, by: Author) -> Rules | None:
    return next(filter(None, (module.rules(store, by) for module in modules_of(store.model))), None)


def translations(word: str, source: str, target: str, by: Author) -> list[Translation]:
    return [each for module in modules() for each in module.translations(word, source, target, by)]


def ties_of(model: Model) -> dict[str, str]:
    return {part: name for module in modules() for part, name in module.ties(model).items()}


def catalogue(station: Station, model: Model) -> None:
    """Copy into the site's database what must be known of a station without opening it."""
    station.ties, station.modules = ties_of(model), [each.name for each in modules_of(model)]
    station.save(update_fields=["ties", "modules"])


def stations_of_kind(names: Collection[str], by: Author) -> list[Station]:
    """Those of these modules that someone may read."""
    found = Station.objects.filter(is_ready=True) if by is OPERATOR else stations_of(User.objects.get(username=by.name))
    return [each for each in found if set(names).intersection(each.modules)]


def dependants(store: Store, identifiers: Collection[str]) -> list[str]:
    return [each for module in modules() for each in module.dependants(store, identifiers)] if identifiers else []


def followed(before: Model, chosen: Customisation, transition: Transition) -> Customisation:
    return reduce(lambda so_far, module: module.follow(before, so_far, transition), modules(), chosen)


def fitted_to(before: Model, after: Model) -> Model:
    return reduce(lambda so_far, module: module.fit(before, so_far), modules(), after)


def check_settings(model: Model, by: Author, tied: Collection[str] = ()) -> None:
    """Nobody can tie a station to one that they could not read. Those in `tied` already are."""
    for module in modules():
        module.check_settings(model)
    for name in set(ties_of(model).values()).difference(tied):
        find_readable(name, by)
