import pytest
from lxml import etree, html

from lsdp.examples.stations import create_examples
from lsdp.modules.panlex.translating import translate
from lsdp.store.access import Role
from lsdp.store.models import Record
from tests.support import needs
from tests.support.panlex import assert_pairs, create, translated
from tests.support.team import member


def say(site, approver, quality, group, varieties, *pairs):
    assert_pairs(site, approver, varieties, *pairs, options=["--quality", quality, "--group", group])


def test_a_direct_score_adds_up_the_best_of_each_group(any_site):
    create(any_site)
    for approver, quality, group in [("a", 5, 1), ("b", 7, 1), ("c", 3, 2)]:
        say(any_site, approver, quality, group, "eng,spa", "dog perro")
    assert translated(any_site, "dog") == [("perro", 1, 10)]


def test_an_inferred_score_adds_up_the_geometric_means_of_its_paths(any_site):
    create(any_site)
    say(any_site, "a", 4, 1, "eng,fra", "dog chien")
    say(any_site, "b", 9, 2, "fra,spa", "chien perro")
    say(any_site, "c", 5, 3, "fra,spa", "chien perro")
    say(any_site, "same", 9, 1, "fra,spa", "chien can")
    assert (translated(any_site, "dog"), translated(any_site, "dog", distance=2)) == ([], [("perro", 2, 10)])
    found = member("reader", Role.READER).get("/api/v1/stations/s/translate?text=dog&from=eng&to=spa-000&distance=2")
    assert [(each["score"], each["arithmetic_score"], len(each["paths"])) for each in found.json()] == [(10, 18, 2)]


def test_lookup_falls_back_on_degraded_text(any_site):
    create(any_site)
    assert_pairs(any_site, "a", "spa,eng", "año year", "ano anus", "Sí yes", "? what")
    asked = {"año": ["year"], "AÑO": ["anus", "year"], "si": ["yes"], "!": [], "?": ["what"]}
    assert {text: [each[0] for each in translated(any_site, text, "spa", "eng")] for text in asked} == asked
    assert (
        "Did you mean “spa-000”"
        in any_site.run("translate", "s", "x", "--from", "spa-001", "--to", "eng", status=2).err
    )


def test_a_translation_only_looks_rows_up_in_indexes(site):
    create(site)
    say(site, "a", 4, 1, "eng,fra", "dog chien")
    say(site, "b", 9, 2, "fra,spa", "chien perro")
    asked = []
    with site.store() as store:
        with store.connection.execute_wrapper(lambda run, *given: asked.append(given[:2]) or run(*given)):
            translate(store, "dog", "eng-000", "spa-000", 2)
        steps = [
            row[-1]
            for text, values in asked
            if "expression" in text
            for row in store.select(f"EXPLAIN QUERY PLAN {text}", values)
        ]
    assert steps
    assert [each for each in steps if each.startswith("SCAN") or "(variety=" in each] == []


@pytest.mark.corpus
def test_a_freedict_and_an_apertium_station_are_harvested_and_queried(any_site):
    tei, dix = needs.corpus("freedict-tei-p5"), needs.corpus("apertium-dix")
    any_site.run("create", "swahili", tei / "freedict-P5.dtd", tei / "swh-eng.tei")
    any_site.run("create", "basque", dix / "dix.dtd", dix / "apertium-eu-en.eu-en.dix")
    create(any_site)
    any_site.run(
        "harvest", "s", "swahili", "--from", "swh", "--to", "eng", "--translations", "sense/def | sense/cit/quote"
    )
    any_site.run(
        "harvest", "s", "basque", "--from", "eus", "--to", "eng", "--headwords", "p/l", "--translations", "p/r"
    )
    pairs = etree.parse(dix / "apertium-eu-en.eu-en.dix").xpath("//section/e/p[r/text() = 'house' and not(r//b)]")
    assert (
        {each[0] for each in translated(any_site, "house", target="eus")}
        == {" ".join(each.find("l").itertext()) for each in pairs}
        != set()
    )
    assert ("etxe", 2, 5) in translated(any_site, "nyumba", "swh", "eus", 2)


def test_a_harvest_has_a_meaning_for_each_sense_and_needs_membership(site, admin_client):
    dtd = "<!ELEMENT d (entry*)><!ELEMENT entry (hw, sense*)><!ELEMENT hw (#PCDATA)>"
    dtd += "<!ELEMENT sense (tr*)><!ELEMENT tr (#PCDATA)>"
    senses = "<sense><tr>orilla</tr><tr>ribera</tr></sense><sense><tr>banco</tr></sense>"
    site.create(dtd, f"<d><entry><hw>bank</hw>{senses}</entry><entry><hw>x</hw></entry></d>", name="other")
    create(site)
    given = {"station": "other", "source": "English", "target": "spa", "headwords": "hw", "translations": "sense/tr"}
    assert "ribera" in admin_client.post("/s/s/harvest/", given).text
    assert "has no child" in admin_client.post("/s/s/harvest/", given | {"headwords": "tr", "start": ""}).text
    assert "ribera" not in member("ben", Role.EDITOR).post("/s/s/harvest/", given | {"start": ""}).text
    assert site.sql("SELECT COUNT(*) FROM mn") == [(0,)]
    admin_client.post("/s/s/harvest/", given | {"start": ""})
    assert translated(site, "orilla", source="spa") == [("ribera", 1, 5)]
    assert len(translated(site, "bank")) == 3


def test_mile_offers_translations_as_candidates(site, admin_client):
    create_examples()
    with site.store("english") as store:
        word = store.objects(Record).filter(headword="give", element="MuS").get().key
    page = html.fromstring(admin_client.get(f"/s/english-spanish/mile/encode/?source={word}").text)
    offered = [" ".join(each.text_content().split()) for each in page.xpath("//*[@class='choices']/button")]
    assert "dar attested in Four languages (PanLex), score 5" in offered
