"""The warning for expressions that go beyond their variety's approved characters."""

import re
from collections import defaultdict

from lsdp.modules.fixed import table
from lsdp.registry.types import Check
from lsdp.store.database import Store
from lsdp.store.models import Problem
from lsdp.store.sql import Sql, any_of, sql
from lsdp.text.patterns import escaped

_CODE_POINT = re.compile(r"(?!0D[89A-F]|00000)[0-9A-F]{5}")


class UnapprovedCharacters(Check):
    code, title = "panlex-character", "Expressions with characters that their variety does not approve"

    def found(self, store: Store) -> Sql:
        tests = (sql("(e.variety = {} AND e.text REGEXP {})", *each) for each in _patterns(store).items())
        columns = "e.id_row AS row_key, e.id_row AS record_key, 'expression' AS element, '' AS attribute"
        return sql(f"SELECT {columns} FROM {table(store, 'expression')} e WHERE {{}}", any_of(tests))

    def describe(self, store: Store, problem: Problem) -> str:
        select = f"SELECT variety, text FROM {table(store, 'expression')} WHERE id_row = %s"
        variety, text = store.select(select, [problem.row])[0]
        odd = ", ".join(
            f"“{it}” (U+{ord(it):04X})" for it in dict.fromkeys(re.findall(_patterns(store)[variety], text))
        )
        return f"{variety} does not approve {odd}. Correct the expression, or add to the variety’s characters."


def _patterns(store: Store) -> dict[str, str]:
    """For each variety that approves any, a pattern for the others."""
    ranges, (first, last) = defaultdict(list), map(store.quote, ("first", "last"))
    tables = f"{table(store, 'approved')} a JOIN {table(store, 'variety')} v ON v.id_row = a.id_parent"
    for uid, *ends in store.select(f"SELECT v.id, a.{first}, a.{last} FROM {tables}"):
        if all(_CODE_POINT.fullmatch(each or "") for each in ends) and ends[0] <= ends[1]:
            ranges[uid].append("-".join(escaped(chr(int(each, 16))).replace("-", r"\-") for each in ends))
    return {uid: f"[^{''.join(own)}]" for uid, own in ranges.items()}
