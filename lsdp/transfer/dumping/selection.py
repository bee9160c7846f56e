"""Picks elements out of a stream of parts."""

from collections.abc import Callable, Iterable, Iterator

from lsdp.markup.tree import Close, Doctype, Element, Open, Part, Verbatim

Wanted = Callable[[Element], bool]


def with_key(key: int) -> Wanted:
    """A test for the element that has this row key."""
    return lambda element: element.key == key


def select_with_ancestors(parts: Iterable[Part], wanted: Wanted) -> Iterator[Part]:
    """The wanted elements, whole, inside the bare tags of their ancestors; and the document's declarations."""
    ancestors: list[Element] = []
    # How many of the ancestors have had their start tags written.
    opened = 0
    # How deep the stream is inside a wanted element that comes as several parts.
    depth_in_wanted = 0

    def visit(part: Part) -> Iterator[Part]:
        nonlocal opened, depth_in_wanted
        element = part.element if isinstance(part, Open) else part
        if depth_in_wanted:
            if isinstance(part, Open):
                depth_in_wanted += 1
            elif isinstance(part, Close):
                depth_in_wanted -= 1
            yield part
        elif isinstance(part, Close):
            ancestors.pop()
            if opened > len(ancestors):
                opened -= 1
                yield part
        elif isinstance(element, Element) and wanted(element):
            for ancestor in ancestors[opened:]:
                yield Open(ancestor.without_children(), is_spaced=False)
            opened = len(ancestors)
            if isinstance(part, Open):
                depth_in_wanted = 1
            yield part
        elif isinstance(element, Element):
            ancestors.append(element)
            if part is element:  # A whole tree, so its children and its end are not in the stream.
                for child in element.elements():
                    yield from visit(child)
                yield from visit(Close())
        elif isinstance(part, Doctype | Verbatim) and not ancestors:
            yield part

    for part in parts:
        yield from visit(part)


def elements_inside(parts: Iterable[Part], wanted: Wanted) -> Iterator[Element]:
    """Every element inside a wanted one, the wanted ones included."""
    # For each open element, whether it is a wanted one or inside one.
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
