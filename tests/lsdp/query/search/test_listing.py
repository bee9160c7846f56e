import pytest
from django.test.utils import CaptureQueriesContext

from lsdp.query.search.letters import letters
from lsdp.query.search.listing import END, ListRequest, list_lines, list_page, opening_kind
from lsdp.store.models import Record, State
from lsdp.store.rows.to_trees import read_record
from tests.support.samples import DTD, entry, lexicon


def station_of(site, words, setting=""):
    document = lexicon(*(entry(f"e{at}", word) for at, word in enumerate(words)))
    site.create(DTD, document, "--customisation", site.write("c.toml", f"[station]\n{setting}"))


def titles(site, text="", **options):
    with site.store() as store:
        return [record.title for record in list_page(store, ListRequest(text, **options)).records]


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


def test_rhyme_order_reads_whole_letters_from_the_end(any_site):
    # By single characters, mach would come between lag and pi, and the accent of é would be read first.
    station_of(any_site, ["pi", "mach", "cafe\u0301", "lag", "sac", "lad"], 'alphabet = "a c ch d e f g h i l m p s"')
    assert titles(any_site, by_rhyme=True) == ["sac", "mach", "lad", "cafe\u0301", "lag", "pi"]


@pytest.mark.parametrize(
    ("setting", "words", "bar"),
    [
        ("", "3D -ing Árbol apple zoo άγιος дом アイ あお 한국", "# A Z Α Д ᄒ あ"),
        ('language = "sv"', "apa äpple zoo", "A Z Ä"),
        ('language = "cs"', "cena chata hora", "C H Ch"),
        ('alphabet = "ng a n"', "ana nan nga", "Ng A N"),
    ],
)
def test_the_letter_bar_has_the_letters_in_use_and_each_leads_to_its_words(site, setting, words, bar):
    station_of(site, words.split(), setting)
    with site.store() as store:
        assert letters(store, "", by_rhyme=False) == bar.split()
    firsts = [titles(site, letter=each)[0] for each in bar.split()]
    assert firsts == sorted(set(firsts), key=titles(site).index)
    assert firsts[0] == titles(site)[0]


def test_homographs_are_numbered_in_the_order_of_their_entry(any_site):
    station_of(any_site, ["é", "bank", "Bank", "bank", "e\u0301"])
    with any_site.store() as store:
        shown = list_lines(store, list_page(store, ListRequest()).records, None)
    assert [(each.record.identifier, each.homograph) for each in shown] == [
        ("e1", 1),
        ("e3", 2),
        ("e2", None),
        ("e0", 1),
        ("e4", 2),
    ]


@pytest.mark.parametrize("by_rhyme", [False, True])
def test_the_last_of_many_pages_is_read_from_an_index_like_the_first(site, by_rhyme):
    station_of(site, [f"w{number:04}" for number in range(2_100)])
    with site.store() as store:
        for start in (None, END):
            with CaptureQueriesContext(store.connection) as queries:
                page = list_page(store, ListRequest(start=start, by_rhyme=by_rhyme))
            plans = [str(store.select(f"EXPLAIN QUERY PLAN {each['sql']}")) for each in list(queries)]
            assert len(page.records) == 60
            assert len(plans) <= 3
            assert all("INDEX lsdp_record_" in plan and "TEMP B-TREE" not in plan for plan in plans)
    assert (page.records[-1].title, page.next) == ("w1999" if by_rhyme else "w2099", None)


def test_a_station_indexed_under_another_icu_is_indexed_again(any_site):
    station_of(any_site, ["b", "a"])
    with any_site.store() as store:
        store.objects(State).update(index_version="0")
        store.objects(Record).update(sort_key="")
    assert (titles(any_site), titles(any_site, "b")) == (["a", "b"], ["b"])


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


def test_the_list_opens_with_the_commonest_worded_kind_until_there_is_a_main_one(site):
    dtd = "<!ELEMENT all (entry | note | mark | tag)*><!ELEMENT hw (#PCDATA)><!ELEMENT mark EMPTY>"
    dtd += "<!ATTLIST mark n CDATA #IMPLIED><!ELEMENT entry (hw)><!ELEMENT note (hw)><!ELEMENT tag (hw)>"
    paths = {"entry": "hw", "tag": "hw", "note": "hw", "mark": "@n"}
    settings = "".join(f'[elements.{name}]\nrecord = true\nheadword = "{path}"\n' for name, path in paths.items())
    records = "<tag><hw>t</hw></tag>" + "<note><hw>n</hw></note>" * 2 + '<mark n="1"/>' * 3
    file = site.write("s.toml", f'[station]\nmain = "entry"\n{settings}')
    site.create(dtd, f"<all>{records}</all>", "--customisation", file)
    with site.store() as store:
        assert opening_kind(store) == "note"
    site.load("<all><entry><hw>e</hw></entry></all>")
    with site.store() as store:
        assert opening_kind(store) == "entry"
