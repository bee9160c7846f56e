"""The DTD as a tree, with what the station holds of each element."""

from dataclasses import dataclass

from lsdp.store.database import Store

_OPEN_LEVELS = 6


@dataclass(frozen=True)
class Branch:
    name: str
    count: int
    help: str
    is_record: bool
    has_children: bool
    # The children, where the branch starts open: that is, on the way from the root to a record.
    children: tuple["Branch", ...] = ()


def branches(store: Store, parent: str | None = None) -> list[Branch]:
    """The children of an element, those in use first; or the top of the tree."""
    model = store.model
    if parent is not None:
        return [_branch(store, name, []) for name in _children(store, parent)]
    return [_branch(store, model.root, _way_to(store, model.customisation.records[0]))]


def _count(store: Store, name: str) -> int:
    return store.usage.get(store.model.schema.elements[name].name, 0)


def _children(store: Store, parent: str) -> list[str]:
    elements = store.model.dtd.elements
    declared = elements[parent]
    names = (*declared.children, *declared.inclusions) if declared.model or not declared.holds_text else elements
    return sorted((name for name in dict.fromkeys(names) if name in elements), key=lambda name: not _count(store, name))


def _way_to(store: Store, wanted: str) -> list[str]:
    """The shortest line of elements from the root to one, through those in use."""
    ways = {store.model.root: [store.model.root]}
    for name in (queue := [store.model.root]):
        for child in _children(store, name):
            if child not in ways and (_count(store, child) or not store.usage):
                ways[child] = [*ways[name], child]
                queue.append(child)
    return ways.get(wanted, [store.model.root])[:_OPEN_LEVELS]


def _branch(store: Store, name: str, way: list[str]) -> Branch:
    names = _children(store, name)
    children = tuple(_branch(store, child, way[1:]) for child in names) if way[:1] == [name] else ()
    help = store.model.dtd.elements[name].help
    return Branch(name, _count(store, name), help, name in store.model.records, bool(names), children)
