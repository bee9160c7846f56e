"""Restates a DTD in the other syntax, so that what was valid stays valid."""

from dataclasses import replace

from generator.dtd.content import TEXT, Group, Leaf, Particle
from generator.dtd.declarations import (
    Attribute,
    Content,
    Declared,
    Dtd,
    ElementType,
    EntityKind,
    ExternalId,
    Presence,
    Syntax,
)


def convert(dtd: Dtd, syntax: Syntax) -> Dtd:
    """Text entities are left out: a converted document spells their text in full."""
    if syntax is dtd.syntax:
        return dtd
    entities = {
        name: replace(entity, external=ExternalId(entity.external.public, entity.external.system or name))
        for name, entity in dtd.entities.items()
        if entity.kind is EntityKind.UNPARSED and entity.external
    }
    if syntax is Syntax.SGML:
        elements = {name: replace(each, omit_end=each.content is Content.EMPTY) for name, each in dtd.elements.items()}
    else:
        floating = _floating(dtd)
        elements = {name: _xml_element(each, floating[name]) for name, each in dtd.elements.items()}
    notations = {
        name: each if each.public else ExternalId(None, each.system or name) for name, each in dtd.notations.items()
    }
    return Dtd(syntax, elements, entities, notations)


def _floating(dtd: Dtd) -> dict[str, dict[str, None]]:
    """For each element, those that an inclusion may put in it."""
    floating: dict[str, dict[str, None]] = {name: {} for name in dtd.elements}
    for element in dtd.elements.values():
        if element.inclusions:
            for name in dtd.descendants(element.name):
                floating[name] |= dict.fromkeys(element.inclusions)
    return floating


def _xml_element(element: ElementType, floating: dict[str, None]) -> ElementType:
    """XML has no exceptions and no `&`, so models that use them are loosened to a repeated choice."""
    content, model = element.content, element.model
    may_be_emptied = any(each.presence is Presence.CONREF for each in element.attributes.values())
    if content in (Content.CDATA, Content.RCDATA):
        content, model = Content.MODEL, Group(",", (Leaf(TEXT),))
    elif model:
        extra = [name for name in floating if name not in element.exclusions]
        if element.holds_text or extra or may_be_emptied or _has_and(model):
            names = dict.fromkeys([*([TEXT] if element.holds_text else []), *element.children, *extra])
            model = Group("|", tuple(map(Leaf, names)), "" if list(names) == [TEXT] else "*")
    attributes = {name: _xml_attribute(attribute) for name, attribute in element.attributes.items()}
    return ElementType(element.name, content, model, attributes, help=element.help)


def _has_and(particle: Particle) -> bool:
    return isinstance(particle, Group) and (particle.connector == "&" or any(map(_has_and, particle.members)))


def _xml_attribute(attribute: Attribute) -> Attribute:
    if attribute.declared.is_sgml_only:
        attribute = replace(attribute, declared=Declared.NMTOKENS if attribute.declared.is_list else Declared.NMTOKEN)
    if attribute.presence in (Presence.CURRENT, Presence.CONREF):
        attribute = replace(attribute, presence=Presence.IMPLIED)
    return attribute
