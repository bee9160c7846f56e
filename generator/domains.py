"""An element's domain: all that it contains, and the domains of what its typed references point to."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from generator.model import Model


@dataclass
class DomainNode:
    element: str
    # The attribute that leads here; None for a child.
    through: str | None = None
    # Whether the element is spelled out elsewhere in the tree. That is how cycles end.
    is_repeat: bool = False
    branches: list["DomainNode"] = field(default_factory=list)


def neighbours(model: Model, element: str) -> Iterator[tuple[str | None, str]]:
    """Each element one step on, with the attribute that leads to it or None for a child."""
    declared, settings = model.dtd.elements[element], model.customisation.element(element)
    children = dict.fromkeys((*declared.children, *declared.inclusions))
    yield from ((None, child) for child in children if child in model.dtd.elements)
    for attribute in declared.attributes:
        yield from ((attribute, target) for target in settings.attribute(attribute).targets or ())


def domain(model: Model, top: str) -> DomainNode:
    """The domain as a tree in which each element is spelled out where it is nearest the top."""
    root = DomainNode(top)
    queue, reached = [root], {top}
    for node in queue:
        for through, name in neighbours(model, node.element):
            node.branches.append(branch := DomainNode(name, through, is_repeat=name in reached))
            if not branch.is_repeat:
                reached.add(name)
                queue.append(branch)
    return root
