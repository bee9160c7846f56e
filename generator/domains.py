"""An element's domain: all that it contains, and the domains of what its typed references point to."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from generator.model import Model


@dataclass
class DomainNode:
    """An element in the tree of a domain."""

    element: str
    # The attribute that leads here; None for a child.
    through: str | None = None
    # Whether the element is spelled out elsewhere in the tree. That is how cycles end.
    is_repeat: bool = False
    branches: list["DomainNode"] = field(default_factory=list)


def neighbours(model: Model, element: str) -> Iterator[tuple[str | None, str]]:
    """Each element one step on, with the attribute that leads to it or None for a child."""
    declared = model.dtd.elements[element]
    settings = model.customisation.element(element)
    for child in dict.fromkeys((*declared.children, *declared.inclusions)):
        if child in model.dtd.elements:
            yield None, child
    for attribute in declared.attributes:
        for target in settings.attribute(attribute).targets or ():
            yield attribute, target


def domain(model: Model, top: str) -> DomainNode:
    """The domain as a tree in which each element is spelled out where it is nearest the top."""
    root = DomainNode(top)
    queue = [root]
    reached = {top}
    for node in queue:
        for through, name in neighbours(model, node.element):
            branch = DomainNode(name, through, is_repeat=name in reached)
            node.branches.append(branch)
            if not branch.is_repeat:
                reached.add(name)
                queue.append(branch)
    return root
