"""Gathers the rows of a sheet that belong to one record."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from lsdp.formats.sheets.reading import Row
from lsdp.query.guided.keys import RowKey
from lsdp.store.models import Record
from lsdp.text.folding import to_nfc

_MAX_ROWS_COMPARED = 50

# Fetches records by their keys.
RecordLookup = Callable[[list[int]], Mapping[int, Record]]


@dataclass(frozen=True)
class IdentifyingColumns:
    """The columns that say which record a row belongs to."""

    headword: int | None
    identifier: int | None = None
    key: int | None = None
    # The others that are about the record as a whole. Two rows that differ in one are homographs.
    shared: Sequence[int] = ()


@dataclass
class RowGroup:
    """The rows of one record."""

    headword: str
    identifier: str
    key: RowKey | None = None
    rows: list[Row] = field(default_factory=list)
    # For each row, the key of the element that it was exported from, if it was. A copied row has its original's.
    parts: list[int | None] = field(default_factory=list)
    # Whether it is a new record, made from a copy of another's row.
    is_copy: bool = False

    def agrees_with(self, row: Row, columns: Sequence[int]) -> bool:
        """Whether the group and one more row have at most one value in each of these columns."""
        rows = (*self.rows[:_MAX_ROWS_COMPARED], row)
        for column in columns:
            values = {member.cells[column] for member in rows} - {""}
            if len(values) > 1:
                return False
        return True


class _Identity(NamedTuple):
    """What a row says about its record."""

    headword: str
    identifier: str
    key: RowKey | None
    is_copy: bool = False


def group_rows(
    rows: Sequence[Row], columns: IdentifyingColumns, station: str = "", fetch: RecordLookup = lambda keys: {}
) -> list[RowGroup]:
    """Group rows by their key, or else their ID, or else their headword.

    A row with none of these goes on with the row above. Only the keys of `station` count.
    """
    identities = list(_detach_copies([_identity(row, columns, station) for row in rows], fetch))
    keys_by_id = {identity.identifier: identity.key for identity in identities if identity.key and identity.identifier}
    may_continue = columns.headword is not None or columns.identifier is not None

    groups = []
    by_key: dict[int, RowGroup] = {}
    by_id: dict[str, RowGroup] = {}
    by_headword: dict[str, list[RowGroup]] = defaultdict(list)
    previous = None
    for row, identity in zip(rows, identities, strict=True):
        key = identity.key or keys_by_id.get(identity.identifier)
        if key:
            group = by_key.get(key.record)
        elif identity.identifier:
            group = by_id.get(identity.identifier)
        elif identity.headword:
            group = _latest_agreeing(by_headword[identity.headword], row, columns, is_copy=identity.is_copy)
        else:
            group = previous

        if group is None:
            group = RowGroup(identity.headword, identity.identifier, key, is_copy=identity.is_copy)
            groups.append(group)
            by_headword[identity.headword].append(group)
            if key:
                by_key[key.record] = group
            if identity.identifier:
                by_id[identity.identifier] = group

        group.rows.append(row)
        group.parts.append(identity.key.row if identity.key else None)
        if may_continue:
            previous = group
    return groups


def _latest_agreeing(
    groups: list[RowGroup], row: Row, columns: IdentifyingColumns, *, is_copy: bool
) -> RowGroup | None:
    """The last group of the same headword that a row can join. A copy joins no record that was exported."""
    for group in reversed(groups):
        if is_copy and group.key:
            continue
        if group.agrees_with(row, columns.shared):
            return group
    return None


def _identity(row: Row, columns: IdentifyingColumns, station: str) -> _Identity:
    key = RowKey.read(_cell(row, columns.key))
    if key and key.station != station:
        key = None
    return _Identity(_cell(row, columns.headword), _cell(row, columns.identifier), key)


def _cell(row: Row, column: int | None) -> str:
    return "" if column is None else to_nfc(row.cells[column])


def _detach_copies(identities: list[_Identity], fetch: RecordLookup) -> Iterator[_Identity]:
    """A row that was copied, and given another headword or ID, no longer belongs to its original's record."""
    originals = _originals(identities, fetch)
    originals_by_id = {original.identifier: original for original in originals.values() if original.identifier}
    for identity in identities:
        original = originals[identity.key] if identity.key else originals_by_id.get(identity.identifier, identity)
        has_same_headword = identity.headword in ("", original.headword)
        has_same_id = identity.identifier == original.identifier
        if has_same_headword and has_same_id:
            yield identity
        else:
            identifier = "" if has_same_id else identity.identifier
            yield _Identity(identity.headword, identifier, key=None, is_copy=True)


def _originals(identities: list[_Identity], fetch: RecordLookup) -> dict[RowKey, _Identity]:
    """Of the rows that have each key, the one that is most like the stored record."""
    by_key: dict[RowKey, list[_Identity]] = defaultdict(list)
    for identity in identities:
        if identity.key:
            by_key[identity.key].append(identity)
    records = fetch([key.record for key, sharing in by_key.items() if len(sharing) > 1])

    def similarity(identity: _Identity) -> tuple[bool, bool]:
        record = records.get(identity.key.record) if identity.key else None
        if record is None:
            return not identity.headword, not identity.identifier
        exported_id = record.identifier or str(record.key)
        return identity.headword == to_nfc(record.title), identity.identifier == exported_id

    return {key: max(sharing, key=similarity) for key, sharing in by_key.items()}
