"""The DTD as a tree, with what the station holds of each element."""

from collections import Counter, deque
from collections.abc import Iterable
from dataclasses import dataclass

from generator.domains import DomainNode
from lsdp.query.guided.usage import children_in_use, count_rows
from lsdp.store.database import Store
from lsdp.store.models import Record

_OPEN_LEVELS = 6
# With more children than this, only those in use are shown.
_MAX_CHILDREN = 12
_ROWS_SAMPLED = 60


@dataclass(frozen=True)
class Branch:
    """An element in the tree."""

    name: str
    count: int
    help: str
    is_record: bool
    has_children: bool
    # The children, where the branch starts open: that is, on the way from the root to a record.
    children: tuple["Branch", ...] = ()


def branches(store: Store, parent: str | None = None) -> list[Branch]:
    """The children of an element, those in use first; or the top of the tree."""
    if parent is not None:
        return [_branch(store, name, []) for name in _children_shown(store, parent)]
    open_path = _path_from_root(store, store.model.customisation.records[0])
    return [_branch(store, store.model.root, open_path[:_OPEN_LEVELS])]


def flat_domain(root: DomainNode) -> list[tuple[DomainNode, list[DomainNode]] | None]:
    """A domain's tree as a list for a template, in reading order.

    Each node comes with those of its branches that are repeats. None ends the last node that is open.
    """
    flat: list[tuple[DomainNode, list[DomainNode]] | None] = []
    stack: list[DomainNode | None] = [root]
    while stack:
        node = stack.pop()
        if node is None:
            flat.append(None)
            continue
        flat.append((node, [branch for branch in node.branches if branch.is_repeat]))
        stack.append(None)
        stack.extend(branch for branch in reversed(node.branches) if not branch.is_repeat)
    return flat


def record_with(store: Store, element: str) -> Record | None:
    """A record that shows the element well: of the first few that hold it, the one with most."""
    table = store.quote(store.model.schema.elements[element].name)
    select = f"SELECT id_record FROM {table} WHERE id_record IS NOT NULL ORDER BY id_record LIMIT {_ROWS_SAMPLED}"
    counts = Counter(key for (key,) in store.select(select))
    if not counts:
        return None
    return store.objects(Record).get(key=max(counts, key=counts.__getitem__))


def _children_shown(store: Store, parent: str) -> list[str]:
    elements = store.model.dtd.elements
    declared = elements[parent]
    allowed: Iterable[str] = elements
    if declared.model or not declared.holds_text:
        allowed = dict.fromkeys((*declared.children, *declared.inclusions))
    names = [name for name in allowed if name in elements]

    used = children_in_use(store, parent)
    if used and len(names) > _MAX_CHILDREN:
        # TEI allows a hundred children nearly anywhere, and they would hide the few that are there.
        return used
    return sorted(names, key=lambda name: name not in used)


def _path_from_root(store: Store, target: str) -> list[str]:
    """The shortest line of elements from the root to one, through those in use."""
    root = store.model.root
    paths = {root: [root]}
    queue = deque([root])
    while queue:
        name = queue.popleft()
        for child in _children_shown(store, name):
            if child not in paths and (count_rows(store, child) or not store.usage):
                paths[child] = [*paths[name], child]
                queue.append(child)
    return paths.get(target, [root])


def _branch(store: Store, name: str, open_path: list[str]) -> Branch:
    child_names = _children_shown(store, name)
    is_open = bool(open_path) and open_path[0] == name
    children = tuple(_branch(store, child, open_path[1:]) for child in child_names) if is_open else ()
    return Branch(
        name,
        count=count_rows(store, name),
        help=store.model.dtd.elements[name].help,
        is_record=name in store.model.records,
        has_children=bool(child_names),
        children=children,
    )
