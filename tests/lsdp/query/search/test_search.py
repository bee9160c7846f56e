from django.test.utils import CaptureQueriesContext

from lsdp.query.search.listing import ListRequest, list_page
from tests.support import queries
from tests.support.editor import Editor
from tests.support.queries import page
from tests.support.samples import DTD, LINKED, entry, lexicon

LONG = "donau" * 30
WORDS = {
    "abarca": "a chaqui sandal",
    "chaquiras": "beads",
    "c\u0301haqui": "foot",
    "chaqui": "dry",
    "achaqui": "other",
    "辞書": "a dictionary",
    "字引": "古い辞書のこと",
    "書辞": "not a word",
    "พจนานุกรม": "หนังสือรวมคำ",
    "Straße": "the way to go, or THE road",
    "100%": "all of it",
    "water": "<b>H</b>ydrogen oxide; don’t drink <b>sea</b>",
    "كَتَبَ": f"wrote {LONG}",
    "Łódź": "किताब",
}
SEARCHES = {
    "chaqui": "chaqui c\u0301haqui chaquiras abarca",
    "ĆHAQUI": "chaqui c\u0301haqui chaquiras abarca",
    "ćhaqui": "c\u0301haqui chaqui chaquiras abarca",
    "ch": "chaqui c\u0301haqui chaquiras",
    "辞書": "辞書 字引",
    "辞": "辞書 字引 書辞",
    "รวม": "พจนานุกรม",
    "the": "Straße",
    "of": "100%",
    "strasse": "Straße",
    "lodz": "Łódź",
    "كتب": "كَتَبَ",
    "किताब": "Łódź",
    "dictio": "辞書",
    "hydrogen": "water",
    "sea": "water",
    "don't": "water",
    "road way": "Straße",
    '"road way"': "",
    '"way to"': "Straße",
    LONG: "كَتَبَ",
    LONG[:-1] + "x": "",
    "*aqui": "achaqui chaqui c\u0301haqui abarca",
    "ch?qui": "chaqui c\u0301haqui abarca",
    "b*s": "chaquiras",
    "*%": "100%",
    "_": "",
    "-oxide": "water",
    "NEAR(a -b": "",
    "e3": "chaqui",
}
EXACT = {
    "chaqui": "chaqui abarca",
    "ćhaqui": "c\u0301haqui",
    "THE": "Straße",
    "The": "",
    "dictio": "",
    "Ch*": "",
    "S*": "Straße",
}


def station(site):
    entries = (entry(f"e{at}", word, f"<sense>{body}</sense>") for at, (word, body) in enumerate(WORDS.items()))
    site.create(DTD, lexicon(*entries))


def search(site, *arguments):
    return " ".join(each["headword"] for each in site.run("search", "s", "--json", *arguments, status=None).json)


def test_a_search_finds_and_ranks_alike_on_both_engines(any_site):
    station(any_site)
    assert {text: search(any_site, text) for text in SEARCHES} == SEARCHES
    assert {text: search(any_site, text, "--exact") for text in EXACT} == EXACT


def test_the_command_lists_limits_and_says_when_nothing_matched(site):
    site.create(DTD, LINKED)
    assert search(site) == "bank river stone water"
    assert search(site, "--reverse", "--limit", "2") == "stone bank"
    assert site.run("search", "s", "river", "--limit", "1").out == "river\ta large stream\triver\n"
    assert site.run("search", "s", "zebra", "--json", status=1).json == []


def test_every_spelling_of_a_headword_counts_as_a_headword(site):
    site.create(queries.DTD, queries.DOCUMENT.replace("<hw>run</hw>", "<hw>run</hw><hw>stream</hw>"))
    assert search(site, "stream") == "run river"


def test_the_index_follows_edits_and_deletions(any_site, admin_client):
    any_site.create(DTD, LINKED)
    Editor.on(any_site, admin_client, "stone").type(["hw"], "pebble").save()
    assert (search(any_site, "pebble"), search(any_site, "ston")) == ("pebble", "")
    any_site.run("delete", "s", "--document", "d.xml", "--yes")
    assert (search(any_site, "pebble"), any_site.sql("SELECT COUNT(*) FROM lsdp_words")) == ("", [(0,)])


def test_pages_of_matches_run_on_from_headwords_into_the_text(any_site):
    heads = [entry(f"h{at}", f"word{at:02}") for at in range(70)]
    any_site.create(DTD, lexicon(*heads, *(entry(f"b{at}", f"a{at:02}", "<sense>word</sense>") for at in range(70))))
    with any_site.store() as store:
        pages = [list_page(store, ListRequest("word", start=start)) for start in (0, 60, 120, 180)]
    assert [it.identifier for each in pages for it in each.records] == [
        f"{kind}{at}" for kind in "hb" for at in range(70)
    ]
    assert [(each.matches, each.next) for each in pages] == [(140, 60), (140, 120), (140, None), (140, None)]


def test_a_search_scans_no_table(site):
    station(site)
    with site.store() as store:
        with CaptureQueriesContext(store.connection) as asked:
            list_page(store, ListRequest("chaqui"))
        steps = [row[-1] for each in list(asked) for row in store.select(f"EXPLAIN QUERY PLAN {each['sql']}")]
    assert [step[:-1] for step in steps if step.startswith("SCAN lsdp")] == ["SCAN lsdp_words VIRTUAL TABLE INDEX 0:M"]
    assert "SCAN r" not in steps


def test_matches_are_marked_in_the_list_and_in_the_entry(site, admin_client):
    station(site)
    for text, marks in {
        "chaqui": ["chaqui", "c\u0301haqui", "chaqui", "chaqui"],
        "strasse": ["Straße"],
        "辞書": ["辞書"] * 2,
    }.items():
        assert page(admin_client, f"?q={text}").xpath("//*[@id='list']//mark/text()") == marks
    assert page(admin_client, "?q=the").xpath("//*[@id='record']//mark/text()") == ["the", "THE"]
