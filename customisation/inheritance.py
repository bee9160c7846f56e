"""Works out what a customisation means once inheritance is followed and groups are spelled out."""

from dataclasses import replace

from customisation.settings import Customisation, ElementSettings, merged
from customisation.toml import BadSetting


def resolve(chosen: Customisation) -> Customisation:
    return replace(chosen, elements={name: _spelled_out(_inherited(chosen, name), chosen) for name in chosen.elements})


def _inherited(chosen: Customisation, name: str) -> ElementSettings:
    settings, line = chosen.element(name), [name]
    while ancestor := chosen.element(line[-1]).inherits:
        if ancestor in line:
            loop = " → ".join([*line, ancestor])
            raise BadSetting(f"Inheritance goes round in a circle: {loop}. Break it.", "elements", name, "inherits")
        line.append(ancestor)
        # A label tells elements apart, so it is not handed down.
        settings = merged(settings, replace(chosen.element(ancestor), label=None))
    return settings


def _spelled_out(settings: ElementSettings, chosen: Customisation) -> ElementSettings:
    def members(targets: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for target in targets for name in chosen.groups.get(target, (target,))))

    attributes = {
        name: replace(each, targets=members(each.targets)) if each.targets else each
        for name, each in settings.attributes.items()
    }
    return replace(settings, attributes=attributes)
