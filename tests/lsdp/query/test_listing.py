import pytest
from django.test.utils import CaptureQueriesContext

from lsdp.query.listing import ListRequest, list_page
from lsdp.store.assembly import read_record
from lsdp.store.models import Record
from tests.support.samples import DTD, entry, lexicon


def station_of(site, words, setting=""):
    document = lexicon(*(entry(f"e{at}", word) for at, word in enumerate(words)))
    site.create(DTD, document, "--customisation", site.write("c.toml", f"[station]\n{setting}"))


def titles(site, text=""):
    with site.store() as store:
        return [record.title for record in list_page(store, ListRequest(text)).records]


@pytest.mark.parametrize(
    ("setting", "ordered"),
    [
        ("", ["apple", "Árbol", "zoo", "αβρός", "άγιος"]),
        ('language = "sv"', ["apa", "zoo", "äpple"]),
        ('alphabet = "a b c ch d i o u \'"', ["cuna", "Chico", "dado", "'a"]),
    ],
)
def test_the_list_is_in_the_order_of_the_language(any_site, setting, ordered):
    station_of(any_site, reversed(ordered), setting)
    assert titles(any_site) == ordered


def test_finding_ignores_case_accents_and_composition_and_ranks_the_nearest_first(any_site):
    station_of(any_site, ["achaqui", "chaquiras", "c\u0301haqui", "chaqui", "100%", "other"])
    assert titles(any_site, "chaqui") == ["chaqui", "c\u0301haqui", "chaquiras", "achaqui"]
    assert titles(any_site, "ĆHAQUIR") == ["chaquiras"]
    assert titles(any_site, "%") == ["100%"]


def test_paging_meets_every_record_once_in_both_directions(any_site):
    station_of(any_site, [f"w{number % 7}" for number in range(150)])
    with any_site.store() as store:
        pages = [list_page(store, ListRequest())]
        while pages[-1].next:
            pages.append(list_page(store, ListRequest(start=pages[-1].next)))
    assert sorted(record.identifier for page in pages for record in page.records) == sorted(f"e{n}" for n in range(150))
    assert [page.previous for page in pages] == [None, pages[0].start, pages[1].start]


def test_reading_a_record_takes_one_query_for_each_table_in_use(site):
    site.create(DTD, lexicon(entry("a", more="<sense><b>x</b></sense>" * 300)))
    with site.store() as store:
        key, tables = store.objects(Record).get().key, len(store.usage)
        assert store.model.records == {"entry"}
        with CaptureQueriesContext(store.connection) as queries:
            assert len(read_record(store, key).elements()) == 301
    assert len(queries) == tables
