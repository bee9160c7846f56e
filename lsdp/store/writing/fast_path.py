"""The hot path of a load: stores, checks and indexes the ordinary elements of a record in one pass.

An ordinary element holds one short text (a *leaf*), or a valid sequence of elements in the usual layout (a *branch*).
The others go to the three general passes: `RowWriter`, `Checker` and `SearchableValues`.
This adds no rule of its own: what it knows of a kind of element, it has cached from those passes.
"""

from dataclasses import dataclass

from generator.dtd.declarations import Dtd
from lsdp.markup.tree import Element, Node, Reference
from lsdp.store.database import Change
from lsdp.store.engines.base import Row
from lsdp.store.indexes.words import SearchableValues
from lsdp.store.rows.buffer import RowBuffer
from lsdp.store.rows.cells import RowPlan
from lsdp.store.rows.codecs import VERBATIM
from lsdp.store.rows.extras import Extra, write_extra
from lsdp.store.rows.from_trees import SURELY_SMALL, RowPosition, RowWriter
from lsdp.store.validation.content import Checker, SgmlExceptions
from lsdp.store.validation.findings import Findings

# The most start tags that are cached, and the most sequences of children for each element.
_CACHE_SIZE = 20_000
# Longer ones are not cached: in characters of attribute values, and in children.
_MAX_CACHED_LENGTH = 300
# An element with more characters in its attributes goes the general way, which checks its size.
_MAX_ATTRIBUTES_LENGTH = 30_000
_NO_EXCEPTIONS = SgmlExceptions()


@dataclass(slots=True)
class _Tag:
    """What follows from a start tag, and from the entity that is an element's whole text."""

    # The buffer that its rows go to, and the cells that end each of them.
    rows: list[Row]
    cells: Row
    # The values that a search looks at.
    words: list[str]


