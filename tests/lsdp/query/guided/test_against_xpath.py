"""Generated queries must find what XPath finds in the source files. LSDP_TEST_QUERIES asks for more of them."""

import os
import random

import pytest

from lsdp.query.guided import candidates, results
from lsdp.query.guided.queries import Query
from lsdp.query.guided.querystring import querystring_of, read_query
from lsdp.query.guided.wording import describe_query
from tests.support.corpus import CASES, Case
from tests.support.xpath import Generator, Source

QUERIES = int(os.environ.get("LSDP_TEST_QUERIES", 20))


def keys(store, query):
    with store.time_limit(120):
        rows = [row for row, _ in store.run(results.statement(store, query))]
        hits, total = results.page(store, query, 0, 30)
    assert ([hit.row for hit in hits], total) == (rows[:30], len(rows))
    return sorted(rows)


@pytest.mark.corpus
@pytest.mark.parametrize("name", CASES)
def test_generated_queries_find_what_xpath_finds(any_site, tmp_path, name, monkeypatch):
    monkeypatch.setattr(candidates, "MIN_STATION_ROWS", 0)
    case = Case.copied(name, tmp_path)
    files = case.small_files[: 1 + QUERIES // 20]
    any_site.run("create", "s", *case.dtd, *files, "--on-conflict", "keep")
    with any_site.store() as store, store.reading():
        model, telling = store.model, 0
        source = Source([case.parse_sgml(it, model.dtd) if case.is_sgml else case.parse(it) for it in files], model)
        for seed in range(QUERIES):
            query = Generator(source, random.Random(seed)).query()
            assert read_query(model, querystring_of(query)) == query
            every, expected = keys(store, Query(query.element)), source.answer(query)
            assert len(every) == len(source.elements[query.element])
            assert keys(store, query) == [every[at] for at in expected], (seed, describe_query(store, query))
            telling += 0 < len(expected) < len(every)
    assert telling >= QUERIES // 10
