import shutil

import pytest

from lsdp.editor.saved_forms import save_form
from lsdp.query.guided.saved import save_query
from lsdp.store.access import OPERATOR
from lsdp.store.models import Record, Revision, SavedForm, SavedQuery
from tests.support import needs, oracles
from tests.support.editor import Editor, key_of
from tests.support.samples import DTD, LINKED, entry, lexicon

RENAMED = DTD.replace("sense", "meaning").replace("note CDATA", "remark CDATA").replace('(n | v) "n"', '(noun | v) "v"')
RENAMES = ("--rename", "sense=meaning", "--rename", "sense/@note=remark", "--map", "entry/@pos=n=noun")
NOTED = lexicon(entry("bank", more='<sense id="b1" note="old">side</sense>', attributes=' pos="n"'), entry("stone"))


def evolve(site, dtd, *options, file="m.dtd", status=0):
    return site.run("evolve", "s", site.write(f"new/{file}", dtd), *options, status=status)


def test_a_wordnet_moves_from_lmf_1_0_to_1_4_unchanged_and_valid(any_site):
    old, new = needs.corpus("wn-lmf-1.0"), needs.corpus("wn-lmf-1.4/WN-LMF-1.4.dtd")
    any_site.run("create", "s", old / "WN-LMF-1.0.dtd", old / "abwn.xml")
    before = any_site.dump()
    any_site.run("evolve", "s", new)
    # The namespace is fixed by each DTD, so it belongs to the model.
    expected = before.replace("WN-LMF-1.0.dtd", "WN-LMF-1.4.dtd", 1)
    expected = expected.replace("http://purl.org/dc/elements/1.1/", "https://globalwordnet.github.io/schemas/dc/", 1)
    assert any_site.dump() == expected
    assert any_site.problems() == []
    near = any_site.write("out.xml", expected.replace("http://globalwordnet.github.io/schemas/WN", "WN", 1))
    shutil.copyfile(new, near.parent / new.name)
    assert oracles.xmllint_accepts(near)
    assert any_site.sql('SELECT COUNT(*) FROM "Form"') == [(before.count("<Form "),)]


def test_a_plan_counts_suggests_and_changes_nothing(site):
    site.create(DTD, NOTED)
    plan = evolve(site, RENAMED, "--dry-run").out
    assert "<sense>: kept as undeclared, with all inside. (1 in the data)" in plan
    assert "Likely: --rename sense=meaning" in plan
    assert "Likely: --map entry/@pos=n=noun" in plan
    assert "1 would turn invalid" in plan
    assert "In “bank”" in plan
    assert 'RENAME TO "meaning"' in plan
    assert (site.dump(), site.info()["elements"]["sense"]["table"]) == (NOTED, "sense")


def test_an_optional_field_touches_no_record(any_site):
    any_site.create(DTD, LINKED)
    plan = evolve(any_site, DTD + "<!ATTLIST entry source CDATA #IMPLIED>").out
    assert "0 records stored anew" in plan
    assert any_site.dump() == LINKED
    assert any_site.sql('SELECT id, source FROM "entry" ORDER BY id LIMIT 1') == [("bank", None)]


def test_what_is_no_longer_declared_stays_until_it_is_dropped_and_comes_back(any_site):
    any_site.create(DTD, NOTED)
    without = DTD.replace(" note CDATA #IMPLIED", "")
    evolve(any_site, without)
    assert (any_site.dump(), any_site.codes()) == (NOTED, ["attribute-undeclared"])
    evolve(any_site, DTD)
    assert (any_site.sql('SELECT note, row_extra FROM "sense"'), any_site.codes()) == ([("old", None)], [])
    evolve(any_site, without, "--drop-data")
    assert (any_site.dump(), any_site.codes()) == (NOTED.replace(' note="old"', ""), [])
    any_site.run("evolve", "s", "--to-version", "1")
    assert any_site.dump() == NOTED


def test_dropped_records_come_back_in_their_places(site):
    dtd = DTD.replace("(title?, entry*)", "(title?, (entry | idiom)*)") + "<!ELEMENT idiom (hw)>"
    document = lexicon(entry("a"), "<idiom><hw>x</hw></idiom>", entry("b"), "<idiom><hw>y</hw></idiom>")
    settings = site.write("s.toml", "[elements.entry]\nrecord = true\n[elements.idiom]\nrecord = true")
    site.create(dtd, document, "--customisation", settings)
    assert "2 records will be deleted" in evolve(site, DTD, "--drop-data").out
    assert site.dump() == lexicon(entry("a"), entry("b"))
    site.run("evolve", "s", "--to-version", "1")
    assert site.dump() == document


