"""The warning for expressions that go beyond their variety's approved characters."""

import re
from collections import defaultdict

from django.utils.translation import gettext as _

from lsdp.modules.fixed import quoted_table
from lsdp.registry.types import Check
from lsdp.store.database import Store
from lsdp.store.models import Problem
from lsdp.store.sql import Sql, any_of, sql
from lsdp.text.patterns import escape_pattern

# Five hexadecimal digits, but not a surrogate or the null character.
_CODE_POINT = re.compile(r"(?!0D[89A-F]|00000)[0-9A-F]{5}")


class UnapprovedCharacters(Check):
    """Finds expressions with a character outside the ranges that their variety approves, if it approves any."""

    code = "panlex-character"

    def __init__(self) -> None:
        self.title = _("Expressions with characters that their variety does not approve")

    def found(self, store: Store) -> Sql:
        patterns = _unapproved_patterns(store)
        tests = [sql("(e.variety = {} AND e.text REGEXP {})", uid, pattern) for uid, pattern in patterns.items()]
        columns = "e.id_row AS row_key, e.id_row AS record_key, 'expression' AS element, '' AS attribute"
        return sql(f"SELECT {columns} FROM {quoted_table(store, 'expression')} e WHERE {{}}", any_of(tests))

    def describe(self, store: Store, problem: Problem) -> str:
        select = f"SELECT variety, text FROM {quoted_table(store, 'expression')} WHERE id_row = %s"
        variety, text = store.select(select, [problem.row])[0]
        unapproved = dict.fromkeys(re.findall(_unapproved_patterns(store)[variety], text))
        characters = ", ".join(f"“{character}” (U+{ord(character):04X})" for character in unapproved)
        message = _(
            "%(variety)s does not approve %(characters)s. Correct the expression, or add to the variety’s characters."
        )
        return message % {"variety": variety, "characters": characters}


def _unapproved_patterns(store: Store) -> dict[str, str]:
    """For each variety that approves any characters, a pattern for the others. A broken range is ignored."""
    tables = f"{quoted_table(store, 'approved')} a JOIN {quoted_table(store, 'variety')} v ON v.id_row = a.id_parent"
    select = f"SELECT v.id, a.{store.quote('first')}, a.{store.quote('last')} FROM {tables}"
    ranges = defaultdict(list)
    for uid, first, last in store.select(select):
        if _CODE_POINT.fullmatch(first or "") and _CODE_POINT.fullmatch(last or "") and first <= last:
            ranges[uid].append(f"{_in_character_class(first)}-{_in_character_class(last)}")
    return {uid: f"[^{''.join(approved)}]" for uid, approved in ranges.items()}


def _in_character_class(code_point: str) -> str:
    return escape_pattern(chr(int(code_point, 16))).replace("-", r"\-")
