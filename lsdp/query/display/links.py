"""What a record points to, and what points to it."""

from dataclasses import dataclass

from django.db.models import QuerySet

from generator.model import Model
from lsdp.markup.tree import Element
from lsdp.query.display.pieces import Piece
from lsdp.query.display.targets import add_titles
from lsdp.query.display.typesetting import typeset
from lsdp.store.database import Store
from lsdp.store.models import Identifier, Link, Record
from lsdp.store.validation.references import pointers, resolve_ids


@dataclass(frozen=True)
class Outgoing:
    """A reference that a record makes."""

    element: str
    attribute: str
    written: str
    # None if nothing has that ID.
    target: Identifier | None


def outgoing_links(store: Store, top: Element, document: int) -> list[Outgoing]:
    """The references in a tree, each with its target."""
    references = []
    for element in top.walk():
        for attribute, written in pointers(element, store.model.dtd):
            references.append((element.name, attribute, written))

    targets = resolve_ids(store, (written for _name, _attribute, written in references), document)
    add_titles(store, targets.values())
    return [Outgoing(name, attribute, written, targets.get(written)) for name, attribute, written in references]


def incoming_links(store: Store, record: Record) -> QuerySet[Link]:
    """The links from elsewhere to any ID in the record."""
    own_identifiers = store.objects(Identifier).filter(record=record).values("value")
    links = store.objects(Link).filter(value__in=own_identifiers).exclude(record=record)
    return links.select_related("record", "document").order_by("record__sort_key", "id")


def typeset_with_links(store: Store, tree: Element, document: int, model: Model | None = None) -> list[Piece]:
    """Typeset a tree, with its references as links.

    `model` stands in for the station's, to show what a customisation would do.
    """
    targets = {link.written: link.target for link in outgoing_links(store, tree, document) if link.target}
    return typeset(tree, model or store.model, targets)
