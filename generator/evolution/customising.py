"""Carries a customisation over to another DTD."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from customisation.paths import Route, Step, ValuePath
from customisation.settings import AttributeSettings, Customisation, ElementSettings
from customisation.toml import BadSetting, as_tables, from_tables
from generator.dtd.declarations import Dtd
from generator.evolution.transition import Transition
from generator.fitting import fit_customisation

T = TypeVar("T")


def rename_in_customisation(chosen: Customisation, transition: Transition, before: Dtd) -> Customisation:
    """The same settings under the new names. Of two elements that become one, that which keeps its name counts."""
    elements: dict[str, ElementSettings] = {}
    for name, settings in chosen.elements.items():
        new_name = transition.element(name)
        if new_name == name or new_name not in elements:
            elements[new_name] = _rename_in_element(name, settings, transition, before)
    station = chosen.station
    if station.main:
        station = replace(station, main=transition.element(station.main))
    groups = {group: tuple(map(transition.element, members)) for group, members in chosen.groups.items()}
    return replace(chosen, station=station, groups=groups, elements=elements)


def prune_customisation(chosen: Customisation, dtd: Dtd) -> tuple[Customisation, list[BadSetting]]:
    """The customisation without what does not suit the DTD, and the problems for which settings were dropped.

    The settings of what the DTD no longer declares are dropped silently.
    """
    groups = {name: _with_ids(members, dtd) for name, members in chosen.groups.items()}
    elements = {
        name: _prune_element(name, settings, chosen, dtd)
        for name, settings in chosen.elements.items()
        if name in dtd.elements
    }
    tables = as_tables(replace(chosen, groups=groups, elements=elements))
    problems: list[BadSetting] = []
    while True:
        try:
            return fit_customisation(from_tables(tables), dtd), problems
        except BadSetting as problem:
            problems.append(problem)
            _remove_setting(tables, problem.keys)


def rename_in_path(start: str, path: ValuePath, transition: Transition) -> ValuePath:
    """A path from the element `start`, under the new names."""
    return ValuePath(tuple(_rename_in_route(start, route, transition) for route in path.routes))


def _remove_setting(tables: dict[str, Any], keys: Sequence[str]) -> None:
    table = tables
    for key in keys[:-1]:
        table = table[key]
    del table[keys[-1]]


def _rename_in_element(name: str, settings: ElementSettings, transition: Transition, before: Dtd) -> ElementSettings:
    declared = before.elements[name].attributes if name in before.elements else {}
    attributes = {}
    for attribute, attribute_settings in settings.attributes.items():
        values = transition.values.get((name, attribute), {})
        choices = declared[attribute].choices if attribute in declared else ()
        new_name = transition.attribute(name, attribute)
        attributes[new_name] = _rename_in_attribute(attribute_settings, values, transition, choices)
    return replace(
        settings,
        inherits=settings.inherits and transition.element(settings.inherits),
        headword=settings.headword and rename_in_path(name, settings.headword, transition),
        gloss=settings.gloss and rename_in_path(name, settings.gloss, transition),
        label_from=settings.label_from and transition.attribute(name, settings.label_from),
        attributes=attributes,
    )


def _rename_in_attribute(
    settings: AttributeSettings, values: Mapping[str, str], transition: Transition, choices: Sequence[str]
) -> AttributeSettings:
    unchanged = set(choices) - values.keys()

    def with_new_keys(by_value: Mapping[str, T]) -> dict[str, T]:
        # A value that is merged into an unchanged one gives way to it.
        return {
            values.get(value, value): setting
            for value, setting in by_value.items()
            if values.get(value) not in unchanged
        }

    return replace(
        settings,
        targets=settings.targets and tuple(dict.fromkeys(map(transition.element, settings.targets))),
        vocabulary=settings.vocabulary and with_new_keys(settings.vocabulary),
        styles=with_new_keys(settings.styles),
    )


def _rename_in_route(start: str, route: Route, transition: Transition) -> Route:
    element = start
    steps = []
    for step in route.steps:
        condition = None
        if step.where:
            name, value = step.where
            condition = (transition.attribute(step.element, name), transition.value(step.element, name, value))
        steps.append(Step(transition.child(element, step.element), condition))
        element = step.element
    attribute = route.attribute and transition.attribute(element, route.attribute)
    return Route(tuple(steps), attribute)


def _prune_element(name: str, settings: ElementSettings, chosen: Customisation, dtd: Dtd) -> ElementSettings:
    """The settings without the attributes, targets, types and routes that the DTD has no place for."""
    declared = dtd.elements[name].attributes
    attributes = {}
    for attribute, old_settings in settings.attributes.items():
        if attribute not in declared:
            continue
        kind = declared[attribute].declared
        targets: tuple[str, ...] = ()
        if kind.is_reference and old_settings.targets:
            targets = tuple(
                target for target in old_settings.targets if target in chosen.groups or _has_id(target, dtd)
            )
        takes_type = "ID" not in kind
        value_type = old_settings.type if takes_type else None
        attributes[attribute] = replace(old_settings, targets=targets or None, type=value_type)
    headword = _prune_path(name, settings.headword, dtd)
    gloss = _prune_path(name, settings.gloss, dtd)
    return replace(settings, attributes=attributes, headword=headword, gloss=gloss)


def _prune_path(name: str, path: ValuePath | None, dtd: Dtd) -> ValuePath | None:
    """The routes that still lead somewhere. If none does, the path stays, to be reported."""
    if path is None:
        return None
    routes = tuple(route for route in path.routes if _can_follow(name, route, dtd))
    return ValuePath(routes or path.routes)


def _can_follow(name: str, route: Route, dtd: Dtd) -> bool:
    try:
        fit_customisation(Customisation().with_element(name, headword=ValuePath((route,))), dtd)
    except BadSetting:
        return False
    return True


def _with_ids(names: tuple[str, ...], dtd: Dtd) -> tuple[str, ...]:
    return tuple(name for name in names if _has_id(name, dtd))


def _has_id(name: str, dtd: Dtd) -> bool:
    return name in dtd.elements and dtd.elements[name].id_attribute is not None