def test_a_required_id_is_numbered_and_one_reference_becomes_a_list_and_back(site):
    site.create(DTD, LINKED)
    wider = DTD.replace("to IDREF ", "to IDREFS ") + "<!ATTLIST hw id ID #REQUIRED>"
    assert "--fill 'hw/@id=hw-{n}'" in evolve(site, wider, "--dry-run").out
    evolve(site, wider, "--fill", "hw/@id=w")
    assert (site.codes(), site.sql('SELECT value FROM "ref_to"')) == ([], [("river",)])
    assert len(set(site.sql('SELECT id FROM "hw"'))) == 4
    assert "several references, all are kept" in evolve(site, wider.replace("IDREFS", "IDREF")).out
    assert site.sql('SELECT "to" FROM "sense_ref"') == [("river",)]
    assert ' see="water bank"' in site.dump()


@pytest.mark.parametrize(
    ("doctype", "file", "expected"),
    [
        ('SYSTEM "dtds/m.dtd"', "m.dtd", 'SYSTEM "dtds/m.dtd"'),
        ('PUBLIC "-//X//DTD 1//EN" "m.dtd"', "next.dtd", 'SYSTEM "next.dtd"'),
        ('SYSTEM "http://example.org/m.dtd"', "m.dtd", 'SYSTEM "m.dtd"'),
        ('SYSTEM "m.dtd" [<!ENTITY own "x">]', "m.dtd", 'SYSTEM "m.dtd" [<!ENTITY own "x">]'),
    ],
)
def test_the_doctype_names_the_new_dtd(site, doctype, file, expected):
    site.create(DTD, LINKED.replace('SYSTEM "m.dtd"', doctype))
    evolve(site, DTD + "<!ELEMENT more EMPTY>", file=file)
    assert site.dump() == LINKED.replace('SYSTEM "m.dtd"', expected)


def test_a_dtd_inside_the_document_is_replaced_and_entities_in_use_stay_declared(site):
    site.create(None, LINKED.replace('SYSTEM "m.dtd"', f"[{DTD}]"))
    evolve(
        site,
        RENAMED.replace('<!ENTITY n "noun">', "").replace("lexicon", "words"),
        *RENAMES,
        "--rename",
        "lexicon=words",
    )
    assert oracles.xmllint_accepts(site.write("alone/out.xml", site.dump()))
    assert "<meaning>&n; heap</meaning>" in site.dump()


def test_a_redefined_entity_changes_the_text(site):
    site.create(DTD, LINKED)
    evolve(site, DTD.replace('"noun"', '"substantive"'))
    assert site.dump() == LINKED
    assert [each["id"] for each in site.run("search", "s", "substantive", "--json").json] == ["bank"]


def test_sgml_follows_in_any_case(site):
    dtd = "<!ELEMENT list - - (item+)><!ELEMENT item - O (hw, def*)><!ELEMENT (hw | def) - O (#PCDATA)>"
    site.create(dtd, '<!DOCTYPE list SYSTEM "m.dtd"><list><item><hw>a<def>b<item><hw>c</list>', file="d.sgml")
    evolve(site, dtd.replace("def", "gloss").replace("hw", "HW"), "--rename", "DEF=Gloss")
    assert "<HW>a</HW>" in site.dump()
    out = site.write("new/out.sgml", site.dump())
    assert oracles.esis(out)[-1] == "C"
    assert "(GLOSS" in oracles.esis(out)


def test_the_customisation_forms_queries_and_types_follow(site, admin_client):
    chosen = "[elements.entry]\ngloss = \"sense[@note='old']\"\n[elements.sense.attributes.note]\nlabel = 'Hint'\n"
    site.create(DTD, NOTED, "--customisation", site.write("s.toml", chosen))
    with site.store() as store:
        save_form(
            store,
            SavedForm(name="F", top="entry", fields={"entry": ["sense"], "sense": ["@note"]}, inline=[]),
            OPERATOR,
        )
        address = "element=entry&c1=@pos&c1.test=is&c1.v=n&c2=sense&c2=@note&c2.test=present"
        save_query(store, SavedQuery(name="Nouns", kind="type", address=address), OPERATOR)
    assert "These follow the change: “F”, “Nouns”." in evolve(site, RENAMED, *RENAMES).out
    assert site.dump() == NOTED.replace("sense", "meaning").replace("note=", "remark=").replace('"n"', '"noun"')
    with site.store() as store:
        assert str(store.model.customisation.element("entry").gloss) == "meaning[@remark='old']"
        assert store.model.label("meaning", "remark") == "Hint"
        assert store.objects(SavedForm).get().fields == {"entry": ["meaning"], "meaning": ["@remark"]}
        assert (
            store.objects(SavedQuery).get().address
            == "element=entry&c1=@pos&c1.test=is&c1.v=noun&c2=meaning&c2=@remark&c2.test=present"
        )
    assert "1 found" in admin_client.get("/s/s/queries/saved/1/", follow=True).text


