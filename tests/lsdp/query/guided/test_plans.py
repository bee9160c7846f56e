"""What keeps pages and queries quick in a long list: how many statements they take, and which indexes those use."""

from contextlib import contextmanager
from unittest import mock

import pytest
from django.db.backends.utils import CursorWrapper

from lsdp.query.guided import candidates, results
from lsdp.query.guided.querystring import read_query
from lsdp.store.indexes import words
from tests.support.editor import Editor, key_of
from tests.support.queries import found
from tests.support.samples import DTD, entry, lexicon

COUNT = 1_200


@contextmanager
def watching():
    seen, execute = [], CursorWrapper._execute

    def noting(self, statement, parameters, *rest):
        seen.extend([(statement, parameters)] * (self.db.alias != "default"))
        return execute(self, statement, parameters, *rest)

    with mock.patch.object(CursorWrapper, "_execute", noting):
        yield seen


def scanned(site, seen):
    """The large tables that these statements read from end to end."""
    with site.store() as store, store.time_limit():
        reading = (each for each in seen if each[0].startswith(("SELECT", "DELETE", "UPDATE")))
        steps = [
            row[3].split() for text, values in reading for row in store.select(f"EXPLAIN QUERY PLAN {text}", values)
        ]
    large = {"lsdp_record", "lsdp_spelling", "lsdp_identifier", "lsdp_outline", "entry", "entry_hw", "sense"}
    return [it[1] for it in steps if it[0] == "SCAN" and len(it) == 2 and (it[1] in large or it[1][1:].isdigit())]


@pytest.fixture
def long(site):
    entries = (entry(f"e{it}", f"w{it * 7 % COUNT:04}", "<sense>x</sense>" * (it % 3)) for it in range(COUNT))
    site.create(DTD, lexicon(*entries))
    return site


def test_daily_work_scans_no_table_and_takes_few_statements(long, admin_client):
    key = key_of(long, "e700")
    admin_client.get("/s/s/")
    editor = Editor.on(long, admin_client, "e700").type(["hw"], "new")
    steps = [
        editor.save,
        *(lambda it=it: admin_client.get(f"/s/s/{it}") for it in ("?from=0", "?q=w0123", f"entries/{key}/")),
    ]
    for step, most in zip(steps, (80, 35, 35, 35), strict=True):
        with watching() as seen:
            step()
        assert (scanned(long, seen), len(seen) <= most) == ([], True), len(seen)


def test_a_rare_value_is_found_through_the_index_of_words(long, monkeypatch):
    monkeypatch.setattr(candidates, "MIN_STATION_ROWS", 0)
    with watching() as seen:
        assert found(long, "element=entry&c1=hw&c1.test=is&c1.v=w0123") == ["w0123"]
    assert scanned(long, seen) == []


def test_a_value_beyond_what_the_index_holds_is_still_found(any_site, monkeypatch):
    monkeypatch.setattr(candidates, "MIN_STATION_ROWS", 0)
    monkeypatch.setattr(words, "MAX_INDEXED_LENGTH", 10)
    any_site.create(DTD, lexicon(entry("a", "a long headword", '<sense note="late">x</sense>')))
    assert found(any_site, "element=sense&c1=@note&c1.test=is&c1.v=late") == ["a long headword"]


@pytest.mark.parametrize(
    "address", ["element=sense", "element=entry&desc=1", "element=sense&c1=@id&c1.test=missing&desc=1"]
)
def test_the_pages_of_a_query_make_up_its_whole_list(long, address):
    with long.store() as store, store.reading():
        query = read_query(store.model, address)
        whole = [row for row, _ in store.run(results.statement(store, query))]
        pages = [results.page(store, query, start, 171) for start in range(0, COUNT + 171, 171)]
    assert ([hit.row for hits, _ in pages for hit in hits], {total for _, total in pages}) == (whole, {COUNT})
