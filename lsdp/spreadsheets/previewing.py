"""What loading a sheet would do, as far as can be told in the time that a page may take."""

from dataclasses import dataclass, field
from time import monotonic

from lsdp.drafts.context import EditContext
from lsdp.drafts.differences import Difference, differences
from lsdp.formats.sheets.reading import Sheet
from lsdp.query.display.links import typeset_with_links
from lsdp.query.display.typesetting import Piece, unlinked
from lsdp.spreadsheets.columns import Columns
from lsdp.spreadsheets.loading import groups_of, outcomes
from lsdp.store.rows.to_trees import read_record
from lsdp.store.writing.conflicts import OnConflict

_SECONDS = 2


@dataclass
class Preview:
    added: int = 0
    updated: int = 0
    unchanged: int = 0
    # How many records there was no time to try.
    untried: int = 0
    # Some of the records, each with its headword and what would change in it; nothing for a new one.
    specimens: list[tuple[str, list[Difference], list[Piece]]] = field(default_factory=list)


def preview(desk: EditContext, sheet: Sheet, columns: Columns, on_conflict: OnConflict, most: int) -> Preview:
    """Conflicts that would be asked about are shown as if the sheet won."""
    groups, result, deadline = groups_of(desk, sheet, columns), Preview(), monotonic() + _SECONDS
    for batch in outcomes(desk, columns, groups, OnConflict.REPLACE if on_conflict is OnConflict.FAIL else on_conflict):
        result.added += sum(bool(each.tree and not each.record) for each in batch)
        result.updated += sum(bool(each.tree and each.record) for each in batch)
        result.unchanged += sum(not each.tree for each in batch)
        for each in batch:
            if each.tree and len(result.specimens) < most:
                changes = (
                    differences(read_record(desk.store, each.record.key), each.tree, desk.model) if each.record else []
                )
                pieces = unlinked(typeset_with_links(desk.store, each.tree, 0))
                result.specimens.append((each.group.headword or each.group.identifier, changes, pieces))
        if monotonic() > deadline:
            break
    result.untried = len(groups) - result.added - result.updated - result.unchanged
    return result
