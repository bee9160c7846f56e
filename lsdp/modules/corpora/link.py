"""What a lexicon's customisation says of its corpora, and of where an example goes.

A corpus is only named: each person sees those that they may read, and the lexicon works without any of them.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from customisation.errors import Refusal
from customisation.paths import Route, Step, ValuePath, parse_path
from customisation.settings import Style
from customisation.toml import BadSetting
from generator.evolution.following import followed_path
from generator.evolution.transition import Transition
from generator.fitting import fit_path
from generator.model import Model
from lsdp.drafts.context import EditContext
from lsdp.registry.modules import stations_of_kind
from lsdp.spreadsheets.paths import Paths
from lsdp.stations.models import Station
from lsdp.store.access import Author

NAME, STATIONS, PATHS = "corpora", "stations", ("example", "text", "source")
# The modules whose stations are corpora, each with the route of the page that shows one of its records.
KINDS = {"salt": "salt-document", "agraph": "agraph-tiers"}
_SOURCES = ("bibl", "source", "src", "ex_srce", "citation")
_SENTENCES = ("quote", "q", "ex_sent", "sentence")


@dataclass(frozen=True)
class Placing:
    record: str
    # From the record to an example.
    example: tuple[Step, ...]
    # From the example to its words, and to its source. With no place of its own, that follows the words.
    text: Route = Route()  # noqa: RUF009 (it is frozen)
    source: Route | None = None

    def as_table(self) -> dict[str, str]:
        routes = zip(PATHS, (Route(self.example), self.text, self.source), strict=True)
        return {name: str(route) for name, route in routes if route and route != Route()}

    def followed(self, transition: Transition) -> "Placing":
        def moved(start: str, route: Route) -> Route:
            return followed_path(start, ValuePath((route,)), transition).routes[0]

        end, steps = self.example[-1].element, moved(self.record, Route(self.example)).steps
        return Placing(
            transition.element(self.record), steps, moved(end, self.text), self.source and moved(end, self.source)
        )


def settings_of(model: Model) -> Mapping[str, Any]:
    return model.customisation.modules.get(NAME, {})


def corpora_of(model: Model, by: Author) -> list[Station]:
    readable = {each.name: each for each in stations_of_kind(KINDS, by)}
    return [readable[name] for name in settings_of(model).get(STATIONS, ()) if name in readable]


def check(model: Model) -> None:
    settings = settings_of(model)
    if odd := next((each for each in settings if each not in (STATIONS, *PATHS)), None):
        raise BadSetting(
            f"There is no such setting. Choose from: {STATIONS}, {', '.join(PATHS)}.", "modules", NAME, odd
        )
    names = settings.get(STATIONS, [])
    if not (isinstance(names, list) and all(isinstance(each, str) for each in names)):
        raise BadSetting('This is a list of names, such as ["letters"].', "modules", NAME, STATIONS)
    if "example" not in settings and (odd := next((each for each in PATHS if each in settings), None)):
        raise BadSetting('This starts from the example. Name that too, as example = "sense/eg".', "modules", NAME, odd)
    named_placing(model)


def named_placing(model: Model) -> Placing | None:
    """It starts from the first kind of record that has such a path."""
    settings, faults = settings_of(model), list[BadSetting]()
    for record in model.customisation.records if "example" in settings else ():
        try:
            steps = (route := _route(model, record, "example")).steps
            if route.attribute or not steps:
                raise BadSetting("This must lead to an element, as sense/example does.", "modules", NAME, "example")
        except BadSetting as fault:
            faults.append(fault)
            continue
        text, source = (_value_route(model, steps[-1].element, each) for each in PATHS[1:])
        return Placing(record, steps, text or _value_route(model, steps[-1].element, "text", ".") or Route(), source)
    if faults:
        raise faults[0]
    return None


def placing_for(desk: EditContext, record: str) -> Placing | None:
    """If none is named, the commonest path to something that is styled as an example."""
    if named := named_placing(desk.model):
        return named if named.record == record else None
    model, routes = desk.model, Paths(desk, record).routes
    for steps, like in _examples(model, routes):
        source = _source_in(model, steps[-1].element)
        inner = (Route(it.steps[len(like) :]) for it in routes if it.steps[: len(like)] == like and not it.attribute)
        if texts := [it for it in inner if not any(_is_remark(model, each) for each in it.steps)]:
            sentences = (it for it in texts if it.steps and it.steps[0].element in _SENTENCES)
            return Placing(record, steps, next(sentences, None) or min(texts, key=lambda it: len(it.steps)), source)
    return None


def _is_remark(model: Model, step: Step) -> bool:
    return step.element in _SOURCES or _style(model, step) in (Style.NOTE, Style.TRANSLATION, Style.USAGE)


def _examples(model: Model, routes: list[Route]) -> Iterator[tuple[tuple[Step, ...], tuple[Step, ...]]]:
    """Paths to examples, each with the path to what is built like it.

    TEI tells an example from a translation by its type alone, so a dictionary of translations shows where they go.
    """
    paths = dict.fromkeys(it.steps[:at] for it in routes if not it.attribute for at in range(1, len(it.steps) + 1))
    for steps in paths:
        if _style(model, last := steps[-1]) is Style.EXAMPLE:
            yield steps, steps
        elif last.where and _may_be_called_example(model, last.element, *last.where):
            yield (*steps[:-1], Step(last.element, (last.where[0], "example"))), steps


def _may_be_called_example(model: Model, element: str, attribute: str, value: str) -> bool:
    styles = model.customisation.element(element).attribute(attribute).styles
    return styles.get(value) is Style.TRANSLATION and styles.get("example") is Style.EXAMPLE


def _source_in(model: Model, example: str) -> Route | None:
    declared = model.dtd.elements[example]
    texts = {it for it in declared.children if it in model.dtd.elements and model.dtd.elements[it].holds_text}
    children = (Route((Step(it),)) for it in _SOURCES if it in texts)
    attributes = (Route((), it) for it in _SOURCES if it in declared.attributes)
    return next(children, None) or next(attributes, None)


def _style(model: Model, step: Step) -> Style | None:
    settings = model.customisation.element(step.element)
    own = step.where and settings.attribute(step.where[0]).styles.get(step.where[1])
    return own or settings.style


def _route(model: Model, start: str, name: str, default: str = "") -> Route:
    try:
        path = parse_path(str(settings_of(model).get(name, default)))
    except Refusal as refusal:
        raise BadSetting(refusal.message, "modules", NAME, name) from None
    return fit_path(path, model.dtd.elements[start], model.dtd, "modules", NAME, name).routes[0]


def _value_route(model: Model, start: str, name: str, default: str = "") -> Route | None:
    if name not in settings_of(model) and not default:
        return None
    route = _route(model, start, name, default)
    if not (route.attribute or model.dtd.elements[end := route.steps[-1].element if route.steps else start].holds_text):
        raise BadSetting(f"<{end}> holds no text. Name a child or an attribute of it.", "modules", NAME, name)
    return route
