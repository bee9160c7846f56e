"""The results of a query as a table of plain cells, for a page or a spreadsheet."""

from collections.abc import Iterator, Sequence

from lsdp.entries.summaries import short_text
from lsdp.formats.sheets.writing import Cell
from lsdp.markup.tree import Element
from lsdp.query.guided import grouping, results
from lsdp.query.guided.keys import KEY_HEADING, RowKey, station_mark
from lsdp.query.guided.paths import Holds
from lsdp.query.guided.queries import Query, View
from lsdp.query.guided.results import Hit
from lsdp.query.guided.wording import path_words
from lsdp.store.database import Store
from lsdp.store.rows.to_trees import read_rows, read_trees

JOINT = " | "
_LONGEST_GIST = 1_000


def headings(store: Store, query: Query) -> list[str]:
    return [path_words(store.model, query.element, path) for path in query.columns]


def gists(store: Store, query: Query, hits: Sequence[Hit]) -> list[str]:
    """What stands for each match where the query has no columns."""
    glosses = {
        hit.row: hit.record.gloss for hit in hits if hit.record and hit.row == hit.record.key and hit.record.gloss
    }
    trees = read_trees(store, {hit.record.key for hit in hits if hit.record and hit.row not in glosses})
    elements: dict[int, object] = {each.key: each for tree in trees.values() for each in tree.walk()}
    if outside := [hit.row for hit in hits if not hit.record]:
        tables = (store.model.schema.elements[each].name for each in store.model.dtd.kinds(query.element))
        elements |= {key: placed[3] for key, placed in read_rows(store, dict.fromkeys(tables, outside)).items()}
    return [
        _gist(store, each) if isinstance(each := elements.get(hit.row), Element) else glosses[hit.row] for hit in hits
    ]


def table_rows(store: Store, query: Query) -> Iterator[Sequence[Cell]]:
    """The headings, and then every row."""
    named = headings(store, query)
    if query.view is View.COUNTS and named:
        yield [*named, "count"]
        for tally in grouping.tally(store, query):
            yield [*(each or "" for each in tally.values), tally.count]
    elif query.view is View.CLASSES and named:
        yield [*named, "members"]
        for each in grouping.classes(store, query):
            yield [*map(JOINT.join, each.values), each.size]
    else:
        yield ["headword", "record", *([*named, f"{KEY_HEADING} of {query.element}"] if named else ["in short"])]
        yield from (row for hits in results.batches(store, query) for row in _listed(store, query, hits))


def _listed(store: Store, query: Query, hits: list[Hit]) -> Iterator[list[Cell]]:
    kinds, mark = [path.holds(store.model, query.element) for path in query.columns], station_mark(store)
    for hit, text in zip(hits, [""] * len(hits) if kinds else gists(store, query, hits), strict=True):
        names = [hit.record.title, hit.record.identifier or str(hit.record.key)] if hit.record else ["", ""]
        key = str(RowKey(mark, hit.record.key, hit.row, hit.record.change, store.model.version)) if hit.record else ""
        yield [*names, *map(_cell, hit.cells, kinds), key] if kinds else [*names, text]


def _gist(store: Store, element: Element) -> str:
    declared = store.model.dtd.elements[element.name].attributes
    element.attributes = {name: element.attributes[name] for name in declared if name in element.attributes}
    return short_text(element, store.model, _LONGEST_GIST)


def _cell(values: list[str], holds: Holds) -> Cell:
    return int(values[0]) if holds is Holds.COUNT else JOINT.join(values)
