"""Stores, checks and indexes the ordinary elements of a record in one pass, and hands the others to the three
general passes. An ordinary element holds one short text, or a valid sequence of elements in the usual layout.

It adds no rule of its own: what it knows of a kind of element, it has remembered from those passes.
"""

from dataclasses import dataclass

from generator.dtd.declarations import Dtd
from lsdp.markup.tree import Element, Node, Reference
from lsdp.store.database import Change
from lsdp.store.engines.base import Row
from lsdp.store.indexes.words import Fields
from lsdp.store.rows.buffer import RowBuffer
from lsdp.store.rows.cells import RowPlan
from lsdp.store.rows.codecs import VERBATIM
from lsdp.store.rows.extras import Extra, write_extra
from lsdp.store.rows.from_trees import SURELY_SMALL, RowPosition, RowWriter
from lsdp.store.validation.content import Checker, SgmlExceptions
from lsdp.store.validation.findings import Findings

_MOST_REMEMBERED = 20_000
_LONGEST_REMEMBERED = 300
_NO_EXCEPTIONS = SgmlExceptions()


@dataclass(slots=True)
class _Tag:
    """What follows from a start tag, and from the entity that is an element's whole text."""

    rows: list[Row]
    cells: Row
    # The values that a search looks at.
    words: list[str]


class FastPathWriter:
    def __init__(
        self, dtd: Dtd, change: Change, buffer: RowBuffer, row_writer: RowWriter, checker: Checker, findings: Findings
    ) -> None:
        self.fields = Fields(dtd)
        self._dtd, self._change, self._buffer = dtd, change, buffer
        self._shredder, self._checker, self._findings = row_writer, checker, findings
        self._tags: dict[object, _Tag] = {}
        self._sequences: dict[str, set[tuple[str, ...]]] = {}
        self._record, self._found = 0, list[str]()

    def write(self, record: Element, slot: RowPosition, depth: int, around: SgmlExceptions) -> list[str]:
        """Returns what `Fields.of` would."""
        self._record, self._found, self.fields.met_markup = record.key, [], False
        children = self._ordinary_children(record, depth) if around == _NO_EXCEPTIONS else None
        if children is None:
            self._generally(record, slot, depth, around)
        else:
            self._shredder.row(record, slot, record.key, None, {})
            self._checker.attributes(record)
            self._found += self.fields.values(record) if record.attributes else ()
            self._children(record.key, children, depth + 1)
        return list(dict.fromkeys(self._found))

    def _ordinary_children(self, element: Element, depth: int) -> list[Element] | None:
        children = self._shredder.laid_out(element, depth)
        names = tuple([each.name for each in children or () if type(each) is Element])
        if children is None or len(names) < len(children):
            return None
        is_valid = names in self._sequences.get(element.name, ()) or self._learn_sequence(element, names)
        return children if is_valid else None  # type: ignore[return-value]

    def _branch(self, element: Element, parent: int, position: int, depth: int) -> None:
        children = None if element.spellings else self._ordinary_children(element, depth)
        if children is None or not (tag := self._tags.get(_signature(element, None)) or self._tag(element, None)):
            self._generally(element, RowPosition(parent, position, None), depth, _NO_EXCEPTIONS)
            return
        tag.rows.append((element.key, parent, self._record, position, *tag.cells))
        self._found += tag.words
        self._children(element.key, children, depth + 1)

    def _children(self, parent: int, children: list[Element], depth: int) -> None:
        # This loop runs for nearly every element of a lexicon.
        change, record, found, tags = self._change, self._record, self._found, self._tags
        for position, child in enumerate(children):
            if (key := child.key) <= 0:
                key = child.key = change.next_key
                change.next_key = key + 1
            content = child.children
            if len(content) != 1 or type(text := content[0]) is Element:
                self._branch(child, parent, position, depth)
                continue
            tag = tags.get(child.name if type(text) is str and not child.attributes else _signature(child, text))
            if child.spellings or not (tag := tag or self._leaf_tag(child, text)):
                self._generally(child, RowPosition(parent, position, None), depth, _NO_EXCEPTIONS)
                continue
            written: str = text if type(text) is str else text.text  # type: ignore[union-attr,assignment]
            if len(written) >= SURELY_SMALL:
                self._shredder.check_size([written], child)
            tag.rows.append((key, parent, record, position, written, *tag.cells))
            if tag.words:
                found += tag.words
            found.append(written)

    def _generally(self, element: Element, slot: RowPosition, depth: int, around: SgmlExceptions) -> None:
        self._shredder.tree(element, slot, self._record, depth)
        self._checker.tree(element, around)
        self.fields.gather(element, self._found)

    def _learn_sequence(self, element: Element, names: tuple[str, ...]) -> bool:
        is_valid = self._checker.accepts(element.name, names)
        known = self._sequences.setdefault(element.name, set())
        if is_valid and len(known) < _MOST_REMEMBERED and len(names) < _LONGEST_REMEMBERED:
            known.add(names)
        return is_valid

    def _leaf_tag(self, element: Element, text: Node) -> _Tag | None:
        is_text = type(text) is str or (type(text) is Reference and bool(text.text))
        is_ordinary = is_text and self._checker.takes_bare_text(element.name)
        return self._tag(element, text) if is_ordinary and self._shredder.plan(element).text is VERBATIM else None

    def _tag(self, element: Element, text: Node | None) -> _Tag | None:
        """Checks the attributes. The result is remembered unless they gave something to note, such as an ID."""
        plan, given = self._shredder.plan(element), element.attributes
        length = sum(map(len, given.values()))
        if plan.lists or length > _LONGEST_REMEMBERED * 100:
            return None
        noted, extra = self._findings.count, Extra()
        self._checker.attributes(element)
        cells = plan.cells(element, extra)
        if isinstance(text, Reference):
            extra["entities"] = [(0, len(text.text), text.name)]
        more = [write_extra(extra)] if extra else []
        tag = _Tag(self._rows(plan, has_extra=bool(extra)), (*cells, *more), self.fields.values(element))
        if noted == self._findings.count and length < _LONGEST_REMEMBERED:
            if len(self._tags) > _MOST_REMEMBERED:
                self._tags.clear()
            self._tags[_signature(element, text)] = tag
        return tag

    def _rows(self, plan: RowPlan, *, has_extra: bool) -> list[Row]:
        """Columns that would be NULL are left out, since the driver is slow to bind those."""
        key, parent, record, position, _, extra, *own = plan.names
        return self._buffer.rows(plan.table, (key, parent, record, position, *own, *[extra] * has_extra))


def _signature(element: Element, text: Node | None) -> object:
    """Elements that have the same one have the same `_Tag`."""
    if type(text) is str:
        return (element.name, *element.attributes.items()) if element.attributes else element.name
    return (text, element.name, *element.attributes.items())
