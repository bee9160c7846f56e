"""Writes records as XML straight from their rows, with no trees between. This is the hot path of a dump.

It declines records that have markup inside a text, an unusual layout or undeclared elements. Those are read as trees,
and written as usual.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache, lru_cache, partial
from itertools import repeat
from typing import Any, NamedTuple

from customisation.errors import Refusal
from generator.model import Model
from generator.tables import (
    ASIDES,
    EXTRA,
    KEY,
    OFFSET,
    PARENT,
    POSITION,
    RECORD,
    ROW_COLUMNS,
    TEXT,
    ColumnType,
    Table,
    TableKind,
)
from lsdp.markup.tree import Comment, Element, Instruction
from lsdp.markup.xml.writer import XmlWriter
from lsdp.store.database import Store
from lsdp.store.engines.base import PackedColumns, Row, unpack_columns
from lsdp.store.models import Record
from lsdp.store.rows.to_trees import PlacedNode, add_nodes
from lsdp.store.sql import Sql, sql, sql_in

# A row's *place* is its parent's key and its position as one number. No record is long enough to have more children
# than this in one element.
_MAX_CHILDREN = 1 << 24
_PLACE_SQL = f"{PARENT.name} * {_MAX_CHILDREN} + {POSITION.name}"
_RECORD_COLUMNS = ", ".join(column.name for column in (KEY, PARENT, POSITION, OFFSET))
# How many start tags, and how many whole leaves, are cached for each table.
_CACHE_SIZE = 5_000
# A noncharacter that hardly any document has.
_SEPARATOR = "\ufdef"
# A *branch* is an element that holds only elements: its key, its start tag without the `>`, and its end tag.
_Branch = tuple[int, str, str]


class _Unusual(Exception):
    """A row needs the general writer."""


class Batch(NamedTuple):
    """The rows of some records, as `fetch_batch` reads them for `FastXmlWriter`."""

    # The key, parent, position and offset of each record.
    records: list[Row]
    # The depth of each record, by key.
    depths: dict[int, int]
    # By table: the place of each row, its key if it holds elements, its extra, its text and its attributes.
    columns: dict[str, PackedColumns]


def fetch_batch(store: Store, depths: dict[int, int]) -> Batch | None:
    """Read the rows of the records whose keys are in `depths`. None if it is already plain that one is unusual."""
    batch = Batch(records=[], depths=depths, columns={})
    in_records = _in_records(store, depths)
    for table_name in store.usage:
        table = store.model.schema.by_name[table_name]
        quoted_name = Sql(store.quote(table.name))
        source = sql("{} WHERE {}", quoted_name, in_records)
        if table.kind is TableKind.LIST:
            if store.run(sql("SELECT 1 FROM {} LIMIT 1", source)):
                return None
            continue
        columns = [EXTRA, *table.columns[len(ROW_COLUMNS) :]]
        if _is_branch(store.model, table):
            columns.insert(0, KEY)
        names = [_PLACE_SQL, *(store.quote(column.name) for column in columns)]
        is_simple = all(column.type is not ColumnType.DECIMAL for column in columns)
        batch.columns[table.name] = store.engine.columns(store.connection, names, source, is_simple=is_simple)
        if table.element in store.model.records:
            is_record = sql_in(Sql(KEY.name), depths)
            select = sql(f"SELECT {_RECORD_COLUMNS} FROM {{}} WHERE {{}}", quoted_name, is_record)
            batch.records.extend(store.run(select))
    return batch


def _in_records(store: Store, keys: Collection[int]) -> Sql:
    """Return a condition for the rows of these records.

    It is a range where that picks the same rows, as it does until records are moved about.
    """
    first = min(keys, default=0)
    last = max(keys, default=0)
    records_in_range = store.objects(Record).filter(key__range=(first, last))
    if records_in_range[: len(keys) + 1].count() == len(keys):
        return sql(f"{RECORD.name} BETWEEN {{}} AND {{}}", first, last)
    return sql_in(Sql(RECORD.name), keys)


def _is_branch(model: Model, table: Table) -> bool:
    return table != ASIDES and model.dtd.elements[table.element].holds_only_elements


class FastXmlWriter:
    """Turns a `Batch` into the XML of each record. It uses no database, so it can work in a forked process."""

    def __init__(self, model: Model, indent: str | None) -> None:
        self._model = model
        self._indent = indent
        self._writer = XmlWriter(model.dtd, indent)
        # `_cached(method, table)` is that method for one table, with a cache of its own.
        self._cached = cache(lambda method, table: lru_cache(_CACHE_SIZE)(partial(method, table)))
        # The rows of the batch that are not yet written into their parents, by place.
        self._markup: dict[int, str | _Branch] = {}

    def records(self, batch: Batch | None) -> dict[int, str] | None:
        """Return the XML of each record, by key, or None if any of them is unusual."""
        if batch is None:
            return None
        self._markup = {}
        written: dict[int, str] = {}
        try:
            for name, columns in batch.columns.items():
                self._add_table(self._model.schema.by_name[name], *unpack_columns(columns))
            for key, parent, position, _offset in batch.records:
                if not (parent and 0 <= position < _MAX_CHILDREN):
                    return None
                markup = self._markup.pop(parent * _MAX_CHILDREN + position)
                margin = "" if self._indent is None else "\n" + self._indent * batch.depths[key]
                written[key] = markup if isinstance(markup, str) else self._write_branch(*markup, margin)
        except (_Unusual, KeyError, Refusal):
            return None
        # What is left over lies inside a text.
        if self._markup or len(written) < len(batch.depths):
            return None
        return written

    def _write_branch(self, key: int, start: str, end: str, margin: str) -> str:
        """Write a branch with all inside it. `margin` is the line break and indentation before its end tag."""
        take = self._markup.pop
        place = key * _MAX_CHILDREN
        child_margin = margin + (self._indent or "") if margin else ""
        parts = [""]  # So that the first child has a margin too.
        while child := take(place, None):
            if type(child) is str:
                parts.append(child)
            else:
                parts.append(self._write_branch(*child, child_margin))  # type: ignore[call-arg]
            place += 1
        if len(parts) == 1:
            return f"{start}/>"
        return f"{start}>{child_margin.join(parts)}{margin}{end}"

    def _add_table(self, table: Table, places: Sequence[int], *columns: Sequence[Any]) -> None:
        """Work out the markup of each row of a table. `map` and `zip` over whole columns keep the loops in C."""
        markup: Iterable[str | _Branch]
        if _is_branch(self._model, table):
            keys, *cells = columns
            start_tags = map(self._cached(self._start_tag, table), *cells)
            markup = zip(keys, start_tags, repeat(f"</{table.element}>"), strict=False)
        elif table.text == TEXT and table != ASIDES:
            markup = self._text_leaves(table, columns)
        else:
            markup = map(self._cached(self._leaf, table), *columns)
        self._markup.update(zip(places, markup, strict=False))

    def _text_leaves(self, table: Table, columns: Sequence[Sequence[Any]]) -> Iterable[str]:
        """Return the markup of rows with a plain text. Texts seldom recur, so only their start tags are cached."""
        start_tag = self._cached(self._start_tag, table)
        end_tag = f"</{table.element}>"
        extras, texts, *attributes = columns
        if all(texts) and not any(extras):
            start_tags = map(start_tag, extras, *attributes)
            escaped = _escape_all(texts, self._writer.escape_text)
            return map("".join, zip(start_tags, repeat(">"), escaped, repeat(end_tag), strict=False))
        leaf = self._cached(self._leaf, table)
        escape = partial(self._writer.escape_text, parent=Element(""))
        return [
            f"{start_tag(None, *rest)}>{escape(text)}{end_tag}" if text and not extra else leaf(extra, text, *rest)
            for extra, text, *rest in zip(*columns, strict=True)
        ]

    def _start_tag(self, table: Table, extra: object, *attributes: object) -> str:
        """Return a row's start tag, without its `>`."""
        no_text = [None] if table.text else []
        element = self._node(table, (extra, *no_text, *attributes))
        if not isinstance(element, Element) or element.children:
            raise _Unusual
        return self._writer.start_tag(element)

    def _leaf(self, table: Table, *cells: object) -> str:
        """Return the whole markup of a row that has no child rows."""
        node = self._node(table, cells)
        if table == ASIDES and not isinstance(node, Comment | Instruction):
            raise _Unusual
        return self._writer.markup(node)

    def _node(self, table: Table, cells: Row) -> Element | Comment | Instruction:
        """Build a node in the general way, from the cells of a row from its extra onwards."""
        nodes: dict[int, PlacedNode] = {}
        add_nodes(self._model, nodes, table, [(0, 0, 0, 0, None, *cells)], {})
        _parent, _position, _offset, node = nodes[0]
        return node  # type: ignore[return-value]


def _escape_all(texts: Sequence[str], escape: Callable[[str, Element], str]) -> list[str]:
    """Escape many texts in one call, or one by one if any of them holds the separator."""
    escaped = escape(_SEPARATOR.join(texts), Element("")).split(_SEPARATOR)
    if len(escaped) == len(texts):
        return escaped
    return [escape(text, Element("")) for text in texts]
