"""The registry of modules. The core knows them only through this."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, reduce
from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.utils.module_loading import import_string

from customisation.errors import Refusal
from customisation.settings import Customisation
from customisation.toml import suggestion
from generator.evolution.transition import Transition
from generator.model import Model
from lsdp.formats.files import InputFile
from lsdp.stations.members import find_readable
from lsdp.stations.models import Station
from lsdp.store.access import Author
from lsdp.store.database import Store
from lsdp.store.progress import Progress

if TYPE_CHECKING:
    from lsdp.editing.creating import NewStation
    from lsdp.editing.dumping.output import OutputFile
    from lsdp.editing.loading import LoadReport
    from lsdp.quality.checks import Check
    from lsdp.store.models import Record


@dataclass(frozen=True)
class Template:
    """A kind of station that needs no DTD from the user."""

    label: str
    create: Callable[["NewStation", Author, Progress], tuple[Station, "LoadReport"]]
    # The parts that other stations play for it, each with its label.
    ties: Mapping[str, str] = field(default_factory=dict)


class Module:
    """Each method is asked about every station, and does nothing for one that is not the module's concern."""

    templates: Mapping[str, Template] = {}
    # Further formats of `dump`.
    formats: Mapping[str, Callable[[Store], "OutputFile"]] = {}
    # The module whose `urlpatterns` go under each station.
    urls: str | None = None

    def menu(self, station: Station) -> list[tuple[str, str]]:
        """The name of a route and a label, for each item of the station's menu."""
        return []

    def settings_pages(self) -> list[tuple[str, str]]:
        """The same for the tabs of Customise."""
        return []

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

    def readable(self, store: Store, files: Sequence[InputFile]) -> Sequence[InputFile]:
        """The files of a load, with those in the module's own formats turned into documents."""
        return files

    def checks(self, store: Store) -> list["Check"]:
        return []

    def dependants(self, store: Store, identifiers: Collection[str]) -> list[str]:
        """A sentence for what would break in other stations if these IDs were gone."""
        return []

    def panels(self, request: Any, store: Store, record: "Record") -> list[str]:
        """HTML to show below a typeset record."""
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


def formats() -> dict[str, Callable[[Store], "OutputFile"]]:
    return {name: each for module in modules() for name, each in module.formats.items()}


def ties_of(model: Model) -> dict[str, str]:
    return {part: name for module in modules() for part, name in module.ties(model).items()}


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
