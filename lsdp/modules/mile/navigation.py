"""Follows roles through a monolingual station, for many elements at once."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lsdp.modules.mile.roles import ROLES, Roles
from lsdp.query.guided.comparing import shown
from lsdp.query.guided.paths import Move, Path, Step
from lsdp.query.guided.walks import Walker
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.models import Identifier
from lsdp.store.sql import Sql, among, joined, sql

_OPPOSITE = {
    Move.CHILD: Move.PARENT,
    Move.NAMED_CHILD: Move.PARENT,
    Move.PARENT: Move.CHILD,
    Move.BESIDE: Move.BESIDE,
    Move.FORWARD: Move.BACK,
    Move.BACK: Move.FORWARD,
}


class Node(NamedTuple):
    element: str
    row: int


class Navigator:
    def __init__(self, store: Store, roles: Roles) -> None:
        self.store, self.roles = store, roles

    def reach(self, nodes: Iterable[Node], role: str) -> dict[Node, list[Node]]:
        return self._reach(nodes, [(start, path) for start, path in self.roles.paths.get(role, ()) if not path.field])

    def back(self, nodes: Iterable[Node], role: str) -> dict[Node, list[Node]]:
        """The other way: from what plays a role to where that starts."""
        return self._reach(nodes, [(path.end(start), _reversed(start, path)) for start, path in self.roles.paths[role]])

    def values(self, nodes: Iterable[Node], role: str) -> dict[Node, list[tuple[Path, str]]]:
        """With the path that found each. Those of earlier paths come first."""
        found: dict[Node, list[tuple[Path, str]]] = defaultdict(list)
        nodes, model = list(nodes), self.store.model
        for start, path in (each for each in self.roles.paths.get(role, ()) if ROLES[role].is_value or each[1].field):
            for node, cell in self._follow(nodes, start, path, is_value=True):
                if value := shown(cell, path.holds(model, start)):
                    found[node].append((path, value))
        return found

    def first(self, nodes: Iterable[Node], role: str) -> dict[Node, str]:
        return defaultdict(str, {node: values[0][1] for node, values in self.values(nodes, role).items()})

    def identifiers(self, nodes: Iterable[Node]) -> dict[Node, str]:
        by_row, found = {each.row: each for each in nodes}, defaultdict[Node, str](str)
        for rows in batched(by_row):
            for row, value, spelling in (
                self.store.objects(Identifier).filter(row__in=rows).values_list("row", "value", "spelling")
            ):
                found[by_row[row]] = spelling or value
        return found

    def every(self, role: str, most: int = 10**9) -> list[Node]:
        """What plays a role anywhere. Records count even if nothing uses them yet."""
        model, elements = self.store.model, self.roles.elements(role)
        if not model.records.issuperset(elements):
            above = [node for each in ROLES[role].of for node in self.every(each, most)]
            return list(dict.fromkeys(node for nodes in self.reach(above, role).values() for node in nodes))[:most]
        tables = {name: self.store.quote(model.schema.elements[name].name) for name in elements}
        select = "SELECT id_row FROM {} ORDER BY id_row LIMIT %s"
        return [
            Node(name, row)
            for name, table in tables.items()
            for (row,) in self.store.select(select.format(table), [most])
        ]

    def _reach(self, nodes: Iterable[Node], paths: list[tuple[str, Path]]) -> dict[Node, list[Node]]:
        found: dict[Node, dict[Node, None]] = defaultdict(dict)
        nodes = list(nodes)
        for start, path in paths:
            for node, row in self._follow(nodes, start, path, is_value=False):
                found[node][Node(path.end(start), int(str(row)))] = None
        return defaultdict(list, {node: list(ends) for node, ends in found.items()})

    def _follow(self, nodes: list[Node], start: str, path: Path, *, is_value: bool) -> Iterator[tuple[Node, object]]:
        for rows in batched({each.row for each in nodes if each.element == start}):
            subject = (walker := Walker(self.store)).start(start)
            walk, key = walker.walk(subject.end, path), subject.end["id_row"]
            walk.tables[:0] = subject.tables
            select = walk.select(sql("{}, {}", key, walk.text if is_value else walk.end["id_row"]), among(key, rows))
            for row, cell in self.store.run(sql("{} ORDER BY {}", select, joined(", ", [Sql("1"), *walk.order]))):
                yield Node(start, row), cell


def _reversed(start: str, path: Path) -> Path:
    starts = [start, *(step.element for step in path.steps)]
    steps = (
        Step(_OPPOSITE.get(step.move, Move.IN_RECORD), above, "" if step.goes_down else step.attribute)
        for above, step in zip(starts, path.steps, strict=False)
    )
    return Path(tuple(steps)[::-1])
