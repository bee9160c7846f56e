import json

import pytest
from django.db.backends.utils import CursorWrapper

from lsdp.store.access import OPERATOR
from lsdp.store.models import Record, Revision
from lsdp.store.rows.to_trees import read_record
from lsdp.store.writing.changes import RecordChanges
from tests.lsdp.web.test_pages import CASES
from tests.support import needs, oracles
from tests.support.editor import Editor
from tests.support.samples import DTD, LINKED, entry, lexicon

NESTED = """<!ELEMENT lexicon (entry+)><!ELEMENT entry (hw, (from, to)*, sense+)><!ATTLIST entry id ID #REQUIRED>
<!ELEMENT sense (def, subsense*)><!ELEMENT subsense (def)><!ATTLIST sense id ID #IMPLIED like IDREF #IMPLIED>
<!ATTLIST subsense id ID #IMPLIED>""" + "".join(f"<!ELEMENT {name} (#PCDATA)>" for name in ("hw", "def", "from", "to"))
SUBSENSE = '<subsense id="a1a"><def>narrow</def></subsense>'
TWO = lexicon(
    entry("a", more=f"<sense><def>wide</def>{SUBSENSE}</sense>"),
    entry("b", more='<sense like="a1a"><def>b</def></sense>'),
)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.corpus
def test_the_form_as_rendered_changes_nothing_in_the_corpus(site, admin_client, case):
    folder = needs.corpus(case)
    described = json.loads((folder / "case.json").read_text())
    files = [folder / name for name in described["data"] if described["per_file"][name].get("well_formed", True)]
    dtd = [folder / described["dtd"]] if described["dtd"] else []
    site.run(
        "create", "s", *dtd, max((it for it in files if it.stat().st_size < 130_000), key=lambda it: it.stat().st_size)
    )
    before, problems = site.dump(), sorted(site.codes())
    with site.store() as store:
        records = list(store.objects(Record))
        sample = records[:: len(records) // 6 + 1]
        for record in sample:
            for view in ("edit", "source"):
                assert Editor(admin_client, f"/s/s/entries/{record.key}/{view}/").save().status == "Nothing to save."
        # Nor does it change when the rows are really written again.
        with store.writing(OPERATOR) as change:
            for record in sample:
                RecordChanges(store, change).rewrite(record, read_record(store, record.key))
    assert (site.dump(), sorted(site.codes())) == (before, problems)


def test_markup_characters_stay_text_however_often_they_are_saved(any_site, admin_client):
    any_site.create(DTD, LINKED)
    Editor.on(any_site, admin_client, "stone").type(["hw"], "A & B <x>").save()
    Editor.on(any_site, admin_client, "stone").set(["entry"], "pos", "v").save()
    assert any_site.dump() == LINKED.replace(
        entry("stone"), entry("stone", "A &amp; B &lt;x&gt;", attributes=' pos="v"')
    )


def test_an_edit_leaves_comments_entities_and_undeclared_material_alone(site, admin_client):
    rest = '<!-- why --><sense note="">&n;<?pi?></sense><odd a="1">x</odd>'
    document = lexicon(entry("a", "old", rest, ' pos="adj" colour="red"'))
    site.create(DTD, document)
    Editor.on(site, admin_client, "a").type(["hw"], "new").save()
    assert site.dump() == document.replace("old", "new")


def test_an_invalid_record_may_not_get_worse_and_the_input_is_kept(site, admin_client):
    site.create(DTD, lexicon(entry("a", attributes=' see="nowhere"'), entry("b")))
    editor = Editor.on(site, admin_client, "a").type(["hw"], "kept\x1b").set(["entry"], "id", "b").press("save")
    assert editor.complaints == [
        "Not saved yet: 2 things need mending.",
        "The ID “b” of “entry” is already in use. Give it another.",
        "Remove the invisible character U+001B, which a dictionary file cannot hold.",
    ]
    assert editor.node("hw").find(".//textarea").text.strip().startswith("kept")
    assert "kept" not in site.dump()


def test_one_of_two_faults_can_be_mended_but_a_third_not_added(site, admin_client):
    site.create(DTD, lexicon('<entry id="a"><hw>1</hw><hw>2</hw><hw>3</hw></entry>'))
    source = Editor.on(site, admin_client, "a", "source/")
    assert source.press("save", source=source.values["source"].replace("<hw>3</hw>", "<hw/><hw/>")).complaints
    editor = Editor.on(site, admin_client, "a")
    editor.press(f"remove {editor.key('hw 2')}").save()
    assert "<hw>1</hw><hw>3</hw>" in site.dump()


def test_add_offers_what_the_model_allows_and_brings_what_it_requires(site, admin_client):
    site.create(NESTED, TWO)
    editor = Editor.on(site, admin_client, "b")
    assert list(editor.menu("hw")["Add after"]) == ["sense", "from"]
    assert list(editor.menu("sense", "def")["Add after"]) == ["subsense"]
    assert editor.node("hw").xpath(".//button[starts-with(@value, 'remove')]") == []
    editor.press(editor.menu("hw")["Add after"]["from"]).type(["from"], "1900")
    editor.press(f"add {editor.key('entry')} sense").type(["sense 2", "def"], "second")
    editor.press(f"add {editor.key('entry')} sense").press(f"up {editor.key('sense 2')}").save()
    assert (
        '<hw>b</hw><from>1900</from><to/><sense>\n      <def>second</def>\n    </sense><sense like="a1a">'
        in site.dump()
    )
    assert site.dump().count("<sense") == 3


def test_a_promoted_subsense_keeps_its_children_and_the_links_to_it(any_site, admin_client):
    any_site.create(NESTED, TWO)
    editor = Editor.on(any_site, admin_client, "a")
    editor.press(editor.menu("subsense")["Move into"]["entry, as sense"]).save()
    assert any_site.dump() == TWO.replace(f"{SUBSENSE}</sense>", "</sense>" + SUBSENSE.replace("subsense", "sense"))
    assert any_site.codes() == []


def test_a_duplicate_gets_an_id_of_its_own(site, admin_client):
    site.create(NESTED, TWO)
    editor = Editor.on(site, admin_client, "a")
    editor.press(editor.menu("subsense")["Copy"]["Duplicate"]).save()
    assert SUBSENSE + SUBSENSE.replace("a1a", "a.1") in site.dump()


def test_a_record_and_its_new_target_are_saved_together_or_not_at_all(any_site, admin_client):
    any_site.create(DTD, LINKED)
    editor = Editor(admin_client, "/s/s/entries/new/")
    top = editor.key("entry")
    editor.press(f"reveal {top} see").press(f"link {top} see water").press(
        f"create {top} see entry", **{f"q.{top}.see": "mud"}
    )
    assert editor.press(f"link-earlier {top} see 1").press("save").complaints[1] == "A new record needs its headword."
    assert any_site.dump() == LINKED
    editor.values[editor.form.xpath(".//div[@aria-label='hw']//textarea")[-1].name] = "bank"
    editor.save()
    root = oracles.parse(any_site.write("out.xml", any_site.dump()))
    assert [(it.get("id"), it.get("see"), it.findtext("hw")) for it in root.findall("entry")[-2:]] == [
        ("bank-2", "mud water", "bank"),
        ("mud", None, "mud"),
    ]
    assert any_site.codes() == []


def test_the_first_record_of_an_empty_station_gets_a_valid_document(any_site, admin_client):
    any_site.create(NESTED)
    for word in ("one", "two"):
        Editor(admin_client, "/s/s/entries/new/").type(["hw"], word).save()
    any_site.write("s.dtd", any_site.run("schema", "s").out)
    assert oracles.xmllint_accepts(dump := any_site.write("out.xml", any_site.dump()))
    assert oracles.parse(dump).xpath("//entry/@id") == ["one", "two"]


def test_words_are_marked_up_and_unmarked(site, admin_client):
    site.create(DTD, LINKED)
    editor = Editor.on(site, admin_client, "river")
    sense, bold = editor.key("sense"), editor.key("sense", "b")
    text = ["a ", {"key": int(bold), "in": ["huge"]}, " ", {"new": "ref", "in": ["stream"]}, {"entity": "n"}]
    editor.press("save", **{f"m.{sense}": json.dumps(text)})
    assert "Fill in “to”: it is required." in editor.complaints
    editor.press(f"link {editor.key('ref')} to water").press(f"unwrap {bold}").save()
    assert '<sense>a huge <ref to="water">stream</ref>&n;</sense>' in site.dump()


def test_an_entity_value_is_picked_from_a_list(site, admin_client):
    site.run("create", "s", needs.corpus("jmdict/JMdict_mini.xml"))
    before, editor = site.dump(), Editor(admin_client, "/s/s/entries/new/?headword=猫")
    menu = editor.node("pos").find(".//select")
    assert menu.xpath("option[@value='n']")[0].text == "noun (common) (futsuumeishi)"
    editor.values[menu.name] = "n"
    editor.type(["ent seq"], "1").type(["reb"], "ねこ").type(["gloss"], "cat").save()
    added = "<entry><ent_seq>1</ent_seq><k_ele><keb>猫</keb></k_ele><r_ele><reb>ねこ</reb></r_ele><sense><pos>&n;</pos>"
    assert site.dump() == before.replace(
        "</JMdict>", f"{added}<gloss>cat</gloss></sense></entry>\n</JMdict>".replace("><", ">\n<")
    )


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("</hw>", "", "Line 4, column 3: </entry> comes while <hw> from line 2 is open."),
        ("<entry ", "<entry a='1' a='2' ", "Line 1, column 14: This attribute is given twice"),
        ("</entry>", "", "Line 5, column 1: The text ends while <entry> from line 1 is open."),
        ("</entry>", "</ent", "Line 4, column 1: The text ends inside a tag"),
        ("large", "&what;", "Line 3, column 15: The entity &what; is not declared."),
        ("<b>", '<b c="d">', "Line 3: “b” has no attribute c in the DTD."),
    ],
)
def test_the_source_tab_locates_its_errors_and_keeps_the_text(site, admin_client, old, new, said):
    site.create(DTD, LINKED)
    editor = Editor.on(site, admin_client, "river", "source/")
    text = editor.values["source"].replace(old, new)
    assert editor.press("save", source=text).complaints[-1].startswith(said)
    assert (editor.values["source"], site.dump()) == (text, LINKED)