def test_what_names_a_removed_element_is_reported_and_breaks_no_page(site, admin_client):
    site.create(DTD, LINKED, "--customisation", site.write("s.toml", '[elements.entry]\ngloss = "sense"'))
    with site.store() as store:
        for top in ("entry", "sense"):
            save_form(
                store,
                SavedForm(name=top, top=top, fields={"entry": ["@see", "sense"], "sense": ["#text"]}, inline=[]),
                OPERATOR,
            )
        save_query(store, SavedQuery(name="Senses", kind="type", address="element=sense"), OPERATOR)
    plan = evolve(
        site, "<!ELEMENT lexicon ANY><!ELEMENT entry (hw)><!ATTLIST entry id ID #REQUIRED><!ELEMENT hw (#PCDATA)>"
    ).out
    assert "entry.gloss is given up" in plan
    assert "The form “sense”" in plan
    assert "“Senses” is kept, but will not run" in plan
    pages = [
        "",
        "forms/",
        "forms/1/",
        "forms/1/design/",
        "queries/saved/",
        "queries/types/",
        "quality/",
        "model/versions/",
    ]
    pages += [f"entries/{key_of(site, 'river')}/edit/?form={form}" for form in (1, 2)]
    assert {page: admin_client.get(f"/s/s/{page}").status_code for page in pages} == dict.fromkeys(pages, 200)
    for form in ("sql", "migration"):
        assert (
            "entry" in b"".join(admin_client.get(f"/s/s/model/download/{form}/?version=2").streaming_content).decode()
        )


def test_an_old_revision_is_read_and_restored_under_the_new_names(any_site, admin_client):
    any_site.create(DTD, NOTED)
    Editor.on(any_site, admin_client, "bank").set(["sense"], "note", "new").save()
    evolve(any_site, RENAMED, *RENAMES)
    assert "remark" in admin_client.get(f"/s/s/entries/{key_of(any_site, 'bank')}/history/").text
    with any_site.store() as store:
        first = store.objects(Revision).earliest("id")
    admin_client.post(f"/s/s/revisions/{first.pk}/restore/")
    assert '<entry id="bank" pos="noun"><hw>bank</hw><meaning id="b1" remark="old">' in any_site.dump()


@pytest.mark.parametrize("view", ["edit/", "source/"])
def test_a_form_that_was_open_during_the_change_loses_no_input(any_site, admin_client, view):
    any_site.create(DTD, NOTED)
    editor = Editor.on(any_site, admin_client, "bank", view)
    if view == "edit/":
        editor.set(["sense"], "note", "typed").type(["sense"], "edge")
    else:
        editor.values["source"] = editor.values["source"].replace("old", "typed").replace("side", "edge")
    evolve(any_site, RENAMED, *RENAMES)
    editor.save()
    assert '<entry id="bank" pos="noun">' in any_site.dump()
    assert '<meaning id="b1" remark="typed">edge<' in any_site.dump()


def test_input_in_a_field_that_was_dropped_stays_on_the_screen(site, admin_client):
    site.create(DTD, NOTED)
    editor = Editor.on(site, admin_client, "bank").set(["sense"], "note", "typed")
    evolve(site, DTD.replace(" note CDATA #IMPLIED", ""), "--drop-data")
    assert editor.press("save").complaints
    assert "typed" in editor.values.values()


def test_a_connection_that_is_already_open_sees_the_new_model(any_site):
    any_site.create(DTD, NOTED)
    with any_site.store() as other:
        with other.reading():
            assert "sense" in other.model.dtd.elements
        evolve(any_site, RENAMED, *RENAMES)
        with other.reading():
            assert other.select(f"SELECT remark FROM {other.model.schema.elements['meaning'].name}") == [("old",)]
            assert other.objects(Record).count() == 2


