"""Works out what a customisation means once inheritance is followed and groups are spelled out."""

from dataclasses import replace

from django.utils.translation import gettext as _

from customisation.settings import Customisation, ElementSettings, merge_settings
from customisation.toml import BadSetting


def resolve_inheritance(chosen: Customisation) -> Customisation:
    """The customisation with each element's inherited settings filled in, and groups replaced by their members."""
    elements = {}
    for name in chosen.elements:
        settings = _with_inherited(chosen, name)
        elements[name] = _with_groups_expanded(settings, chosen)
    return replace(chosen, elements=elements)


def _with_inherited(chosen: Customisation, name: str) -> ElementSettings:
    settings = chosen.element(name)
    chain = [name]
    while ancestor := chosen.element(chain[-1]).inherits:
        if ancestor in chain:
            circle = " → ".join([*chain, ancestor])
            message = _("Inheritance goes round in a circle: %(circle)s. Break it.") % {"circle": circle}
            raise BadSetting(message, "elements", name, "inherits")
        chain.append(ancestor)
        # A label tells elements apart, so it is not handed down.
        settings = merge_settings(settings, replace(chosen.element(ancestor), label=None))
    return settings


def _with_groups_expanded(settings: ElementSettings, chosen: Customisation) -> ElementSettings:
    attributes = dict(settings.attributes)
    for name, attribute in settings.attributes.items():
        if not attribute.targets:
            continue
        targets: list[str] = []
        for target in attribute.targets:
            targets += chosen.groups.get(target, (target,))
        attributes[name] = replace(attribute, targets=tuple(dict.fromkeys(targets)))
    return replace(settings, attributes=attributes)
