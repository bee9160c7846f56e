"""What loading a sheet would do, as far as can be told in the time that a page may take."""

from dataclasses import dataclass, field
from time import monotonic

from lsdp.drafts.context import EditContext
from lsdp.drafts.differences import Difference, differences
from lsdp.formats.sheets.reading import Sheet
from lsdp.markup.tree import Element
from lsdp.query.display.links import typeset_with_links
from lsdp.query.display.pieces import Piece
from lsdp.query.display.typesetting import without_links
from lsdp.spreadsheets.columns import Columns
from lsdp.spreadsheets.loading import Outcome, groups_of, outcomes
from lsdp.store.rows.to_trees import read_record
from lsdp.store.writing.conflicts import OnConflict

_SECONDS = 2

# A record's headword, what would change in it (nothing for a new one), and how it would be typeset.
Specimen = tuple[str, list[Difference], list[Piece]]


@dataclass
class Preview:
    """How many records a load would add and update, with some of them to look at."""

    added: int = 0
    updated: int = 0
    unchanged: int = 0
    # How many records there was no time to try.
    untried: int = 0
    specimens: list[Specimen] = field(default_factory=list)


def preview_sheet(context: EditContext, sheet: Sheet, columns: Columns, on_conflict: OnConflict, most: int) -> Preview:
    """Try a load, with up to `most` specimens. Conflicts that would be asked about are shown as if the sheet won."""
    if on_conflict is OnConflict.FAIL:
        on_conflict = OnConflict.REPLACE
    groups = groups_of(context, sheet, columns)
    deadline = monotonic() + _SECONDS

    result = Preview()
    for batch in outcomes(context, columns, groups, on_conflict):
        for outcome in batch:
            if outcome.tree is None:
                result.unchanged += 1
                continue
            if outcome.record:
                result.updated += 1
            else:
                result.added += 1
            if len(result.specimens) < most:
                result.specimens.append(_specimen(context, outcome, outcome.tree))
        if monotonic() > deadline:
            break
    result.untried = len(groups) - result.added - result.updated - result.unchanged
    return result


def _specimen(context: EditContext, outcome: Outcome, tree: Element) -> Specimen:
    changes = []
    if outcome.record:
        changes = differences(read_record(context.store, outcome.record.key), tree, context.model)
    pieces = without_links(typeset_with_links(context.store, tree, 0))
    return outcome.group.headword or outcome.group.identifier, changes, pieces
