"""Follows the customisation's paths through an element, to find its headword and its gloss."""

from collections.abc import Iterator

from customisation.paths import Route, ValuePath
from generator.dtd.declarations import Dtd
from generator.dtd.names import split_tokens
from lsdp.markup.tree import Element

LONGEST = 200


def follow(route: Route, element: Element) -> list[Element]:
    """The elements at which a route ends."""
    reached = [element]
    for step in route.steps:
        name, where = step.element, step.where
        reached = [
            child
            for parent in reached
            for child in parent.children
            if type(child) is Element
            and child.name == name
            and (not where or child.attributes.get(where[0]) == where[1])
        ]
    return reached


def values(path: ValuePath | None, element: Element, dtd: Dtd) -> Iterator[tuple[Element, Route, str]]:
    """Each value that the path finds, best first, with where it was found."""
    for route in path.routes if path else ():
        for holder in follow(route, element):
            if value := " ".join(split_tokens(_value(holder, route.attribute, dtd))):
                yield holder, route, value


def first_value(path: ValuePath | None, element: Element, dtd: Dtd) -> str:
    return next((value[:LONGEST] for _, _, value in values(path, element, dtd)), "")


def _value(holder: Element, attribute: str | None, dtd: Dtd) -> str:
    if attribute is None:
        return holder.text()
    if attribute in holder.attributes:
        return holder.attributes[attribute]
    declared = dtd.elements[holder.name].attributes.get(attribute) if holder.name in dtd.elements else None
    return (declared and declared.default) or ""
