"""Assembles parsed statements into a DTD: the first declaration counts, and SGML names find their spelling."""

import re
from collections.abc import Callable
from dataclasses import replace

from generator.dtd.comments import attach_comments, tidy
from generator.dtd.content import Group, Leaf, Particle
from generator.dtd.declarations import Attribute, Declared, Dtd, ElementType, Syntax
from generator.dtd.entities import EntityTexts
from generator.dtd.names import split_tokens
from generator.dtd.statements import AttlistStatement, ElementStatement, Statements

Spelling = Callable[[str], str]


def assemble(found: Statements, syntax: Syntax, *, folds_case: bool) -> Dtd:
    attach_comments(found.sequence)
    fold: Spelling = str.upper if folds_case else str
    declared: dict[str, tuple[str, ElementStatement]] = {}
    lists: dict[str, list[AttlistStatement]] = {}
    for statement in found.sequence:
        if isinstance(statement, ElementStatement):
            for name in statement.names:
                declared.setdefault(fold(name), (name, statement))
        elif isinstance(statement, AttlistStatement):
            for name in statement.names:
                lists.setdefault(fold(name), []).append(statement)

    def spell(name: str) -> str:
        return declared[fold(name)][0] if fold(name) in declared else name

    texts = EntityTexts(found.entities)
    elements = {}
    for key, (name, statement) in declared.items():
        attributes: dict[str, Attribute] = {}
        for attribute in (each for attlist in lists.get(key, ()) for each in attlist.attributes):
            attributes.setdefault(fold(attribute.name), _settled(attribute, texts, fold))
        comments = [*statement.help, *(text for attlist in lists.get(key, ()) for text in attlist.help)]
        elements[name] = replace(
            _respelled(statement.definition, spell) if folds_case else statement.definition,
            name=name,
            attributes={attribute.name: attribute for attribute in attributes.values()},
            help=" ".join(filter(None, map(tidy, comments))),
        )
    short = {spell(element): found.short_maps.get(name, ()) for element, name in found.map_uses.items()}
    switches = found.switches if syntax is Syntax.SGML else {}
    return Dtd(syntax, elements, found.entities, found.notations, folds_case, short, switches)


def _settled(attribute: Attribute, texts: EntityTexts, fold: Spelling) -> Attribute:
    """The attribute with its default as a document would deliver it."""
    default = attribute.default
    if default is None and not attribute.help:
        return attribute
    if default is not None:
        default = re.sub(r"[\t\n]", " ", default)
        default = texts.expand(default) or default
        if attribute.declared is not Declared.CDATA:
            default = " ".join(split_tokens(default))
        default = next((choice for choice in attribute.choices if fold(choice) == fold(default)), default)
    return replace(attribute, default=default, help=tidy(attribute.help))


def _respelled(element: ElementType, spell: Spelling) -> ElementType:
    def group(model: Group) -> Group:
        return replace(model, members=tuple(map(particle, model.members)))

    def particle(member: Particle) -> Particle:
        return Leaf(spell(member.name), member.occurs) if isinstance(member, Leaf) else group(member)

    return replace(
        element,
        model=element.model and group(element.model),
        inclusions=tuple(map(spell, element.inclusions)),
        exclusions=tuple(map(spell, element.exclusions)),
    )
