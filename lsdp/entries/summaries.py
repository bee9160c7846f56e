"""Elements in a few words, for people who do not read markup."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from generator.model import Model
from lsdp.markup.tree import Comment, Element, Reference


def short_text(element: Element, model: Model, longest: int = 200) -> str:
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
    has_text = element.has_text
    pieces = []
    for child in element.children:
        if isinstance(child, Element):
            pieces.append(f"[{child.text()}]" if has_text else "")
        elif isinstance(child, Comment):
            pieces.append(f" (comment: {child.text.strip()}) ")
        elif isinstance(child, str | Reference):
            pieces.append(child if isinstance(child, str) else child.text)
    return "".join(pieces) if has_text else " ".join("".join(pieces).split())


def sibling_numbers(parent: Element) -> dict[int, int]:
    """For each child that is not the only one of its name, by its `id()`, which of them it is."""
    children = parent.elements()
    totals = Counter(child.name for child in children)
    seen: Counter[str] = Counter()
    numbers = {}
    for child in children:
        seen[child.name] += 1
        if totals[child.name] > 1:
            numbers[id(child)] = seen[child.name]
    return numbers


def numbered_label(element: Element, number: int | None, model: Model) -> str:
    label = model.label(element.name)
    return f"{label} {number}" if number else label


class Breadcrumbs:
    """Names places in trees that do not change meanwhile. It counts each element's children only once."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._numbers: dict[int, dict[int, int]] = {}

    def of(self, path: Sequence[Element]) -> str:
        """Such as: sense 2 › example."""
        steps = []
        for parent, child in pairwise(path):
            if id(parent) not in self._numbers:
                self._numbers[id(parent)] = sibling_numbers(parent)
            steps.append(numbered_label(child, self._numbers[id(parent)].get(id(child)), self._model))
        return " › ".join(steps) or self._model.label(path[0].name)


def breadcrumb(path: Sequence[Element], model: Model) -> str:
    """One place in words, such as: sense 2 › example."""
    return Breadcrumbs(model).of(path)
