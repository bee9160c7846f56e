"""Gathers the rows of a sheet that belong to one record."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from lsdp.formats.sheets.reading import Row
from lsdp.query.guided.keys import RowKey
from lsdp.store.models import Record
from lsdp.text.folding import composed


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
    # For each row, the key of the element that it was exported from, if it was. A copied row has its original's.
    parts: list[int | None] = field(default_factory=list)
    # Whether it is a new record, made from a copy of another's row.
    is_copy: bool = False

    def admits(self, row: Row, shared: Sequence[int]) -> bool:
        return all(len({it.cells[at] for it in (*self.rows[:50], row)} - {""}) < 2 for at in shared)


class _Label(NamedTuple):
    headword: str
    identifier: str
    key: RowKey | None
    is_copy: bool = False


Finder = Callable[[list[int]], Mapping[int, Record]]


def grouped(rows: Sequence[Row], roles: Roles, station: str = "", find: Finder = lambda keys: {}) -> list[Group]:
    """A row with no headword goes on with the row above. Only the keys of `station` count."""
    labels = list(_without_copies([_label(row, roles, station) for row in rows], find))
    keyed = {each.identifier: each.key for each in labels if each.key and each.identifier}
    groups, current = list[Group](), None
    by_key, by_id, by_headword = dict[int, Group](), dict[str, Group](), dict[str, list[Group]]()
    for row, (headword, identifier, own_key, is_copy) in zip(rows, labels, strict=True):
        key = own_key or keyed.get(identifier)
        owner = by_key.get(key.record) if key else by_id.get(identifier)
        if not (key or identifier):
            namesakes = (each for each in reversed(by_headword.get(headword, ())) if not (is_copy and each.key))
            owner = next((it for it in namesakes if it.admits(row, roles.shared)), None) if headword else current
        if owner is None:
            groups.append(owner := Group(headword, identifier, key, is_copy=is_copy))
            by_headword.setdefault(headword, []).append(owner)
            by_key |= {key.record: owner} if key else {}
            by_id |= {identifier: owner} if identifier else {}
        owner.rows.append(row)
        owner.parts.append(own_key.row if own_key else None)
        current = owner if roles.headword is not None or roles.identifier is not None else None
    return groups


def _label(row: Row, roles: Roles, station: str) -> _Label:
    headword, identifier, written = (
        composed(row.cells[at]) if at is not None else "" for at in (roles.headword, roles.identifier, roles.key)
    )
    key = RowKey.read(written)
    return _Label(headword, identifier, key if key and key.station == station else None)


def _without_copies(labels: list[_Label], find: Finder) -> Iterator[_Label]:
    """A row that was copied, and given another headword or ID, no longer belongs to its original's record."""
    twins = defaultdict[RowKey, list[_Label]](list)
    for label in labels:
        if label.key:
            twins[label.key].append(label)
    records = find([key.record for key, each in twins.items() if len(each) > 1])

    def likeness(label: _Label) -> tuple[bool, ...]:
        record = records.get(label.key.record) if label.key else None
        own = (composed(record.title), record.identifier or str(record.key)) if record else ("", "")
        return label.headword == own[0], label.identifier == own[1]

    originals = {key: max(each, key=likeness) for key, each in twins.items()}
    by_id = {each.identifier: each for each in originals.values() if each.identifier}
    for label in labels:
        original = originals[label.key] if label.key else by_id.get(label.identifier, label)
        if label.headword in ("", original.headword) and label.identifier == original.identifier:
            yield label
        else:
            yield _Label(
                label.headword, "" if label.identifier == original.identifier else label.identifier, None, True
            )
