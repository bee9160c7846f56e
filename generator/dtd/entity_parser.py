"""Parses what follows the name in a DTD's ENTITY and NOTATION declarations."""

from django.utils.translation import gettext as _

from generator.dtd.declarations import (
    Entity,
    EntityKind,
    ExternalId,
)
from generator.dtd.scanner import Scanner
from generator.dtd.statements import Statements

# SGML's keywords for an entity whose text is put between delimiters.
_BRACKETS = {"STARTTAG": ("<", ">"), "ENDTAG": ("</", ">"), "MS": ("<![", "]]>"), "MD": ("<!", ">")}


def parse_external_id(scanner: Scanner) -> ExternalId | None:
    """Read PUBLIC or SYSTEM and its identifiers, if that comes next."""
    keyword = scanner.keyword("PUBLIC", "SYSTEM")
    if keyword is None:
        return None
    scanner.skip()
    public = None
    if keyword == "PUBLIC":
        literal = scanner.literal()
        if literal is None:
            scanner.expected(_("a public identifier in quotes"))
        public = " ".join(literal.split())
        scanner.skip()
    system = scanner.literal()
    scanner.skip()
    return ExternalId(public, system)


def parse_external_entity(scanner: Scanner, name: str, external: ExternalId) -> Entity:
    """Read what follows the identifiers of an entity that lies in another file."""
    if scanner.keyword("SUBDOC"):
        scanner.refuse(_("This uses SGML's SUBDOC feature, which LSDP does not read. Load that document by itself."))
    if not scanner.keyword("NDATA", "CDATA", "SDATA"):
        return Entity(name, EntityKind.EXTERNAL, external=external)
    scanner.skip()
    notation = scanner.name(_("a notation name"))
    return Entity(name, EntityKind.UNPARSED, external=external, notation=notation)


def parse_internal_entity(scanner: Scanner, name: str, found: Statements) -> Entity:
    """Read an entity's text. If an SGML keyword comes before it, that is noted in `found`."""
    keyword = scanner.keyword("CDATA", "SDATA", "PI", *_BRACKETS)
    if keyword:
        found.uses_sgml = True
    scanner.skip()
    literal = scanner.literal()
    if literal is None:
        scanner.expected(_("the entity's text in quotes"))
    value = scanner.expand_literal(literal)
    if keyword in _BRACKETS:
        opening, closing = _BRACKETS[keyword]
        return Entity(name, value=opening + value + closing)
    return Entity(name, EntityKind(keyword or "TEXT"), value)
