"""Picks elements out of a stream of parts."""

from collections.abc import Callable, Iterable, Iterator

from lsdp.markup.tree import Close, Doctype, Element, Open, Part, Verbatim

Wanted = Callable[[Element], bool]


def with_key(key: int) -> Wanted:
    return lambda element: element.key == key


def select(parts: Iterable[Part], wanted: Wanted) -> Iterator[Part]:
    """The wanted elements, whole, inside the bare tags of their ancestors; and the document's declarations."""
    ancestors: list[Element] = []
    shown = copying = 0

    def visit(part: Part) -> Iterator[Part]:
        nonlocal shown, copying
        element = part.element if isinstance(part, Open) else part
        if copying:
            copying += isinstance(part, Open) - isinstance(part, Close)
            yield part
        elif isinstance(part, Close):
            ancestors.pop()
            if shown > len(ancestors):
                shown -= 1
                yield part
        elif isinstance(element, Element) and wanted(element):
            yield from (Open(each.shell(), is_spaced=False) for each in ancestors[shown:])
            shown, copying = len(ancestors), int(isinstance(part, Open))
            yield part
        elif isinstance(element, Element):
            ancestors.append(element)
            if part is element:
                for child in element.elements():
                    yield from visit(child)
                yield from visit(Close())
        elif isinstance(part, Doctype | Verbatim) and not ancestors:
            yield part

    for part in parts:
        yield from visit(part)


def picked(parts: Iterable[Part], wanted: Wanted) -> Iterator[Element]:
    """Every element inside a wanted one, the wanted ones included."""
    is_inside = [False]
    for part in parts:
        if isinstance(part, Close):
            is_inside.pop()
        elif isinstance(part, Open):
            is_inside.append(is_inside[-1] or wanted(part.element))
            if is_inside[-1]:
                yield part.element
        elif isinstance(part, Element):
            waiting = [part]
            while waiting:
                element = waiting.pop()
                if is_inside[-1] or wanted(element):
                    yield from element.walk()
                else:
                    waiting += element.elements()
