import re
from math import log2
from random import Random

import pytest
from django.test.utils import CaptureQueriesContext
from lxml import html

from lsdp import agraph
from lsdp.agraph import AGSet, Anchor, Annotation, Graph
from lsdp.modules.corpora import concordance, searching
from lsdp.store.access import Role
from tests.support import needs
from tests.support.corpora import conllu
from tests.support.team import member

TEXT = conllu(
    "We/we/PRON sailed/sail/VERB home/home/ADV .",
    "The/the/DET sail/sail/NOUN tore/tear/VERB .",
    "A/a/DET red/red/ADJ Sail/sail/NOUN , 100%_<i>/odd/X",
    "The/the/DET sailor/sailor/NOUN said/say/VERB sí/sí/INTJ",
)


def create(site, text=TEXT):
    site.run("create", "s", "--template", "salt", site.write("a.conllu", text))


def matches(site, query, order=""):
    with site.store() as store:
        return [
            each.match
            for each in concordance.concordance_lines(store, searching.parse_search(store, query), order, 0, 10_000)
        ]


def test_words_are_found_by_form_lemma_or_annotation_and_in_sequence(any_site):
    create(any_site)
    expected = {
        "sail": ["sailed", "sail", "Sail"],
        "form=SAIL": ["sail", "Sail"],
        "form=sail*": ["sailed", "sail", "Sail", "sailor"],
        "*or*": ["tore", "sailor"],
        "sail & pos=verb": ["sailed"],
        "pos=DET pos=NOUN": ["The sail", "The sailor"],
        "a * lemma=sail ,": ["A red Sail,"],
        "*%_*": ["100%_<i>"],
        '"sail*"': [],
        "si": [],
        "si\u0301": ["sí"],
    }
    assert {query: matches(any_site, query) for query in expected} == expected


def test_lines_are_sorted_by_either_side(site):
    create(site)
    assert matches(site, "sail", "left") == ["Sail", "sail", "sailed"]
    assert matches(site, "sail", "right") == ["Sail", "sailed", "sail"]


def test_frequencies_and_collocates_are_counted_within_the_sentence(site):
    create(site)
    with site.store() as store:
        pattern = searching.parse_search(store, "sail")
        assert concordance.frequencies(store, pattern, "form") == [("sail", 2), ("sailed", 1)]
        assert concordance.frequencies(store, pattern, "pos") == [("NOUN", 2), ("VERB", 1)]
        found = {each.word: each[1:] for each in concordance.collocates(store, pattern)}
    assert sorted(found) == ["a", "home", "odd", "red", "tear", "the", "we"]
    assert found["the"] == (1, 2, pytest.approx(14 + log2(2 * 1 / (3 + 2))))


def test_sequences_agree_with_a_plain_search_across_pages_and_documents(site):
    random = Random(3)
    sentences = [" ".join(random.choices("abcdefg", k=25)) for _ in range(100)]
    create(site, conllu(*sentences))
    documents = (" ".join(sentences[:80]), " ".join(sentences[80:]))
    for query in ("a", "a b", "c * d", "e e e"):
        plain = re.compile(f"(?=({query.replace('*', '.')}))")
        assert matches(site, query) == [it for each in documents for it in plain.findall(each)]


def test_the_first_page_takes_as_many_queries_in_a_larger_corpus(site):
    site.run("create", "s", "--template", "salt", *(site.write(f"{at}.txt", "a b " * 60) for at in range(30)))
    with site.store() as store, CaptureQueriesContext(store.connection) as queries:
        assert len(concordance.concordance_lines(store, [[searching.Test("", ("a",))]], "", 0, 50)) == 50
        asked = [each["sql"] for each in queries if "lsdp_derived" in each["sql"]]
        plans = [row[-1] for each in asked for row in store.select(f"EXPLAIN QUERY PLAN {each}")]
    assert len(asked) == 3
    assert [each for each in plans if "lsdp_derived" in each and "(name=?" not in each] == []


def test_the_page_shows_text_as_text_and_says_what_is_wrong(site):
    create(site)
    client = member("ana", Role.READER)

    def page(**query):
        return " ".join(html.fromstring(client.get("/s/s/concordance/", query).text).text_content().split())

    assert "A red Sail, 100%_<i> The" in page(q="red")
    assert "Did you mean" in page(q="lema=sail")
    assert "cannot be read from character 7" in page(q="sail &")
    assert page(q="sail", show="total") == "3 hits"
    assert "tear 1" in page(q="pos=VERB", show="frequencies", by="lemma")
    assert "sail 1 3" in page(q="tore", show="collocates")


def test_recordings_have_a_concordance_of_their_words(site):
    site.run("create", "s", "--template", "agraph", needs.formats("timit/agtk"), "--format", "timit")
    assert matches(site, "dark *") == ["dark suit"]
    with site.store() as store:
        (hit,) = searching.find_hits(store, searching.parse_search(store, "greasy"))
        assert concordance.sentence_around(store, hit)[0] == "she had your dark suit in greasy wash water all year"


def test_a_word_is_found_as_it_is_typed_however_it_was_cut(site):
    site.run("create", "s", "--template", "salt", site.write("a.txt", "Ng’ombe na mwana-cinthu, ma' 'ae."))
    expected = {"ng'ombe": ["Ng’ombe"], "na mwana-cinthu": ["na mwana-cinthu"], "ma'": ["ma'"], "'ae": ["'ae"]}
    assert {query: matches(site, query) for query in expected} == expected


def test_a_contraction_is_found_by_itself_and_by_its_words(site):
    rows = ("1-2 Vámonos", "1 vamos", "2 nos")
    create(site, "".join("\t".join([*each.split(), *"_" * 8]) + "\n" for each in rows))
    assert [matches(site, each) for each in ("vámonos", "vamos", "nos")] == [["Vámonos"], ["Vámonos"], ["[nos]"]]


def test_only_what_was_said_counts_as_words_in_a_recording(site):
    site.run("create", "s", *(next(needs.formats(f"eaf/{each}").glob("*.eaf")) for each in ("chatino", "poio-example")))
    expected = {"ndwiq24": True, "forgiveness": False, "institute": True, "yeah": True, "stroke": False, "prep": False}
    assert {word: bool(matches(site, word)) for word in expected} == expected
    with site.store() as store:
        said, _ = concordance.sentence_around(
            store, next(searching.find_hits(store, searching.parse_search(store, "institute")))
        )
    assert said == "so you go out of the Institute to the Saint Anna Straat"


def test_a_graph_may_name_its_tiers_of_words(site):
    site.run("create", "s", "--template", "agraph")
    annotations = [
        Annotation(kind, kind, "a", "b", {"label": text}) for kind, text in (("wrd", "no"), ("x", "yes sir"))
    ]
    graph = Graph("g", [Anchor("a", "0"), Anchor("b", "1")], annotations, metadata={"words": "x"})
    agraph.store_agset("s", AGSet("set", [graph]))
    assert matches(site, "*") == ["yes", "sir"]
