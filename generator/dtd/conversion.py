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


def convert_dtd(dtd: Dtd, syntax: Syntax) -> Dtd:
    """The DTD in this syntax. Text entities are left out: a converted document spells their text in full."""
    if syntax is dtd.syntax:
        return dtd

    entities = {}
    for name, entity in dtd.entities.items():
        if entity.kind is EntityKind.UNPARSED and entity.external:
            external = ExternalId(entity.external.public, entity.external.system or name)
            entities[name] = replace(entity, external=external)

    if syntax is Syntax.SGML:
        elements = {name: _sgml_element(element) for name, element in dtd.elements.items()}
    else:
        inclusions = _inclusions_in_force(dtd)
        elements = {name: _xml_element(element, inclusions[name]) for name, element in dtd.elements.items()}

    notations = {}
    for name, external in dtd.notations.items():
        notations[name] = external if external.public else ExternalId(None, external.system or name)
    return Dtd(syntax, elements, entities, notations)


def _inclusions_in_force(dtd: Dtd) -> dict[str, dict[str, None]]:
    """For each element, those that an inclusion may put in it."""
    inclusions: dict[str, dict[str, None]] = {name: {} for name in dtd.elements}
    for element in dtd.elements.values():
        if element.inclusions:
            for name in dtd.descendants(element.name):
                inclusions[name] |= dict.fromkeys(element.inclusions)
    return inclusions


def _sgml_element(element: ElementType) -> ElementType:
    return replace(element, omit_end=element.content is Content.EMPTY)


def _xml_element(element: ElementType, inclusions: dict[str, None]) -> ElementType:
    attributes = {name: _xml_attribute(attribute) for name, attribute in element.attributes.items()}
    if element.content in (Content.CDATA, Content.RCDATA):
        return ElementType(element.name, Content.MODEL, Group(",", (Leaf(TEXT),)), attributes, help=element.help)
    return ElementType(element.name, element.content, _xml_model(element, inclusions), attributes, help=element.help)


def _xml_model(element: ElementType, inclusions: dict[str, None]) -> Group | None:
    """The content model. XML has no exceptions and no `&`, so one that uses them is loosened to a repeated choice."""
    if element.model is None:
        return None
    included = [name for name in inclusions if name not in element.exclusions]
    may_be_emptied = any(attribute.presence is Presence.CONREF for attribute in element.attributes.values())
    if not (element.holds_text or included or may_be_emptied or _has_and_group(element.model)):
        return element.model
    text = [TEXT] if element.holds_text else []
    names = list(dict.fromkeys([*text, *element.children, *included]))
    occurs = "" if names == [TEXT] else "*"
    return Group("|", tuple(map(Leaf, names)), occurs)


def _has_and_group(particle: Particle) -> bool:
    if isinstance(particle, Leaf):
        return False
    return particle.connector == "&" or any(map(_has_and_group, particle.members))


def _xml_attribute(attribute: Attribute) -> Attribute:
    if attribute.declared.is_sgml_only:
        attribute = replace(attribute, declared=Declared.NMTOKENS if attribute.declared.is_list else Declared.NMTOKEN)
    if attribute.presence in (Presence.CURRENT, Presence.CONREF):
        attribute = replace(attribute, presence=Presence.IMPLIED)
    return attribute
