import re
import subprocess

import pytest
from lxml import etree, html

from tests.support import needs
from tests.support.cellar import CLASSES, OBJECTS, create
from tests.support.editor import Editor, key_of
from tests.support.queries import found


def test_the_papers_entry_loads_shows_its_switch_of_language_and_dumps_again(any_site, admin_client):
    paper = needs.file(needs.CORPUS.parent / "papers/cellar.txt").read_text()
    classes = "".join(re.findall(r'<class id="\w+" base.*?</class>', paper, re.DOTALL))
    entry = re.search(r"<Entry> .*</Entry>", paper, re.DOTALL)[0]
    made = create(any_site, f'<conceptualModel id="m">{classes}</conceptualModel>', entry)
    assert "PartOfSpeech, which is no class" in made.err
    assert any_site.codes() == ["reference-dangling"] * 3
    assert any_site.dump().partition("\n")[2].strip() == entry
    page = html.fromstring(admin_client.get("/s/s/").text)
    assert page.xpath("//article//h1/text()") == ["manu"]
    assert [each.text_content().split() for each in page.xpath("//*[@lang='SIK']")] == [["SIK", "hala"]]


def test_a_dump_is_valid_against_the_generated_dtd(site):
    create(site)
    assert (site.codes(), site.dump()) == ([], OBJECTS)
    dtd, dump = site.write("out.dtd", site.run("schema", "s").out), site.write("out.xml", site.dump())
    subprocess.run([needs.program("xmllint"), "--noout", "--dtdvalid", dtd, dump], check=True)


@pytest.mark.parametrize(
    ("objects", "codes"),
    [
        ("<Entry/><Entry><name/><senses/><see/></Entry>", []),
        ("<Category/>", ["element-misplaced"]),
        ("<Entry><senses><Note/></senses></Entry>", ["element-misplaced"]),
        ("<Entry><note><Note/><Note/></note></Entry>", ["element-misplaced"]),
        ("<Entry><name/><name/></Entry>", ["element-misplaced"]),
        ("<Entry><year/></Entry>", ["element-misplaced"]),
        ("<Entry><name><Uni/></name></Entry><Tag><name><Str/></name></Tag>", ["element-misplaced"] * 2),
        ("<Loan id='a'><note><Note><type><Link target='a'/></type></Note></note></Loan>", []),
        ("<Loan id='a'><senses><Sense><type><Link target='a'/></type></Sense></senses></Loan>", ["reference-target"]),
        ("<Loan><year><Integer val='x'/></year></Loan>", ["value-unfit"]),
    ],
)
def test_a_property_is_judged_by_its_signature_in_the_class_that_it_stands_in(site, objects, codes):
    create(site, objects=f"<objects>{objects}</objects>")
    assert site.codes() == codes


def test_every_basic_type_takes_its_values_and_comes_back_from_fwdata(any_site):
    values = {"Integer": "-3", "Numeric": "2.5", "Float": "6e-3", "Boolean": "true", "Time": "2002-5-29 16:3:0.5"}
    values |= {"GenDate": "-4403151", "Guid": "0a1b2c3d-0000-4000-8000-00000000000f", "Image": "a.png"}
    held = {name: f'<{name} val="{value}"/>' for name, value in values.items()}
    held |= {"String": "<Str>a</Str>", "Unicode": "<Uni>b</Uni>", "Binary": "<Binary>0aff</Binary>"}
    held |= {"MultiString": '<AStr enc="x">c</AStr>', "MultiUnicode": '<AUni enc="x">d</AUni>'}
    held |= {"EncUnicode": '<AUni enc="x">e</AUni>'}
    properties = "".join(f'<basic id="p{name}" sig="{name}"/>' for name in held)
    classes = f'<conceptualModel><class id="C"><props>{properties}</props></class></conceptualModel>'
    create(any_site, classes, "<C>" + "".join(f"<p{name}>{it}</p{name}>" for name, it in held.items()) + "</C>")
    select = f"SELECT {', '.join(f'p{name}' for name in held)} FROM C_"
    wanted = (-3, 2.5, "6e-3", 1, *list(values.values())[4:], "a", "b", "0aff", "c", "d", "e")
    assert (any_site.codes(), any_site.sql(select)) == ([], [wanted])
    any_site.load(any_site.dump("--format", "fwdata"), file="again.fwdata")
    assert (any_site.codes(), any_site.sql(select)) == ([], [wanted] * 2)


