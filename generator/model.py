"""A model: a DTD, its customisation, and the tables that they map to."""

from dataclasses import dataclass, replace
from functools import cached_property

from customisation.paths import Route, Step, ValuePath
from customisation.settings import AttributeSettings, Customisation, ElementSettings
from customisation.toml import BadSetting, suggestion
from generator.dtd.declarations import Attribute, Declared, Dtd, ElementType
from generator.tables import Schema


@dataclass(frozen=True, eq=False)
class Model:
    dtd: Dtd
    root: str
    customisation: Customisation
    schema: Schema
    version: int = 1

    @cached_property
    def records(self) -> frozenset[str]:
        return frozenset(self.customisation.records)

    def label(self, element: str) -> str:
        return self.customisation.element(element).label or element


def fit_customisation(customisation: Customisation, dtd: Dtd) -> Customisation:
    """Check that a customisation speaks of this DTD, and spell its names as the DTD does."""
    elements = {}
    for name, settings in customisation.elements.items():
        element = _element(dtd, name, "elements", name)
        elements[element.name] = _fit_element(settings, element, dtd, "elements", name)
    return replace(customisation, elements=elements)


def _fit_element(settings: ElementSettings, element: ElementType, dtd: Dtd, *keys: str) -> ElementSettings:
    attributes = {}
    for name, chosen in settings.attributes.items():
        attribute = _attribute(dtd, element, name, *keys, "attributes", name)
        attributes[attribute.name] = _fit_attribute(chosen, attribute, dtd, *keys, "attributes", name)
    return replace(
        settings,
        headword=settings.headword and _fit_path(settings.headword, element, dtd, *keys, "headword"),
        gloss=settings.gloss and _fit_path(settings.gloss, element, dtd, *keys, "gloss"),
        label_from=settings.label_from and _attribute(dtd, element, settings.label_from, *keys, "label_from").name,
        attributes=attributes,
    )


def _fit_attribute(settings: AttributeSettings, attribute: Attribute, dtd: Dtd, *keys: str) -> AttributeSettings:
    if settings.type and (attribute.declared.is_reference or attribute.declared is Declared.ID):
        raise BadSetting(f"{attribute.name} is an {attribute.declared}, which takes no type. Remove it.", *keys, "type")
    if settings.targets is None:
        return settings
    if not attribute.declared.is_reference:
        raise BadSetting(f"Only an IDREF or IDREFS has targets, and {attribute.name} is not one.", *keys, "targets")
    targets = [_element(dtd, name, *keys, "targets") for name in settings.targets]
    for target in targets:
        if not target.id_attribute:
            raise BadSetting(f"<{target.name}> has no ID, so nothing can point to it. Name another.", *keys, "targets")
    return replace(settings, targets=tuple(target.name for target in targets))


def _fit_path(path: ValuePath, start: ElementType, dtd: Dtd, *keys: str) -> ValuePath:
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
