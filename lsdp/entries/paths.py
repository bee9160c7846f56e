"""Follows the customisation's paths through an element, to find its headword and its gloss."""

from collections.abc import Iterator

from customisation.paths import Route, ValuePath
from generator.dtd.declarations import Dtd
from generator.dtd.names import split_tokens
from lsdp.markup.tree import Element

# A headword or a gloss is cut to this many characters.
MAX_VALUE_LENGTH = 200


def follow_route(route: Route, element: Element) -> list[Element]:
    """The elements at which a route ends."""
    reached = [element]
    for step in route.steps:
        name = step.element
        where = step.where
        # One comprehension, with no call for each child, since a load runs this for every record.
        reached = [
            child
            for parent in reached
            for child in parent.children
            if type(child) is Element
            and child.name == name
            and (not where or child.attributes.get(where[0]) == where[1])
        ]
    return reached


def path_values(path: ValuePath | None, element: Element, dtd: Dtd) -> Iterator[tuple[Element, Route, str]]:
    """Each value that a path finds, best first, after the element that holds it and the route that led there."""
    if path is None:
        return
    for route in path.routes:
        for holder in follow_route(route, element):
            if value := " ".join(split_tokens(_raw_value(holder, route.attribute, dtd))):
                yield holder, route, value


def first_value(path: ValuePath | None, element: Element, dtd: Dtd) -> str:
    """The best value that a path finds; empty if there is none."""
    for _holder, _route, value in path_values(path, element, dtd):
        return value[:MAX_VALUE_LENGTH]
    return ""


def _raw_value(holder: Element, attribute: str | None, dtd: Dtd) -> str:
    """An element's text, or an attribute's value or default."""
    if attribute is None:
        return holder.text()
    if attribute in holder.attributes:
        return holder.attributes[attribute]
    if holder.name not in dtd.elements:
        return ""
    declared = dtd.elements[holder.name].attributes.get(attribute)
    if declared is None:
        return ""
    return declared.default or ""
