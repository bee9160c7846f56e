"""Gathers the rows of a sheet that belong to one record."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from lsdp.formats.sheets.reading import Row
from lsdp.query.guided.keys import RowKey
from lsdp.store.words import composed


@dataclass(frozen=True)
class Roles:
    """The columns that say whose a row is."""

    headword: int | None
    identifier: int | None = None
    key: int | None = None
    # The others that are about the record as a whole. Two rows that differ in one are homographs.
    shared: Sequence[int] = ()


@dataclass
class Group:
    headword: str
    identifier: str
    key: RowKey | None = None
    rows: list[Row] = field(default_factory=list)
    # For each row, the key of the element that it was exported from, if it was.
    parts: list[int | None] = field(default_factory=list)

    def admits(self, row: Row, shared: Sequence[int]) -> bool:
        return all(len({it.cells[at] for it in (*self.rows[:50], row)} - {""}) < 2 for at in shared)


def grouped(rows: Sequence[Row], roles: Roles, station: str = "") -> list[Group]:
    """A row with no headword goes on with the row above. Only the keys of `station` count."""
    groups, current = list[Group](), None
    by_key, by_id, by_headword = dict[int, Group](), dict[str, Group](), dict[str, list[Group]]()
    for row in rows:
        headword, identifier, written = (
            composed(row.cells[at]) if at is not None else "" for at in (roles.headword, roles.identifier, roles.key)
        )
        key = found if (found := RowKey.read(written)) and found.station == station else None
        owner = by_key.get(key.record) if key else by_id.get(identifier)
        is_copy = bool(key and owner and key.row in owner.parts)
        if owner and headword not in ("", owner.headword) and (is_copy or (owner.key and not key)):
            # A row was copied to start another entry from.
            key, owner, identifier = None, None, ""
        if not (owner or key or identifier):
            namesakes = reversed(by_headword.get(headword, ()))
            owner = next((it for it in namesakes if it.admits(row, roles.shared)), None) if headword else current
        if owner is None:
            groups.append(owner := Group(headword, identifier, key))
            by_headword.setdefault(headword, []).append(owner)
            by_key |= {key.record: owner} if key else {}
            by_id |= {identifier: owner} if identifier else {}
        owner.rows.append(row)
        owner.parts.append(key.row if key and not is_copy else None)
        current = owner if roles.headword is not None or roles.identifier is not None else None
    return groups
