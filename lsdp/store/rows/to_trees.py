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
# There is one for every row that is read, so it is a plain tuple.
PlacedNode = tuple[int, int, int | None, Node]
# The values in list tables, by the key of their element and then by attribute.
_ListValues = dict[int, dict[str, list[str]]]
_NO_EXTRA: Extra = {}


class OwnPieces:
    """An element's own text, handed out up to the offset of each child in turn."""

    def __init__(self, pieces: Sequence[Node]) -> None:
        # What is left, with the next piece last.
        self._pieces = [piece for piece in reversed(pieces) if isinstance(piece, str | Reference)]
        # How much has been handed out: of the next piece, and of the whole text.
        self._start = 0
        self._offset = 0

    def __bool__(self) -> bool:
        return bool(self._pieces)

    def until(self, offset: int | None) -> Iterator[str | Reference]:
        """Yield the text that remains before this offset."""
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
        """Yield all the text that remains."""
        for piece in reversed(self._pieces):
            yield piece[self._start :] if isinstance(piece, str) else piece
            self._start = 0


def read_record(store: Store, key: int) -> Element:
    """Read one record as a tree. Raises KeyError if there is none with that key."""
    return read_trees(store, [key])[key]


def read_trees(store: Store, keys: Collection[int]) -> dict[int, Element]:
    """Read records as trees, by key. Keys that name no record are left out."""
    trees: dict[int, Element] = {}
    for key, (_parent, _position, _offset, node) in read_records(store, keys).items():
        if isinstance(node, Element):
            trees[key] = node
    return trees


def read_records(store: Store, keys: Collection[int]) -> dict[int, PlacedNode]:
    """Read whole records, with where each stands, by key. It takes one query for each table in use."""
    if not keys:
        return {}
    tables = [store.model.schema.by_name[name] for name in store.usage]
    list_tables = [table for table in tables if table.kind is TableKind.LIST]
    lists = _read_lists(store, list_tables, RECORD, keys)
    nodes: dict[int, PlacedNode] = {}
    for table in tables:
        if table.kind is not TableKind.LIST:
            add_nodes(store.model, nodes, table, select_rows(store, table, RECORD, keys), lists)
    records = {key: nodes.pop(key) for key in keys if key in nodes}
    _attach_to_parents(nodes, records)
    return records


def _attach_to_parents(nodes: dict[int, PlacedNode], records: dict[int, PlacedNode]) -> None:
    """Make each node a child of its parent, which is another of the nodes or one of the records."""
    in_order = sorted(nodes.values(), key=itemgetter(0, 1))  # By parent, then position.
    for parent_key, siblings in groupby(in_order, key=itemgetter(0)):
        _parent, _position, _offset, parent = nodes.get(parent_key) or records[parent_key]
        assert isinstance(parent, Element)
        if not parent.children:
            parent.children = [placed[3] for placed in siblings]
            continue
        own_text = OwnPieces(parent.children)
        parent.children = []
        for _parent, _position, offset, node in siblings:
            parent.children += (*own_text.until(offset), node)
        parent.children += own_text.rest()


def read_rows(store: Store, keys: Mapping[str, Collection[int]]) -> dict[int, PlacedNode]:
    """Read single rows, whose keys are given by table. The children of each element are only its own text."""
    schema = store.model.schema
    nodes: dict[int, PlacedNode] = {}
    for name, table_keys in keys.items():
        table = schema.by_name[name]
        list_tables = [
            list_table
            for (owner, _attribute), list_table in schema.lists.items()
            if owner == table.element and list_table.name in store.usage
        ]
        rows = select_rows(store, table, KEY, table_keys)
        lists = _read_lists(store, list_tables, PARENT, table_keys)
        add_nodes(store.model, nodes, table, rows, lists)
    return nodes


def select_rows(
    store: Store, table: Table, by: Column, keys: Collection[int], columns: Sequence[Column] = ()
) -> list[Row]:
    """Return the rows whose column `by` is among the keys. Without `columns`, all the table's are selected."""
    names = ", ".join(store.quote(column.name) for column in columns or table.columns)
    placeholders = ", ".join(["%s"] * len(keys))
    return store.select(
        f"SELECT {names} FROM {store.quote(table.name)} WHERE {by.name} IN ({placeholders})", list(keys)
    )


def _read_lists(store: Store, tables: list[Table], by: Column, keys: Collection[int]) -> _ListValues:
    lists: _ListValues = defaultdict(dict)
    for table in tables:
        for parent, _position, value in sorted(select_rows(store, table, by, keys, (PARENT, POSITION, VALUE))):
            lists[parent].setdefault(table.attribute or "", []).append(value)
    return lists


def add_nodes(model: Model, nodes: dict[int, PlacedNode], table: Table, rows: list[Row], lists: _ListValues) -> None:
    """Turn rows of one table into nodes, as yet without their child nodes, and put them in `nodes` by key."""
    if table == ASIDES:
        _add_asides(nodes, rows)
        return
    name = table.element
    has_text = table.text is not None
    declared = model.dtd.elements[name].attributes
    columns = [
        (index, column.attribute, to_text(column)) for index, column in enumerate(table.columns) if column.attribute
    ]
    read_text = to_text(table.text) if table.text else str
    # This loop runs for every row of a dump, so cells are taken by number:
    # 0 key, 1 parent, 2 record, 3 position, 4 offset, 5 extra, and 6 text if the table has any.
    for row in rows:
        key = row[0]
        text = read_text(row[6]) if has_text and row[6] is not None else None
        if columns:
            attributes = {attribute: read(row[index]) for index, attribute, read in columns if row[index] is not None}
        else:
            attributes = {}
        element = Element(name, attributes, [text] if text else [], 0, 0, key)
        if row[5] or key in lists:
            extra = read_extra(row[5]) if row[5] else _NO_EXTRA
            _apply_extra(element, text, extra, lists.get(key, {}), declared)
        nodes[key] = (row[1] or 0, row[3], row[4], element)


def _add_asides(nodes: dict[int, PlacedNode], rows: list[Row]) -> None:
    for key, parent, _record, position, offset, stored_extra, text, kind, name in rows:
        node: Node
        if kind == UNDECLARED:
            node = Element(name, key=key)
            extra = read_extra(stored_extra) if stored_extra else _NO_EXTRA
            _apply_extra(node, text, extra, {}, ())
        else:
            node = ASIDE_TYPES[kind](text)
        nodes[key] = (parent or 0, position, offset, node)


def _apply_extra(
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
