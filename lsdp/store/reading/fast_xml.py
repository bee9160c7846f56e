"""Writes records as XML straight from their rows, with no trees between. It declines records that have markup inside
a text, an unusual layout or undeclared elements; those are assembled and written as usual.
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
from lsdp.store.engines.base import Packed, Row, unpacked
from lsdp.store.models import Record
from lsdp.store.rows.to_trees import Placed, add_nodes
from lsdp.store.sql import Sql, among, sql

# A row's place as one number. No record is long enough to have more children in one element.
_PLACES = 1 << 24
_PLACE = f"{PARENT.name} * {_PLACES} + {POSITION.name}"
_TOP = ", ".join(each.name for each in (KEY, PARENT, POSITION, OFFSET))
_REMEMBERED = 5_000
# Of an element that holds elements: its key, its start tag without the `>`, and its end tag.
_Branch = tuple[int, str, str]


class _Unusual(Exception):
    pass


class Batch(NamedTuple):
    # Of each record: its key, parent, position and offset; and by key, its depth.
    tops: list[Row]
    depths: dict[int, int]
    # By table: the place of each row, its key if it holds elements, its extra, its text and its attributes.
    columns: dict[str, Packed]


def fetch(store: Store, depths: dict[int, int]) -> Batch | None:
    """`depths` has the keys of the records. None if it is already plain that one of them is unusual."""
    batch, wanted = Batch([], depths, {}), _condition(store, depths)
    for table in map(store.model.schema.by_name.__getitem__, store.usage):
        name = Sql(store.quote(table.name))
        source = sql("{} WHERE {}", name, wanted)
        if table.kind is TableKind.LIST:
            if store.run(sql("SELECT 1 FROM {} LIMIT 1", source)):
                return None
            continue
        own = (*[KEY] * _is_branch(store.model, table), EXTRA, *table.columns[len(ROW_COLUMNS) :])
        names = [_PLACE, *(store.quote(each.name) for each in own)]
        is_simple = all(each.type is not ColumnType.DECIMAL for each in own)
        batch.columns[table.name] = store.engine.columns(store.connection, names, source, is_simple=is_simple)
        if table.element in store.model.records:
            batch.tops.extend(store.run(sql(f"SELECT {_TOP} FROM {{}} WHERE {{}}", name, among(Sql(KEY.name), depths))))
    return batch


def _condition(store: Store, keys: Collection[int]) -> Sql:
    """A range where that picks the same, as it does until records are moved about."""
    span = (min(keys, default=0), max(keys, default=0))
    is_range = store.objects(Record).filter(key__range=span)[: len(keys) + 1].count() == len(keys)
    return sql(f"{RECORD.name} BETWEEN {{}} AND {{}}", *span) if is_range else among(Sql(RECORD.name), keys)


def _is_branch(model: Model, table: Table) -> bool:
    return table != ASIDES and model.dtd.elements[table.element].holds_only_elements


class FastXmlWriter:
    def __init__(self, model: Model, indent: str | None) -> None:
        self._model, self._indent = model, indent
        self._writer = XmlWriter(model.dtd, indent)
        self._remembered = cache(lambda work, table: lru_cache(_REMEMBERED)(partial(work, table)))
        self._places: dict[int, str | _Branch] = {}

    def records(self, batch: Batch | None) -> dict[int, str] | None:
        """None if any of them is unusual."""
        if batch is None:
            return None
        self._places, found = {}, dict[int, str]()
        try:
            for name, columns in batch.columns.items():
                self._read(self._model.schema.by_name[name], *unpacked(columns))
            for key, parent, position, _ in batch.tops:
                top = self._places.pop(parent * _PLACES + position if parent and 0 <= position < _PLACES else -1)
                margin = "" if self._indent is None else "\n" + self._indent * batch.depths[key]
                found[key] = top if isinstance(top, str) else self._branch(*top, margin)
        except (_Unusual, KeyError, Refusal):
            return None
        # What is left over lies inside a text.
        return None if self._places or len(found) < len(batch.depths) else found

    def _branch(self, key: int, start: str, end: str, margin: str) -> str:
        take, place, gap, parts = self._places.pop, key * _PLACES, margin and margin + (self._indent or ""), [""]
        while child := take(place, None):
            parts.append(child if type(child) is str else self._branch(*child, gap))  # type: ignore[call-arg]
            place += 1
        return f"{start}>{gap.join(parts)}{margin}{end}" if len(parts) > 1 else f"{start}/>"

    def _read(self, table: Table, places: Sequence[int], *columns: Sequence[Any]) -> None:
        """It works on whole columns, so that the loops run in C."""
        tag, end = self._remembered(self._start_tag, table), repeat(f"</{table.element}>")
        markup: Iterable[str | _Branch]
        if _is_branch(self._model, table):
            markup = zip(columns[0], map(tag, *columns[1:]), end, strict=False)
        elif table.text == TEXT and table != ASIDES and all(columns[1]) and not any(columns[0]):
            extras, texts, *attributes = columns
            escaped = _escaped(texts, self._writer.escape_text)
            markup = map("".join, zip(map(tag, extras, *attributes), repeat(">"), escaped, end, strict=False))
        elif table.text == TEXT and table != ASIDES:
            whole, escape = self._remembered(self._leaf, table), partial(self._writer.escape_text, parent=Element(""))
            markup = [
                f"{tag(None, *rest)}>{escape(text)}{next(end)}" if text and not extra else whole(extra, text, *rest)
                for extra, text, *rest in zip(*columns, strict=True)
            ]
        else:
            markup = map(self._remembered(self._leaf, table), *columns)
        self._places.update(zip(places, markup, strict=False))

    def _start_tag(self, table: Table, *cells: object) -> str:
        """`cells` are the extra and the attributes."""
        element = self._node(table, (cells[0], *[None] * bool(table.text), *cells[1:]))
        if not isinstance(element, Element) or element.children:
            raise _Unusual
        return self._writer.start_tag(element)

    def _leaf(self, table: Table, *cells: object) -> str:
        node = self._node(table, cells)
        if table == ASIDES and not isinstance(node, Comment | Instruction):
            raise _Unusual
        return self._writer.markup(node)

    def _node(self, table: Table, cells: Row) -> Element | Comment | Instruction:
        nodes: dict[int, Placed] = {}
        add_nodes(self._model, nodes, table, [(0, 0, 0, 0, None, *cells)], {})
        return nodes[0][3]  # type: ignore[return-value]


def _escaped(texts: Sequence[str], escape: Callable[[str, Element], str]) -> list[str]:
    """All at once, joined by a noncharacter that hardly any document has."""
    escaped = escape("\ufdef".join(texts), Element("")).split("\ufdef")
    return escaped if len(escaped) == len(texts) else [escape(text, Element("")) for text in texts]
