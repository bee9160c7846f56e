"""Gives elements the names and values of another model."""

from collections.abc import Sequence

from generator.evolution.transition import SERIAL, Transition
from lsdp.markup.tree import Element, Node, Reference


def convert_tree(tree: Element, transition: Transition) -> None:
    """Convert an element and all inside it, in place."""
    # The parents' names are all noted first, since converting changes them.
    with_parents = [(tree, "")]
    for parent in tree.walk():
        with_parents += [(child, parent.name) for child in parent.elements()]
    for element, parent_name in with_parents:
        convert_element(element, transition, parent_name)


def convert_element(element: Element, transition: Transition, parent: str) -> None:
    """Convert one element in place, with its own text but not its children. `parent` is an old name."""
    old_name = element.name
    element.name = transition.child(parent, old_name)
    _convert_attributes(element, transition, old_name)
    for (owner, attribute), value in transition.fills.items():
        # An element that is not stored yet has no number, and gets its ID when it is saved.
        if owner == element.name and (element.key > 0 or SERIAL not in value):
            element.attributes.setdefault(attribute, _with_serial(value, element))
    if transition.entities:
        element.children = redefine_entities(element.children, transition)


def _convert_attributes(element: Element, transition: Transition, old_name: str) -> None:
    old_attributes = element.attributes
    old_spellings = element.spellings or {}
    element.attributes = {}
    element.spellings = None
    for name, value in old_attributes.items():
        field = (old_name, name)
        if field in transition.clears and value == _with_serial(transition.clears[field], element):
            continue
        new_name = transition.attribute(old_name, name)
        # An attribute keeps its name rather than push out another.
        is_kept_by_another = new_name in old_attributes and transition.attribute(old_name, new_name) == new_name
        if new_name in element.attributes or is_kept_by_another:
            new_name = name
        new_value = transition.values.get(field, {}).get(value.strip(), value)
        if name in old_spellings and new_value == value:
            nodes = redefine_entities(old_spellings[name], transition)
            pieces = [node for node in nodes if isinstance(node, str | Reference)]
            new_value = "".join(piece if isinstance(piece, str) else piece.text for piece in pieces)
            element.spellings = {**(element.spellings or {}), new_name: pieces}
        element.attributes[new_name] = new_value


def redefine_entities(nodes: Sequence[Node], transition: Transition) -> list[Node]:
    """Return the nodes with the new text in each reference to an entity that was redefined.

    A document's own entity of the same name has another text, and so is left alone.
    """
    converted = list(nodes)
    for index, node in enumerate(nodes):
        if isinstance(node, Reference) and node.name in transition.entities:
            old_text, new_text = transition.entities[node.name]
            if node.text == old_text:
                converted[index] = Reference(node.name, new_text)
    return converted


def _with_serial(value: str, element: Element) -> str:
    return value.replace(SERIAL, str(element.key))
