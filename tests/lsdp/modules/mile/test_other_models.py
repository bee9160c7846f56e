import re

from lxml import etree

from lsdp.mile import Feature, Filler, Use, open_bilingual, try_use
from lsdp.modules.mile import coverage
from lsdp.modules.mile.offers import offers
from tests.support import needs, queries
from tests.support.queries import page, words

PAGES = ["", "?side=target", "encode/", "try/", "coverage/", "coverage/?side=target", "suggestions/", "dump/"]
# Model-written, after the syntax extension of ISO 24613.
LMF = """<LexicalResource dtdVersion="16"><GlobalInformation/><Lexicon><feat att="language" val="fr"/>
<LexicalEntry id="aimer"><Lemma><feat att="writtenForm" val="aimer"/></Lemma><Sense id="aimer1"/>
<SyntacticBehaviour id="sb" senses="aimer1" subcategorizationFrames="svo"/></LexicalEntry>
<SubcategorizationFrame id="svo"><LexemeProperty><feat att="auxiliary" val="avoir"/></LexemeProperty>
<SyntacticArgument><feat att="syntacticFunction" val="subject"/>
<feat att="syntacticConstituent" val="NP"/></SyntacticArgument>
<SyntacticArgument><feat att="syntacticFunction" val="object"/><feat att="syntacticConstituent" val="NP"/>
<feat att="optional" val="yes"/></SyntacticArgument></SubcategorizationFrame></Lexicon></LexicalResource>"""


def tie(site, source, target):
    site.run("create", "s", "--template", "mile", "--source", source, "--target", target)


def create_wordnet(site, name, file):
    folder = needs.corpus("wn-lmf-1.0")
    site.run("create", name, folder / "WN-LMF-1.0.dtd", folder / file)
    return folder / file


def test_the_italian_lmf_suite_is_linked_to_a_wordnet(any_site, admin_client):
    folder = needs.corpus("lmf-rev16")
    any_site.run("create", "it", folder / "DTD_LMF_REV_16.dtd", folder / "ItalianLMFTestSuite.xml")
    create_wordnet(any_site, "wn", "wn-verb.weather.xml")
    tie(any_site, "it", "wn")
    before = [any_site.dump(name=each) for each in ("it", "wn")]
    with open_bilingual("s") as station:
        word, other = station.source.word("irrigare"), station.target.word("sprinkle")
        unit = next(each for each in word.units if each.arguments)
        frame = next(each for each in word.descriptions if unit.id in each.senses)
        assert (word.category, unit.arguments[0].role) == ("v", "Role_ProtoAgent")
        assert (other.units[0].gloss, other.descriptions) == ("rain gently", ())
        mile = station.new(unit, other.units[0], frame)
        assert [each.method.name for each in offers(mile) if each.side == "target"] == ["UNIT_FEATURE"]
        assert Feature("restriction", "ArgHuman") in station.source.semantic_features()
        station.save(mile.add_sem_feature_to_argument(unit.arguments[0], {"restriction": "ArgHuman"}))
        uses = [Use(), Use(arguments={0: Filler("Maria", features=[Feature("restriction", "ArgHuman")])})]
        assert [try_use(station.correspondences(word), each)[0].passes for each in uses] == [False, True]
    for url in [*PAGES, "try/?word=irrigare", f"encode/?entry={mile.key}"]:
        assert page(admin_client, f"mile/{url}").xpath("//h1")
    assert "irrigare" in words(page(admin_client, "/s/wn/?q=sprinkle").find_class("panel")[0])
    assert (any_site.codes(), [any_site.dump(name=each) for each in ("it", "wn")]) == ([], before)
    assert "only if they are PAROLE lexicons" in any_site.run("dump", "s", "--format", "mile-xml", status=2).err


def test_wordnets_suggest_the_senses_that_share_an_ili(site):
    def senses(path):
        tree = etree.parse(str(path))
        keys = {each.get("id"): each.get("ili") for each in tree.iter("Synset")}
        return [(each.get("id"), keys.get(each.get("synset"))) for each in tree.iter("Sense")]

    here, there = (
        senses(create_wordnet(site, "en", "wn-verb.weather.xml")),
        senses(create_wordnet(site, "ab", "abwn.xml")),
    )
    tie(site, "en", "ab")
    with open_bilingual("s") as station:
        found = {(each.source.id, each.target.id) for each in coverage.candidates(station)}
    assert (
        found
        == {(a, b) for a, key in here for b, other in there if key == other and re.fullmatch(r"i\d+", key or "")}
        != set()
    )


def test_lmf_frames_are_read_with_their_positions(site):
    site.run("create", "fr", needs.corpus("lmf-rev16") / "DTD_LMF_REV_16.dtd", site.write("fr.xml", LMF))
    tie(site, "fr", "fr")
    with open_bilingual("s") as station:
        (frame,) = station.source.word("aimer").descriptions
    assert frame.head.features == (Feature("auxiliary", "avoir"),)
    assert [
        (it.number, it.function, it.is_optional, *map(str, it.syntagmas), it.features) for it in frame.positions
    ] == [
        (0, "subject", False, "NP", ()),
        (1, "object", True, "NP", ()),
    ]


def test_an_admin_sets_the_roles_of_any_model(site, admin_client):
    site.create(queries.DTD, queries.DOCUMENT, name="own")
    tie(site, "own", "own")
    assert "under Customise, MILE roles" in words(page(admin_client, "mile/", status=422))
    assert site.codes() == []
    wrong = site.write("c.toml", '[modules.mile.roles]\nword = "entry"\nunit = "sence"')
    assert "“sence” does not lead from <entry> to an element" in site.run("customise", "own", wrong, status=2).err
    admin_client.post(
        "/s/own/customise/roles/", {"word": "entry", "unit.0": "sense", "unit_gloss.0": "def", "category.0": "@pos"}
    )
    site.run("customise", "own", site.write("d.toml", '[station]\nlanguage = "en"'))
    with open_bilingual("s") as station:
        word = station.source.word("bank")
    assert (word.category, [(each.id, each.gloss) for each in word.units]) == (
        "n",
        [("bank1", "side of a river"), ("", "a store")],
    )


def test_the_roles_page_gives_back_the_shipped_roles_unchanged(site, admin_client):
    site.run("create", "s", "--template", "parole")
    before = site.run("schema", "s", "--format", "customisation").out.partition("[modules")[2]
    posted = {}
    for name, value in page(admin_client, "customise/roles/").get_element_by_id("query").form_values():
        posted.setdefault(name, []).append(value)
    assert admin_client.post("/s/s/customise/roles/", posted).status_code == 302
    with site.store() as store:
        roles = store.model.chosen.modules["mile"]["roles"]
    paths = [text for role, each in roles.items() for text in ([each] if role == "word" else each)]
    assert sorted(paths) == sorted(re.findall(r'"(.*?)"', before))


def test_an_empty_layer_leads_to_the_encoder(site, admin_client):
    site.run("create", "p", "--template", "parole")
    tie(site, "p", "p")
    first = [page(admin_client, f"/s/{each}/").get_element_by_id("new").get("href") for each in "sp"]
    assert first == ["/s/s/mile/encode/", "/s/p/entries/new/"]
