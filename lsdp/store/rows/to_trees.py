"""Turns rows back into elements."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import groupby
from operator import itemgetter

from generator.model import Model
from generator.tables import ASIDES, KEY, PARENT, POSITION, RECORD, VALUE, Column, Table, TableKind
from lsdp.markup.tree import Element, Node, Reference
from lsdp.store.database import Store
from lsdp.store.engines.base import Row
from lsdp.store.rows.codecs import to_text
from lsdp.store.rows.extras import ASIDE_TYPES, UNDECLARED, Extra, read_extra, text_pieces

# A node with where it stands: its parent's key (0 for none), its position and its offset in the parent's text.
Placed = tuple[int, int, int | None, Node]
_Lists = dict[int, dict[str, list[str]]]
_NO_EXTRA: Extra = {}


class OwnPieces:
    """An element's own text, handed out up to the offset of each child in turn."""

    def __init__(self, pieces: Sequence[Node]) -> None:
        self._pieces = [piece for piece in reversed(pieces) if isinstance(piece, str | Reference)]
        self._start = 0
        self._offset = 0

    def __bool__(self) -> bool:
        return bool(self._pieces)

    def until(self, offset: int | None) -> Iterator[str | Reference]:
        while self._pieces and offset and self._offset < offset:
            piece = self._pieces[-1]
            if isinstance(piece, Reference):
                self._offset += len(piece.text)
                yield self._pieces.pop()
                continue
            part = piece[self._start : self._start + offset - self._offset]
            self._offset += len(part)
            self._start += len(part)
            if self._start == len(piece):
                self._pieces.pop()
                self._start = 0
            yield part

    def rest(self) -> Iterator[str | Reference]:
        for piece in reversed(self._pieces):
            yield piece[self._start :] if isinstance(piece, str) else piece
            self._start = 0


def read_record(store: Store, key: int) -> Element:
    return read_trees(store, [key])[key]


def read_trees(store: Store, keys: Collection[int]) -> dict[int, Element]:
    return {key: node for key, (*_, node) in read_records(store, keys).items() if isinstance(node, Element)}


def read_records(store: Store, keys: Collection[int]) -> dict[int, Placed]:
    """Whole records by key, with one query for each table in use."""
    tables = [store.model.schema.by_name[name] for name in store.usage] if keys else []
    lists = _read_lists(store, [table for table in tables if table.kind is TableKind.LIST], RECORD, keys)
    nodes: dict[int, Placed] = {}
    for table in tables:
        if table.kind is not TableKind.LIST:
            add_nodes(store.model, nodes, table, select_rows(store, table, RECORD, keys), lists)
    records = {key: nodes.pop(key) for key in keys if key in nodes}
    for parent_key, group in groupby(sorted(nodes.values(), key=itemgetter(0, 1)), key=itemgetter(0)):
        parent = (nodes.get(parent_key) or records[parent_key])[3]
        assert isinstance(parent, Element)
        if not parent.children:
            parent.children = [placed[3] for placed in group]
            continue
        own, parent.children = OwnPieces(parent.children), []
        for _, _, offset, node in group:
            parent.children += (*own.until(offset), node)
        parent.children += own.rest()
    return records


def read_rows(store: Store, keys: Mapping[str, Collection[int]]) -> dict[int, Placed]:
    """Single rows, given by table. The children of each element are only its own text."""
    schema, nodes = store.model.schema, dict[int, Placed]()
    for name, wanted in keys.items():
        table = schema.by_name[name]
        listed = [
            each for (owner, _), each in schema.lists.items() if owner == table.element and each.name in store.usage
        ]
        add_nodes(
            store.model,
            nodes,
            table,
            select_rows(store, table, KEY, wanted),
            _read_lists(store, listed, PARENT, wanted),
        )
    return nodes


def select_rows(
    store: Store, table: Table, by: Column, keys: Collection[int], columns: Sequence[Column] = ()
) -> list[Row]:
    names = ", ".join(store.quote(column.name) for column in columns or table.columns)
    markers = ", ".join(["%s"] * len(keys))
    return store.select(f"SELECT {names} FROM {store.quote(table.name)} WHERE {by.name} IN ({markers})", list(keys))


def _read_lists(store: Store, tables: list[Table], by: Column, keys: Collection[int]) -> _Lists:
    lists: _Lists = defaultdict(dict)
    for table in tables:
        for parent, _, value in sorted(select_rows(store, table, by, keys, (PARENT, POSITION, VALUE))):
            lists[parent].setdefault(table.attribute or "", []).append(value)
    return lists


def add_nodes(model: Model, nodes: dict[int, Placed], table: Table, rows: list[Row], lists: _Lists) -> None:
    if table == ASIDES:
        for key, parent, _, position, offset, stored, text, kind, name in rows:
            node: Node = Element(name, key=key) if kind == UNDECLARED else ASIDE_TYPES[kind](text)
            if isinstance(node, Element):
                _complete(node, text, read_extra(stored) if stored else _NO_EXTRA, {}, ())
            nodes[key] = (parent or 0, position, offset, node)
        return
    name, has_text, declared = table.element, table.text, model.dtd.elements[table.element].attributes
    columns = [(at, each.attribute, to_text(each)) for at, each in enumerate(table.columns) if each.attribute]
    read_text = to_text(table.text) if table.text else str
    for row in rows:
        key, text = row[0], read_text(row[6]) if has_text and row[6] is not None else None
        attributes = (
            {attribute: read(row[at]) for at, attribute, read in columns if row[at] is not None} if columns else {}
        )
        element = Element(name, attributes, [text] if text else [], 0, 0, key)
        if row[5] or key in lists:
            _complete(element, text, read_extra(row[5]) if row[5] else _NO_EXTRA, lists.get(key, {}), declared)
        nodes[key] = (row[1] or 0, row[3], row[4], element)


def _complete(
    element: Element, text: str | None, extra: Extra, lists: dict[str, list[str]], declared: Collection[str]
) -> None:
    """Add to an element what its columns do not hold."""
    element.children = list(text_pieces(extra.get("text", text or ""), extra))
    if lists or "attributes" in extra or "order" in extra:
        given = element.attributes | {name: " ".join(values) for name, values in lists.items()}
        given |= extra.get("attributes", {})
        order = extra.get("order") or [name for name in declared if name in given]
        element.attributes = dict.fromkeys(order, "") | given
    if "spellings" in extra:
        element.spellings = {
            name: [piece if isinstance(piece, str) else Reference(*piece) for piece in pieces]
            for name, pieces in extra["spellings"].items()
        }
