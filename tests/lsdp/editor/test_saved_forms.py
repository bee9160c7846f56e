import pytest
from lxml import etree, html

from tests.support import parole
from tests.support.editor import Editor

DESIGN = {
    "name": "Words",
    "element": ["MuS"],
    "fields.MuS": ["Spelling", "@gramcat", "@synulist"],
    "inline": ["MuS/@synulist"],
}


@pytest.fixture
def form(any_site, admin_client):
    any_site.create(parole.DTD, parole.DOCUMENT, "--customisation", any_site.write("c.toml", parole.TARGETS))
    return admin_client.post("/s/s/forms/new/?top=MuS", DESIGN).url


def test_a_form_shows_its_fields_in_order_and_its_saves_leave_the_others_alone(any_site, admin_client, form):
    editor = Editor.on(any_site, admin_client, "agua", "edit/?form=1")
    assert [label.text.strip() for label in editor.form.iter("label")][:3] == ["Spelling", "gramcat", "synulist"]
    assert editor.form.xpath(".//div[@role='group']/@aria-label") == ["MuS", "Spelling", "SynU", "Corresp", "SemU"]
    assert "shared with 1 other record" in editor.node("SynU").text_content()
    editor.type(["Spelling"], "aguas").set(["SemU"], "naming", "H₂O").save()
    assert any_site.dump() == parole.DOCUMENT.replace(">agua<", ">aguas<").replace('"líquido"', '"H₂O"')


def test_one_save_encodes_three_new_records_each_among_its_kind(any_site, admin_client, form):
    editor = Editor(admin_client, "/s/s/entries/new/?form=1").type(["Spelling"], "niño")
    editor.press(f"create {editor.key('MuS')} synulist SynU").press(f"create {editor.key('Corresp')} semu SemU")
    editor.set(["SemU"], "naming", "persona").save()
    root = etree.fromstring(any_site.dump().encode())
    assert [each.tag for each in root] == ["MuS"] * 4 + ["SynU"] * 3 + ["SemU"] * 3
    assert root.xpath("SemU[@id = ../SynU[@id = ../MuS[@id = 'niño']/@synulist]/Corresp/@semu]/@naming") == ["persona"]
    assert any_site.codes() == []


def test_a_form_finds_through_children_and_references_and_dumps_what_it_found(admin_client, form):
    naming = "@synulist/SynU/Corresp/@semu/SemU/@naming"
    for answers, wanted in [
        ({naming: "LIQUIDO"}, ["agua", "beber", "linfa"]),
        ({naming: "liquido", "@gramcat": "NOUN"}, ["agua", "linfa"]),
        ({"Spelling/#text": "gu", "@synulist": "u1"}, ["agua"]),
        ({"Spelling/#text": "gu", "@gramcat": "VERB"}, []),
    ]:
        page = html.fromstring(admin_client.get(form, answers).text)
        assert page.xpath("//section//li/a/text()") == wanted
    job = admin_client.post(f"{form}?@gramcat=VERB", {"domain": "on"}).url
    assert etree.fromstring(admin_client.get(f"{job}download/").getvalue()).xpath("*/@id") == ["beber", "u2", "s2"]


def test_two_forms_cannot_share_a_name(admin_client, form):
    assert "already a form “Words”" in admin_client.post("/s/s/forms/new/?top=MuS", DESIGN).text
