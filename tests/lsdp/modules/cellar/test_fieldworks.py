from collections import Counter

import pytest
from lxml import etree

from lsdp.files.inputs import from_path
from lsdp.modules.cellar.classes import Kind
from lsdp.modules.cellar.reading import read_model
from tests.support import needs
from tests.support.cellar import create
from tests.support.editor import Editor

CLASSES = """<EntireModel version="7"><CellarModule id="m" num="1">
<class id="CmObject" num="0" abstract="true"><props/></class>
<class id="Project" num="1" base="CmObject" abstract="false" singleton="true"><props>
  <owning id="Words" num="1" card="seq" sig="Word"/></props></class>
<class id="Word" num="2" base="CmObject" abstract="false"><props>
  <basic id="Form" num="1" sig="MultiString"/><basic id="Rare" num="2" sig="Boolean"/>
  <owning id="Parts" num="3" card="col" sig="Word"/><rel id="See" num="4" card="col" sig="Word"/></props></class>
</CellarModule></EntireModel>"""
A, B, C, D, E = (f"{each * 8}-0000-4000-8000-000000000000" for each in "1a2b3")


def objects_in(xml):
    """By GUID, all that each says, with sequences in order and properties in any."""

    def said(element):
        text = element.text or "" if not len(element) and element.tag in ("Run", "Uni", "AUni") else ""
        return element.tag, dict(element.attrib), text, [said(each) for each in element]

    root = etree.fromstring(xml)
    found = {(it.tag, it.get("guid")): (dict(it.attrib), sorted(map(repr, map(said, it)))) for it in root}
    assert len(found) == len(root)
    return dict(root.attrib), found


def test_the_real_model_has_the_stated_classes_and_properties():
    model = read_model(from_path(needs.formats("cellar/model-7000072/MasterLCModel.xml")))
    kinds = Counter(it.kind for each in model.classes.values() for it in each.properties)
    assert (len(model.classes), [kinds[each] for each in Kind]) == (193, [445, 235, 218])
    assert len(model.classes["LexEntry"].properties) == 23


@pytest.mark.corpus
@pytest.mark.parametrize(
    ("case", "objects", "counted"),
    [
        ("fwdata-newlangproj/NewLangProj.fwdata", 688, ("PhPhoneme", 23)),
        ("fwdata-project1/project1.fwdata", 2589, ("PartOfSpeech", 49)),
    ],
)
def test_a_real_project_comes_back_the_same(any_site, admin_client, case, objects, counted):
    project = needs.formats(f"cellar/{case}")
    any_site.run("create", "s", needs.formats("cellar/model-7000072"))
    any_site.run("load", "s", project, "--format", "fwdata")
    assert objects_in(any_site.dump("--format", "fwdata").encode()) == objects_in(project.read_bytes())
    assert any_site.codes() == []
    assert any_site.sql("SELECT COUNT(*) FROM CmObject_") == [(objects,)]
    assert any_site.sql(f"SELECT COUNT(*) FROM {counted[0]}_") == [(counted[1],)]
    assert any_site.sql("SELECT row_class FROM CmPossibility_ WHERE Name = 'suffix'") == [("MoMorphType",)]
    for page in ("", "classes/", "classes/CmPossibility/", "queries/?element=CmPossibility", "quality/", "model/"):
        assert admin_client.get(f"/s/s/{page}").status_code == 200


@pytest.mark.corpus
def test_real_nested_data_comes_back_as_it_was(site):
    nested = needs.formats("cellar/nested-pos/POS.xml")
    site.run("create", "s", needs.formats("cellar/model-7000072/MasterLCModel.xml"), nested)
    assert etree.canonicalize(site.dump()) == etree.canonicalize(from_file=nested)
    assert (site.codes(), site.sql("SELECT COUNT(*) FROM PartOfSpeech_")) == ([], [(5,)])


def test_a_damaged_project_loses_nothing(site):
    flat = f"""<languageproject version="7">
    <AdditionalFields><CustomField class="Word" name="Tone" type="Integer"/></AdditionalFields>
    <rt class="Word" guid="{B}" ownerguid="{A}"><Custom name="Tone" val="2"/><Rare val="True"/>
      <Form><AStr ws="x"><Run ws="x"> a </Run><Run ws="y" namedStyle="s">b</Run></AStr></Form>
      <See><objsur guid="{C.upper()}" t="r"/></See><Odd val="1"/></rt>
    <rt class="Project" guid="{A}"><Words><objsur guid="{B}" t="o"/><objsur guid="{E}" t="o"/></Words></rt>
    <rt class="Word" guid="{C}" ownerguid="{D}"><Parts><objsur guid="{D}" t="o"/></Parts></rt>
    <rt class="Stranger" guid="{D}"><Parts><objsur guid="{C}" t="o"/></Parts></rt>
    </languageproject>"""
    create(site, CLASSES, flat)
    assert objects_in(site.dump("--format", "fwdata").encode()) == objects_in(flat.encode())
    assert (5, "element-undeclared") in [(each["line"], each["code"]) for each in site.problems()]


def test_the_papers_strings_load_into_a_fieldworks_model(site):
    form = '<Form><AStr enc="x">a <prop enc="y"/>b</AStr></Form>'
    create(site, CLASSES, f'<Word id="w">{form}<See><Link target="w"/></See></Word>')
    assert site.codes() == []
    assert '<AStr ws="x"><Run>a </Run><Run ws="y">b</Run></AStr>' in site.dump()


def test_a_new_object_gets_a_guid_and_its_words_a_run_of_their_own(site, admin_client):
    create(site, CLASSES, None)
    editor = Editor(admin_client, "/s/s/entries/new/?kind=Word")
    editor.set(["alternative"], "ws", "en").type(["run"], "a 𝒷ig wave")
    editor.press(f"split {editor.key('run')} 2 5").set(["run 2"], "ws", "qaa").save()
    word = etree.fromstring(site.dump("--format", "fwdata").encode()).find("rt[@class='Word']")
    assert [(each.get("ws"), each.text) for each in word.iter("Run")] == [("en", "a "), ("qaa", "𝒷ig"), ("en", " wave")]
    assert len(word.get("guid")) == len(A)
