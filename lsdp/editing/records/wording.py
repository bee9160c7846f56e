"""Elements in a few words, for people who do not read markup."""

from collections.abc import Sequence
from itertools import pairwise

from generator.model import Model
from lsdp.formats.tree import Comment, Element, Reference


def gist(element: Element, model: Model, longest: int = 200) -> str:
    """Its text, and the values of those elements in it that have no text."""
    pieces = []
    waiting = [element]
    while waiting:
        each = waiting.pop()
        declared = model.dtd.elements.get(each.name)
        identifier = declared and declared.id_attribute and declared.id_attribute.name
        if each.has_text:
            pieces.append(each.text())
        else:
            pieces += (value for name, value in each.attributes.items() if name != identifier and "xml" not in name)
            waiting += reversed(each.elements())
    text = " · ".join(" ".join(piece.split()) for piece in pieces if piece.strip())
    return text if len(text) <= longest else f"{text[:longest]}…"


def own_words(element: Element) -> str:
    """Its own content, with each child as a word in brackets."""
    pieces = []
    for child in element.children:
        if isinstance(child, Element):
            pieces.append(f"[{child.text()}]" if element.has_text else "")
        elif isinstance(child, Comment):
            pieces.append(f" (comment: {child.text.strip()}) ")
        elif isinstance(child, str | Reference):
            pieces.append(child if isinstance(child, str) else child.text)
    return "".join(pieces) if element.has_text else " ".join("".join(pieces).split())


def numbered_label(element: Element, parent: Element | None, model: Model) -> str:
    twins = [each for each in parent.elements() if each.name == element.name] if parent else []
    number = next((at for at, each in enumerate(twins, 1) if each is element), 0)
    return f"{model.label(element.name)} {number}" if len(twins) > 1 else model.label(element.name)


def whereabouts(path: Sequence[Element], model: Model) -> str:
    """Such as: sense 2 › example."""
    steps = (numbered_label(child, parent, model) for parent, child in pairwise(path))
    return " › ".join(steps) or model.label(path[0].name)
