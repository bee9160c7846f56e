"""Checks a customisation against a DTD, and spells its names as the DTD does.

Throughout, `keys` lead to the setting in the TOML, so that a refusal can say where it is.
"""

from dataclasses import replace

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.inheritance import resolve_inheritance
from customisation.paths import Route, Step, ValuePath
from customisation.settings import AttributeSettings, Customisation, ElementSettings, ValueSettings
from customisation.toml import BadSetting, suggestion
from generator.dtd.declarations import Attribute, Declared, Dtd, ElementType


def fit_customisation(customisation: Customisation, dtd: Dtd) -> Customisation:
    """The customisation with the DTD's spelling of names. Raises BadSetting for what does not suit the DTD."""
    groups = {}
    for name, members in customisation.groups.items():
        if dtd.find(name):
            message = _("<%(name)s> is an element. Give the group another name.") % {"name": name}
            raise BadSetting(message, "groups", name)
        groups[name] = tuple(_target(dtd, member, "groups", name) for member in members)

    elements = {}
    for name, settings in customisation.elements.items():
        element = _element(dtd, name, "elements", name)
        elements[element.name] = _fit_element(settings, element, dtd, set(groups), "elements", name)

    station = customisation.station
    if station.main:
        station = replace(station, main=_element(dtd, station.main, "station", "main").name)

    fitted = replace(customisation, station=station, groups=groups, elements=elements)
    # Called for its refusal of circular inheritance.
    resolve_inheritance(fitted)
    return fitted


def effective_customisation(chosen: Customisation, dtd: Dtd) -> Customisation:
    """The customisation resolved, less what an element inherits for attributes and text that it does not have."""
    resolved = resolve_inheritance(chosen)
    for name, settings in resolved.elements.items():
        if not settings.inherits:
            continue
        element = dtd.elements[name]
        attributes = {}
        for attribute_name, attribute_settings in settings.attributes.items():
            attribute = element.attributes.get(attribute_name)
            if attribute and not _attribute_problem(attribute_settings, attribute):
                attributes[attribute_name] = attribute_settings
        text = ValueSettings() if _text_problem(settings.text, element) else settings.text
        resolved = resolved.with_element(name, attributes=attributes, text=text)
    return resolved


def fit_path(path: ValuePath, start: ElementType, dtd: Dtd, *keys: str) -> ValuePath:
    """The path with the DTD's spelling of names. Raises BadSetting if it cannot be followed from `start`."""
    return ValuePath(tuple(_fit_route(route, start, dtd, *keys) for route in path.routes))


def find_element(dtd: Dtd, name: str) -> str:
    """The element's name as the DTD spells it."""
    if element := dtd.find(name):
        return element.name
    raise Refusal(_no_such_element(dtd, name))


def _fit_element(
    settings: ElementSettings, element: ElementType, dtd: Dtd, groups: set[str], *keys: str
) -> ElementSettings:
    attributes = {}
    for name, chosen in settings.attributes.items():
        attribute_keys = (*keys, "attributes", name)
        attribute = _attribute(dtd, element, name, *attribute_keys)
        if problem := _attribute_problem(chosen, attribute):
            raise BadSetting(problem, *attribute_keys)
        targets = tuple(
            target if target in groups else _target(dtd, target, *attribute_keys, "targets")
            for target in chosen.targets or ()
        )
        attributes[attribute.name] = replace(chosen, targets=targets or None)

    if problem := _text_problem(settings.text, element):
        raise BadSetting(problem, *keys, "text")
    if settings.id_pattern and not element.id_attribute:
        message = _("<%(element)s> has no ID attribute. Remove the pattern.") % {"element": element.name}
        raise BadSetting(message, *keys, "id_pattern")
    return replace(
        settings,
        inherits=settings.inherits and _element(dtd, settings.inherits, *keys, "inherits").name,
        headword=settings.headword and fit_path(settings.headword, element, dtd, *keys, "headword"),
        gloss=settings.gloss and fit_path(settings.gloss, element, dtd, *keys, "gloss"),
        label_from=settings.label_from and _attribute(dtd, element, settings.label_from, *keys, "label_from").name,
        attributes=attributes,
    )


def _fit_route(route: Route, start: ElementType, dtd: Dtd, *keys: str) -> Route:
    element = start
    steps = []
    for step in route.steps:
        child = _element(dtd, step.element, *keys)
        if element.model and child.name not in (*element.children, *dtd.included):
            message = _("<%(element)s> has no child <%(child)s>.") % {"element": element.name, "child": child.name}
            raise BadSetting(f"{message} {suggestion(child.name, element.children)}", *keys)
        condition = None
        if step.where:
            name, value = step.where
            condition = (_attribute(dtd, child, name, *keys).name, value)
        steps.append(Step(child.name, condition))
        element = child
    attribute = route.attribute and _attribute(dtd, element, route.attribute, *keys).name
    return Route(tuple(steps), attribute)


def _attribute_problem(settings: AttributeSettings, attribute: Attribute) -> str | None:
    if settings.type and (attribute.declared.is_reference or attribute.declared is Declared.ID):
        message = _("%(attribute)s is an %(declared)s, which takes no type. Remove it.")
        return message % {"attribute": attribute.name, "declared": attribute.declared}
    if problem := _length_problem(settings):
        return problem
    if settings.targets and not attribute.declared.is_reference:
        message = _("Only an IDREF or IDREFS has targets, and %(attribute)s is not one. Remove them.")
        return message % {"attribute": attribute.name}
    return None


def _text_problem(settings: ValueSettings, element: ElementType) -> str | None:
    if settings != ValueSettings() and not element.holds_text:
        message = _("<%(element)s> holds no text. Give the type to one of its attributes or children.")
        return message % {"element": element.name}
    return _length_problem(settings)


def _length_problem(settings: ValueSettings) -> str | None:
    if settings.min_length and settings.max_length and settings.min_length > settings.max_length:
        return _("The least length is more than the greatest, so nothing could fit. Change one of them.")
    return None


def _target(dtd: Dtd, name: str, *keys: str) -> str:
    element = _element(dtd, name, *keys)
    if not element.id_attribute:
        message = _("<%(element)s> has no ID, so nothing can point to it. Name another.")
        raise BadSetting(message % {"element": element.name}, *keys)
    return element.name


def _element(dtd: Dtd, name: str, *keys: str) -> ElementType:
    if element := dtd.find(name):
        return element
    raise BadSetting(_no_such_element(dtd, name), *keys)


def _no_such_element(dtd: Dtd, name: str) -> str:
    message = _("The DTD has no element <%(name)s>.") % {"name": name}
    return f"{message} {suggestion(name, dtd.elements)}"


def _attribute(dtd: Dtd, element: ElementType, name: str, *keys: str) -> Attribute:
    for attribute in element.attributes.values():
        if dtd.fold(attribute.name) == dtd.fold(name):
            return attribute
    message = _("<%(element)s> has no attribute %(name)s.") % {"element": element.name, "name": name}
    raise BadSetting(f"{message} {suggestion(name, element.attributes)}", *keys)
