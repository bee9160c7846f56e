import random

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from lxml import html

from generator.dtd.ambiguity import ambiguous_name
from generator.dtd.amendments import matches_all
from generator.dtd.inference import infer_model
from tests.support import needs, oracles
from tests.support.generated import XmlGenerator


@pytest.mark.parametrize(
    ("seen", "model"),
    [
        ("abc", "(a, b, c)"),
        ("ac abbc abc", "(a, b*, c)"),
        ("ab abb a", "(a, b*)"),
        ("abd acd", "(a, (b | c), d)"),
        ("abd acd ad", "(a, b?, c?, d)"),
        ("abc acb", "(a, (b | c)+)"),
        ("hab habbab", "(h, (a, b+)+)"),
        ("b ab", "(a?, b)"),
    ],
)
def test_a_model_is_as_tight_as_the_sequences_allow(seen, model):
    assert str(infer_model(seen.split())) == model


def test_every_sequence_matches_the_model_inferred_from_it():
    chance = random.Random(1)
    for _ in range(1500):
        seen = [chance.choices("abcde", k=chance.randint(0, 4)) for _ in range(chance.randint(0, 3))] + [["a"]]
        model = infer_model(seen)
        assert matches_all(model, seen), (seen, str(model))
        assert ambiguous_name(model) is None


def accepted_by_xmllint(site, document):
    dtd, start = site.run("schema", "s").out, document.index(f"<{site.info()['root']}")
    doctype = f"<!DOCTYPE {site.info()['root']} [{dtd}]>"
    return oracles.xmllint_accepts(site.write("judged.xml", document[:start] + doctype + document[start:]))


@pytest.mark.parametrize("seed", range(6))
def test_a_random_document_is_valid_against_its_inferred_dtd(site, seed):
    generator = XmlGenerator(seed, faults=0.1)
    document = generator.element(generator.names[0]).replace("&one;", "").replace("&none;", "")
    site.create(None, document)
    assert site.problems() == []
    assert accepted_by_xmllint(site, site.dump())
    assert oracles.canonical(site.write("out.xml", site.dump())) == oracles.canonical(site.folder / "d.xml")


def test_ids_references_and_mixed_content_are_found(site):
    site.create(
        None,
        '<d xmlns="urn:d"><e id="bank" lemma="bank" see="sea stone"><w>a <i>b</i></w><x to="sea"/></e>'
        '<e id="sea" lemma="sea" n="1"><w>c</w></e><e id="stone" lemma="stone"><w/></e></d>',
    )
    dtd = " ".join(site.run("schema", "s").out.split())
    assert "<!ATTLIST e id ID #REQUIRED lemma CDATA #REQUIRED see IDREFS #IMPLIED n CDATA #IMPLIED>" in dtd
    assert "<!ELEMENT e (w, x?)>" in dtd
    assert "<!ELEMENT w (#PCDATA | i)*>" in dtd
    assert "<!ELEMENT x EMPTY> <!ATTLIST x to IDREF #REQUIRED>" in dtd
    assert 'xmlns CDATA #FIXED "urn:d"' in dtd


def test_a_dtd_that_is_named_and_missing_is_made_only_when_asked_for(site):
    document = '<!DOCTYPE d SYSTEM "lost.dtd"><d><e>x</e></d>'
    assert "--infer" in site.create(None, document, status=2).err
    site.create(None, document, "--infer")
    assert site.problems() == []


LOST = '<!ENTITY % house SYSTEM "house.dtd"> %house;'


def book(subset, external='SYSTEM "book.dtd"', text="&own;"):
    doctype = f'<!DOCTYPE d {external} [{subset} <!ENTITY own "ours">]>'
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{doctype}\n<d><e>{text}</e><e>b</e></d>\n'


