"""The quality check that finds correspondences which no longer fit their lexicons."""

from collections.abc import Hashable

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from lsdp.modules.mile import entries
from lsdp.modules.mile.bilingual import bilingual_of, ties_of
from lsdp.registry.types import Check
from lsdp.stations.catalogue import find_station, open_station_store
from lsdp.store.access import OPERATOR
from lsdp.store.batching import batched
from lsdp.store.cache import cached_until_change
from lsdp.store.database import Store
from lsdp.store.models import Problem, Record
from lsdp.store.rows.to_trees import read_trees
from lsdp.store.sql import Sql, sql


class BrokenLinks(Check):
    """Reports entries that name something which a lexicon has lost, or that now contradict it."""

    code = "mile-broken"
    severity = "error"

    def __init__(self) -> None:
        self.title = _("Correspondences that no longer fit their lexicons")
        self._problems: dict[int, str] = {}

    def found(self, store: Store) -> Sql:
        return self._select(store, None)

    def found_in(self, store: Store, record: Record) -> Sql:
        return self._select(store, record.key)

    def basis(self, store: Store) -> Hashable:
        """The state of both lexicons, since a change to either can break an entry."""
        states = []
        for name in ties_of(store.model).values():
            with open_station_store(find_station(name)) as lexicon:
                states.append((lexicon.state.token, lexicon.state.change))
        return tuple(states)

    def describe(self, store: Store, problem: Problem) -> str:
        return self._problems[problem.row]

    def _select(self, store: Store, only_key: int | None) -> Sql:
        self._problems = _find_problems(store, only_key, (self.basis(store), get_language()))
        # There may be more keys than a statement has room for parameters.
        keys = Sql(", ".join(f"{key:d}" for key in self._problems) or "0")
        columns = "r.key AS row_key, r.key AS record_key, r.element, '' AS attribute"
        return sql(f"SELECT {columns} FROM lsdp_record r WHERE r.key IN ({{}})", keys)


@cached_until_change(16)
def _find_problems(store: Store, only_key: int | None, cache_key: Hashable) -> dict[int, str]:
    """What is wrong with each broken entry, by its key. `cache_key` is whatever else the result depends on."""
    matching = store.objects(Record).filter(element=entries.ENTRY)
    if only_key:
        matching = matching.filter(key=only_key)
    records = list(matching)
    problems: dict[int, str] = {}
    if not records:
        return problems
    with bilingual_of(store, OPERATOR) as bilingual:
        for batch in batched(records):
            trees = read_trees(store, [record.key for record in batch])
            bilingual.read_ahead(list(trees.values()))
            for record in batch:
                if reasons := bilingual.faults(record, trees[record.key]):
                    problems[record.key] = " ".join(reasons)
    return problems
