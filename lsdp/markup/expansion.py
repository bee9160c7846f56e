"""The entities of one document, expanded within a budget."""

from django.utils.translation import gettext as _

from customisation import problem_messages
from customisation.errors import Place, Refusal
from generator.dtd.declarations import Dtd, Entity, EntityKind, ExternalId
from generator.dtd.entities import DEFAULT_ENTITY, EntityTexts
from generator.dtd.limits import NESTING
from generator.dtd.scanner import Source
from lsdp.files import limits
from lsdp.markup.includes import IncludeResolver
from lsdp.markup.tree import Element, EntityEnd, EntityStart, Node, ReaderProblem, Reference

# Stepping into an entity costs time even when it is short.
_STEP_COST = 200
_FILE_COST = 2_000


class Expansion:
    """Expands the entities of one document, and refuses once they come to many times its `length`."""

    def __init__(self, dtd: Dtd, include_resolver: IncludeResolver, length: int) -> None:
        self._entities = dtd.entities
        self._texts = EntityTexts(dtd.entities)
        self._include_resolver = include_resolver
        self._references: dict[str, Reference | None] = {}
        self._files_read: set[str] = set()
        self._budget = limits.ENTITY_ALLOWANCE + limits.ENTITY_RATIO * length

    def entity(self, name: str) -> Entity | None:
        """The entity's declaration, or else SGML's default one."""
        return self._entities.get(name) or self._entities.get(DEFAULT_ENTITY)

    def reference(self, name: str) -> Reference | None:
        """The node for an entity that is plain text; None for one that holds markup or lies in a file."""
        if name not in self._references:
            text = self._texts.text(name)
            self._references[name] = None if text is None else Reference(name, text)
        if reference := self._references[name]:
            self._spend(len(reference.text))
        return reference

    def markup(self, name: str, place: Place, within: tuple[str, ...]) -> Source | None:
        """The text to parse for an entity that is not plain text; None if its file was not handed in."""
        if name in within or len(within) >= NESTING:
            message = _("The entity &%(name)s; contains itself, or is nested too deep. Simplify its declaration.")
            raise Refusal(message % {"name": name})
        entity = self.entity(name)
        source = None
        if entity and entity.kind is EntityKind.TEXT:
            source = Source(entity.value, place)
        elif entity and entity.kind is EntityKind.EXTERNAL and entity.external:
            source = self._read_file(entity.external, place)
        if source:
            self._spend(_STEP_COST * len(within) + len(source.text))
        return source

    def _read_file(self, external: ExternalId, place: Place) -> Source | None:
        file = self._include_resolver.find(external, place.file)
        if file is None:
            return None
        source = self._include_resolver.source(file, keep=False)
        # A file is part of the document, so it adds to the budget, but only once.
        if file.name not in self._files_read:
            self._files_read.add(file.name)
            self._budget += limits.ENTITY_RATIO * len(source.text)
        self._spend(_FILE_COST)
        return source.without_declaration()

    def _spend(self, length: int) -> None:
        self._budget -= length
        if self._budget < 0:
            message = _(
                "Entities expand this file past the limit of %(limit)s times its size. "
                "Write their text into the document instead."
            )
            raise Refusal(message % {"limit": limits.ENTITY_RATIO})


def undeclared_entity(name: str, place: Place) -> ReaderProblem:
    """The problem of a reference to an entity that is not declared."""
    message = problem_messages.ENTITY_UNDECLARED(entity=name)
    return ReaderProblem("entity-undeclared", message, place.line, place.column)


def unread_entity(name: str, place: Place) -> ReaderProblem:
    """The problem of a reference to a file that was not handed in."""
    message = problem_messages.ENTITY_UNREAD(entity=name)
    return ReaderProblem("entity-unread", message, place.line, place.column)


def entity_reference(name: str, dtd: Dtd) -> Reference:
    """A reference to one of the DTD's text entities."""
    text = EntityTexts(dtd.entities).text(name) if name in dtd.entities else None
    if not text:
        raise Refusal(_("&%(name)s; is not a text entity of this document. Choose another.") % {"name": name})
    return Reference(name, text)


def expand_foreign_entities(tree: Element, dtd: Dtd) -> None:
    """Prepare a tree for a move to another document: entities that do not mean the same there become their text."""
    texts = EntityTexts(dtd.entities)

    def is_foreign(node: Node) -> bool:
        if not isinstance(node, Reference):
            return False
        return node.name not in dtd.entities or texts.text(node.name) != node.text

    for element in tree.walk():
        spellings = element.spellings or {}
        spellings = {name: pieces for name, pieces in spellings.items() if not any(map(is_foreign, pieces))}
        element.spellings = spellings or None

        children: list[Node] = []
        for child in element.children:
            if isinstance(child, Reference) and is_foreign(child):
                children.append(child.text)
            elif not isinstance(child, EntityStart | EntityEnd):
                children.append(child)
        element.children = children
