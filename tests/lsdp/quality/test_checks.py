import re

import pytest
from django.contrib.auth.models import User

from lsdp.quality.checks import WARNINGS
from lsdp.quality.model import model_checks
from lsdp.stations import members
from lsdp.stations.catalogue import find_station
from lsdp.store.access import Role
from tests.support import needs, queries
from tests.support.editor import Editor
from tests.support.queries import page, save, words
from tests.support.samples import DTD, entry, lexicon

UNEXAMPLED = "element=sense&c1=example&c1.test=missing"


def test_warnings_are_found_and_go_when_they_are_mended(any_site, admin_client):
    entries = [
        entry("a", "é", '<sense note="two  spaces">laid\n  out, with <b> inline </b>markup</sense>', ' see="b c d"'),
        entry("b", "e\u0301"),
        entry("c", "ñ "),
        entry("d", "É", attributes=' see="b"'),
    ]
    any_site.create(DTD, lexicon(*entries))
    assert any_site.warnings() == [
        ("space-stray", "é"),
        ("space-stray", "ñ"),
        ("unicode-mixed", "e\u0301"),
        ("headword-duplicate", "é"),
        ("headword-duplicate", "e\u0301"),
        ("record-unreferenced", "é"),
    ]
    assert any_site.run("validate", "s").err == "6 warnings.\n"
    Editor.on(any_site, admin_client, "b").type(["hw"], "ü").save()
    Editor.on(any_site, admin_client, "c").type(["hw"], "ñ").save()
    admin_client.post("/s/s/quality/switch/", {"code": "record-unreferenced", "off": "1"})
    assert any_site.warnings() == [("space-stray", "é")]
    admin_client.post("/s/s/quality/switch/", {"code": "record-unreferenced"})
    assert len(any_site.warnings()) == 2


def test_in_a_decomposed_dictionary_it_is_the_composed_letter_that_is_odd(site):
    site.create(DTD, lexicon(entry("a", "e\u0301"), entry("b", "ne\u0301"), entry("c", "dé")))
    assert site.warnings() == [("unicode-mixed", "dé")]


def test_a_problem_links_to_its_field(site, admin_client):
    site.create(DTD, lexicon(entry("a", more='<sense>one</sense><sense note=" x">two</sense>')))
    form = page(admin_client, page(admin_client, "quality/?code=space-stray").xpath("//tbody//a/@href")[0])
    key, attribute = form.xpath("//article/@data-sought")[0].strip().split("/")
    assert form.get_element_by_id(f"a.{key}.{attribute}").value.endswith(" x")


def test_a_rule_reports_what_its_query_finds_as_people_edit(any_site, admin_client):
    any_site.create(queries.DTD, queries.DOCUMENT)
    save(
        admin_client,
        "element=entry&c1=see>entry&c1=@pos&c1.test=is&c1.v=v",
        "Points to a verb",
        "error",
        note="Point to a noun.",
    )
    any_site.run("validate", "s")
    Editor.on(any_site, admin_client, "river").set(["entry"], "pos", "v").save()
    assert [
        (it["code"], it["headword"], it["message"])
        for it in any_site.run("validate", "s", "--errors", "--json", status=1).json
    ] == [("rule-1", each, "Points to a verb. Point to a noun.") for each in ("bank", "flow")]
    assert "Point to a noun." in words(page(admin_client, "?q=flow").get_element_by_id("record"))
    assert "2 errors" in page(admin_client, "quality/").findtext(".//h1")


def test_only_admins_make_or_change_rules(site, admin_client, client):
    site.create(queries.DTD, queries.DOCUMENT)
    members.set_role(find_station("s"), user := User.objects.create_user("editor"), Role.EDITOR)
    client.force_login(user)
    assert "needs the role of admin" in save(client, UNEXAMPLED, "Mine", "warning").text
    save(admin_client, UNEXAMPLED, "No example", "warning")
    assert "needs the role of admin" in save(client, f"{UNEXAMPLED}&saved=1", "No example").text
    assert "needs the role of admin" in client.post("/s/s/queries/saved/1/delete/", follow=True).text
    assert [code for code, _ in site.warnings()].count("rule-1") == 3


def test_a_rule_that_the_model_has_outgrown_says_so_and_blocks_nothing(site, admin_client):
    site.create(queries.DTD, queries.DOCUMENT)
    save(admin_client, "element=entry&c1=@rank&c1.test=contains&c1.v=1", "Ranked", "warning")
    site.run("customise", "s", site.write("c.toml", '[elements.entry.attributes.rank]\ntype = "integer"'), status=None)
    assert "This could not be checked" in words(page(admin_client, "quality/?code=rule-1"))
    Editor.on(site, admin_client, "bank").type(["hw"], "shore").save()


def test_the_model_is_checked(site):
    dtd = """<!ELEMENT list (item*, ghost?)> <!ELEMENT item ((a, b) | (a, c))> <!ELEMENT a (#PCDATA)>
    <!ATTLIST item id ID #IMPLIED next IDREF #IMPLIED> <!ELEMENT b EMPTY> <!ELEMENT c EMPTY> <!ELEMENT island (a)>"""
    site.create(dtd, '<list><item id="x" next="x"><a>1</a><b/><odd/></item></list>')
    with site.store() as store:
        assert {check.code: [each.element for each in check.remarks] for check in model_checks(store)} == {
            "undeclared": ["ghost", "odd"],
            "ambiguous": ["item"],
            "untyped": ["item"],
            "unreachable": ["island"],
            "unused": ["c"],
        }


def test_every_figure_leads_to_as_many_results_as_it_says(any_site, admin_client):
    any_site.create(queries.DTD, queries.DOCUMENT)
    Editor.on(any_site, admin_client, "run").type(["hw"], "course").save()
    shown = [
        page(admin_client, url)
        for url in (
            "quality/statistics/",
            "quality/statistics/?element=sense",
            "quality/statistics/crossing/?element=entry&path=@pos&path=sense+usage",
            "model/elements/entry/",
        )
    ]
    figures = {
        (link.get("href"), words(link).strip("()"))
        for each in shown
        for link in each.xpath("//main//a[text()]")
        if re.fullmatch(r"\(?\d+\)?", words(link))
    }
    assert len(figures) > 20
    for url, figure in figures:
        assert words(page(admin_client, url).find(".//*[@role='status']")) == f"{figure} found", url
    charts = {
        words(each.find("h2")): [" ".join(map(words, row[:2])) for row in each.iter("tr")]
        for each in shown[0].find_class("chart")
    }
    assert charts["How many: sense per entry all"] == ["1 3", "2 1"]
    assert charts["Records changed, by person"] == ["admin 1"]
    assert [words(each) for each in shown[1].xpath("//tr[th='usage']/td")] == ["3", "", "60%", "2", "· values"]


@pytest.mark.parametrize("check", WARNINGS)
def test_every_warning_is_explained_in_the_docs(check):
    assert f"`{check.code}`" in (needs.PROJECT / "docs/quality.md").read_text()


def test_a_pointer_in_plain_text_to_nothing_is_a_warning(any_site):
    entries = [entry("a", more='<sense note="#b"/><sense note="#nowhere"/>'), entry("b"), entry("c")]
    any_site.create(DTD, lexicon(*entries))
    assert any_site.warnings() == [("pointer-dangling", "a")]
