"""Checks that a customisation speaks of a DTD, and spells its names as the DTD does."""

from dataclasses import replace

from customisation.errors import Refusal
from customisation.inheritance import resolve
from customisation.paths import Route, Step, ValuePath
from customisation.settings import AttributeSettings, Customisation, ElementSettings, ValueSettings
from customisation.toml import BadSetting, suggestion
from generator.dtd.declarations import Attribute, Declared, Dtd, ElementType


def fit_customisation(customisation: Customisation, dtd: Dtd) -> Customisation:
    groups = {}
    for name, members in customisation.groups.items():
        if dtd.find(name):
            raise BadSetting(f"<{name}> is an element. Give the group another name.", "groups", name)
        groups[name] = tuple(_target(dtd, member, "groups", name) for member in members)
    elements = {}
    for name, settings in customisation.elements.items():
        element = _element(dtd, name, "elements", name)
        elements[element.name] = _fit_element(settings, element, dtd, set(groups), "elements", name)
    main = customisation.station.main and _element(dtd, customisation.station.main, "station", "main").name
    fitted = replace(customisation, station=replace(customisation.station, main=main), groups=groups, elements=elements)
    resolve(fitted)
    return fitted


def in_force(chosen: Customisation, dtd: Dtd) -> Customisation:
    """The customisation resolved, less what an heir inherits for attributes and text that it does not have."""
    resolved = resolve(chosen)
    for name, settings in resolved.elements.items():
        if settings.inherits:
            element = dtd.elements[name]
            own = {key: each for key, each in settings.attributes.items() if key in element.attributes}
            attributes = {key: each for key, each in own.items() if not _misuse(each, element.attributes[key])}
            text = ValueSettings() if _text_misuse(settings.text, element) else settings.text
            resolved = resolved.with_element(name, attributes=attributes, text=text)
    return resolved


def _fit_element(
    settings: ElementSettings, element: ElementType, dtd: Dtd, groups: set[str], *keys: str
) -> ElementSettings:
    attributes = {}
    for name, chosen in settings.attributes.items():
        attribute = _attribute(dtd, element, name, *keys, "attributes", name)
        if misuse := _misuse(chosen, attribute):
            raise BadSetting(misuse, *keys, "attributes", name)
        where = (*keys, "attributes", name, "targets")
        targets = chosen.targets and tuple(it if it in groups else _target(dtd, it, *where) for it in chosen.targets)
        attributes[attribute.name] = replace(chosen, targets=targets or None)
    if misuse := _text_misuse(settings.text, element):
        raise BadSetting(misuse, *keys, "text")
    if settings.id_pattern and not element.id_attribute:
        raise BadSetting(f"<{element.name}> has no ID attribute. Remove the pattern.", *keys, "id_pattern")
    return replace(
        settings,
        inherits=settings.inherits and _element(dtd, settings.inherits, *keys, "inherits").name,
        headword=settings.headword and fit_path(settings.headword, element, dtd, *keys, "headword"),
        gloss=settings.gloss and fit_path(settings.gloss, element, dtd, *keys, "gloss"),
        label_from=settings.label_from and _attribute(dtd, element, settings.label_from, *keys, "label_from").name,
        attributes=attributes,
    )


def _misuse(settings: AttributeSettings, attribute: Attribute) -> str | None:
    if settings.type and (attribute.declared.is_reference or attribute.declared is Declared.ID):
        return f"{attribute.name} is an {attribute.declared}, which takes no type. Remove it."
    if lengths := _lengths_misuse(settings):
        return lengths
    if settings.targets and not attribute.declared.is_reference:
        return f"Only an IDREF or IDREFS has targets, and {attribute.name} is not one. Remove them."
    return None


def _text_misuse(settings: ValueSettings, element: ElementType) -> str | None:
    if settings != ValueSettings() and not element.holds_text:
        return f"<{element.name}> holds no text. Give the type to one of its attributes or children."
    return _lengths_misuse(settings)


def _lengths_misuse(settings: ValueSettings) -> str | None:
    if settings.min_length and settings.max_length and settings.min_length > settings.max_length:
        return "The least length is more than the greatest, so nothing could fit. Change one of them."
    return None


def _target(dtd: Dtd, name: str, *keys: str) -> str:
    element = _element(dtd, name, *keys)
    if not element.id_attribute:
        raise BadSetting(f"<{element.name}> has no ID, so nothing can point to it. Name another.", *keys)
    return element.name


def fit_path(path: ValuePath, start: ElementType, dtd: Dtd, *keys: str) -> ValuePath:
    routes = []
    for route in path.routes:
        element, steps = start, []
        for step in route.steps:
            child = _element(dtd, step.element, *keys)
            if element.model and child.name not in (*element.children, *dtd.included):
                raise BadSetting(
                    f"<{element.name}> has no child <{child.name}>. {suggestion(child.name, element.children)}", *keys
                )
            where = step.where and (_attribute(dtd, child, step.where[0], *keys).name, step.where[1])
            steps.append(Step(child.name, where))
            element = child
        routes.append(Route(tuple(steps), route.attribute and _attribute(dtd, element, route.attribute, *keys).name))
    return ValuePath(tuple(routes))


def _element(dtd: Dtd, name: str, *keys: str) -> ElementType:
    if element := dtd.find(name):
        return element
    raise BadSetting(f"The DTD has no element <{name}>. {suggestion(name, dtd.elements)}", *keys)


def _attribute(dtd: Dtd, element: ElementType, name: str, *keys: str) -> Attribute:
    for attribute in element.attributes.values():
        if dtd.fold(attribute.name) == dtd.fold(name):
            return attribute
    raise BadSetting(f"<{element.name}> has no attribute {name}. {suggestion(name, element.attributes)}", *keys)


def find_element(dtd: Dtd, name: str) -> str:
    """The element's name as the DTD spells it."""
    if element := dtd.find(name):
        return element.name
    raise Refusal(f"The DTD has no element <{name}>. {suggestion(name, dtd.elements)}")
