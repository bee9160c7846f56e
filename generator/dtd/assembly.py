"""Assembles parsed statements into a DTD: the first declaration counts, and SGML names find their spelling."""

import re
from collections.abc import Callable
from dataclasses import replace

from generator.dtd.amendments import map_names
from generator.dtd.comments import attach_comments, tidy_comment
from generator.dtd.declarations import Attribute, Declared, Dtd, Syntax
from generator.dtd.entities import EntityTexts
from generator.dtd.names import split_tokens
from generator.dtd.statements import AttlistStatement, ElementStatement, Statements

Spelling = Callable[[str], str]


def assemble(found: Statements, syntax: Syntax, *, folds_case: bool) -> Dtd:
    """The DTD that the statements declare."""
    attach_comments(found.sequence)
    fold: Spelling = str.upper if folds_case else str

    # All three are keyed by an element's folded name.
    spellings: dict[str, str] = {}
    declarations: dict[str, ElementStatement] = {}
    attlists: dict[str, list[AttlistStatement]] = {}
    for statement in found.sequence:
        if isinstance(statement, ElementStatement):
            for name in statement.names:
                spellings.setdefault(fold(name), name)
                declarations.setdefault(fold(name), statement)
        elif isinstance(statement, AttlistStatement):
            for name in statement.names:
                attlists.setdefault(fold(name), []).append(statement)

    def spell(name: str) -> str:
        return spellings.get(fold(name), name)

    texts = EntityTexts(found.entities)
    elements = {}
    for key, declaration in declarations.items():
        name = spellings[key]
        own_attlists = attlists.get(key, [])
        definition = map_names(declaration.definition, spell) if folds_case else declaration.definition
        attributes = _attributes(own_attlists, texts, fold)
        elements[name] = replace(definition, name=name, attributes=attributes, help=_help(declaration, own_attlists))

    short_references = {spell(element): found.short_maps.get(name, ()) for element, name in found.map_uses.items()}
    switches = found.switches if syntax is Syntax.SGML else {}
    return Dtd(syntax, elements, found.entities, found.notations, folds_case, short_references, switches)


def _help(declaration: ElementStatement, attlists: list[AttlistStatement]) -> str:
    comments = list(declaration.help)
    for attlist in attlists:
        comments += attlist.help
    return " ".join(filter(None, map(tidy_comment, comments)))


def _attributes(attlists: list[AttlistStatement], texts: EntityTexts, fold: Spelling) -> dict[str, Attribute]:
    by_folded_name: dict[str, Attribute] = {}
    for attlist in attlists:
        for attribute in attlist.attributes:
            by_folded_name.setdefault(fold(attribute.name), _normalise_attribute(attribute, texts, fold))
    return {attribute.name: attribute for attribute in by_folded_name.values()}


def _normalise_attribute(attribute: Attribute, texts: EntityTexts, fold: Spelling) -> Attribute:
    """The attribute with its help tidied, and its default as a document would deliver it."""
    if attribute.default is None:
        return replace(attribute, help=tidy_comment(attribute.help)) if attribute.help else attribute
    default = re.sub(r"[\t\n]", " ", attribute.default)
    default = texts.expand(default) or default
    if attribute.declared is not Declared.CDATA:
        default = " ".join(split_tokens(default))
    for choice in attribute.choices:
        if fold(choice) == fold(default):
            default = choice
            break
    return replace(attribute, default=default, help=tidy_comment(attribute.help))
