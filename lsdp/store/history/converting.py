"""Gives elements the names and values of another model."""

from collections.abc import Sequence

from generator.evolution.transition import SERIAL, Transition
from lsdp.markup.tree import Element, Node, Reference


def convert_tree(tree: Element, transition: Transition) -> None:
    for element, parent in [(tree, ""), *((child, each.name) for each in tree.walk() for child in each.elements())]:
        convert(element, transition, parent)


def convert(element: Element, transition: Transition, parent: str) -> None:
    """One element with its own text, but not its children. `parent` is an old name."""
    old, given = element.name, element.attributes
    element.name, element.attributes = transition.child(parent, old), {}
    spellings, element.spellings = element.spellings or {}, None
    for name, value in given.items():
        new = transition.attribute(old, name)
        # An attribute keeps its name rather than push out another.
        if new != name and (new in element.attributes or (new in given and transition.attribute(old, new) == new)):
            new = name
        if (old, name) in transition.clears and value == _filled(transition.clears[old, name], element):
            continue
        element.attributes[new] = transition.values.get((old, name), {}).get(value.strip(), value)
        if name in spellings and element.attributes[new] == value:
            pieces = [each for each in redefined(spellings[name], transition) if isinstance(each, str | Reference)]
            element.attributes[new] = "".join(each if isinstance(each, str) else each.text for each in pieces)
            element.spellings = {**(element.spellings or {}), new: pieces}
    for (owner, name), value in transition.fills.items():
        # An element that is not stored yet has no number, and gets its ID when it is saved.
        if owner == element.name and (element.key > 0 or SERIAL not in value):
            element.attributes.setdefault(name, _filled(value, element))
    if transition.entities:
        element.children = redefined(element.children, transition)


def redefined(nodes: Sequence[Node], transition: Transition) -> list[Node]:
    """A document's own entity of the same name has another text, and so is left alone."""
    texts = transition.entities
    return [
        Reference(it.name, texts[it.name][1])
        if isinstance(it, Reference) and it.name in texts and it.text == texts[it.name][0]
        else it
        for it in nodes
    ]


def _filled(value: str, element: Element) -> str:
    return value.replace(SERIAL, str(element.key))
