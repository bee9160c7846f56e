"""Writes a DTD as one file, with its parameter entities expanded and its help as comments."""

import re

from generator.dtd.declarations import (
    Attribute,
    Declared,
    Dtd,
    ElementType,
    Entity,
    EntityKind,
    ExternalId,
    Presence,
    Syntax,
)
from generator.dtd.names import NOT_IN_XML, SHUNNED_IN_SGML

# General entity references stay live in an entity's text; any other & or % must not come alive.
_UNSAFE_IN_ENTITY = re.compile(rf'[%"\r{SHUNNED_IN_SGML}]|&(?=#)|&(?![^\s&;]+;)')
_UNSAFE_IN_DEFAULT = re.compile(rf'[&<"\t\n\r{SHUNNED_IN_SGML}]')
_CONTROL = re.compile(rf"[{NOT_IN_XML}\x7f-\x9f]")


def write_dtd(dtd: Dtd) -> str:
    """The text of a DTD: its notations, its entities, and then its elements."""
    notations = [f"<!NOTATION {name} {write_external(external)}>" for name, external in dtd.notations.items()]
    entities = [write_entity(entity) for entity in dtd.entities.values()]
    elements = [write_element(element, dtd.syntax) for element in dtd.elements.values()]
    blocks = ["\n".join(notations), "\n".join(entities), *elements]
    return "\n\n".join(filter(None, blocks)) + "\n"


def write_element(element: ElementType, syntax: Syntax) -> str:
    """The element's declaration, with that of its attributes."""
    lines = []
    if element.help:
        lines.append(_comment(element.help))
    lines.append(_element_declaration(element, syntax))
    if element.attributes:
        definitions = "\n".join(f"  {_attribute(attribute)}" for attribute in element.attributes.values())
        lines.append(f"<!ATTLIST {element.name}\n{definitions}>")
    for attribute in element.attributes.values():
        if attribute.help:
            lines.append("  " + _comment(f"{attribute.name}: {attribute.help}"))
    return "\n".join(lines)


def write_entity(entity: Entity) -> str:
    """The declaration of a general entity."""
    if entity.external:
        notation = f" NDATA {entity.notation}" if entity.notation else ""
        return f"<!ENTITY {entity.name} {write_external(entity.external)}{notation}>"
    kind = "" if entity.kind is EntityKind.TEXT else f"{entity.kind} "
    return f'<!ENTITY {entity.name} {kind}"{_UNSAFE_IN_ENTITY.sub(_numbered, entity.value)}">'


def write_external(external: ExternalId) -> str:
    """PUBLIC or SYSTEM, and the identifiers in quotes."""
    words = ["PUBLIC" if external.public else "SYSTEM"]
    for identifier in (external.public, external.system):
        if identifier:
            quote = "'" if '"' in identifier else '"'
            words.append(f"{quote}{identifier}{quote}")
    return " ".join(words)


def _element_declaration(element: ElementType, syntax: Syntax) -> str:
    words = [element.name]
    if syntax is Syntax.SGML:
        words.append("O" if element.omit_start else "-")
        words.append("O" if element.omit_end else "-")
    words.append(str(element.model or element.content))
    if element.exclusions:
        words.append(f"-({' | '.join(element.exclusions)})")
    if element.inclusions:
        words.append(f"+({' | '.join(element.inclusions)})")
    return f"<!ELEMENT {' '.join(words)}>"


def _attribute(attribute: Attribute) -> str:
    words = [attribute.name]
    if attribute.declared is not Declared.ENUMERATION:
        words.append(Declared.NMTOKEN if attribute.is_guid else attribute.declared)
    if attribute.choices:
        words.append(f"({' | '.join(attribute.choices)})")
    if attribute.presence is not Presence.DEFAULT:
        words.append(f"#{attribute.presence}")
    if attribute.default is not None:
        words.append(f'"{_UNSAFE_IN_DEFAULT.sub(_numbered, attribute.default)}"')
    return " ".join(words)


def _numbered(match: re.Match[str]) -> str:
    """The matched character as a numeric reference."""
    return f"&#{ord(match[0])};"


def _comment(text: str) -> str:
    # A comment cannot hold references, and to a reader of the help a control character says nothing.
    text = _CONTROL.sub(" ", text)
    return f"<!-- {re.sub('-(?=-)', '- ', text)} -->"