def test_the_source_and_the_form_edit_one_draft(site, admin_client):
    site.create(DTD, LINKED)
    editor = Editor.on(site, admin_client, "river").type(["hw"], "rill").press("refresh", mode="source")
    editor.press("refresh", mode="form", source=editor.values["source"].replace("large", "small")).save()
    assert "<hw>rill</hw>\n    <sense>a <b>small</b> stream</sense>" in site.dump()


def test_a_draft_cannot_be_forged_or_taken_to_another_station(site, admin_client):
    site.create(DTD, LINKED)
    site.create(DTD, LINKED, name="other")
    values = Editor.on(site, admin_client, "stone").type(["hw"], "x").values | {"do": "save"}
    assert admin_client.post("/s/other/editor/", values).status_code == 400
    with site.store("other") as store:
        assert not store.objects(Revision).exists()


def test_the_queries_for_a_form_do_not_grow_with_the_entry(site, admin_client, monkeypatch):
    text = needs.corpus("jmdict/JMdict_mini.xml").read_text()
    sense = "<sense><pos>&n;</pos><xref>x</xref><gloss>a</gloss><gloss xml:lang='ger'>b</gloss></sense>"
    large = f"<entry><ent_seq>1</ent_seq><r_ele><reb>x</reb></r_ele>{sense * 150}</entry>"
    site.create(None, text.replace("</JMdict>", f"{large}</JMdict>"))
    site.create(DTD, lexicon(entry("a"), entry("b", more='<sense><ref to="a">x</ref></sense>' * 100)), name="linked")
    queries, execute = [], CursorWrapper.execute
    monkeypatch.setattr(CursorWrapper, "execute", lambda *arguments: queries.append(1) or execute(*arguments))
    for name, allowance in (("s", 0), ("linked", 3)):
        with site.store(name) as store:
            keys = list(store.objects(Record).order_by("key").values_list("key", flat=True))
        counts = []
        for key in (keys[0], keys[0], keys[-1]):
            queries.clear()
            Editor(admin_client, f"/s/{name}/entries/{key}/edit/")
            counts.append(len(queries))
        assert 0 < counts[2] <= counts[1] + allowance


