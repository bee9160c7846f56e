"""Changes the children of one element, keeping its layout, and knows which changes its model allows."""

from collections.abc import Container, Sequence
from functools import cached_property

from generator.dtd.completion import Children
from generator.dtd.content import TEXT
from generator.dtd.declarations import Content, Dtd
from lsdp.entries.summaries import sibling_numbers
from lsdp.markup.tree import Element, Node, Reference
from lsdp.store.validation.content import SgmlExceptions


def exceptions_in(path: Sequence[Element], dtd: Dtd, around: SgmlExceptions) -> SgmlExceptions:
    declared = [dtd.elements[each.name] for each in path if each.name in dtd.elements]
    return SgmlExceptions(
        around.inclusions.union(*(each.inclusions for each in declared)),
        around.exclusions.union(*(each.exclusions for each in declared)),
    )


class ChildList:
    """An element with its children. An index counts all its child nodes. After a change, make a new one."""

    def __init__(self, path: Sequence[Element], dtd: Dtd, around: SgmlExceptions) -> None:
        self.parent = path[-1]
        self.exceptions = exceptions_in(path, dtd, around)
        self._dtd = dtd
        self._declared = dtd.within(path[-2].name if len(path) > 1 else "", self.parent.name)

    def names(self, nodes: Sequence[Node]) -> list[str]:
        """What the content model sees of these nodes."""
        own = self._declared.children if self._declared else ()
        names = []
        for node in nodes:
            if isinstance(node, Element):
                if node.name in own or (
                    node.name in self._dtd.elements and node.name not in self.exceptions.inclusions
                ):
                    names.append(node.name)
            elif isinstance(node, str | Reference) and (node if isinstance(node, str) else node.text).strip(" \t\n\r"):
                names.append(TEXT)
        return names

    @cached_property
    def _model(self) -> Children | None:
        start = self._declared and self._declared.start
        return Children(start, self.names(self.parent.children)) if start else None

    def candidates(self) -> list[str]:
        """Every element that could be a child somewhere."""
        declared = self._declared
        if declared is None or declared.content not in (Content.MODEL, Content.ANY):
            return []
        if declared.is_empty_with(self.parent.attributes):
            return []
        names = (*declared.children, *sorted(self.exceptions.inclusions)) if declared.model else self._dtd.elements
        return [
            name
            for name in dict.fromkeys(names)
            if name in self._dtd.elements and name not in self.exceptions.exclusions
        ]

    def addition(self, name: str, at: int) -> list[str] | None:
        """One of the candidates, with the siblings that must follow it; None if it may not stand at this index."""
        if name in self._dtd.locals_of(self.parent.name) and any(it.name == name for it in self.parent.elements()):
            return None
        if self._model is None or (self._declared and name not in self._declared.children):
            return [name]
        return self._model.addition(name, self._counts[at])

    def best_index(self, name: str, later: Container[str] = ()) -> int | None:
        """After the last of its kind if it may go there; else before the `later` elements, or as late as it may."""
        nodes = self.parent.children
        ends = [at + 1 for at, node in enumerate(nodes) if not isinstance(node, str) or node.strip()]
        twins = [at for at in ends if isinstance(node := nodes[at - 1], Element) and node.name == name]
        followers = (at for at, node in enumerate(nodes) if isinstance(node, Element) and node.name in later)
        limit = next(followers, len(nodes))
        places = [*twins[-1:], max((at for at in ends if at <= limit), default=0), *reversed(ends), 0]
        best, fewest = None, 0
        for at in places:
            added = self.addition(name, at)
            if added and (best is None or len(added) < fewest):
                best, fewest = at, len(added)
            if fewest == 1:
                break
        return best

    def bears(self, nodes: Sequence[Node]) -> bool:
        return self._model is None or self._model.bears(self.names(nodes))

    def bears_replacing(self, child: Element, nodes: Sequence[Node]) -> bool:
        """Whether these nodes, or none, may stand in place of the child."""
        at = self.index(child)
        return self._bears_change(at, at + 1, nodes)

    def bears_swap(self, child: Element, step: int) -> bool:
        """Whether the child may change places with the element before (-1) or after (1) it."""
        at = self.index(child)
        other = self._neighbour(at, step)
        if other is None:
            return False
        first, last = sorted((at, other))
        nodes = self.parent.children
        return self._bears_change(first, last + 1, [nodes[last], *nodes[first + 1 : last], nodes[first]])

    def _bears_change(self, start: int, stop: int, nodes: Sequence[Node]) -> bool:
        if self._model is None:
            return True
        return self._model.bears_change(self._counts[start], self._counts[stop], self.names(nodes))

    def index(self, child: Element) -> int:
        return self._indexes[id(child)]

    def number(self, child: Element) -> int | None:
        """Which of its kind the child is, counting from 1; None if it is the only one."""
        return self._numbers.get(id(child))

    def without(self, child: Element) -> list[Node]:
        nodes, at = list(self.parent.children), self.index(child)
        is_laid_out = at and isinstance(nodes[at - 1], str) and not self.parent.has_text
        del nodes[at - bool(is_laid_out) : at + 1]
        return [] if all(isinstance(node, str) and not node.strip() for node in nodes) else nodes

    def with_added(self, added: Sequence[Element], at: int) -> list[Node]:
        nodes = self.parent.children
        gaps = [] if self.parent.has_text or not self.parent.elements() else [it for it in nodes if isinstance(it, str)]
        inserted: list[Node] = []
        for element in added:
            inserted += [gaps[0], element] if any(gaps[:1]) else [element]
        return [*nodes[:at], *inserted, *nodes[at:]]

    def with_swapped(self, child: Element, step: int) -> list[Node] | None:
        """With the child changing places with the element before (-1) or after (1) it."""
        nodes, at = list(self.parent.children), self.index(child)
        other = self._neighbour(at, step)
        if other is None:
            return None
        nodes[at], nodes[other] = nodes[other], nodes[at]
        return nodes

    def _neighbour(self, at: int, step: int) -> int | None:
        nodes = self.parent.children
        indexes = range(at + step, len(nodes) if step > 0 else -1, step)
        return next((index for index in indexes if isinstance(nodes[index], Element)), None)

    @cached_property
    def _indexes(self) -> dict[int, int]:
        return {id(node): at for at, node in enumerate(self.parent.children) if isinstance(node, Element)}

    @cached_property
    def _numbers(self) -> dict[int, int]:
        return sibling_numbers(self.parent)

    @cached_property
    def _counts(self) -> list[int]:
        """For each index, how many names the content model has seen before it."""
        counts = [0]
        for node in self.parent.children:
            counts.append(counts[-1] + len(self.names([node])))
        return counts
