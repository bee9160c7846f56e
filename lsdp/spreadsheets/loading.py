"""Loads a sheet into a station: new records are added, and those that it was exported from are updated."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from customisation.audience import for_audience
from customisation.errors import Place, Refusal
from customisation.paths import Route
from customisation.values import join_with_or
from generator.dtd.declarations import Dtd
from generator.dtd.names import NAME
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import Draft, DraftRecord
from lsdp.drafts.id_maker import IdMaker
from lsdp.drafts.identifiers import id_of
from lsdp.formats.sheets.reading import Sheet
from lsdp.markup.tree import Element
from lsdp.query.guided.keys import station_fingerprint
from lsdp.query.guided.saved import add_records_to_types
from lsdp.records.placement import place_records
from lsdp.spreadsheets.cells import Cells
from lsdp.spreadsheets.columns import KEY, RECORD, REVIEW_HEADINGS, TITLE, Columns, is_own_export
from lsdp.spreadsheets.composing import Composer
from lsdp.spreadsheets.grouping import IdentifyingColumns, RowGroup, group_rows
from lsdp.spreadsheets.matching import match_records
from lsdp.store.batching import batched
from lsdp.store.database import Change, Store
from lsdp.store.history.dtd_changes import with_values_of_version
from lsdp.store.history.revisions import revisions_of, stored_tree_of
from lsdp.store.models import BulkEdit, Record
from lsdp.store.progress import Progress
from lsdp.store.rows.to_trees import read_trees
from lsdp.store.writing.changes import RecordChanges
from lsdp.store.writing.conflicts import OnConflict
from lsdp.store.writing.loading import Loaded

_BATCH_SIZE = 200


@dataclass(frozen=True)
class Outcome:
    """What loading would do for one group of rows."""

    group: RowGroup
    # The station's record that the rows are about, if there is one.
    record: Record | None
    # What is to be stored; None if nothing changes.
    tree: Element | None


def require_all_placed(context: EditContext, sheet: Sheet, columns: Columns, chosen: Sequence[str]) -> list[str]:
    """Refuse to leave out a column unasked, but for those that an export works out. Return a notice of such."""
    unplaced = []
    for column, heading in enumerate(sheet.header):
        if columns.targets[column] or heading in chosen or heading in REVIEW_HEADINGS:
            continue
        # A column with no values loses nothing by being left out.
        if any(row.cells[column] for row in sheet.rows):
            unplaced.append(heading)
    if not unplaced:
        return []

    names = join_with_or([f"“{heading}”" for heading in unplaced])
    if is_own_export(context, sheet, columns.targets):
        return [_("%(sheet)s: No changes are read from %(columns)s.") % {"sheet": sheet.name, "columns": names}]

    cause = _("It is not clear where in <%(element)s> to put %(columns)s.")
    cause %= {"element": columns.element, "columns": names}
    first = unplaced[0]
    remedy = for_audience(
        command=f'Say where with --map "{first}=sense/def" or the like, or leave it out with --map "{first}=".',
        browser=_("Choose a place for each column, or leave it out."),
    )
    raise Refusal(f"{cause} {remedy}", Place(sheet.name))


def load_sheet(
    store: Store, change: Change, sheet: Sheet, columns: Columns, on_conflict: OnConflict, progress: Progress
) -> Loaded:
    """Add and update the records of a sheet. It counts as a bulk edit, so it can be undone."""
    context = EditContext(store, Draft())
    changes = RecordChanges(store, change)
    note = _("From %(sheet)s") % {"sheet": sheet.name}
    groups = groups_of(context, sheet, columns)
    progress.begin(_("Loading %(name)s") % {"name": sheet.name}, len(groups))

    added = 0
    updated = 0
    for batch in outcomes(context, columns, groups, on_conflict, change.number):
        changed_trees = {outcome.record: outcome.tree for outcome in batch if outcome.record and outcome.tree}
        new_trees = [outcome.tree for outcome in batch if outcome.tree and not outcome.record]
        changes.rewrite_all(changed_trees, note=note)
        place_records(context, changes, new_trees, note)
        add_records_to_types(store, [tree.key for tree in (*changed_trees.values(), *new_trees)])
        added += len(new_trees)
        updated += len(changed_trees)
        progress.advance(len(batch))

    if added or updated:
        store.objects(BulkEdit).create(
            change=change.number,
            summary=_("Loaded the sheet %(sheet)s") % {"sheet": sheet.name},
            records=added + updated,
            created_by=change.by.name,
        )
    unchanged = len(groups) - added - updated
    return Loaded(sheet.name, sheet.name, added, updated, unchanged, is_sheet=True)


def groups_of(context: EditContext, sheet: Sheet, columns: Columns) -> list[RowGroup]:
    """The rows of a sheet, grouped by record. Refuses a row that belongs to none."""
    store = context.store
    identifying = _identifying_columns(context, sheet, columns)
    groups = group_rows(sheet.rows, identifying, station_fingerprint(store), store.objects(Record).in_bulk)
    for group in groups:
        if not (group.headword or group.identifier or group.key):
            raise Refusal(_("This row has no headword, nor a row above to go with. Fill it in."), group.rows[0].place)
    return groups


def outcomes(
    context: EditContext, columns: Columns, groups: list[RowGroup], on_conflict: OnConflict, change: int | None = None
) -> Iterator[list[Outcome]]:
    """Work out each group's record, a batch at a time, and store nothing.

    Records that `change` has written are not matched again.
    """
    store = context.store
    id_maker = IdMaker(context)
    id_maker.reserve(group.identifier for group in groups)
    exported_keys = {group.key.record for group in groups if group.key}
    for batch in batched(groups, _BATCH_SIZE):
        matches = list(match_records(store, columns, batch, on_conflict, change, exported_keys))
        trees = read_trees(store, {record.key for _group, record in matches if record})
        batch_outcomes = []
        for group, record in matches:
            if record:
                tree = _updated_tree(context, columns, group, on_conflict, record, trees[record.key])
            else:
                tree = _new_tree(context, columns, group, on_conflict)
            if tree is not None:
                id_maker.fill_in([tree])
            batch_outcomes.append(Outcome(group, record, tree))
            context.draft.blanks.clear()
        yield batch_outcomes


def _identifying_columns(context: EditContext, sheet: Sheet, columns: Columns) -> IdentifyingColumns:
    path = context.model.customisation.element(columns.element).headword
    headword_routes = path.routes if path else ()
    id_attribute = context.model.dtd.elements[columns.element].id_attribute
    id_routes = [Route((), id_attribute.name)] if id_attribute else []

    headword = _first_column(columns, [TITLE, *headword_routes])
    identifier = _first_column(columns, [RECORD, *id_routes])
    key = columns.index(KEY)
    if headword is None and identifier is None and key is None:
        example = f"{sheet.header[0]}={path.routes[0] if path else '@id'}"
        message = for_audience(
            command=f'No column has the headword. Say which it is with --map "{example}" or the like.',
            browser=_("No column has the headword. Choose its column."),
        )
        raise Refusal(message, Place(sheet.name))

    shared = [column for indexes in columns.of_record.values() for column in indexes if column != headword]
    return IdentifyingColumns(headword, identifier, key, shared)


def _first_column(columns: Columns, targets: list[Route | str]) -> int | None:
    """The column of the first of these targets that has one."""
    for target in targets:
        if (column := columns.index(target)) is not None:
            return column
    return None


def _new_tree(context: EditContext, columns: Columns, group: RowGroup, on_conflict: OnConflict) -> Element | None:
    """A new record; None if the rows were exported from one that has been deleted since."""
    if group.key:
        return None
    cells = Cells(context, context.dtd_of(DraftRecord(Element(""))))
    tree = Composer(context, cells, columns, group, on_conflict).new_record()
    _set_id(tree, group.identifier, context.model.dtd)
    return tree


def _updated_tree(
    context: EditContext, columns: Columns, group: RowGroup, on_conflict: OnConflict, record: Record, current: Element
) -> Element | None:
    """A stored record with the changes of its rows; None if it stays as it is."""
    is_exported = group.key is not None or columns.index(RECORD) is not None
    if not is_exported and on_conflict is not OnConflict.REPLACE:
        return None
    cells = Cells(context, context.dtd_of(DraftRecord(current, document=record.document_id)))
    exported = _as_exported(context.store, group, record, current)
    tree = Composer(context, cells, columns, group, on_conflict).updated_record(current, exported)
    return tree if tree != current else None


def _as_exported(store: Store, group: RowGroup, record: Record, current: Element) -> Element:
    """The record as it read when its rows were exported."""
    key = group.key
    version = store.model.version
    if key is None or (key.change == record.change and key.version == version):
        return current
    if key.change != record.change and (revision := revisions_of(store, record.key).filter(change=key.change).first()):
        return with_values_of_version(store, stored_tree_of(revision), revision.model_version, key.version)
    return with_values_of_version(store, current.copy(), version, key.version)


def _set_id(tree: Element, identifier: str, dtd: Dtd) -> None:
    """Give a new record the ID of its rows, if it has none and that is a valid one."""
    attribute = dtd.elements[tree.name].id_attribute
    if attribute and not id_of(tree, dtd) and NAME.fullmatch(identifier):
        tree.set(attribute.name, identifier)
