"""All the records of one element as a sheet: a row for each sense, and a column for each path in use."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain

from customisation.paths import Route, Step
from generator.dtd.declarations import Presence
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import Draft
from lsdp.formats.sheets.writing import Cell
from lsdp.markup.tree import Element
from lsdp.query.guided.keys import KEY_HEADING, RowKey, station_mark
from lsdp.query.guided.paths import Path
from lsdp.query.guided.queries import Query, View
from lsdp.query.guided.tables import JOINT, table_rows
from lsdp.records.from_type import line_to
from lsdp.spreadsheets.cells import lines_to, values_at
from lsdp.spreadsheets.columns import OF_REVIEW, Columns
from lsdp.spreadsheets.paths import Paths
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.models import Record, Spelling
from lsdp.store.progress import Progress
from lsdp.store.rows.to_trees import read_trees
from lsdp.team.review import Review, reviews

_MOST_COLUMNS = 150


def sheet_rows(store: Store, element: str, progress: Progress, *, with_reviews: bool) -> Iterator[Sequence[str]]:
    """The header first. What has no column is not lost by loading the sheet again, since that only updates."""
    paths, mark = Paths(EditContext(store, Draft()), element), station_mark(store)
    keys = list(store.objects(Record).filter(element=element).order_by("sort_key", "key").values_list("key", flat=True))
    progress.begin("Exporting", 2 * len(keys))
    used = Counter(
        route for _, tree in _records(store, keys, progress) for route in dict.fromkeys(_routes(store, paths, tree, ()))
    )
    common, headword = dict(used.most_common(_MOST_COLUMNS)), store.model.customisation.element(element).headword
    columns = Columns(element, paths.usual_part, [route for route in used if route in common])
    own, inner = list(columns.of_record), list(columns.of_part)
    # The first column has the headword, so its path needs another only where a record has several.
    if headword and headword.routes[0] in own and not store.objects(Spelling).filter(is_first=False).exists():
        own.remove(headword.routes[0])
    whole = [*own, *(Route((*columns.part, *route.steps), route.attribute) for route in inner)]
    yield ["headword", "record", *map(paths.heading, whole), *OF_REVIEW * with_reviews, KEY_HEADING]
    for record, tree in _records(store, keys, progress):
        shared = [
            record.title,
            record.identifier or str(record.key),
            *(JOINT.join(values_at([tree], it)) for it in own),
        ]
        notes = _review_cells(reviews(store, [record.key])[record.key]) if with_reviews else []
        for line in (lines_to([tree], columns.part) if inner else []) or [[]]:
            cells = [JOINT.join(values_at(line, route)) if line else "" for route in inner]
            key = RowKey(mark, record.key, line[-1].key if line else 0, record.change, store.model.version)
            yield [*shared, *cells, *notes, str(key)]


def _review_cells(review: Review) -> list[str]:
    comments = JOINT.join(f"{each.by}: {each.text}" for each in review.comments)
    return [
        *(str(each or "") for each in (review.status, review.quality, review.assignee, review.last_editor)),
        comments,
    ]


def query_rows(store: Store, query: Query) -> Iterator[Sequence[Cell]]:
    """The results of a query. A heading that would be read back as another column's is spelled out."""
    rows, line = table_rows(store, query), line_to(store.model, query.element)
    header = list(next(rows))
    if line and query.view is View.LIST:
        paths, start = Paths(EditContext(store, Draft()), line[0]), tuple(map(Step, line[1:]))
        for at, path in enumerate(query.columns, 2):
            route, heading = route_of(start, path), str(header[at])
            if paths.named(heading, start) != route or header.index(heading) != at:
                header[at] = f"./{route}" if route else f"{heading} (derived)"
    return chain([header], rows)


def route_of(start: tuple[Step, ...], path: Path) -> Route | None:
    if path.field.startswith("#") or not all(step.goes_down for step in path.steps):
        return None
    steps = (Step(it.element, (it.attribute, it.value) if it.attribute else None) for it in path.steps)
    return Route((*start, *steps), path.attribute)


def _records(store: Store, keys: list[int], progress: Progress) -> Iterator[tuple[Record, Element]]:
    for batch in batched(keys, 200):
        records, trees = store.objects(Record).in_bulk(batch), read_trees(store, batch)
        yield from ((records[key], trees[key]) for key in batch)
        progress.advance(len(batch))


def _routes(store: Store, paths: Paths, element: Element, steps: tuple[Step, ...]) -> Iterator[Route]:
    declared, where = store.model.dtd.elements[element.name], steps[-1].where if steps else None
    if declared.holds_text and element.has_text:
        yield Route(steps)
    for name in (
        each for each in element.attributes if each in declared.attributes and not (where and where[0] == each)
    ):
        if (
            declared.attributes[name] is not declared.id_attribute
            and declared.attributes[name].presence is not Presence.FIXED
        ):
            yield Route(steps, name)
    for child in (
        it for it in element.elements() if it.name in declared.children and it.name in store.model.dtd.elements
    ):
        attribute = paths.distinction(child.name)
        value = child.attributes.get(attribute or "", "")
        is_part = (*steps, Step(child.name)) == paths.usual_part[: len(steps) + 1]
        step = Step(
            child.name, (attribute, value) if attribute and value and '"' not in value and not is_part else None
        )
        if not element.has_text:
            yield from _routes(store, paths, child, (*steps, step))
