"""Exports records, or the results of a query, as the rows of a sheet that can be loaded again."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain

from django.utils.translation import gettext as _

from customisation.paths import Route, Step
from generator.dtd.declarations import Dtd, Presence
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import Draft
from lsdp.formats.sheets.writing import Cell
from lsdp.markup.tree import Element
from lsdp.query.guided.keys import KEY_HEADING, RowKey, station_fingerprint
from lsdp.query.guided.paths import Path
from lsdp.query.guided.queries import Query, View
from lsdp.query.guided.tables import VALUE_SEPARATOR, table_rows
from lsdp.records.from_type import names_down_to
from lsdp.spreadsheets.cells import lines_to, values_at
from lsdp.spreadsheets.columns import REVIEW_HEADINGS, Columns
from lsdp.spreadsheets.paths import Paths
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.models import Record, Spelling
from lsdp.store.progress import Progress
from lsdp.store.rows.to_trees import read_trees
from lsdp.team.review import Review, reviews

_MAX_COLUMNS = 150
_BATCH_SIZE = 200
_LEADING_HEADINGS = ("headword", "record")


def sheet_rows(store: Store, element: str, progress: Progress, *, with_reviews: bool) -> Iterator[Sequence[str]]:
    """All the records of one element: the header, then a row for each sense, with a column for each path in use.

    What has no column is not lost by loading the sheet again, since that only updates.
    """
    paths = Paths(EditContext(store, Draft()), element)
    station = station_fingerprint(store)
    records = store.objects(Record).filter(element=element).order_by("sort_key", "key")
    keys = list(records.values_list("key", flat=True))
    # The records are read twice: to find the columns, and to fill them.
    progress.begin(_("Exporting"), 2 * len(keys))

    columns = Columns(element, paths.usual_part, _commonest_routes(store, paths, keys, progress))
    record_routes = _without_plain_headword(store, element, list(columns.of_record))
    part_routes = list(columns.of_part)
    routes = record_routes + [Route((*columns.part, *route.steps), route.attribute) for route in part_routes]
    review_headings = REVIEW_HEADINGS if with_reviews else []
    yield [*_LEADING_HEADINGS, *map(paths.heading, routes), *review_headings, KEY_HEADING]

    for record, tree in _read_records(store, keys, progress):
        record_cells = [record.title, record.identifier or str(record.key)]
        record_cells += [VALUE_SEPARATOR.join(values_at([tree], route)) for route in record_routes]
        review_cells = _review_cells(reviews(store, [record.key])[record.key]) if with_reviews else []

        parts = []
        if part_routes:
            for line in lines_to([tree], columns.part):
                parts.append((line[-1].key, [VALUE_SEPARATOR.join(values_at(line, route)) for route in part_routes]))
        if not parts:
            parts.append((0, [""] * len(part_routes)))

        for part_key, part_cells in parts:
            key = RowKey(station, record.key, part_key, record.change, store.model.version)
            yield [*record_cells, *part_cells, *review_cells, str(key)]


def query_rows(store: Store, query: Query) -> Iterator[Sequence[Cell]]:
    """The results of a query. A heading that would be read back as another column's is spelled out."""
    rows = table_rows(store, query)
    header = list(next(rows))
    line = names_down_to(store.model, query.element)
    if line and query.view is View.LIST:
        paths = Paths(EditContext(store, Draft()), line[0])
        start = tuple(map(Step, line[1:]))
        for column, path in enumerate(query.columns, len(_LEADING_HEADINGS)):
            route = route_of(start, path)
            heading = str(header[column])
            if paths.route_for_heading(heading, start) != route or header.index(heading) != column:
                header[column] = f"./{route}" if route else f"{heading} (derived)"
    return chain([header], rows)


def route_of(start: tuple[Step, ...], path: Path) -> Route | None:
    """A query's path as a route that goes on from `start`; None if it is computed, or does not just go down."""
    if path.field.startswith("#") or not path.only_goes_down:
        return None
    steps = list(start)
    for step in path.steps:
        where = (step.attribute, step.value) if step.attribute else None
        steps.append(Step(step.element, where))
    return Route(tuple(steps), path.attribute)


def _read_records(store: Store, keys: list[int], progress: Progress) -> Iterator[tuple[Record, Element]]:
    for batch in batched(keys, _BATCH_SIZE):
        records = store.objects(Record).in_bulk(batch)
        trees = read_trees(store, batch)
        for key in batch:
            yield records[key], trees[key]
        progress.advance(len(batch))


def _commonest_routes(store: Store, paths: Paths, keys: list[int], progress: Progress) -> list[Route]:
    """The routes that most records use, in the order in which they first appear."""
    counts: Counter[Route] = Counter()
    for _record, tree in _read_records(store, keys, progress):
        for route in dict.fromkeys(_routes_in(store.model.dtd, paths, tree, ())):
            counts[route] += 1
    commonest = dict(counts.most_common(_MAX_COLUMNS))
    return [route for route in counts if route in commonest]


def _without_plain_headword(store: Store, element: str, routes: list[Route]) -> list[Route]:
    """Drop the headword's route, which the first column has, unless some record has several headwords."""
    headword = store.model.customisation.element(element).headword
    if headword and headword.routes[0] in routes and not store.objects(Spelling).filter(is_first=False).exists():
        return [route for route in routes if route != headword.routes[0]]
    return routes


def _routes_in(dtd: Dtd, paths: Paths, element: Element, steps: tuple[Step, ...]) -> Iterator[Route]:
    """The route to each value in an element that `steps` lead to."""
    declared = dtd.elements[element.name]
    has_text = element.has_text
    if declared.holds_text and has_text:
        yield Route(steps)

    label_name = steps[-1].where[0] if steps and steps[-1].where else None
    for name in element.attributes:
        attribute = declared.attributes.get(name)
        if attribute is None or name == label_name:
            continue
        if attribute is not declared.id_attribute and attribute.presence is not Presence.FIXED:
            yield Route(steps, name)

    if has_text:
        return
    for child in element.elements():
        if child.name in declared.children and child.name in dtd.elements:
            yield from _routes_in(dtd, paths, child, (*steps, _step_to(paths, child, steps)))


def _step_to(paths: Paths, child: Element, steps: tuple[Step, ...]) -> Step:
    """The step to a child, told apart by its label or language unless it is on the way to the row's part."""
    plain_step = Step(child.name)
    attribute = paths.distinguishing_attribute(child.name)
    if not attribute or (*steps, plain_step) == paths.usual_part[: len(steps) + 1]:
        return plain_step
    value = child.attributes.get(attribute, "")
    if not value or '"' in value:
        return plain_step
    return Step(child.name, (attribute, value))


def _review_cells(review: Review) -> list[str]:
    fields = (review.status, review.quality, review.assignee, review.last_editor)
    cells = [str(value or "") for value in fields]
    cells.append(VALUE_SEPARATOR.join(f"{comment.by}: {comment.text}" for comment in review.comments))
    return cells
