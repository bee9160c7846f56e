"""Puts a value into an element, as its station would write it."""

from generator.dtd.declarations import Dtd
from lsdp.editing.records.desk import Desk
from lsdp.formats.tree import Element, Node, Reference


def set_text(desk: Desk, dtd: Dtd, element: Element, text: str) -> None:
    """Comments stay. Where the station writes this element's values as entities, as JMdict does, so is this one."""
    kept = [each for each in element.children if not isinstance(each, str | Reference | Element)]
    element.children = [*spelled(desk, dtd, element.name, text), *kept]


def spelled(desk: Desk, dtd: Dtd, element: str, text: str) -> list[Node]:
    usual = desk.habits.entities.get(element, ())
    names = (name for name in (*usual, *dtd.entities) if name in dtd.entities and dtd.entities[name].value == text)
    name = next(names, None) if usual and text else None
    return [Reference(name, text)] if name else [text] if text else []


def is_container(desk: Desk, element: str) -> bool:
    """TEI lets nearly every element hold text, so the station's habit decides."""
    children = desk.model.dtd.elements[element].children
    return not desk.habits.share(element, "#text") and any(desk.habits.share(element, each) for each in children)
