"""Writes records as XML straight from their rows, with no trees between. It declines records that have markup inside
a text, an unusual layout or undeclared elements; those are assembled and written as usual.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import lru_cache, partial
from itertools import repeat

from generator.tables import ASIDES, EXTRA, KEY, OFFSET, PARENT, POSITION, RECORD, TEXT, ColumnType, Table, TableKind
from lsdp.formats.tree import Comment, Element, Instruction, Written
from lsdp.formats.xml.writer import XmlWriter
from lsdp.store.assembly import Placed, add_nodes
from lsdp.store.database import Store
from lsdp.store.engines.base import Row
from lsdp.store.models import Record
from lsdp.store.sql import Sql, among, sql

# A row's place as one number. No record is long enough to have more children in one element.
_PLACES = 1 << 24
_PLACE = f"{PARENT.name} * {_PLACES} + {POSITION.name}"
_REMEMBERED = 5_000
# Of an element that holds elements: its key, its start tag without the `>`, and its end tag.
_Branch = tuple[int, str, str]


class _Unusual(Exception):
    pass


class Renderer:
    def __init__(self, store: Store, indent: str | None) -> None:
        self._store, self._indent = store, indent
        self._writer = XmlWriter(store.model.dtd, indent)
        self._tables = [store.model.schema.by_name[name] for name in store.usage]
        self._start_tags = {it: lru_cache(_REMEMBERED)(partial(self._start_tag, it)) for it in self._tables}
        self._whole = {it: lru_cache(_REMEMBERED)(partial(self._leaf, it)) for it in self._tables}
        self._places: dict[int, str | _Branch] = {}

    def records(self, depths: dict[int, int]) -> dict[int, Placed] | None:
        """`depths` has the keys of the records. None if any of them is unusual."""
        self._places, wanted = {}, self._condition(depths)
        tops: list[Row] = []
        try:
            for table in self._tables:
                self._read(table, wanted)
                if table.element in self._store.model.records and table.kind is not TableKind.LIST:
                    tops += self._select(table, f"{KEY.name}, {PARENT.name}, {POSITION.name}, {OFFSET.name}", depths)
            margins = {it: "" if self._indent is None else "\n" + self._indent * it for it in set(depths.values())}
            found: dict[int, Placed] = {}
            for key, parent, position, offset in tops:
                top = self._places.pop(parent * _PLACES + position if parent and 0 <= position < _PLACES else -1)
                text = top if isinstance(top, str) else self._branch(*top, margins[depths[key]])
                found[key] = (parent, position, offset, Written(text))
        except (_Unusual, KeyError):
            return None
        # What is left over lies inside a text.
        return None if self._places or len(found) < len(depths) else found

    def _condition(self, keys: Collection[int]) -> Sql:
        """A range where that picks the same, as it does until records are moved about."""
        span = (min(keys, default=0), max(keys, default=0))
        is_range = self._store.objects(Record).filter(key__range=span)[: len(keys) + 1].count() == len(keys)
        return sql(f"{RECORD.name} BETWEEN {{}} AND {{}}", *span) if is_range else among(Sql(RECORD.name), keys)

    def _branch(self, key: int, start: str, end: str, margin: str) -> str:
        take, place, gap, parts = self._places.pop, key * _PLACES, margin and margin + (self._indent or ""), [""]
        while child := take(place, None):
            parts.append(child if type(child) is str else self._branch(*child, gap))  # type: ignore[call-arg]
            place += 1
        return f"{start}>{gap.join(parts)}{margin}{end}" if len(parts) > 1 else f"{start}/>"

    def _read(self, table: Table, wanted: Sql) -> None:
        """It works on whole columns, so that the loops run in C."""
        store, end = self._store, f"</{table.element}>"
        source = sql("{} WHERE {}", Sql(store.quote(table.name)), wanted)
        if table.kind is TableKind.LIST:
            if store.run(sql("SELECT 1 FROM {} LIMIT 1", source)):
                raise _Unusual
            return
        is_branch = table != ASIDES and store.model.dtd.elements[table.element].holds_only_elements
        names = [store.quote(each.name) for each in (*[KEY] * is_branch, EXTRA, *table.columns[6:])]
        is_exact = all(each.type is not ColumnType.DECIMAL for each in table.columns)
        places, *columns = store.engine.columns(store.connection, [_PLACE, *names], source, is_simple=is_exact)
        tag, whole = self._start_tags[table], self._whole[table]
        markup: Iterable[str | _Branch]
        if is_branch:
            markup = zip(columns[0], map(tag, *columns[1:]), repeat(end))
        elif table.text == TEXT and table != ASIDES and all(columns[1]) and not any(columns[0]):
            extras, texts, *attributes = columns
            escaped = _escaped(texts, self._writer.escape_text)
            markup = map("".join, zip(map(tag, extras, *attributes), repeat(">"), escaped, repeat(end)))
        else:
            markup = map(whole, *columns)
        self._places.update(zip(places, markup, strict=False))

    def _select(self, table: Table, columns: str, keys: dict[int, int]) -> list[Row]:
        source = Sql(self._store.quote(table.name))
        return self._store.run(sql(f"SELECT {columns} FROM {{}} WHERE {{}}", source, among(Sql(KEY.name), keys)))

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
        add_nodes(self._store, nodes, table, [(0, 0, 0, 0, None, *cells)], {})
        return nodes[0][3]  # type: ignore[return-value]


def _escaped(texts: Sequence[str], escape: Callable[[str, Element], str]) -> list[str]:
    """All at once. U+FFFF is in no document."""
    return escape("\uffff".join(texts), Element("")).split("\uffff")