def test_a_picker_shows_headword_and_gloss(any_site, admin_client):
    any_site.create(DTD, LINKED)
    offered = admin_client.get(
        "/s/s/editor/targets/", {"element": "entry", "attribute": "see", "key": 1, "q.x": "RIV"}
    ).text
    assert '<b>river</b> <span class="hint">a large stream</span>' in offered
    assert "stone" not in offered


def test_a_required_attribute_starts_as_the_station_usually_has_it(site, admin_client):
    dtd = DTD + "<!ATTLIST sense lang CDATA #REQUIRED code CDATA #REQUIRED>"
    senses = "".join(f'<sense lang="es" code="{code}">x</sense>' for code in ("", "a", "b"))
    site.create(dtd, lexicon(entry("a", more=senses)))
    editor = Editor.on(site, admin_client, "a")
    editor.press(f"add {editor.key('entry')} sense").press(f"add {editor.key('entry')} sense")
    editor.values[f"m.{editor.key('sense 4')}"] = '["y"]'
    editor.set(["sense 3"], "code", "").save()
    assert site.sql("SELECT lang, code, text FROM sense WHERE row_position > 2") == [("es", "", "x"), ("es", "", "y")]


def test_a_wide_model_follows_the_order_and_the_habits_of_the_station(site, admin_client):
    folder = needs.corpus("freedict-tei-p5")
    site.run("create", "s", folder / "freedict-P5.dtd", folder / "swh-eng.tei")
    editor = Editor(admin_client, "/s/s/entries/new/")
    parts = editor.node("entry").xpath("div/div[@role='group']/@aria-label")
    assert parts == ["form", "gram grp", "sense"]
    assert len(editor.form.xpath(".//label")) < 10 < len(editor.menu("sense")["Add inside"])
    editor.press(f"remove {editor.key('gram grp')}").press(f"add {editor.key('entry')} gramGrp")
    assert editor.node("entry").xpath("div/div[@role='group']/@aria-label") == parts


def test_a_rare_label_is_not_given_to_new_elements(site, admin_client):
    senses = '<sense kind="rare">x</sense><sense>y</sense>'
    site.create(DTD + "<!ATTLIST sense kind CDATA #IMPLIED>", lexicon(entry("a", more=senses)))
    assert Editor(admin_client, "/s/s/entries/new/").node("sense").xpath(".//input[@type='text']/@value") == [""]
