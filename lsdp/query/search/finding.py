"""Finds records by their headwords, and then by any of their words."""

from dataclasses import dataclass

from generator.tables import IDENTIFIER_LENGTH
from lsdp.query.search.terms import WILDCARD, Search, wildcard_pattern
from lsdp.store.database import Store
from lsdp.store.engines.base import WORDS
from lsdp.store.models import Record
from lsdp.store.sql import TRUE, Sql, all_of, sql
from lsdp.store.validation.findings import comparable
from lsdp.text.folding import fold

_LAST_CHARACTER = "\U0010ffff"


@dataclass(frozen=True)
class Found:
    records: list[Record]
    total: int


def find(store: Store, search: Search, start: int, most: int, within: Sql = TRUE) -> Found:
    """The best first: the headword as typed, then in another case or with other accents, then its beginning, then
    the rest of the record. `within` is a condition on the record, `r`.
    """
    by_headword = _by_headword(store, search)
    heads = sql(
        "SELECT r.key, COUNT(*) OVER () FROM (SELECT record_id, MIN(nearness) AS nearness FROM ({}) n "
        "GROUP BY record_id) h CROSS JOIN lsdp_record r ON r.key = h.record_id WHERE {} ORDER BY h.nearness",
        by_headword,
        within,
    )
    others = sql("r.key NOT IN (SELECT record_id FROM ({}) n)", by_headword)
    bodies = sql(
        f"SELECT r.key, COUNT(*) OVER () FROM {WORDS} CROSS JOIN lsdp_record r ON r.key = {WORDS}.rowid "
        "WHERE {} ORDER BY {}",
        all_of([search.in_words(store.engine), others, within]),
        search.closeness(),
    )
    keys, total = list[int](), 0
    for tier in (heads, bodies) if search.phrases() else (heads,):
        page, count = _page(store, tier, max(0, start - total), most - len(keys))
        keys += page
        total += count
    records = store.by_key(Record, keys)
    return Found([records[key] for key in keys], total)


def _page(store: Store, tier: Sql, start: int, most: int) -> tuple[list[int], int]:
    rows = store.run(sql("{}, r.sort_key, r.key LIMIT {} OFFSET {}", tier, max(most, 1), start))
    if not rows and start:
        return [], _page(store, tier, 0, 0)[1]
    return [key for key, _ in rows[:most]], rows[0][1] if rows else 0


def _by_headword(store: Store, search: Search) -> Sql:
    """Each record that matches by a headword or an ID, with how near it is. It may come several times."""
    text, folded = search.headword, fold(search.headword)[:IDENTIFIER_LENGTH]
    start = WILDCARD.split(folded)[0]
    conditions = [sql("folded >= {} AND folded < {}", start, start + _LAST_CHARACTER)]
    if start != folded:
        pattern = f"^{wildcard_pattern(search.form(text), '.')}$"
        conditions.append(sql("INSTR(folded, {}) > 0", max(WILDCARD.split(folded), key=len)))
        conditions.append(sql("{} REGEXP {}", Sql("text" if search.is_exact else "folded"), pattern))
    elif search.is_exact or not folded:
        conditions.append(sql("text = {}", text))
    return sql(
        "SELECT record_id, CASE WHEN text = {} THEN 1 WHEN folded = {} THEN 3 ELSE 6 END - is_first AS nearness "
        "FROM lsdp_spelling WHERE {} "
        "UNION ALL SELECT record_id, 4 FROM lsdp_identifier WHERE value = {} AND record_id IS NOT NULL",
        text,
        folded,
        all_of(conditions),
        comparable(text, store.model.dtd),
    )
