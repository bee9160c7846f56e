"""Judges many reversals together: which would break a link, and which would bring back an ID that is taken."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Self

from django.utils.translation import gettext as _

from generator.dtd.declarations import Dtd
from lsdp.markup.tree import Element
from lsdp.records.old_versions import ids_in, targets_of
from lsdp.store.batching import batched
from lsdp.store.database import Store
from lsdp.store.models import Identifier, Link, Revision
from lsdp.store.writing.retired_ids import retired_since

# For each ID, the keys of some records. None stands for what lies outside the records.
_RecordsById = defaultdict[str, set[int | None]]


@dataclass(frozen=True, slots=True)
class Footprint:
    """The IDs that a record has and points to, before and after a change. They are as compared."""

    key: int
    title: str
    ids_before: Counter[str]
    ids_after: Counter[str]
    targets_before: frozenset[str]
    targets_after: frozenset[str]

    @classmethod
    def of(cls, revision: Revision, before: Element | None, after: Element | None, dtd: Dtd) -> Self:
        """The footprint of a change from one tree to another. None stands for a record that does not exist."""
        return cls(
            key=revision.record,
            title=revision.title,
            ids_before=ids_in(before, dtd),
            ids_after=ids_in(after, dtd),
            targets_before=frozenset(targets_of(before, dtd)),
            targets_after=frozenset(targets_of(after, dtd)),
        )

    @property
    def is_neutral(self) -> bool:
        """Whether the change leaves all IDs and links as they are."""
        return self.ids_before == self.ids_after and self.targets_before == self.targets_after


class LinkCheck:
    """The station's IDs and links as they would be after the changes with these footprints.

    A link that led nowhere before the change `since` may come back so, as that is what undoing means.
    """

    def __init__(self, store: Store, footprints: Iterable[Footprint], since: int) -> None:
        self.footprints = {footprint.key: footprint for footprint in footprints}
        self._holders: _RecordsById = defaultdict(set)
        self._referrers: _RecordsById = defaultdict(set)
        values: set[str] = set()
        for footprint in self.footprints.values():
            values.update(footprint.ids_before, footprint.ids_after, footprint.targets_after)
        for batch in batched(values):
            for value, record in store.objects(Identifier).filter(value__in=batch).values_list("value", "record"):
                self._holders[value].add(record)
            for value, record in store.objects(Link).filter(value__in=batch).values_list("value", "record"):
                self._referrers[value].add(record)
        self._real_targets = set(self._holders) | set(retired_since(store, values, since))
        for footprint in self.footprints.values():
            _move(self._holders, footprint.key, footprint.ids_before, footprint.ids_after)
            _move(self._referrers, footprint.key, footprint.targets_before, footprint.targets_after)

    def set_aside_breaking(self) -> Iterator[tuple[Footprint, str]]:
        """Drop each change that would break a link, and yield it with the reason. Others may fall with it."""
        is_settled = False
        while not is_settled:
            is_settled = True
            for footprint in list(self.footprints.values()):
                if obstacle := self._obstacle(footprint):
                    del self.footprints[footprint.key]
                    _move(self._holders, footprint.key, footprint.ids_after, footprint.ids_before)
                    _move(self._referrers, footprint.key, footprint.targets_after, footprint.targets_before)
                    is_settled = False
                    yield footprint, obstacle

    def taken_ids(self) -> dict[int, set[str]]:
        """For each record that needs new IDs, those that it would gain and that another record has or gets first."""
        taken: dict[int, set[str]] = {}
        given_out: set[str] = set()
        for key, footprint in self.footprints.items():
            gained = footprint.ids_after - footprint.ids_before
            clashing = {value for value in gained if value in given_out or self._keepers(value) - {key}}
            if clashing or any(footprint.ids_after[value] > 1 for value in gained):
                taken[key] = clashing
            given_out.update(gained)
        return taken

    def is_lost_to_outsider(self, value: str) -> bool:
        """Whether the ID stays with a record that these changes do not reach."""
        return any(key not in self.footprints for key in self._keepers(value))

    def _keepers(self, value: str) -> set[int | None]:
        """The records that have this ID both before and after."""
        return {
            key
            for key in self._holders[value]
            if key is None or key not in self.footprints or value in self.footprints[key].ids_before
        }

    def _obstacle(self, footprint: Footprint) -> str:
        """Why a change would break a link; empty if it would not."""
        for value in sorted(footprint.targets_after - footprint.targets_before):
            if value in self._real_targets and not self._holders[value]:
                return _("It points to “%(id)s”, which has gone since. Restore that first.") % {"id": value}
        for value in footprint.ids_before:
            if self._referrers[value] and not self._holders[value]:
                return _("Other records now point to what would be removed.")
        return ""


def _move(records: _RecordsById, key: int, old_values: Iterable[str], new_values: Iterable[str]) -> None:
    """List a record under the new IDs, in place of the old."""
    for value in old_values:
        records[value].discard(key)
    for value in new_values:
        records[value].add(key)
