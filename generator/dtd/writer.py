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
    blocks = [
        "\n".join(f"<!NOTATION {name} {write_external(external)}>" for name, external in dtd.notations.items()),
        "\n".join(map(write_entity, dtd.entities.values())),
        *(write_element(element, dtd.syntax) for element in dtd.elements.values()),
    ]
    return "\n\n".join(filter(None, blocks)) + "\n"


def write_element(element: ElementType, syntax: Syntax) -> str:
    """The element's declaration, with that of its attributes."""
    words = [element.name]
    if syntax is Syntax.SGML:
        words += ["O" if omitted else "-" for omitted in (element.omit_start, element.omit_end)]
    words.append(str(element.model or element.content))
    for sign, names in (("-", element.exclusions), ("+", element.inclusions)):
        if names:
            words.append(f"{sign}({' | '.join(names)})")
    lines = [_comment(element.help)] if element.help else []
    lines.append(f"<!ELEMENT {' '.join(words)}>")
    if attributes := element.attributes.values():
        lines.append(f"<!ATTLIST {element.name}\n" + "\n".join(f"  {_attribute(each)}" for each in attributes) + ">")
        lines += [f"  {_comment(f'{each.name}: {each.help}')}" for each in attributes if each.help]
    return "\n".join(lines)


def write_entity(entity: Entity) -> str:
    if entity.external:
        notation = f" NDATA {entity.notation}" if entity.notation else ""
        return f"<!ENTITY {entity.name} {write_external(entity.external)}{notation}>"
    kind = "" if entity.kind is EntityKind.TEXT else f"{entity.kind} "
    return f'<!ENTITY {entity.name} {kind}"{_UNSAFE_IN_ENTITY.sub(_numbered, entity.value)}">'


def write_external(external: ExternalId) -> str:
    literals = [f"'{text}'" if '"' in text else f'"{text}"' for text in (external.public, external.system) if text]
    return " ".join(["PUBLIC" if external.public else "SYSTEM", *literals])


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
    return f"&#{ord(match[0])};"


def _comment(text: str) -> str:
    # A comment cannot hold references, and to a reader of the help a control character says nothing.
    text = _CONTROL.sub(" ", text)
    return f"<!-- {re.sub('-(?=-)', '- ', text)} -->"
