import pytest
from django.contrib.auth.models import User
from lxml import etree, html

from lsdp.drafts.context import EditContext
from lsdp.drafts.draft import Draft
from lsdp.drafts.skeletons import new_record
from lsdp.stations import members
from lsdp.stations.catalogue import find_station
from lsdp.store.access import Role
from tests.support import needs
from tests.support.corpora import conllu, record_key
from tests.support.editor import Editor
from tests.support.team import member

DTD = """<!ELEMENT d (entry*)><!ELEMENT entry (hw, sense+)><!ATTLIST entry id ID #REQUIRED><!ELEMENT hw (#PCDATA)>
<!ELEMENT sense (def, eg*)><!ELEMENT def (#PCDATA)><!ELEMENT eg (q)><!ATTLIST eg from CDATA #IMPLIED>
<!ELEMENT q (#PCDATA)>"""
ENTRIES = '<d><entry id="sail"><hw>sail</hw><sense><def>a</def></sense><sense><def>b</def></sense></entry></d>'
LINK = """[elements.entry]\nrecord = true\nheadword = "hw"
[modules.corpora]\nstations = ["c", "absent"]\nexample = "sense/eg"\ntext = "q"\nsource = "@from"\n"""
TEXT = conllu("Ships/ship sailed/sail <far>/far .", "A/a ship/ship sails/sail .")


def lexicographer(site, *, may_read=True):
    site.run("create", "c", "--template", "salt", "--title", "Logs", site.write("may.conllu", TEXT))
    client = member("ana", Role.EDITOR)
    if may_read:
        members.set_role(find_station("c"), User.objects.get(), Role.READER)
    return client


def buttons(client, word, record="entry"):
    found = client.get("/s/s/evidence/", {"word": word, "record": record})
    return html.fromstring(found.text).xpath("//button/@data-near")


@pytest.fixture
def lexicon(site):
    site.create(DTD, ENTRIES, "--customisation", site.write("s.toml", LINK))
    return site


def test_a_line_becomes_an_example_of_the_sense_in_hand_with_its_source(lexicon):
    editor = Editor.on(lexicon, client := lexicographer(lexicon), "sail")
    first, second = buttons(client, "sail")
    last_definition = editor.form.xpath(".//*[@aria-label='def'][@role='group']/@id")[-1][1:]
    editor.press(first.replace("@", last_definition))
    editor.press(second.replace("@", editor.form.xpath(".//*[@role='group']/@id")[0][1:])).save()
    senses = etree.fromstring(lexicon.dump().encode()).iter("sense")
    assert [[(it.findtext("q"), it.get("from")) for it in each.iter("eg")] for each in senses] == [
        [("A ship sails.", "Logs, may, n2")],
        [("Ships sailed <far>.", "Logs, may, n1")],
    ]


def test_a_line_of_a_corpus_that_has_changed_is_not_added(lexicon):
    editor = Editor.on(lexicon, client := lexicographer(lexicon), "sail")
    command = buttons(client, "sail")[0].replace("@", editor.form.xpath(".//*[@role='group']/@id")[0][1:])
    lexicon.run("load", "c", lexicon.write("may.conllu", conllu("Other words")), "--on-conflict", "replace")
    assert "corpus has changed" in editor.press(command).complaints[0]


def test_nothing_is_shown_or_cited_from_a_corpus_that_one_may_not_read(lexicon):
    editor = Editor.on(lexicon, client := lexicographer(lexicon, may_read=False), "sail")
    assert (buttons(client, "sail"), "ship" in client.get("/s/s/wanted/").text) == ([], False)
    key, record = editor.form.xpath(".//*[@role='group']/@id")[0][1:], record_key(lexicon, "may", "c", "SDocument")
    for change in range(4):
        assert editor.press(f"cite {key} c {change} {record} 0 1").complaints


def test_frequent_lemmas_with_no_entry_are_wanted(lexicon):
    page = html.fromstring(lexicographer(lexicon).get("/s/s/wanted/").text)
    assert [(each[0].text, each[2].text) for each in page.xpath("//tbody/tr")] == [
        ("ship", "2"),
        ("a", "1"),
        ("far", "1"),
    ]


def test_the_paths_are_checked_and_follow_the_model(lexicon):
    alone = lexicon.write("a.toml", '[modules.corpora]\ntext = "q"')
    assert "starts from the example" in lexicon.run("customise", "s", alone, status=2).err
    wrong = lexicon.write("w.toml", LINK.replace('"q"', '"."'))
    assert "<eg> holds no text" in lexicon.run("customise", "s", wrong, status=2).err
    lexicon.run("evolve", "s", lexicon.write("n/m.dtd", DTD.replace("eg", "ex")), "--rename", "eg=ex")
    assert 'example = "sense/ex"' in lexicon.run("schema", "s", "--format", "customisation").out


