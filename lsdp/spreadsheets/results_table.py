"""The results of a query as a table whose cells can be written."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.paths import Route
from generator.dtd.declarations import Attribute, Declared
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import Draft, DraftRecord
from lsdp.drafts.pasting import clean_pasted_text
from lsdp.query.guided import results
from lsdp.query.guided.paths import WORKFLOW, Move, Path, PathType, Step
from lsdp.query.guided.queries import Query, View
from lsdp.query.guided.tables import VALUE_SEPARATOR
from lsdp.query.guided.wording import path_words
from lsdp.records import saving
from lsdp.spreadsheets.cells import Cells, Line
from lsdp.spreadsheets.exporting import route_of
from lsdp.spreadsheets.paths import Paths
from lsdp.store.access import Author, NotAllowed
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.store.rows.to_trees import read_trees
from lsdp.team import workflow

_DEFAULT_COLUMN_COUNT = 5


@dataclass(frozen=True)
class Column:
    """A column of the table, with the values that its cells offer."""

    heading: str
    # Why it cannot be written; empty if it can.
    lock: str
    choices: list[str]


class Outdated(Refusal):
    """Someone else has changed a cell since it was shown. `now` is what it says."""

    def __init__(self, now: str) -> None:
        message = _(
            "Someone has meanwhile made this “%(value)s”. Press Enter again to replace that, or Escape to keep it."
        )
        super().__init__(message % {"value": now})
        self.now = now


def as_table(store: Store, query: Query) -> Query:
    """A query as a list. One that has no columns gets the fields that are most in use, and a record its status too."""
    if query.columns:
        return replace(query, view=View.LIST)
    routes = Paths(EditContext(store, Draft()), query.element).routes
    writable = [path for path in map(_path_of, routes) if not _read_only_reason(store, query.element, path)]
    paths = writable[:_DEFAULT_COLUMN_COUNT]
    if query.element in store.model.records:
        paths += [Path(field=field) for field in WORKFLOW]
    return replace(query, columns=tuple(paths), view=View.LIST)


def columns(store: Store, query: Query, by: Author, hits: Sequence[results.Hit]) -> list[Column]:
    """The columns as one person sees them.

    A column is open to a custom role if one of these rows stands where the role may write it.
    """
    permissions = store.permissions_of(by)
    ancestries = _ancestries(store, hits) if permissions else set()

    def lock_of(path: Path) -> str:
        if not by.may_edit:
            return _("Your role may only read.")
        if reason := _read_only_reason(store, query.element, path):
            return reason
        if not permissions or path.field in WORKFLOW:
            return ""
        below = [step.element for step in path.steps]
        if any(permissions.covers([*ancestry, *below], path.attribute) for ancestry in ancestries):
            return ""
        return _("Your role may not change this.")

    table_columns = []
    for path in query.columns:
        lock = lock_of(path)
        choices = [] if lock else _choices(store, query.element, path)
        table_columns.append(Column(path_words(store.model, query.element, path), lock, choices))
    return table_columns


def write_cell(
    store: Store, query: Query, column: int, place: tuple[int, int], shown: str, text: str, by: Author
) -> results.Hit:
    """Save one cell, and return its row as it is now.

    `place` is the key of a match and of its record; `shown` is what the cell said.
    """
    path = query.columns[column]
    row, record_key = place
    if reason := _read_only_reason(store, query.element, path):
        raise NotAllowed(reason)

    with store.reading():
        record = store.objects(Record).filter(key=record_key).first()
        draft = Draft([DraftRecord.read(store, record)] if record else [])
        context = EditContext(store, draft, by=by)
        line = _line_to_row(context, query.element, row)
        current = VALUE_SEPARATOR.join(results.fetch_hits(store, query, [place])[0].cells[column])
        if current != shown:
            raise Outdated(current)

    if path.field in WORKFLOW:
        workflow.set_workflow(store, record_key, {path.field.removeprefix("#"): text.strip()}, by)
    elif route := route_of((), path):
        value = clean_pasted_text(text.replace("\r\n", "\n"), shown, is_one_line=True)
        cells = Cells(context, context.dtd_of(context.draft.records[0]))
        cells.write(line, route, [value])
        cells.require_whole(len(line))
        _save(context, by)
    return results.fetch_hits(store, query, [place])[0]


def _ancestries(store: Store, hits: Sequence[results.Hit]) -> set[tuple[str, ...]]:
    """The names of the elements from each match's record down to it."""
    trees = read_trees(store, {hit.record.key for hit in hits if hit.record})
    draft = Draft([DraftRecord(tree) for tree in trees.values()])
    return {tuple(element.name for element in draft.path_to(hit.row)) for hit in hits if hit.record}


def _line_to_row(context: EditContext, name: str, row: int) -> Line:
    kinds = context.model.dtd.kinds(name)
    if not any(element.key == row and element.name in kinds for element in context.draft.elements()):
        raise Refusal(_("Someone has removed this row meanwhile. Reload the table."))
    return context.draft.path_to(row)


def _save(context: EditContext, by: Author) -> None:
    """Save the record. A cell has no room for the editor's questions, so those become plain refusals."""
    try:
        saving.save(context, by)
    except saving.Invalid as invalid:
        raise Refusal(invalid.issues[0].message) from None
    except (saving.Clashing, saving.NeedsConsent) as refusal:
        raise Refusal(_("%(cause)s Open the record to settle it.") % {"cause": refusal.cause}) from None


def _read_only_reason(store: Store, element: str, path: Path) -> str:
    """Why nobody can write a column; empty if it can be written."""
    if path.field in WORKFLOW and not path.steps:
        return ""
    if route_of((), path) is None or path.holds(store.model, element) is PathType.ELEMENT:
        return _("This is worked out, or lies outside the row.")
    attribute = _declared_attribute(store, element, path)
    if attribute and attribute.declared is Declared.ID:
        return _("IDs are changed in the editor.")
    return ""


def _choices(store: Store, element: str, path: Path) -> list[str]:
    if path.field in WORKFLOW:
        return workflow.choices(store, path.field.removeprefix("#"))
    attribute = _declared_attribute(store, element, path)
    if attribute and attribute.choices:
        return list(attribute.choices)
    vocabulary = store.model.customisation.element(path.end(element)).value(path.attribute).vocabulary
    return list(vocabulary or ())


def _declared_attribute(store: Store, element: str, path: Path) -> Attribute | None:
    return store.model.dtd.elements[path.end(element)].attributes.get(path.attribute or "")


def _path_of(route: Route) -> Path:
    """A route as a query's path."""
    steps = []
    for step in route.steps:
        if step.where:
            steps.append(Step(Move.NAMED_CHILD, step.element, *step.where))
        else:
            steps.append(Step(Move.CHILD, step.element))
    return Path(tuple(steps), f"@{route.attribute}" if route.attribute else "")