def test_extending_to_fit_declares_what_a_load_brought_in_its_place(any_site):
    document = lexicon(
        '<entry id="a" pos="adj" by="me"><hw>a</hw><pron><ipa>a</ipa></pron><sense>x <i>y</i></sense></entry>',
        '<entry id="b"><hw>b</hw><sense/><etym>1</etym><etym>2</etym></entry>',
    )
    assert "--fit" in any_site.create(DTD, document).err
    any_site.run("evolve", "s", "--fit")
    dtd = any_site.run("schema", "s").out
    assert "<!ELEMENT entry (hw, pron?, sense*, etym*)>" in dtd
    assert "pos (n | v | adj)" in dtd
    assert (any_site.dump(), any_site.codes()) == (document, [])
    assert any_site.sql('SELECT text FROM "pron_ipa"') == [("a",)]
    assert "nothing to extend" in any_site.run("evolve", "s", "--fit", status=2).err


def test_a_second_fit_loosens_the_model_and_the_first_says_so(any_site):
    document = lexicon(entry("a", more="<hw>aa</hw><odd/>"), entry("b", more="<sense><ref>x</ref><hw>y</hw></sense>"))
    any_site.create(DTD, document)
    assert "2 records would still have problems. If the DTD is too strict" in any_site.run("evolve", "s", "--fit").out
    assert "still have problems" not in any_site.run("evolve", "s", "--fit").out
    dtd = any_site.run("schema", "s").out
    assert "<!ELEMENT entry (hw+, sense*, odd?)>" in dtd
    assert "to IDREF #IMPLIED" in dtd
    assert (any_site.dump(), any_site.codes()) == (document, [])


@pytest.mark.corpus
def test_a_model_from_one_lift_file_is_fitted_to_another(site):
    site.run("create", "s", needs.formats("lift/flex-rwc/RWC.lift"))
    site.run("load", "s", needs.formats("lift/flex-sena/Sena.lift"), "--on-conflict", "keep")
    before = site.dump("--document", "Sena.lift")
    for _ in range(2):
        site.run("evolve", "s", "--fit")
    assert set(site.codes()) <= {"reference-dangling", "id-duplicate", "value-malformed"}
    assert site.dump("--document", "Sena.lift") == before


def test_a_misspelt_element_can_be_renamed_into_a_declared_one(site):
    site.create(DTD, lexicon(entry("a", more="<sence>x</sence>")))
    evolve(site, DTD, "--rename", "sence=sense")
    assert (site.dump(), site.codes()) == (lexicon(entry("a", more="<sense>x</sense>")), [])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--rename", "sens=meaning"], "The old DTD has no element <sens>. Did you mean “sense”?"),
        (["--rename", "sense=mean"], "The new DTD has no element <mean>."),
        (["--rename", "sense"], "lacks an equals sign"),
        (["--map", "entry/@pos=n=verb"], "does not allow “verb”"),
        (["--fill", "entry=x"], "element/@attribute"),
        (["--fit"], "just one of them"),
    ],
)
def test_a_wrong_decision_is_refused(site, options, message):
    site.create(DTD, NOTED)
    assert message in evolve(site, RENAMED, *options, status=2).err


def test_the_plan_page_takes_answers_before_it_applies(site, admin_client):
    site.create(DTD, NOTED)
    page = admin_client.post("/s/s/model/change/text/", {"text": "<!ELEMENT a (b,,)>", "version": "1"})
    assert "m.dtd:1:" in page.text
    assert "(b,,)" in page.text
    page = admin_client.post("/s/s/model/change/text/", {"text": RENAMED, "version": "1"}, follow=True)
    assert "Is &lt;sense&gt; renamed?" in page.text
    page = admin_client.post(page.request["PATH_INFO"], {"answer-0": "meaning", "apply": ""}, follow=True)
    assert "Your answers change the plan" in page.text
    assert site.dump() == NOTED
    page = admin_client.post(page.request["PATH_INFO"], {"accept": "1"}, follow=True)
    plan = page.request["PATH_INFO"]
    assert "now at version 2" in admin_client.post(plan, {"apply": ""}, follow=True).text
    assert '<meaning id="b1" remark="old">' in site.dump()
    assert "Make the plan again" in admin_client.post(plan, {"apply": ""}, follow=True).text


def test_going_back_takes_out_what_was_filled_into_an_old_attribute(site):
    site.create(DTD, LINKED)
    evolve(site, DTD.replace("id ID #IMPLIED", "id ID #REQUIRED"), "--fill", "sense/@id=s{n}")
    assert site.dump().count("<sense id=") == 3
    site.run("evolve", "s", "--to-version", "1")
    assert site.dump() == LINKED
