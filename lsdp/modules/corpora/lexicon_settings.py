"""Reads what a lexicon's customisation says of its corpora, and of where an example goes.

A corpus is only named: each person sees those that they may read, and the lexicon works without any of them.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.paths import Route, Step, ValuePath, parse_path
from customisation.settings import Style
from customisation.toml import BadSetting
from generator.evolution.customising import rename_in_path
from generator.evolution.transition import Transition
from generator.fitting import fit_path
from generator.model import Model
from lsdp.drafts.context import EditContext
from lsdp.registry.modules import stations_of_kind
from lsdp.spreadsheets.paths import Paths
from lsdp.stations.models import Station
from lsdp.store.access import Author

NAME = "corpora"
# The settings in the module's table.
STATIONS = "stations"
PATHS = ("example", "text", "source")
# The modules whose stations are corpora, each with the URL name of the page that shows one of its records.
RECORD_PAGES = {"salt": "salt-document", "agraph": "agraph-tiers"}

# The usual names for the source of an example, and for its words.
_SOURCE_NAMES = ("bibl", "source", "src", "ex_srce", "citation")
_SENTENCE_NAMES = ("quote", "q", "ex_sent", "sentence")

_Steps = tuple[Step, ...]


@dataclass(frozen=True)
class ExamplePaths:
    """Where a quotation goes in one kind of record."""

    record: str
    # From the record to an example.
    example: _Steps
    # From the example to its words, and to its source. With no place of its own, that follows the words.
    text: Route = Route()  # noqa: RUF009 (it is frozen)
    source: Route | None = None

    def as_table(self) -> dict[str, str]:
        """The paths as settings, less those that are empty."""
        routes = (Route(self.example), self.text, self.source)
        return {name: str(route) for name, route in zip(PATHS, routes, strict=True) if route and route != Route()}

    def after(self, transition: Transition) -> "ExamplePaths":
        """The same paths after a change of DTD."""

        def follow(start: str, route: Route) -> Route:
            return rename_in_path(start, ValuePath((route,)), transition).routes[0]

        example = self.example[-1].element
        return ExamplePaths(
            record=transition.element(self.record),
            example=follow(self.record, Route(self.example)).steps,
            text=follow(example, self.text),
            source=follow(example, self.source) if self.source else self.source,
        )


def settings_of(model: Model) -> Mapping[str, Any]:
    """The module's table in the customisation."""
    return model.customisation.modules.get(NAME, {})


def corpora_of(model: Model, by: Author) -> list[Station]:
    """The corpora that a lexicon names, and that this person may read."""
    readable = {station.name: station for station in stations_of_kind(RECORD_PAGES, by)}
    return [readable[name] for name in settings_of(model).get(STATIONS, ()) if name in readable]


def check_settings(model: Model) -> None:
    """Raise `BadSetting` if the module's table is wrong."""
    settings = settings_of(model)
    known = (STATIONS, *PATHS)
    if unknown := next((name for name in settings if name not in known), None):
        message = _("There is no such setting. Choose from: %(names)s.") % {"names": ", ".join(known)}
        raise _bad_setting(message, unknown)
    stations = settings.get(STATIONS, [])
    if not isinstance(stations, list) or not all(isinstance(name, str) for name in stations):
        raise _bad_setting(_('This is a list of names, such as ["letters"].'), STATIONS)
    if "example" not in settings:
        for name in PATHS:
            if name in settings:
                raise _bad_setting(_('This starts from the example. Name that too, as example = "sense/eg".'), name)
    configured_example_paths(model)


def configured_example_paths(model: Model) -> ExamplePaths | None:
    """The paths that the settings name, if any. They start from the first kind of record that they fit."""
    settings = settings_of(model)
    if "example" not in settings:
        return None
    errors = []
    for record in model.customisation.records:
        try:
            steps = _example_steps(model, record)
        except BadSetting as error:
            errors.append(error)
            continue
        example = steps[-1].element
        text = _value_route(model, example, "text", default=".")
        source = _value_route(model, example, "source") if "source" in settings else None
        return ExamplePaths(record, steps, text, source)
    if errors:
        raise errors[0]
    return None


