"""What a record points to, and what points to it."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.db.models import QuerySet

from generator.model import Model
from lsdp.markup.tree import Element
from lsdp.query.display.targets import titled
from lsdp.query.display.typesetting import Piece, typeset
from lsdp.store.database import Store
from lsdp.store.models import Identifier, Link, Record
from lsdp.store.validation.references import pointers, resolve


@dataclass(frozen=True)
class Outgoing:
    element: str
    attribute: str
    written: str
    target: Identifier | None


def outgoing(store: Store, top: Element, document: int) -> list[Outgoing]:
    found = list(_pointers_in(store, top))
    targets = resolve(store, (written for *_, written in found), document)
    titled(store, targets.values())
    return [Outgoing(element, attribute, written, targets.get(written)) for element, attribute, written in found]


def incoming(store: Store, record: Record) -> QuerySet[Link]:
    """The links from elsewhere to any ID in the record."""
    own = store.objects(Identifier).filter(record=record).values("value")
    links = store.objects(Link).filter(value__in=own).exclude(record=record)
    return links.select_related("record", "document").order_by("record__sort_key", "id")


def _pointers_in(store: Store, top: Element) -> Iterator[tuple[str, str, str]]:
    for element in top.walk():
        for attribute, written in pointers(element, store.model.dtd):
            yield element.name, attribute, written


def typeset_with_links(store: Store, tree: Element, document: int, model: Model | None = None) -> list[Piece]:
    """`model` stands in for the station's, to show what a customisation would do."""
    targets = {each.written: each.target for each in outgoing(store, tree, document) if each.target}
    return typeset(tree, model or store.model, targets)