@pytest.mark.parametrize("external", ['SYSTEM "book.dtd"', ""])
@pytest.mark.parametrize(
    "rest",
    [
        "",
        "%declared-there;",
        "<!ELEMENT e (%phrase;)*> <!ATTLIST e %global; n CDATA '>'>",
        '<!ENTITY % more "%phrase; | i"> <!ELEMENT e (%more;)*> <!ENTITY press "%name;">',
        "<![%draft;[ <!ELEMENT e EMPTY> ]]>",
        "<!ELEMENT d (x)>",
    ],
)
def test_a_missing_module_is_done_without_only_when_asked_for(site, external, rest):
    document = book(LOST + rest, external)
    said = site.create(None, document, status=2).err
    assert "house.dtd" in said
    assert "--infer" in said
    assert "house.dtd was not given" in site.create(None, document, "--infer").err
    assert (site.problems(), site.dump()) == ([], document)
    assert "<e>ours</e>" in site.dump("--format", "sgml")
    site.load(document.replace(">b<", ">c<"))
    assert site.problems() == []


def test_entities_of_a_missing_module_are_kept_and_the_standard_ones_understood(site):
    document = book(LOST, text="caf&eacute; &press;")
    assert "No file declares &eacute;." in site.create(None, document, "--infer").err
    assert site.dump() == document
    assert "<e>café " in site.dump("--format", "sgml")
    assert [(problem["code"], "&press;" in problem["message"]) for problem in site.problems()] == [
        ("entity-undeclared", True)
    ]


def test_the_entities_of_a_dtd_that_lacks_a_module_still_count(site):
    dtd = f'{LOST} <!ELEMENT d (%entries;)> <!ENTITY press "Our Press">'
    document = book("", 'SYSTEM "m.dtd"', "&press;")
    assert "--infer" in site.create(dtd, document, status=2).err
    site.create(dtd, document, "--infer")
    assert site.problems() == []
    assert "<e>Our Press</e>" in site.dump("--format", "sgml")


def test_a_module_that_survives_is_not_taken_for_the_missing_dtd(site):
    module = site.write("house.dtd", '<!ENTITY press "Our Press">')
    document = book(LOST, text="&press;")
    assert "--infer" in site.create(None, document, module, status=2).err
    site.create(None, document, module, "--infer")
    assert "<e>Our Press</e>" in site.dump("--format", "sgml")


def test_inference_replaces_the_few_declarations_beside_a_missing_dtd(site):
    site.create(None, book("<!ELEMENT i (#PCDATA)>"), "--infer")
    assert site.problems() == []


def test_the_browser_offers_to_do_without_a_missing_module(site, admin_client):
    upload = SimpleUploadedFile("d.xml", book(LOST + "%declared-there;").encode())
    refused = admin_client.post("/new/", {"name": "s", "uploads": upload}, follow=True)
    assert "Or have a DTD made from the data." in refused.text
    form = html.fromstring(refused.text).xpath("//form[button[@name='infers']]")[0]
    admin_client.post(form.action, {"infers": ""})
    assert site.info()["records"] == 2


def test_inference_is_not_offered_for_sgml(site):
    document = f"<!DOCTYPE d [{LOST}]><d><e>a</d>"
    assert "--infer" not in site.create(None, document, file="d.sgm", status=2).err


@pytest.mark.parametrize(
    ("file", "entries", "headword", "gloss"),
    [
        ("flex-rwc/RWC.lift", 132, "alba", "dawn"),
        pytest.param("flex-sena/Sena.lift", 1462, "mwana", "child", marks=pytest.mark.corpus),
        pytest.param("wesay-biatah/biatah.lift", 2699, "abit", "water carrying basket", marks=pytest.mark.corpus),
    ],
)
def test_lift_becomes_a_station_and_dumps_unchanged(site, file, entries, headword, gloss):
    source = needs.file(needs.CORPUS.parent / "formats/lift" / file)
    site.run("create", "s", source)
    assert (site.info()["records"], site.problems()) == (entries, [])
    assert oracles.canonical(site.write("out.lift", site.dump())) == oracles.canonical(source)
    assert accepted_by_xmllint(site, site.dump())
    found = site.run("search", "s", headword, "--json").json[0]
    assert (found["headword"], found["gloss"]) == (headword, gloss)
