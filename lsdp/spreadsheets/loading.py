"""Loads a sheet into a station: new records are added, and those that it was exported from are updated."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from customisation.errors import Place, Refusal
from customisation.paths import Route
from customisation.values import listed
from generator.dtd.names import NAME
from generator.tables import IDENTIFIER_LENGTH
from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import Draft, DraftRecord
from lsdp.drafts.id_maker import IdMaker
from lsdp.drafts.identifiers import id_of
from lsdp.formats.sheets.reading import Sheet
from lsdp.markup.tree import Element
from lsdp.query.guided.keys import station_mark
from lsdp.query.guided.saved import add_records_to_types
from lsdp.records.placement import place_all
from lsdp.spreadsheets.cells import Cells
from lsdp.spreadsheets.columns import KEY, OF_REVIEW, RECORD, TITLE, Columns, is_own_export
from lsdp.spreadsheets.composing import Composer
from lsdp.spreadsheets.grouping import Group, Roles, grouped
from lsdp.store.batching import batched
from lsdp.store.database import Change, Store
from lsdp.store.history import revisions as history
from lsdp.store.history.dtd_changes import as_it_read
from lsdp.store.models import BulkEdit, Identifier, Record, Spelling
from lsdp.store.progress import Progress
from lsdp.store.rows.to_trees import read_trees
from lsdp.store.validation.findings import comparable
from lsdp.store.writing.changes import Changes
from lsdp.store.writing.conflicts import Conflict, OnConflict
from lsdp.store.writing.loading import Loaded
from lsdp.text.folding import composed, fold

_BATCH = 200
_IN_ORDER = "To replace is to write the rows over its senses, in their order."


@dataclass(frozen=True)
class Outcome:
    group: Group
    # The station's record that the rows are about, if there is one.
    record: Record | None
    # What is to be stored; None if nothing changes.
    tree: Element | None


def require_all_placed(desk: EditContext, sheet: Sheet, columns: Columns, chosen: Sequence[str]) -> list[str]:
    """No column is left out unasked, but for those that an export works out. Returns a notice of such."""
    # A column with no values loses nothing by being left out.
    unplaced = [
        heading
        for column, heading in enumerate(sheet.header)
        if not columns.targets[column] and any(row.cells[column] for row in sheet.rows)
    ]
    strays = [each for each in unplaced if each not in (*chosen, *OF_REVIEW)]
    names = listed([f"“{each}”" for each in strays]) if strays else ""
    if strays and not is_own_export(desk, sheet, columns.targets):
        remedy = f'Say where with --map "{strays[0]}=sense/def" or the like, or leave it out with --map "{strays[0]}=".'
        raise Refusal(f"It is not clear where in <{columns.element}> to put {names}. {remedy}", Place(sheet.name))
    return [f"{sheet.name}: No changes are read from {names}."] if strays else []


def load_sheet(
    store: Store, change: Change, sheet: Sheet, columns: Columns, on_conflict: OnConflict, progress: Progress
) -> Loaded:
    """It counts as a bulk edit, so it can be undone."""
    desk, changes, note = EditContext(store, Draft()), Changes(store, change), f"From {sheet.name}"
    groups, added, updated = groups_of(desk, sheet, columns), 0, 0
    progress.begin(f"Loading {sheet.name}", len(groups))
    for batch in outcomes(desk, columns, groups, on_conflict, change.number):
        old = {each.record: each.tree for each in batch if each.record and each.tree}
        new = [each.tree for each in batch if each.tree and not each.record]
        changes.rewrite_all(old, note=note)
        place_all(desk, changes, new, note)
        add_records_to_types(store, [tree.key for tree in (*old.values(), *new)])
        added, updated = added + len(new), updated + len(old)
        progress.advance(len(batch))
    if added or updated:
        summary = f"Loaded the sheet {sheet.name}"
        store.objects(BulkEdit).create(
            change=change.number, summary=summary, records=added + updated, created_by=change.by.name
        )
    return Loaded(sheet.name, sheet.name, added, updated, len(groups) - added - updated, is_sheet=True)


def groups_of(desk: EditContext, sheet: Sheet, columns: Columns) -> list[Group]:
    path, declared = (
        desk.model.customisation.element(columns.element).headword,
        desk.model.dtd.elements[columns.element],
    )
    own_id = Route((), declared.id_attribute.name) if declared.id_attribute else None
    headword, identifier = (
        next((columns.targets.index(it) for it in targets if it and it in columns.targets), None)
        for targets in ((TITLE, *(path.routes if path else ())), (RECORD, own_id))
    )
    if headword is None and identifier is None and columns.index(KEY) is None:
        remedy = f'Say which it is with --map "{sheet.header[0]}={path.routes[0] if path else "@id"}" or the like.'
        raise Refusal(f"No column has the headword. {remedy}", Place(sheet.name))
    shared = [at for each in columns.of_record.values() for at in each if at != headword]
    roles = Roles(headword, identifier, columns.index(KEY), shared)
    groups = grouped(sheet.rows, roles, station_mark(desk.store), desk.store.objects(Record).in_bulk)
    for group in (each for each in groups if not (each.headword or each.identifier or each.key)):
        raise Refusal("This row has no headword, nor a row above to go with. Fill it in.", group.rows[0].place)
    return groups


def outcomes(
    desk: EditContext, columns: Columns, groups: list[Group], on_conflict: OnConflict, change: int | None = None
) -> Iterator[list[Outcome]]:
    """Records that `change` has written are not matched again."""
    store = desk.store
    id_maker = IdMaker(desk)
    id_maker.reserve(group.identifier for group in groups)
    exported = {each.key.record for each in groups if each.key}
    for batch in batched(groups, _BATCH):
        matches = list(_matches(store, columns, batch, on_conflict, change, exported))
        trees, done = read_trees(store, {record.key for _, record in matches if record}), list[Outcome]()
        for group, record in matches:
            unit = DraftRecord(trees[record.key], document=record.document_id) if record else DraftRecord(Element(""))
            composer = Composer(desk, Cells(desk, desk.dtd_of(unit)), columns, group, on_conflict)
            is_exported = group.key or columns.index(RECORD) is not None
            if record is None and not group.key:
                tree = _identified(desk, composer.new(), group)
            elif record and (is_exported or on_conflict is OnConflict.REPLACE):
                tree = composer.updated(unit.tree, _as_exported(store, group, record, unit.tree))
            else:
                tree = unit.tree
            if tree != unit.tree:
                id_maker.fill_in([tree])
            done.append(Outcome(group, record, tree if tree != unit.tree else None))
            desk.draft.blanks.clear()
        yield done


def _matches(
    store: Store, columns: Columns, groups: list[Group], on_conflict: OnConflict, change: int | None, exported: set[int]
) -> Iterator[tuple[Group, Record | None]]:
    """The `exported` records have rows of their own, so no others are taken for theirs."""
    records, dtd = store.objects(Record).exclude(change=change or -1), store.model.dtd
    is_exported = columns.index(RECORD) is not None
    numbers = [
        int(it.identifier) for it in groups if is_exported and it.identifier.isdecimal() and len(it.identifier) < 19
    ]
    by_key = records.in_bulk([*numbers, *(each.key.record for each in groups if each.key)])
    owners = store.objects(Identifier).filter(
        value__in=[comparable(it.identifier, dtd) for it in groups if it.identifier]
    )
    by_id = {
        dtd.fold(it.identifier): it for it in records.filter(key__in=list(owners.values_list("record_id", flat=True)))
    }
    namesakes = records.filter(element=columns.element, key__in=_spelled(store, groups)).order_by("-key")
    by_headword, claimed = {composed(each.headword): each for each in namesakes if each.key not in exported}, set[int]()
    for group in groups:
        numbered = by_key.get(int(group.identifier)) if group.identifier in map(str, numbers) else None
        # A sheet from another station has numbers that mean nothing here.
        numbered = numbered if numbered and columns.index(KEY) is None and not numbered.identifier else None
        record = by_key.get(group.key.record) if group.key else by_id.get(dtd.fold(group.identifier) or "\0", numbered)
        if not (group.key or (record and is_exported)):
            record = record or (by_headword.get(group.headword) if not NAME.fullmatch(group.identifier) else None)
            if record and on_conflict is OnConflict.FAIL:
                raise Conflict(f"The station already has “{record.title}”. {_IN_ORDER}", group.rows[0].place)
            record = None if on_conflict is OnConflict.KEEP or (record and record.key in claimed) else record
        claimed |= {record.key} if record else set()
        yield group, record


def _spelled(store: Store, groups: list[Group]) -> list[int]:
    folded = [fold(each.headword)[:IDENTIFIER_LENGTH] for each in groups if each.headword and not each.key]
    return list(store.objects(Spelling).filter(folded__in=folded, is_first=True).values_list("record_id", flat=True))


def _as_exported(store: Store, group: Group, record: Record, current: Element) -> Element:
    key, version = group.key, store.model.version
    if key is None or (key.change, key.version) == (record.change, version):
        return current
    if key.change != record.change and (
        earlier := history.revisions(store, record.key).filter(change=key.change).first()
    ):
        return as_it_read(store, history.as_stored(earlier), earlier.model_version, key.version)
    return as_it_read(store, current.copy(), version, key.version)


def _identified(desk: EditContext, tree: Element, group: Group) -> Element:
    attribute = desk.model.dtd.elements[tree.name].id_attribute
    if attribute and not id_of(tree, desk.model.dtd) and NAME.fullmatch(group.identifier):
        tree.set(attribute.name, group.identifier)
    return tree