class FastPathWriter:
    """Writes records, with the same result as the general passes would have."""

    def __init__(
        self, dtd: Dtd, change: Change, buffer: RowBuffer, row_writer: RowWriter, checker: Checker, findings: Findings
    ) -> None:
        self.fields = SearchableValues(dtd)
        self._change = change
        self._buffer = buffer
        self._row_writer = row_writer
        self._checker = checker
        self._findings = findings
        # By `_signature`.
        self._tags: dict[object, _Tag] = {}
        # By element, the sequences of children that are known to be valid.
        self._valid_sequences: dict[str, set[tuple[str, ...]]] = {}
        # Of the record that is being written: its key, and the values that a search looks at.
        self._record = 0
        self._found: list[str] = []

    def write(self, record: Element, row_position: RowPosition, depth: int, around: SgmlExceptions) -> list[str]:
        """Store and check a record. Returns what `SearchableValues.of` would."""
        self._record = record.key
        self._found = []
        self.fields.met_markup = False
        children = self._ordinary_children(record, depth) if around == _NO_EXCEPTIONS else None
        if children is None:
            self._write_generally(record, row_position, depth, around)
        else:
            self._row_writer.row(record, row_position, record.key, None, {})
            self._checker.attributes(record)
            if record.attributes:
                self._found += self.fields.values(record)
            self._write_children(record.key, children, depth + 1)
        return list(dict.fromkeys(self._found))

    def _ordinary_children(self, element: Element, depth: int) -> list[Element] | None:
        """Return the children, if they are a valid sequence of elements in the usual layout."""
        children = self._row_writer.children_without_layout(element, depth)
        if children is None:
            return None
        # A list is quicker than a generator here.
        names = tuple([child.name for child in children if type(child) is Element])
        if len(names) < len(children):
            return None
        if names in self._valid_sequences.get(element.name, ()) or self._check_sequence(element, names):
            return children  # type: ignore[return-value]
        return None

    def _write_branch(self, element: Element, parent: int, position: int, depth: int) -> None:
        children = None if element.spellings else self._ordinary_children(element, depth)
        tag = None
        if children is not None:
            tag = self._tags.get(_signature(element, None)) or self._make_tag(element, None)
        if children is None or tag is None:
            self._write_generally(element, RowPosition(parent, position, None), depth, _NO_EXCEPTIONS)
            return
        tag.rows.append((element.key, parent, self._record, position, *tag.cells))
        self._found += tag.words
        self._write_children(element.key, children, depth + 1)

    def _write_children(self, parent: int, children: list[Element], depth: int) -> None:
        # This loop runs for nearly every element of a lexicon. So it writes leaves itself, and uses local names.
        change = self._change
        record = self._record
        found = self._found
        tags = self._tags
        for position, child in enumerate(children):
            key = child.key
            if key <= 0:
                key = change.next_key
                child.key = key
                change.next_key = key + 1
            content = child.children
            if len(content) != 1 or type(content[0]) is Element:
                self._write_branch(child, parent, position, depth)
                continue
            text = content[0]
            if child.spellings:
                tag = None
            elif type(text) is str and not child.attributes:
                tag = tags.get(child.name) or self._make_leaf_tag(child, text)
            else:
                tag = tags.get(_signature(child, text)) or self._make_leaf_tag(child, text)
            if tag is None:
                self._write_generally(child, RowPosition(parent, position, None), depth, _NO_EXCEPTIONS)
                continue
            written: str = text if type(text) is str else text.text  # type: ignore[union-attr,assignment]
            if len(written) >= SURELY_SMALL:
                self._row_writer.check_size([written], child)
            tag.rows.append((key, parent, record, position, written, *tag.cells))
            if tag.words:
                found += tag.words
            found.append(written)

    def _write_generally(self, element: Element, row_position: RowPosition, depth: int, around: SgmlExceptions) -> None:
        self._row_writer.tree(element, row_position, self._record, depth)
        self._checker.tree(element, around)
        self.fields.gather(element, self._found)

    def _check_sequence(self, element: Element, names: tuple[str, ...]) -> bool:
        """Return whether the element may have these children, and cache them if so."""
        is_valid = self._checker.accepts(element.name, names)
        known = self._valid_sequences.setdefault(element.name, set())
        if is_valid and len(known) < _CACHE_SIZE and len(names) < _MAX_CACHED_LENGTH:
            known.add(names)
        return is_valid

    def _make_leaf_tag(self, element: Element, text: Node) -> _Tag | None:
        """As `_make_tag`, for an element with one child. None unless that is a text that is stored as it stands."""
        is_text = type(text) is str or (type(text) is Reference and bool(text.text))
        if not is_text or not self._checker.takes_bare_text(element.name):
            return None
        if self._row_writer.plan(element).text is not VERBATIM:
            return None
        return self._make_tag(element, text)

    def _make_tag(self, element: Element, text: Node | None) -> _Tag | None:
        """Check an element's attributes, and work out their cells. None if it must go the general way.

        The result is cached, unless the check found something to note, such as an ID.
        """
        plan = self._row_writer.plan(element)
        length = sum(map(len, element.attributes.values()))
        if plan.lists or length > _MAX_ATTRIBUTES_LENGTH:
            return None
        findings_before = self._findings.count
        self._checker.attributes(element)
        extra: Extra = {}
        cells = plan.cells(element, extra)
        if isinstance(text, Reference):
            extra["entities"] = [(0, len(text.text), text.name)]
        if extra:
            cells.append(write_extra(extra))
        tag = _Tag(self._rows(plan, has_extra=bool(extra)), tuple(cells), self.fields.values(element))
        if self._findings.count == findings_before and length < _MAX_CACHED_LENGTH:
            if len(self._tags) > _CACHE_SIZE:
                self._tags.clear()
            self._tags[_signature(element, text)] = tag
        return tag

    def _rows(self, plan: RowPlan, *, has_extra: bool) -> list[Row]:
        """Return the buffer for a plan's rows. Columns that would be NULL are left out, as they are slow to bind."""
        key, parent, record, position, _offset, extra, *own = plan.names
        columns = [key, parent, record, position, *own]
        if has_extra:
            columns.append(extra)
        return self._buffer.rows(plan.table, columns)


def _signature(element: Element, text: Node | None) -> object:
    """Return a cache key that is equal for elements that have the same `_Tag`."""
    if type(text) is str:
        return (element.name, *element.attributes.items()) if element.attributes else element.name
    return (text, element.name, *element.attributes.items())