def example_paths_for(context: EditContext, record: str) -> ExamplePaths | None:
    """The configured paths; or if there are none, the commonest path to something that is styled as an example."""
    model = context.model
    if configured := configured_example_paths(model):
        return configured if configured.record == record else None
    routes = Paths(context, record).routes
    for steps, alike in _example_candidates(model, routes):
        source = _guess_source(model, steps[-1].element)
        if text := _guess_text(model, routes, alike):
            return ExamplePaths(record, steps, text, source)
    return None


def _example_candidates(model: Model, routes: list[Route]) -> Iterator[tuple[_Steps, _Steps]]:
    """Paths to examples, each with the path to an element in use that is built like it.

    TEI tells an example from a translation by its type alone, so a dictionary of translations shows where they go.
    """
    prefixes: list[_Steps] = []
    for route in routes:
        if not route.attribute:
            prefixes.extend(route.steps[:length] for length in range(1, len(route.steps) + 1))
    for steps in dict.fromkeys(prefixes):
        last = steps[-1]
        if _style_of(model, last) is Style.EXAMPLE:
            yield steps, steps
        elif last.where and _could_be_typed_as_example(model, last.element, *last.where):
            attribute = last.where[0]
            yield (*steps[:-1], Step(last.element, (attribute, "example"))), steps


def _could_be_typed_as_example(model: Model, element: str, attribute: str, value: str) -> bool:
    styles = model.customisation.element(element).attribute(attribute).styles
    return styles.get(value) is Style.TRANSLATION and styles.get("example") is Style.EXAMPLE


def _guess_text(model: Model, routes: list[Route], example: _Steps) -> Route | None:
    """The path from an example to its words: one with a usual name, or else the shortest."""
    texts = []
    for route in routes:
        if route.attribute or route.steps[: len(example)] != example:
            continue
        inner = route.steps[len(example) :]
        if not any(_is_remark(model, step) for step in inner):
            texts.append(Route(inner))
    for route in texts:
        if route.steps and route.steps[0].element in _SENTENCE_NAMES:
            return route
    return min(texts, key=lambda route: len(route.steps), default=None)


def _is_remark(model: Model, step: Step) -> bool:
    return step.element in _SOURCE_NAMES or _style_of(model, step) in (Style.NOTE, Style.TRANSLATION, Style.USAGE)


def _guess_source(model: Model, example: str) -> Route | None:
    """The child, or else the attribute, of an example that has a usual name for a source."""
    declarations = model.dtd.elements
    declared = declarations[example]
    for name in _SOURCE_NAMES:
        if name in declared.children and name in declarations and declarations[name].holds_text:
            return Route((Step(name),))
    for name in _SOURCE_NAMES:
        if name in declared.attributes:
            return Route((), name)
    return None


def _style_of(model: Model, step: Step) -> Style | None:
    settings = model.customisation.element(step.element)
    if step.where:
        attribute, value = step.where
        if style := settings.attribute(attribute).styles.get(value):
            return style
    return settings.style


def _example_steps(model: Model, record: str) -> _Steps:
    route = _parse_route(model, record, "example")
    if route.attribute or not route.steps:
        raise _bad_setting(_("This must lead to an element, as sense/example does."), "example")
    return route.steps


def _value_route(model: Model, start: str, setting: str, default: str = "") -> Route:
    """The path in a setting, which must lead to an attribute or to text."""
    route = _parse_route(model, start, setting, default)
    end = route.steps[-1].element if route.steps else start
    if not route.attribute and not model.dtd.elements[end].holds_text:
        message = _("<%(element)s> holds no text. Name a child or an attribute of it.") % {"element": end}
        raise _bad_setting(message, setting)
    return route


def _parse_route(model: Model, start: str, setting: str, default: str = "") -> Route:
    try:
        path = parse_path(str(settings_of(model).get(setting, default)))
    except Refusal as refusal:
        raise _bad_setting(refusal.message, setting) from None
    return fit_path(path, model.dtd.elements[start], model.dtd, "modules", NAME, setting).routes[0]


def _bad_setting(message: str, setting: str) -> BadSetting:
    return BadSetting(message, "modules", NAME, setting)
