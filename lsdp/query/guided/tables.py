"""The results of a query as a table of plain cells, for a page or a spreadsheet."""

from collections.abc import Iterator, Sequence

from django.utils import translation

from lsdp.entries.summaries import short_text
from lsdp.formats.sheets.writing import Cell
from lsdp.markup.tree import Element
from lsdp.query.guided import grouping, results
from lsdp.query.guided.keys import KEY_HEADING, RowKey, station_fingerprint
from lsdp.query.guided.paths import PathType
from lsdp.query.guided.queries import Query, View
from lsdp.query.guided.results import Hit
from lsdp.query.guided.wording import path_words
from lsdp.store.database import Store
from lsdp.store.rows.to_trees import read_rows, read_trees

# What stands between the values of one cell.
VALUE_SEPARATOR = " | "
_MAX_SUMMARY_LENGTH = 1_000


def headings(store: Store, query: Query) -> list[str]:
    """The heading of each of a query's columns."""
    return [path_words(store.model, query.element, path) for path in query.columns]


def hit_summaries(store: Store, query: Query, hits: Sequence[Hit]) -> list[str]:
    """A short text for each match, which stands for it where the query has no columns."""
    glosses = {}
    for hit in hits:
        if hit.record and hit.row == hit.record.key and hit.record.gloss:
            glosses[hit.row] = hit.record.gloss

    elements: dict[int, object] = {}
    record_keys = {hit.record.key for hit in hits if hit.record and hit.row not in glosses}
    for tree in read_trees(store, record_keys).values():
        elements.update((element.key, element) for element in tree.walk())
    if frame_rows := [hit.row for hit in hits if not hit.record]:
        tables = [store.model.schema.elements[kind].name for kind in store.model.dtd.kinds(query.element)]
        for key, (*_position, node) in read_rows(store, dict.fromkeys(tables, frame_rows)).items():
            elements[key] = node

    summaries = []
    for hit in hits:
        element = elements.get(hit.row)
        summaries.append(_summary(store, element) if isinstance(element, Element) else glosses[hit.row])
    return summaries


def table_rows(store: Store, query: Query) -> Iterator[Sequence[Cell]]:
    """The headings of an exported sheet, and then every row."""
    # A sheet may be loaded again, so its headings are the same in every language.
    with translation.override(None):
        column_headings = headings(store, query)
    if query.view is View.COUNTS and column_headings:
        yield [*column_headings, "count"]
        for tally in grouping.tally(store, query):
            values = [value or "" for value in tally.values]
            yield [*values, tally.count]
        return

    if query.view is View.CLASSES and column_headings:
        yield [*column_headings, "members"]
        for value_class in grouping.classes(store, query):
            yield [*map(VALUE_SEPARATOR.join, value_class.values), value_class.size]
        return

    if column_headings:
        yield ["headword", "record", *column_headings, f"{KEY_HEADING} of {query.element}"]
    else:
        yield ["headword", "record", "in short"]
    make_rows = _rows_with_columns if column_headings else _rows_with_summaries
    for hits in results.batches(store, query):
        yield from make_rows(store, query, hits)


def _rows_with_columns(store: Store, query: Query, hits: list[Hit]) -> Iterator[list[Cell]]:
    column_types = [path.holds(store.model, query.element) for path in query.columns]
    station = station_fingerprint(store)
    for hit in hits:
        key = ""
        if hit.record:
            key = str(RowKey(station, hit.record.key, hit.row, hit.record.change, store.model.version))
        yield [*_record_cells(hit), *map(_cell, hit.cells, column_types), key]


def _rows_with_summaries(store: Store, query: Query, hits: list[Hit]) -> Iterator[list[Cell]]:
    for hit, summary in zip(hits, hit_summaries(store, query, hits), strict=True):
        yield [*_record_cells(hit), summary]


def _record_cells(hit: Hit) -> list[str]:
    if hit.record is None:
        return ["", ""]
    return [hit.record.title, hit.record.identifier or str(hit.record.key)]


def _summary(store: Store, element: Element) -> str:
    """The element in short, with only its declared attributes, in the DTD's order."""
    declared = store.model.dtd.elements[element.name].attributes
    element.attributes = {name: element.attributes[name] for name in declared if name in element.attributes}
    return short_text(element, store.model, _MAX_SUMMARY_LENGTH)


def _cell(values: list[str], holds: PathType) -> Cell:
    return int(values[0]) if holds is PathType.COUNT else VALUE_SEPARATOR.join(values)
