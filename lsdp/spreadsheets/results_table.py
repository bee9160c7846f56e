"""The results of a query as a table whose cells can be written."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from customisation.errors import Refusal
from customisation.paths import Route
from generator.dtd.declarations import Declared
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import Draft, DraftRecord
from lsdp.drafts.pasting import as_text
from lsdp.query.guided import results
from lsdp.query.guided.paths import WORKFLOW, Holds, Move, Path, Step
from lsdp.query.guided.queries import Query, View
from lsdp.query.guided.tables import JOINT
from lsdp.query.guided.wording import path_words
from lsdp.records import saving
from lsdp.spreadsheets.cells import Cells
from lsdp.spreadsheets.exporting import route_of
from lsdp.spreadsheets.paths import Paths
from lsdp.store.access import Author, NotAllowed
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.store.rows.to_trees import read_trees
from lsdp.team import workflow

_USUAL_COLUMNS = 5


@dataclass(frozen=True)
class Column:
    heading: str
    # Why it cannot be written; empty if it can.
    lock: str
    choices: list[str]


def as_table(store: Store, query: Query) -> Query:
    """One that has no columns gets the fields that are most in use, and a record its status too."""
    if query.columns:
        return replace(query, view=View.LIST)
    paths = (_path(route) for route in Paths(EditContext(store, Draft()), query.element).routes)
    usual = [each for each in paths if not _lock(store, query.element, each)][:_USUAL_COLUMNS]
    managed = [Path(field=each) for each in WORKFLOW if query.element in store.model.records]
    return replace(query, columns=(*usual, *managed), view=View.LIST)


def columns(store: Store, query: Query, by: Author, hits: Sequence[results.Hit]) -> list[Column]:
    """A column is open to a custom role if one of these rows stands where the role may write it."""
    permissions = store.permissions_of(by)
    trees = read_trees(store, {each.record.key for each in hits if each.record}) if permissions else {}
    draft = Draft([DraftRecord(tree) for tree in trees.values()])
    places = {tuple(it.name for it in draft.path_to(each.row)) for each in hits if each.record and permissions}

    def column(path: Path) -> Column:
        lock = _lock(store, query.element, path) if by.may_edit else "Your role may only read."
        below = [step.element for step in path.steps]
        is_covered = not permissions or any(permissions.covers([*above, *below], path.attribute) for above in places)
        lock = lock or ("" if is_covered or path.field in WORKFLOW else "Your role may not change this.")
        return Column(
            path_words(store.model, query.element, path), lock, [] if lock else _choices(store, query.element, path)
        )

    return list(map(column, query.columns))


def write_cell(
    store: Store, query: Query, at: int, place: tuple[int, int], shown: str, text: str, by: Author
) -> results.Hit:
    """`place` is the key of a match and of its record; `shown` is what the cell said. Returns the row as it is now."""
    path, (row, key) = query.columns[at], place
    if lock := _lock(store, query.element, path):
        raise NotAllowed(lock)
    with store.reading():
        record = store.objects(Record).filter(key=key).first()
        desk = EditContext(store, Draft([DraftRecord.read(store, record)] if record else []), by=by)
        line = next(
            (
                desk.draft.path_to(row)
                for each in desk.draft.elements()
                if each.key == row and each.name in store.model.dtd.kinds(query.element)
            ),
            None,
        )
        if line is None:
            raise Refusal("Someone has removed this row meanwhile. Reload the table.")
        if (now := JOINT.join(results.hits(store, query, [place])[0].cells[at])) != shown:
            raise Outdated(now)
    if path.field in WORKFLOW:
        workflow.set_workflow(store, key, {path.field[1:]: text.strip()}, by)
    elif route := route_of((), path):
        cells = Cells(desk, desk.dtd_of(desk.draft.records[0]))
        cells.write(line, route, [as_text(text.replace("\r\n", "\n"), shown, is_one_line=True)])
        cells.require_whole(len(line))
        try:
            saving.save(desk, by)
        except saving.Invalid as invalid:
            raise Refusal(invalid.issues[0].message) from None
        except (saving.Clashing, saving.NeedsConsent) as refusal:
            raise Refusal(_("%(cause)s Open the record to settle it.") % {"cause": refusal.cause}) from None
    return results.hits(store, query, [place])[0]


class Outdated(Refusal):
    def __init__(self, now: str) -> None:
        super().__init__(
            f"Someone has meanwhile made this “{now}”. Press Enter again to replace that, or Escape to keep it."
        )
        self.now = now


def _lock(store: Store, element: str, path: Path) -> str:
    if path.field in WORKFLOW and not path.steps:
        return ""
    if route_of((), path) is None or path.holds(store.model, element) is Holds.ELEMENT:
        return "This is worked out, or lies outside the row."
    attribute = store.model.dtd.elements[path.end(element)].attributes.get(path.attribute or "")
    return "IDs are changed in the editor." if attribute and attribute.declared is Declared.ID else ""


def _choices(store: Store, element: str, path: Path) -> list[str]:
    if path.field in WORKFLOW:
        return workflow.choices(store, path.field[1:])
    end = path.end(element)
    attribute = store.model.dtd.elements[end].attributes.get(path.attribute or "")
    return list(
        (attribute and attribute.choices)
        or store.model.customisation.element(end).value(path.attribute).vocabulary
        or ()
    )


def _path(route: Route) -> Path:
    steps = (
        Step(Move.NAMED_CHILD, it.element, *it.where) if it.where else Step(Move.CHILD, it.element)
        for it in route.steps
    )
    return Path(tuple(steps), f"@{route.attribute}" if route.attribute else "")
