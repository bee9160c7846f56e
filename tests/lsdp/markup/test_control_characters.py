"""What a syntax cannot hold literally is written as a reference, or is refused by name."""

import pytest

from lsdp.store.access import Role
from tests.support.editor import Editor
from tests.support.oracles import canonical, esis, xmllint_accepts
from tests.support.team import RECORDS, member

DTD = """<!ELEMENT words - - (word+)> <!ELEMENT word - O (form, def, code?)>
<!ELEMENT (form | def) - O (#PCDATA)> <!ELEMENT code - - CDATA>
<!ATTLIST word id ID #IMPLIED note CDATA #IMPLIED>"""
XML_DTD = "<!ELEMENT words (word+)><!ELEMENT word (#PCDATA)><!ATTLIST word note CDATA #IMPLIED>"
SHUNNED = "".join(f"&#{code};" for code in [*range(1, 9), 11, 12, *range(14, 32), *range(127, 160), 255])


def words(definition, note=""):
    word = f'<word id=a note="{note}"><form>tarn<def>{definition}</word>'
    return f'<!DOCTYPE words SYSTEM "m.dtd"><words>{word}<word id=b><form>beck<def>stream</words>'


def create(site, document, dtd=DTD):
    site.create(dtd, document, file="d.sgm")


@pytest.mark.parametrize(
    "text",
    [
        SHUNNED,
        "&#13;a&#9;b&#13;",
        "&#RE;a&#RE;",
        "&#RE;&#RE;a&#RE;b&#RE;&#RE;",
        "&#RS;\na&#TAB;&#SPACE;",
        "&#60;٣ &#38;&#28;",
    ],
)
def test_opensp_reads_a_dump_as_it_reads_the_original(site, text):
    create(site, words(text, note=text))
    original = esis(site.folder / "d.sgm")
    assert original[-1] == "C"
    assert esis(site.write("dump.sgm", site.dump())) == original
    site.run("create", "again", site.folder / "m.dtd", site.folder / "dump.sgm")
    assert site.dump(name="again") == site.dump()


@pytest.mark.parametrize("options", [("--id", "a"), ("--element", "def")])
def test_extracts_have_references_too(site, options):
    create(site, words(SHUNNED))
    extract = site.dump(*options)
    assert f"<def>{SHUNNED}</def>" in extract


def test_a_written_dtd_has_references_in_its_entities_and_defaults(site):
    more = f'<!ENTITY e CDATA "{SHUNNED}"> <!ENTITY t "&#38;#5;"> <!ATTLIST def mark CDATA "{SHUNNED}">'
    create(site, words("&e;&t;"), DTD + more)
    original = esis(site.folder / "d.sgm")
    site.write("m.dtd", site.run("schema", "s").out)
    assert original[-1] == "C"
    assert esis(site.folder / "d.sgm") == original


@pytest.mark.parametrize(
    ("document", "holder"),
    [
        (words("a&#5;b"), "The text of <def>"),
        (words("x", note="a&#5;b"), "The attribute note"),
        (words("x<!--a\x05b-->"), "A comment"),
        (words("x<?a\x05b>"), "A processing instruction"),
    ],
)
def test_xml_is_refused_with_the_character_and_its_record(any_site, document, holder):
    create(any_site, document)
    said = any_site.run("dump", "s", "--format", "xml", status=2).err
    assert f"d.sgm: In the record “tarn”: {holder} holds the character U+0005, in “a·b”." in said
    assert "dump as SGML" in said
    assert xmllint_accepts(any_site.write("b.xml", any_site.dump("--format", "xml", "--id", "b")))


def test_xml_is_refused_for_a_default_that_it_cannot_hold(site):
    create(site, words("x"), DTD + '<!ATTLIST def mark CDATA "&#5;">')
    said = site.run("dump", "s", "--format", "xml", status=2).err
    assert "The default of mark in <def> holds the character U+0005" in said


def test_what_xml_allows_survives_the_way_through_sgml(site):
    text = "&#13;&#9;&#127;&#133;&#159;ÿ\ufdef&#10;"
    site.create(
        XML_DTD, f'<!DOCTYPE words SYSTEM "m.dtd"><words><word note="{text}">{text}</word><word>b</word></words>'
    )
    assert canonical(site.write("dump.xml", site.dump())) == canonical(site.folder / "d.xml")
    converted = site.write("converted.sgm", site.dump("--format", "sgml"))
    assert esis(converted)[-1] == "C"
    site.run("create", "again", converted)
    back = site.write("back.xml", site.dump("--format", "xml", name="again"))
    assert canonical(back)[0].replace(b">\n<", b"><") == canonical(site.folder / "d.xml")[0]


def test_the_declaration_that_a_dump_brings_lets_control_characters_through(site):
    site.create(XML_DTD, "<words><word>a</word></words>")
    converted = site.dump("--format", "sgml").replace(">a<", ">a&#5;<")
    assert esis(site.write("converted.sgm", converted))[-4:] == ["-a\\005", ")word", ")words", "C"]


@pytest.mark.parametrize(
    ("inside", "message"),
    [
        ("<code>a &lt;/b> c</code>", "The CDATA element <code> holds “</b”"),
        ("<code>&#133;</code>", "The CDATA element <code> holds the character U+0085"),
        ("<!--\x85-->", "A comment holds the character U+0085"),
    ],
)
def test_sgml_is_refused_where_it_reads_no_references(site, inside, message):
    create(site, words("x"))
    site.load(f"<words><word><form>fell</form><def>hill</def>{inside}</word></words>")
    said = site.run("dump", "s", "--document", "more.xml", "--format", "sgml", status=2).err
    assert f"In the record “fell”: {message}" in said


def test_the_api_names_the_character_and_the_source_tab_can_remove_it(site, admin_client):
    create(site, words("a&#5;b"))
    editor = Editor.on(site, admin_client, "a", "source/")
    assert "<def>a&#5;b</def>" in editor.values["source"]
    answer = member("program", Role.EDITOR).get(f"{RECORDS}/a")
    assert answer.status_code == 422
    assert "The text of <def> holds the character U+0005" in answer.json()["detail"]
    assert editor.press("save", source=editor.values["source"].replace("&#5;", "")).complaints == []
    assert "<def>ab</def>" in site.dump("--format", "xml")
