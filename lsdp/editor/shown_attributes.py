"""Decides which attributes of an element the form shows."""

from collections.abc import Container

from customisation.settings import Style
from generator.dtd.declarations import Attribute, Declared, Presence
from generator.model import Model
from lsdp.drafts.context import EditContext
from lsdp.markup.tree import Element

_USUAL_SHARE = 0.25
# An element that the station does not use yet shows all its attributes, if it has no more than these.
_FEW_ATTRIBUTES = 4


def attributes_shown(context: EditContext, element: Element, with_errors: Container[tuple[int, str]] = ()) -> list[str]:
    """The attributes that are given, required or usual here. The others stay hidden until they are asked for.

    Those `with_errors`, each given as a key and a name, are always shown.
    """
    element_type = context.model.dtd.elements.get(element.name)
    declared = element_type.attributes if element_type else {}
    settings = context.model.customisation.element(element.name)
    chosen = context.fields_shown(element.name)
    shows_all = len(declared) <= _FEW_ATTRIBUTES and not context.sampled_usage.seen[element.name]

    def is_shown(name: str) -> bool:
        if (element.key, name) in with_errors:
            return True
        if settings.attribute(name).derived:
            return False
        if chosen is not None:
            return f"@{name}" in chosen
        attribute = declared.get(name)
        if attribute is None:
            return True
        if name in element.attributes:
            return attribute.presence is not Presence.FIXED or attribute.default != element.attributes[name]
        return _is_offered(context, element, attribute, shows_all=shows_all)

    return [name for name in {**declared, **element.attributes} if is_shown(name)]


def _is_offered(context: EditContext, element: Element, attribute: Attribute, *, shows_all: bool) -> bool:
    """Whether an attribute that has no value gets an empty field."""
    if attribute.presence is Presence.REQUIRED or f"{element.key}/{attribute.name}" in context.draft.revealed:
        return True
    if attribute.presence is Presence.FIXED or attribute.declared is Declared.ID:
        return False
    usage = context.sampled_usage
    field = f"@{attribute.name}"
    is_new_in_model = (element.name, field) in usage.novelties
    return shows_all or is_new_in_model or usage.share(element.name, field) >= _USUAL_SHARE


def is_implied_language(path: list[Element], attribute: str, model: Model) -> bool:
    """Whether an attribute is the language of the only run of a text, and says no more than the text's own does."""
    run = path[-1]
    settings = model.customisation.element(run.name)
    if settings.style is not Style.RUN or settings.attribute(attribute).style is not Style.LANGUAGE or len(path) < 2:
        return False
    parent = path[-2]
    if parent.name not in model.dtd.elements or attribute not in model.dtd.elements[parent.name].attributes:
        return False
    if any(isinstance(node, Element) and node is not run for node in parent.children):
        return False
    return run.attributes.get(attribute) in (None, parent.attributes.get(attribute))
