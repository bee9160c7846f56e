"""Elements, and their places in a record, in a few words, for people who do not read markup."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from django.utils.translation import gettext as _

from generator.model import Model
from lsdp.markup.tree import Comment, Element, Reference


def short_text(element: Element, model: Model, longest: int = 200) -> str:
    """An element in one line: its text, and the attributes of those elements in it that have no text."""
    pieces = []
    stack = [element]
    while stack:
        current = stack.pop()
        if current.has_text:
            pieces.append(current.text())
            continue
        declared = model.dtd.elements.get(current.name)
        id_name = declared.id_attribute.name if declared and declared.id_attribute else None
        pieces.extend(value for name, value in current.attributes.items() if name != id_name and "xml" not in name)
        stack.extend(reversed(current.elements()))

    text = " · ".join(" ".join(piece.split()) for piece in pieces if piece.strip())
    return text if len(text) <= longest else f"{text[:longest]}…"


def own_words(element: Element) -> str:
    """An element's own text and comments. A child within the text is shown as a word in brackets."""
    has_text = element.has_text
    pieces = []
    for child in element.children:
        if isinstance(child, str):
            pieces.append(child)
        elif isinstance(child, Reference):
            pieces.append(child.text)
        elif isinstance(child, Comment):
            comment = _("(comment: %(text)s)") % {"text": child.text.strip()}
            pieces.append(f" {comment} ")
        elif isinstance(child, Element) and has_text:
            pieces.append(f"[{child.text()}]")

    text = "".join(pieces)
    return text if has_text else " ".join(text.split())


def sibling_numbers(parent: Element) -> dict[int, int]:
    """The number of each child among those of its name, by its `id()`. The only one of its name has none."""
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
    """An element's label, followed by its number if it has one."""
    label = model.label(element.name)
    return f"{label} {number}" if number else label


class Breadcrumbs:
    """Names places in trees that do not change meanwhile. It counts each element's children only once."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._numbers_by_parent: dict[int, dict[int, int]] = {}

    def of(self, path: Sequence[Element]) -> str:
        """The place at the end of a path from a record, such as: sense 2 › example."""
        labels = []
        for parent, child in pairwise(path):
            if id(parent) not in self._numbers_by_parent:
                self._numbers_by_parent[id(parent)] = sibling_numbers(parent)
            number = self._numbers_by_parent[id(parent)].get(id(child))
            labels.append(numbered_label(child, number, self._model))
        return " › ".join(labels) or self._model.label(path[0].name)


def breadcrumb(path: Sequence[Element], model: Model) -> str:
    """One place in words, such as: sense 2 › example."""
    return Breadcrumbs(model).of(path)
