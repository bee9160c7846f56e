"""Finds records by their headwords, and then by any of their words."""

from dataclasses import dataclass

from generator.tables import IDENTIFIER_LENGTH
from lsdp.query.search.terms import WILDCARD, Search, wildcard_pattern
from lsdp.store.database import Store
from lsdp.store.engines.base import WORDS
from lsdp.store.models import Record
from lsdp.store.sql import TRUE, Sql, all_of, sql
from lsdp.store.validation.findings import comparable_id
from lsdp.text.folding import fold

_LAST_CHARACTER = "\U0010ffff"


@dataclass(frozen=True)
class Found:
    """One page of a search's results, and how many there are in all."""

    records: list[Record]
    total: int


def search_records(store: Store, search: Search, start: int, most: int, within: Sql = TRUE) -> Found:
    """Search the records. `within` is a condition on the record, `r`.

    The best come first: the headword as typed, then in another case or with other accents, then its beginning, then
    the rest of the record.
    """
    headword_matches = _headword_matches(store, search)
    tiers = [_headword_tier(headword_matches, within)]
    if search.phrases():
        tiers.append(_body_tier(store, search, headword_matches, within))

    keys: list[int] = []
    total = 0
    for tier in tiers:
        page, count = _page_of_tier(store, tier, max(0, start - total), most - len(keys))
        keys += page
        total += count
    records = store.by_key(Record, keys)
    return Found([records[key] for key in keys], total)


def _headword_tier(headword_matches: Sql, within: Sql) -> Sql:
    return sql(
        "SELECT r.key, COUNT(*) OVER () FROM (SELECT record_id, MIN(nearness) AS nearness FROM ({}) n "
        "GROUP BY record_id) h CROSS JOIN lsdp_record r ON r.key = h.record_id WHERE {} ORDER BY h.nearness",
        headword_matches,
        within,
    )


def _body_tier(store: Store, search: Search, headword_matches: Sql, within: Sql) -> Sql:
    is_not_found_yet = sql("r.key NOT IN (SELECT record_id FROM ({}) n)", headword_matches)
    return sql(
        f"SELECT r.key, COUNT(*) OVER () FROM {WORDS} CROSS JOIN lsdp_record r ON r.key = {WORDS}.rowid "
        "WHERE {} ORDER BY {}",
        all_of([search.in_words(store.engine), is_not_found_yet, within]),
        search.closeness(),
    )


def _page_of_tier(store: Store, tier: Sql, start: int, size: int) -> tuple[list[int], int]:
    """Some keys of a tier, and its total. The total comes with each row, so at least one is always fetched."""
    rows = store.run(sql("{}, r.sort_key, r.key LIMIT {} OFFSET {}", tier, max(size, 1), start))
    if rows:
        return [key for key, _total in rows[:size]], rows[0][1]
    if start:
        _keys, total = _page_of_tier(store, tier, 0, 0)
        return [], total
    return [], 0


def _headword_matches(store: Store, search: Search) -> Sql:
    """A SELECT of each record that matches by a headword or an ID, with how near it is. It may come several times."""
    text = search.headword
    folded = fold(text)[:IDENTIFIER_LENGTH]
    literals = WILDCARD.split(folded)
    prefix = literals[0]
    conditions = [sql("folded >= {} AND folded < {}", prefix, prefix + _LAST_CHARACTER)]
    if len(literals) > 1:
        pattern = f"^{wildcard_pattern(search.form(text), '.')}$"
        column = Sql("text" if search.is_exact else "folded")
        conditions.append(sql("INSTR(folded, {}) > 0", max(literals, key=len)))
        conditions.append(sql("{} REGEXP {}", column, pattern))
    elif search.is_exact or not folded:
        conditions.append(sql("text = {}", text))

    # The least is the nearest. A record's first spelling goes before its others, and an ID before a mere prefix.
    return sql(
        "SELECT record_id, CASE WHEN text = {} THEN 1 WHEN folded = {} THEN 3 ELSE 6 END - is_first AS nearness "
        "FROM lsdp_spelling WHERE {} "
        "UNION ALL SELECT record_id, 4 FROM lsdp_identifier WHERE value = {} AND record_id IS NOT NULL",
        text,
        folded,
        all_of(conditions),
        comparable_id(text, store.model.dtd),
    )