def test_a_class_is_asked_for_with_its_subclasses(any_site):
    create(any_site)
    assert any_site.sql("SELECT id, row_class, name, see FROM Entry_ ORDER BY id") == [
        ("reef", "Entry", "reef, or récif", "yacht reef"),
        ("yacht", "Loan", "yacht", None),
    ]
    assert any_site.sql("SELECT name, year FROM Loan_") == [("yacht", 1557)]
    owners = "SELECT e.id, s.row_property, s.type FROM Sense_ s JOIN Entry_ e ON e.id_row = s.id_owner ORDER BY 1"
    assert any_site.sql(owners) == [("reef", "senses", "noun"), ("yacht", "senses", None)]
    assert any_site.sql("SELECT COUNT(*) FROM CmObject_") == [(5,)]
    assert found(any_site, "element=Entry") == ["reef, or récif", "yacht"]
    assert found(any_site, "element=Entry&c1=%23kind&c1.test=is&c1.v=Loan") == ["yacht"]
    assert found(any_site, "element=Category&c1=name&c1=Uni&c1.test=is&c1.v=noun") == ["noun"]


def test_views_come_back_with_a_backup(any_site):
    create(any_site)
    any_site.run("backup", "s", "-o", backup := any_site.write("s.lsdp", ""))
    any_site.run("restore", "s", backup, "--replace")
    with any_site.store() as store:
        assert store.select("SELECT COUNT(*) FROM Entry_") == [(2,)]


@pytest.mark.parametrize(
    ("words", "language", "headwords"),
    [("chain", "", ["reef", "yacht"]), ("chain", "fr", ["yacht"]), ("recif", "fr", ["reef"]), ("recif", "en", [])],
)
def test_a_search_can_keep_to_one_language(site, admin_client, words, language, headwords):
    create(site)
    listed = admin_client.get("/s/s/", {"q": words, "lang": language}).context
    assert listed["languages"] == ["en", "fr"]
    assert sorted(each.record.identifier for each in listed["lines"]) == headwords


def test_the_form_offers_and_accepts_only_what_a_signature_does(site, admin_client):
    create(site)
    editor = Editor.on(site, admin_client, "reef")
    assert editor.node("type").xpath(".//option/@value") == ["", "noun"]
    assert list(editor.menu("Entry")["Add inside"]) == ["note"]
    editor.set(["type", "link"], "target", "yacht").press("save")
    assert "which is not “Category” or “Tag”" in editor.complaints[-1]


def test_chosen_words_get_a_language_of_their_own(site, admin_client):
    create(site, objects='<Entry id="a"><name><Str><Prop enc="en"/>a big wave</Str></name></Entry>')
    editor = Editor.on(site, admin_client, "a")
    text = editor.key("name", "text")
    editor.values[f"m.{text}"] = f'[{{"node": "{text}.0"}}, "a ", {{"new": "Prop", "in": ["big"]}}, " wave"]'
    editor.press("refresh")
    editor.values[next(name for name, value in editor.values.items() if name.endswith(".enc") and not value)] = "qaa"
    editor.save()
    assert '<Prop enc="en"/>a <Prop enc="qaa"/>big<Prop enc="en"/> wave' in site.dump()


def test_deleting_an_owner_deletes_what_it_owns(site, admin_client):
    create(site)
    url = f"/s/s/entries/{key_of(site, 'reef')}/delete/"
    form = html.fromstring(admin_client.get(url).text).xpath("//main//form")[0]
    admin_client.post(url + form.action)
    assert site.sql("SELECT row_class FROM CmObject_ ORDER BY 1") == [("Loan",), ("Sense",), ("Tag",)]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (
            'base="Entry"',
            'base="Entri"',
            "m.xml:8:3: The base of Loan is Entri, which is no class. Did you mean “Entry”?",
        ),
        ('id="Entry" base="CmObject"', 'id="Entry" base="Loan"', "m.xml:2:3: The bases of Entry go round"),
        ('id="year"', 'id="name"', "Loan already has a property name, from Entry"),
        ('sig="Integer"', 'sig="integer"', "Did you mean “Integer”?"),
        ('sig="Note"', 'sig="Memo"', "m.xml:5:5: Entry.note owns Memo, which is no class"),
        ('id="Tag"', 'id="Link"', "built-in element"),
        ('id="Tag"', 'id="a b"', "cannot name a class"),
    ],
)
def test_a_fault_in_a_model_is_refused_at_its_place(site, old, new, said):
    assert said in create(site, CLASSES.replace(old, new), None, status=2).err


def test_a_property_may_have_the_name_of_a_class(site):
    create(site, CLASSES.replace('id="note"', 'id="Note"'), "<Entry><Note><Note id='n'/></Note></Entry>")
    assert (site.codes(), site.sql("SELECT id, row_property FROM Note_")) == ([], [("n", "Note")])
    assert etree.fromstring(site.dump("--format", "fwdata").encode()).xpath("count(rt/Note/objsur)") == 1