@pytest.mark.corpus
def test_the_place_of_examples_is_guessed_in_a_real_dictionary(site):
    folder = "freedict-tei-p5"
    site.run("create", "s", *needs.corpus(folder).glob("*.dtd"), needs.corpus(folder) / "gla-deu.tei")
    site.run("customise", "s", site.write("s.toml", '[modules.corpora]\nstations = ["c"]'))
    client, before = lexicographer(site), site.problems()
    editor = Editor(client, f"/s/s/entries/{site.sql('SELECT MIN(id_row) FROM entry')[0][0]}/edit/")
    editor.press(buttons(client, "far")[0].replace("@", editor.form.xpath(".//*[@role='group']/@id")[0][1:])).save()
    (quote,) = etree.fromstring(site.dump().encode()).xpath("//*[starts-with(text(), 'Ships sailed')]")
    assert (etree.QName(quote).localname, quote.getparent().get("type"), site.problems()) == (
        "quote",
        "example",
        before,
    )
    assert "Logs, may, n1" in "".join(quote.getparent().itertext())


def test_the_sentence_of_an_example_is_told_from_its_source_and_its_keyword(site):
    parts = "".join(f"<!ELEMENT {each} (#PCDATA)>" for each in ("ex_srce", "ex_text", "ex_sent"))
    dtd = DTD.replace("def, eg*", "def, example*") + "<!ELEMENT example (ex_srce, ex_text, ex_sent+)>" + parts
    site.create(dtd, ENTRIES, "--customisation", site.write("s.toml", LINK.partition("example")[0]))
    editor = Editor.on(site, client := lexicographer(site), "sail")
    editor.press(buttons(client, "far")[0].replace("@", editor.form.xpath(".//*[@role='group']/@id")[0][1:])).save()
    example = etree.fromstring(site.dump().encode()).find(".//example")
    assert (example.findtext("ex_srce"), example.findtext("ex_sent")) == ("Logs, may, n1", "Ships sailed <far>.")


def test_a_word_with_no_lemma_is_wanted_by_its_form_beside_those_that_have_one(lexicon):
    client = lexicographer(lexicon)
    lexicon.run("load", "c", lexicon.write("june.txt", "Gulls, gulls and gulls."))
    page = html.fromstring(client.get("/s/s/wanted/").text)
    assert [(each[0].text, each[2].text) for each in page.xpath("//tbody/tr")][:2] == [("gulls", "3"), ("ship", "2")]


def test_a_sense_that_can_have_only_one_example_says_so(site):
    site.create(DTD.replace("eg*", "eg?"), ENTRIES, "--customisation", site.write("s.toml", LINK))
    editor = Editor.on(site, client := lexicographer(site), "sail")
    first, second = (
        it.replace("@", editor.form.xpath(".//*[@role='group']/@id")[0][1:]) for it in buttons(client, "sail")
    )
    assert "no room for another eg. Choose another" in editor.press(first).press(second).complaints[0]


def test_a_dictionary_from_a_sheet_takes_further_examples(site):
    site.run("create", "s", site.write("a.csv", "headword,gloss,example\nsail,vela,Set sail.\n"))
    site.run("customise", "s", site.write("s.toml", '[modules.corpora]\nstations = ["c"]'))
    editor = Editor(client := lexicographer(site), f"/s/s/entries/{record_key(site, 'sail')}/edit/")
    editor.press(buttons(client, "far")[0].replace("@", editor.form.xpath(".//*[@role='group']/@id")[0][1:])).save()
    examples = [each.text for each in etree.fromstring(site.dump().encode()).iter("example")]
    assert examples == ["Set sail.", "Ships sailed <far>. (Logs, may, n1)"]


@pytest.mark.corpus
def test_a_wanted_word_and_its_example_go_where_lift_has_them(site):
    site.run("create", "s", needs.formats("lift/flex-sena/Sena.lift"))
    site.run("customise", "s", site.write("s.toml", '[modules.corpora]\nstations = ["c"]'))
    editor = Editor(client := lexicographer(site), f"/s/s/entries/{record_key(site, 'nyumba')}/edit/")
    editor.press(buttons(client, "far")[0].replace("@", editor.form.xpath(".//*[@role='group']/@id")[0][1:])).save()
    (example,) = etree.fromstring(site.dump().encode()).xpath("//example[@source='Logs, may, n1']")
    assert example.findtext("form[@lang='seh']/text") == "Ships sailed <far>."
    with site.store() as store:
        entry = new_record(EditContext(store, Draft()), "entry", "ubodzi")
    forms = {it.name: it.elements()[0].attributes for it in entry.elements() if it.name in ("lexical-unit", "citation")}
    assert (forms, entry.text()) == ({"lexical-unit": {"lang": "seh"}, "citation": {"lang": "seh"}}, "ubodzi")


def test_a_wanted_word_goes_to_the_usual_headword_and_not_to_a_rare_one(site):
    dtd = DTD.replace("(hw, sense+)", "(cited?, hw, sense+)") + "<!ELEMENT cited (#PCDATA)>"
    site.create(dtd, ENTRIES, "--customisation", site.write("s.toml", LINK.replace('"hw"', '"cited | hw"')))
    with site.store() as store:
        first = new_record(EditContext(store, Draft()), "entry", "ship").elements()[0]
    assert (first.name, first.text()) == ("hw", "ship")
