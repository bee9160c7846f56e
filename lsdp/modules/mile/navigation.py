"""Follows roles through a monolingual station, for many elements at once."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lsdp.modules.mile.roles import ROLES, Roles
from lsdp.query.guided.comparing import display_value
from lsdp.query.guided.paths import Move, Path, Step
from lsdp.query.guided.walks import Walker
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.models import Identifier
from lsdp.store.sql import Sql, join_sql, sql, sql_in

_OPPOSITE_MOVES = {
    Move.CHILD: Move.PARENT,
    Move.NAMED_CHILD: Move.PARENT,
    Move.PARENT: Move.CHILD,
    Move.BESIDE: Move.BESIDE,
    Move.FORWARD: Move.BACK,
    Move.BACK: Move.FORWARD,
}


class Node(NamedTuple):
    """A stored element: its name and its row key."""

    element: str
    row: int


def distinct_nodes(reached: dict[Node, list[Node]]) -> list[Node]:
    """All the nodes that `Navigator.reach` found, in order and without repeats."""
    return list(dict.fromkeys(node for nodes in reached.values() for node in nodes))


class Navigator:
    """Runs the paths of roles as SQL. The dictionaries that it returns give an empty value for any other node."""

    def __init__(self, store: Store, roles: Roles) -> None:
        self.store = store
        self.roles = roles

    def reach(self, nodes: Iterable[Node], role: str) -> dict[Node, list[Node]]:
        """The elements that play a role for each node."""
        paths = [(start, path) for start, path in self.roles.paths.get(role, ()) if not path.field]
        return self._reach(nodes, paths)

    def reach_backwards(self, nodes: Iterable[Node], role: str) -> dict[Node, list[Node]]:
        """The elements for which each node plays a role."""
        paths = [(path.end(start), _reverse_path(start, path)) for start, path in self.roles.paths[role]]
        return self._reach(nodes, paths)

    def values(self, nodes: Iterable[Node], role: str) -> dict[Node, list[tuple[Path, str]]]:
        """The values of a role for each node, with the path that found each. Those of earlier paths come first."""
        values: dict[Node, list[tuple[Path, str]]] = defaultdict(list)
        nodes = list(nodes)
        model = self.store.model
        for start, path in self.roles.paths.get(role, ()):
            if not ROLES[role].is_value and not path.field:
                continue
            for node, cell in self._follow(nodes, start, path, is_value=True):
                if value := display_value(cell, path.holds(model, start)):
                    values[node].append((path, value))
        return values

    def first_values(self, nodes: Iterable[Node], role: str) -> dict[Node, str]:
        """The first value of a role for each node."""
        first: dict[Node, str] = defaultdict(str)
        for node, values in self.values(nodes, role).items():
            _path, first[node] = values[0]
        return first

    def identifiers(self, nodes: Iterable[Node]) -> dict[Node, str]:
        """The ID of each node, as it is spelled in the document."""
        nodes_by_row = {node.row: node for node in nodes}
        identifiers: dict[Node, str] = defaultdict(str)
        for rows in batched(nodes_by_row):
            stored = self.store.objects(Identifier).filter(row__in=rows)
            for row, value, spelling in stored.values_list("row", "value", "spelling"):
                identifiers[nodes_by_row[row]] = spelling or value
        return identifiers

    def nodes_in_role(self, role: str, limit: int) -> list[Node]:
        """The first elements that play a role anywhere. Records count even if nothing uses them yet."""
        model = self.store.model
        elements = self.roles.elements(role)
        nodes: list[Node] = []
        if not model.records.issuperset(elements):
            for parent_role in ROLES[role].starts_from:
                nodes += self.nodes_in_role(parent_role, limit)
            return distinct_nodes(self.reach(nodes, role))[:limit]
        for element in elements:
            table = self.store.quote(model.schema.elements[element].name)
            rows = self.store.select(f"SELECT id_row FROM {table} ORDER BY id_row LIMIT %s", [limit])
            nodes += [Node(element, row) for (row,) in rows]
        return nodes

    def _reach(self, nodes: Iterable[Node], paths: list[tuple[str, Path]]) -> dict[Node, list[Node]]:
        # The inner dictionaries serve as ordered sets.
        reached: dict[Node, dict[Node, None]] = defaultdict(dict)
        nodes = list(nodes)
        for start, path in paths:
            for node, row in self._follow(nodes, start, path, is_value=False):
                end = Node(path.end(start), int(str(row)))
                reached[node][end] = None
        return defaultdict(list, {node: list(ends) for node, ends in reached.items()})

    def _follow(self, nodes: list[Node], start: str, path: Path, *, is_value: bool) -> Iterator[tuple[Node, object]]:
        """Pair each node of the element `start` with each value, or each row key, at the end of a path."""
        for rows in batched({node.row for node in nodes if node.element == start}):
            walker = Walker(self.store)
            subject = walker.start(start)
            walk = walker.walk(subject.end, path)
            walk.tables[:0] = subject.tables
            start_key = subject.end["id_row"]
            result = walk.text if is_value else walk.end["id_row"]
            select = walk.select(sql("{}, {}", start_key, result), sql_in(start_key, rows))
            order = join_sql(", ", [Sql("1"), *walk.order])
            for row, cell in self.store.run(sql("{} ORDER BY {}", select, order)):
                yield Node(start, row), cell


def _reverse_path(start: str, path: Path) -> Path:
    steps = []
    previous = start
    for step in path.steps:
        move = _OPPOSITE_MOVES.get(step.move, Move.IN_RECORD)
        steps.append(Step(move, previous, "" if step.goes_down else step.attribute))
        previous = step.element
    return Path(tuple(reversed(steps)))
