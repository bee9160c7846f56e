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


def renamed(chosen: Customisation, transition: Transition, before: Dtd) -> Customisation:
    """The same settings under the new names. Of two that become one, that which keeps its name counts."""
    name_of, elements = transition.element, dict[str, ElementSettings]()
    for name, settings in chosen.elements.items():
        if name_of(name) == name or name_of(name) not in elements:
            elements[name_of(name)] = _element(name, settings, transition, before)
    return replace(
        chosen,
        station=replace(chosen.station, main=chosen.station.main and name_of(chosen.station.main)),
        groups={group: tuple(map(name_of, members)) for group, members in chosen.groups.items()},
        elements=elements,
    )


def fitted(chosen: Customisation, dtd: Dtd) -> tuple[Customisation, list[BadSetting]]:
    """Without what the DTD has no place for. The faults are those of the parts that it still declares."""
    groups = {name: _with_ids(members, dtd) for name, members in chosen.groups.items()}
    elements = {
        name: _pruned(name, each, chosen, dtd) for name, each in chosen.elements.items() if name in dtd.elements
    }
    tables, faults = as_tables(replace(chosen, groups=groups, elements=elements)), list[BadSetting]()
    while True:
        try:
            return fit_customisation(from_tables(tables), dtd), faults
        except BadSetting as fault:
            faults.append(fault)
            holder: Any = tables
            for key in fault.keys[:-1]:
                holder = holder[key]
            del holder[fault.keys[-1]]


def _element(name: str, settings: ElementSettings, transition: Transition, before: Dtd) -> ElementSettings:
    declared = before.elements[name].attributes if name in before.elements else {}
    attributes = {
        transition.attribute(name, attribute): _attribute(
            each,
            transition.values.get((name, attribute), {}),
            transition,
            declared[attribute].choices if attribute in declared else (),
        )
        for attribute, each in settings.attributes.items()
    }
    return replace(
        settings,
        inherits=settings.inherits and transition.element(settings.inherits),
        headword=settings.headword and followed_path(name, settings.headword, transition),
        gloss=settings.gloss and followed_path(name, settings.gloss, transition),
        label_from=settings.label_from and transition.attribute(name, settings.label_from),
        attributes=attributes,
    )


def _attribute(
    settings: AttributeSettings, values: Mapping[str, str], transition: Transition, choices: Sequence[str]
) -> AttributeSettings:
    staying = set(choices) - values.keys()

    def rekeyed(mapping: Mapping[str, T]) -> dict[str, T]:
        return {values.get(value, value): each for value, each in mapping.items() if values.get(value) not in staying}

    return replace(
        settings,
        targets=settings.targets and tuple(dict.fromkeys(map(transition.element, settings.targets))),
        vocabulary=settings.vocabulary and rekeyed(settings.vocabulary),
        styles=rekeyed(settings.styles),
    )


def followed_path(start: str, path: ValuePath, transition: Transition) -> ValuePath:
    def step_of(parent: str, step: Step) -> Step:
        name, where = step.element, step.where
        return Step(
            transition.child(parent, name),
            where and (transition.attribute(name, where[0]), transition.value(name, *where)),
        )

    def route_of(route: Route) -> Route:
        names = [start, *(each.element for each in route.steps)]
        attribute = route.attribute and transition.attribute(names[-1], route.attribute)
        return Route(tuple(map(step_of, names, route.steps)), attribute)

    return ValuePath(tuple(map(route_of, path.routes)))


def _pruned(name: str, settings: ElementSettings, chosen: Customisation, dtd: Dtd) -> ElementSettings:
    declared, attributes = dtd.elements[name].attributes, {}
    for attribute, each in (pair for pair in settings.attributes.items() if pair[0] in declared):
        kind = declared[attribute].declared
        targets = tuple(it for it in each.targets or () if it in chosen.groups or _with_ids((it,), dtd))
        attributes[attribute] = replace(
            each, targets=targets if targets and kind.is_reference else None, type=None if "ID" in kind else each.type
        )
    headword, gloss = (_passable(name, path, dtd) for path in (settings.headword, settings.gloss))
    return replace(settings, attributes=attributes, headword=headword, gloss=gloss)


def _passable(name: str, path: ValuePath | None, dtd: Dtd) -> ValuePath | None:
    """The routes that still lead somewhere. If none does, the path stays, to be reported."""

    def leads(route: Route) -> bool:
        try:
            return bool(fit_customisation(Customisation().with_element(name, headword=ValuePath((route,))), dtd))
        except BadSetting:
            return False

    return path and ValuePath(tuple(filter(leads, path.routes)) or path.routes)


def _with_ids(names: tuple[str, ...], dtd: Dtd) -> tuple[str, ...]:
    return tuple(name for name in names if name in dtd.elements and dtd.elements[name].id_attribute)
