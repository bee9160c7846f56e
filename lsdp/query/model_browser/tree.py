"""The DTD as a tree, with what the station holds of each element."""

from collections import Counter
from dataclasses import dataclass

from generator.domains import DomainNode
from lsdp.query.guided.usage import children_in_use, rows_of
from lsdp.store.database import Store
from lsdp.store.models import Record

_OPEN_LEVELS = 6
_WIDE = 12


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


def flat_domain(root: DomainNode) -> list[tuple[DomainNode, list[DomainNode]] | None]:
    """Each node with those of its branches that are repeats, in reading order. None ends the last node that is open."""
    flat: list[tuple[DomainNode, list[DomainNode]] | None] = []
    waiting: list[DomainNode | None] = [root]
    while waiting:
        node = waiting.pop()
        flat.append((node, [each for each in node.branches if each.is_repeat]) if node else None)
        waiting += [None, *(each for each in reversed(node.branches) if not each.is_repeat)] if node else []
    return flat


def record_with(store: Store, element: str) -> Record | None:
    """A record that shows the element well: of the first few that hold it, the one with most."""
    table = store.quote(store.model.schema.elements[element].name)
    keys = store.select(f"SELECT id_record FROM {table} WHERE id_record IS NOT NULL ORDER BY id_record LIMIT 60")
    return next((store.objects(Record).get(key=key) for (key,), _ in Counter(keys).most_common(1)), None)


def _children(store: Store, parent: str) -> list[str]:
    elements = store.model.dtd.elements
    declared = elements[parent]
    allowed = (*declared.children, *declared.inclusions) if declared.model or not declared.holds_text else elements
    names = [name for name in dict.fromkeys(allowed) if name in elements]
    used = children_in_use(store, parent)
    # TEI allows a hundred children nearly anywhere, and they would hide the few that are there.
    return used if used and len(names) > _WIDE else sorted(names, key=lambda name: name not in used)


def _way_to(store: Store, wanted: str) -> list[str]:
    """The shortest line of elements from the root to one, through those in use."""
    ways = {store.model.root: [store.model.root]}
    for name in (queue := [store.model.root]):
        for child in _children(store, name):
            if child not in ways and (rows_of(store, child) or not store.usage):
                ways[child] = [*ways[name], child]
                queue.append(child)
    return ways.get(wanted, [store.model.root])[:_OPEN_LEVELS]


def _branch(store: Store, name: str, way: list[str]) -> Branch:
    names = _children(store, name)
    children = tuple(_branch(store, child, way[1:]) for child in names) if way[:1] == [name] else ()
    help = store.model.dtd.elements[name].help
    return Branch(name, rows_of(store, name), help, name in store.model.records, bool(names), children)
