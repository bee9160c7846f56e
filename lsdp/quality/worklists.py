"""A worklist: the records that a query or a check finds, to go through one by one."""

from dataclasses import dataclass

from lsdp.quality.problems import problems_of_code_in, records_with_code, title_of
from lsdp.query.guided import results
from lsdp.query.guided.queries import Query
from lsdp.query.guided.querystring import read_query
from lsdp.query.guided.wording import describe_query
from lsdp.store.database import Store
from lsdp.store.models import Record
from lsdp.store.sql import Sql


@dataclass(frozen=True)
class Worklist:
    """Records to go through, and what was found in each."""

    title: str
    # A SELECT of their keys.
    records: Sql
    # One of these is set: the query, or the code of the problems.
    query: Query | None = None
    code: str = ""

    def fields_in(self, store: Store, record: Record) -> list[tuple[int, str]]:
        """What was found in a record: the key of each element, with an attribute or nothing."""
        if self.query:
            return [(row, "") for row in results.rows_in(store, self.query, record.key)]
        return [(problem.row, problem.attribute) for problem in problems_of_code_in(store, self.code, record)]


def worklist_of(store: Store, querystring: str, code: str) -> Worklist | None:
    """The worklist of a query, or else of a code of problems. None if neither is given."""
    if querystring:
        query = read_query(store.model, querystring)
        return Worklist(describe_query(store, query), results.record_keys(store, query), query)
    if code:
        return Worklist(title_of(store, code), records_with_code(store, code), code=code)
    return None
