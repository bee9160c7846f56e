"""Broken links, as problems of the bilingual station."""

from collections.abc import Hashable

from lsdp.modules.mile import entries
from lsdp.modules.mile.bilingual import bilingual_of, ties_of
from lsdp.registry.types import Check
from lsdp.stations.catalogue import find_station, opened
from lsdp.store.access import OPERATOR
from lsdp.store.batching import batched
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.models import Problem, Record
from lsdp.store.rows.to_trees import read_trees
from lsdp.store.sql import Sql, sql


class BrokenLinks(Check):
    code, title, severity = "mile-broken", "Correspondences that no longer fit their lexicons", "error"

    def __init__(self) -> None:
        self._faults: dict[int, str] = {}

    def found(self, store: Store) -> Sql:
        return self._select(_faults(store, None, self.basis(store)))

    def found_in(self, store: Store, record: Record) -> Sql:
        return self._select(_faults(store, record.key, self.basis(store)))

    def basis(self, store: Store) -> Hashable:
        states = []
        for name in ties_of(store.model).values():
            with opened(find_station(name)) as lexicon:
                states.append((lexicon.state.token, lexicon.state.change))
        return tuple(states)

    def describe(self, store: Store, problem: Problem) -> str:
        return self._faults[problem.row]

    def _select(self, faults: dict[int, str]) -> Sql:
        self._faults = faults
        # There may be more keys than a statement has room for parameters.
        keys = Sql(", ".join(f"{key:d}" for key in faults) or "0")
        columns = "r.key AS row_key, r.key AS record_key, r.element, '' AS attribute"
        return sql(f"SELECT {columns} FROM lsdp_record r WHERE r.key IN ({{}})", keys)


@cached_until_change(16)
def _faults(store: Store, key: int | None, basis: Hashable) -> dict[int, str]:
    """Of one entry, or of all."""
    listed = store.objects(Record).filter(element=entries.ENTRY)
    records, faults = list(listed.filter(key=key) if key else listed), dict[int, str]()
    if not records:
        return faults
    with bilingual_of(store, OPERATOR) as bilingual:
        for batch in batched(records):
            trees = read_trees(store, [each.key for each in batch])
            bilingual.read_ahead(list(trees.values()))
            faults |= {
                each.key: " ".join(found) for each in batch if (found := bilingual.faults(each, trees[each.key]))
            }
    return faults
