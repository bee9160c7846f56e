"""Changes the children of one element, keeping its layout, and knows which changes its model allows."""

from collections.abc import Container, Sequence
from functools import cached_property

from generator.dtd.completion import Children
from generator.dtd.content import TEXT
from generator.dtd.declarations import Content, Dtd
from generator.dtd.names import SPACE
from lsdp.entries.summaries import sibling_numbers
from lsdp.markup.tree import Element, Node, Reference
from lsdp.store.validation.content import SgmlExceptions


def exceptions_in(path: Sequence[Element], dtd: Dtd, around: SgmlExceptions) -> SgmlExceptions:
    """The SGML inclusions and exclusions that hold inside the last element of a path."""
    declarations = [dtd.elements[element.name] for element in path if element.name in dtd.elements]
    inclusions = around.inclusions.union(*(declared.inclusions for declared in declarations))
    exclusions = around.exclusions.union(*(declared.exclusions for declared in declarations))
    return SgmlExceptions(inclusions, exclusions)


class ChildList:
    """The children of the last element of a path. It caches what it learns, so make a new one after a change.

    An index counts all child nodes, text and comments too. The `with…` methods return new nodes and change nothing.
    """

    def __init__(self, path: Sequence[Element], dtd: Dtd, around: SgmlExceptions) -> None:
        self.parent = path[-1]
        self.exceptions = exceptions_in(path, dtd, around)
        self._dtd = dtd
        grandparent = path[-2].name if len(path) > 1 else ""
        self._declared = dtd.within(grandparent, self.parent.name)

    def names(self, nodes: Sequence[Node]) -> list[str]:
        """What the content model sees of these nodes: no layout, inclusions or undeclared elements."""
        in_model = self._declared.children if self._declared else ()
        names = []
        for node in nodes:
            if isinstance(node, Element):
                is_ordinary = node.name in self._dtd.elements and node.name not in self.exceptions.inclusions
                if is_ordinary or node.name in in_model:
                    names.append(node.name)
            elif isinstance(node, str | Reference):
                text = node if isinstance(node, str) else node.text
                if text.strip(SPACE):
                    names.append(TEXT)
        return names

    @cached_property
    def _content_model(self) -> Children | None:
        if self._declared is None or self._declared.start is None:
            return None
        return Children(self._declared.start, self.names(self.parent.children))

    def candidates(self) -> list[str]:
        """Every element that could be a child somewhere."""
        declared = self._declared
        if declared is None or declared.content not in (Content.MODEL, Content.ANY):
            return []
        if declared.is_empty_with(self.parent.attributes):
            return []
        names = (*declared.children, *sorted(self.exceptions.inclusions)) if declared.model else self._dtd.elements
        excluded = self.exceptions.exclusions
        return [name for name in dict.fromkeys(names) if name in self._dtd.elements and name not in excluded]

    def addition(self, name: str, index: int) -> list[str] | None:
        """One of the candidates, with the siblings that must follow it; None if it may not stand at this index."""
        is_local = name in self._dtd.locals_of(self.parent.name)
        if is_local and any(child.name == name for child in self.parent.elements()):
            return None
        if self._content_model is None or (self._declared and name not in self._declared.children):
            return [name]
        return self._content_model.addition(name, self._names_before[index])

    def best_index(self, name: str, later: Container[str] = ()) -> int | None:
        """Where to add an element so that it brings the fewest siblings along; None if there is no place for it."""
        best = None
        fewest = 0
        for index in self._preferred_indexes(name, later):
            added = self.addition(name, index)
            if added and (best is None or len(added) < fewest):
                best = index
                fewest = len(added)
            if fewest == 1:
                break
        return best

    def _preferred_indexes(self, name: str, later: Container[str]) -> list[int]:
        """After the last of its kind, then before the `later` elements, then from the end backwards."""
        indexes = [0]
        after_same_kind = []
        before_later = None
        for index, node in enumerate(self.parent.children):
            if isinstance(node, Element):
                if node.name == name:
                    after_same_kind = [index + 1]
                if before_later is None and node.name in later:
                    before_later = indexes[-1]
            if not isinstance(node, str) or node.strip():
                indexes.append(index + 1)
        if before_later is None:
            before_later = indexes[-1]
        return [*after_same_kind, before_later, *reversed(indexes)]

    def allows(self, nodes: Sequence[Node]) -> bool:
        """Whether the model allows these nodes in place of all the children."""
        return self._content_model is None or self._content_model.allows(self.names(nodes))

    def allows_replacing(self, child: Element, nodes: Sequence[Node]) -> bool:
        """Whether these nodes, or none, may stand in place of the child."""
        index = self.index(child)
        return self._allows_change(index, index + 1, nodes)

    def allows_swap(self, child: Element, step: int) -> bool:
        """Whether the child may change places with the element before (-1) or after (1) it."""
        index = self.index(child)
        other = self._neighbour(index, step)
        if other is None:
            return False
        first, last = sorted((index, other))
        nodes = self.parent.children
        swapped = [nodes[last], *nodes[first + 1 : last], nodes[first]]
        return self._allows_change(first, last + 1, swapped)

    def _allows_change(self, start: int, stop: int, nodes: Sequence[Node]) -> bool:
        if self._content_model is None:
            return True
        return self._content_model.allows_change(self._names_before[start], self._names_before[stop], self.names(nodes))

    def index(self, child: Element) -> int:
        """The index of this very child, in constant time."""
        return self._indexes[id(child)]

    def number(self, child: Element) -> int | None:
        """Which of its kind the child is, counting from 1; None if it is the only one."""
        return self._numbers.get(id(child))

    def without(self, child: Element) -> list[Node]:
        """The nodes less the child and its indentation."""
        nodes = list(self.parent.children)
        index = self.index(child)
        is_indented = index > 0 and isinstance(nodes[index - 1], str) and not self.parent.has_text
        start = index - 1 if is_indented else index
        del nodes[start : index + 1]
        if all(isinstance(node, str) and not node.strip() for node in nodes):
            return []
        return nodes

    def with_added(self, added: Sequence[Element], index: int) -> list[Node]:
        """The nodes with more elements at an index, indented as the others are."""
        nodes = self.parent.children
        indentation = ""
        if self.parent.elements() and not self.parent.has_text:
            indentation = next((node for node in nodes if isinstance(node, str)), "")
        inserted: list[Node] = []
        for element in added:
            if indentation:
                inserted.append(indentation)
            inserted.append(element)
        return [*nodes[:index], *inserted, *nodes[index:]]

    def with_swapped(self, child: Element, step: int) -> list[Node] | None:
        """The nodes after the child changes places with the element before (-1) or after (1) it, if there is one."""
        index = self.index(child)
        other = self._neighbour(index, step)
        if other is None:
            return None
        nodes = list(self.parent.children)
        nodes[index] = nodes[other]
        nodes[other] = child
        return nodes

    def _neighbour(self, index: int, step: int) -> int | None:
        nodes = self.parent.children
        stop = len(nodes) if step > 0 else -1
        for other in range(index + step, stop, step):
            if isinstance(nodes[other], Element):
                return other
        return None

    @cached_property
    def _indexes(self) -> dict[int, int]:
        return {id(node): index for index, node in enumerate(self.parent.children) if isinstance(node, Element)}

    @cached_property
    def _numbers(self) -> dict[int, int]:
        return sibling_numbers(self.parent)

    @cached_property
    def _names_before(self) -> list[int]:
        """For each index, how many names the content model has seen before it."""
        counts = [0]
        for node in self.parent.children:
            counts.append(counts[-1] + len(self.names([node])))
        return counts
