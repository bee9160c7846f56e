import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from lxml import html

from lsdp.store.models import Record
from tests.support import needs
from tests.support.corpus import CASES
from tests.support.queries import page, words
from tests.support.samples import DTD, LINKED, entry, lexicon

PAGES = [
    "", "model/", "customise/", "customise/elements/", "customise/station/", "customise/versions/", "load/", "dump/",
    "quality/", "members/", "documents/1/", "forms/", "entries/new/", "entries/deleted/",
    "?q=a*", "?rhyme=1&from=0", "queries/", "queries/?view=counts", "queries/?view=classes", "queries/saved/",
    "queries/types/", "queries/bulk/", "queries/sql/", "model/tables/", "quality/model/", "quality/statistics/",
]  # fmt: skip


def upload(name, text):
    return SimpleUploadedFile(name, text.encode())


def record_pages(site, most=10):
    with site.store() as store:
        keys = list(store.objects(Record).values_list("key", flat=True)[:most])
    return [f"entries/{key}/{tab}" for key in keys for tab in ("", "source/", "links/", "edit/", "history/")]


def element_pages(site):
    """For the commonest element, the root, and one that is not in use if there is any."""
    elements = {name: each for name, each in site.info()["elements"].items() if each["table"]}
    by_count = sorted(elements, key=lambda name: elements[name]["count"])
    for name in dict.fromkeys((by_count[-1], site.info()["root"], by_count[0])):
        yield from (f"model/elements/{name}/", f"model/tables/{elements[name]['table']}/")
        yield from (f"quality/statistics/?element={name}", f"queries/bulk/new/?query=element={name}")
        yield from (f"queries/?element={name}&{each}" for each in ("was=" + name + "&do=group", "view=classes"))


@pytest.mark.corpus
@pytest.mark.parametrize("case", CASES)
def test_every_page_opens_on_a_station_of_the_corpus(site, admin_client, case):
    folder = needs.corpus(case)
    described = json.loads((folder / "case.json").read_text())
    files = [folder / name for name in described["data"] if described["per_file"][name].get("well_formed", True)]
    dtd = [folder / described["dtd"]] if described["dtd"] else []
    site.run("create", "s", *dtd, min(files, key=lambda path: path.stat().st_size))
    main = next(iter(site.info()["record_elements"]))
    for url in [
        *PAGES,
        f"customise/elements/{main}/",
        f"forms/new/?top={main}",
        *element_pages(site),
        *record_pages(site, 2),
    ]:
        assert page(admin_client, f"/s/s/{url}").xpath("normalize-space(//h1)")


def test_an_empty_station_says_what_to_do_next(site, admin_client):
    site.create(DTD)
    for url in ("", "dump/", "customise/"):
        assert "/s/s/load/" in page(admin_client, f"/s/s/{url}").xpath("//main//a/@href")


def test_an_entry_is_typeset_with_numbers_expansions_and_links(any_site, admin_client):
    any_site.create(DTD, LINKED)
    shown = page(admin_client, "/s/s/?q=bank").find_class("entry")[0]
    assert " ".join(shown.text_content().split()) == "bank 1 side of a river 2 noun heap"
    target = page(admin_client, shown.find(".//a").get("href"))
    assert target.findtext(".//h1") == "river"
    assert words(target.find_class("referrers")[0].find("a")) == "bank"
    assert "<sense>&n; heap</sense>" in page(admin_client, f"/s/s/{record_pages(any_site)[1]}").text_content()


def test_markup_in_what_users_control_stays_text(site, admin_client):
    raw = "<script>alert(1)</script>\"'><img src=x>"
    escaped = raw.replace("<", "&lt;").replace('"', "&quot;")
    inside = f'<sense note="{escaped}" xml:lang="{escaped}">{escaped}<!--{raw}--><ref to="{escaped}">x</ref></sense>'
    document = lexicon(entry(escaped, escaped, inside, f' pos="{escaped}"'))
    site.create(f"<!-- {raw} -->\n{DTD}", document, "--title", raw, file="<img src=x>.xml")
    for url in [
        "../../",
        f"?q={raw}",
        *PAGES,
        "customise/elements/sense/",
        "dump/?id=x",
        *element_pages(site),
        "queries/?col1=hw&col2=sense&col2=@note",
        "queries/?col1=hw&col2=@pos&view=counts",
        "queries/sql/?sql=SELECT+*+FROM+entry_hw",
        *record_pages(site),
    ]:
        shown = page(admin_client, f"/s/s/{url}".replace("/s/s/../..", ""))
        assert shown.xpath("//img | //script[not(@src)]") == [], url
    assert page(admin_client, "/s/s/").findtext(".//h1") == raw


def test_odd_addresses_do_not_break_a_page(any_site, admin_client):
    any_site.create(DTD, LINKED)
    for query in [
        "?from=x",
        "?from=" + "9" * 30,
        "?q=a&from=999",
        "?kind=nothing",
        "?q=%00",
        "quality/?page=-1&code=x",
        "?at=%00&q=**",
        "?q=*",
        "?q=%22",
        "?at=" + "z" * 999,
        "queries/?page=99999999999999999&sort=7&view=x&match=x&c0.test=%00&do=remove",
        "queries/?c1=hw&c1.test=contains&c1.v=%00%25s%7B%7D",
        "queries/?c1=hw&c1.test=contains&c1.v=%CC%81",
    ]:
        assert page(admin_client, f"/s/s/{query}") is not None


def test_a_conflict_is_settled_without_a_second_upload(site, admin_client):
    site.create(DTD, LINKED)
    job = admin_client.post(
        "/s/s/load/", {"uploads": upload("x.xml", lexicon(entry("stone", "rock"))), "on_conflict": "fail"}
    ).url
    said = page(admin_client, job).text_content()
    assert "already has the ID “stone”" in said
    assert "--on-conflict" not in said
    assert "1 replaced" in admin_client.post(f"{job}again/", {"on_conflict": "replace"}, follow=True).text
    assert entry("stone", "rock") in site.dump()


def test_a_broken_upload_is_refused_with_its_line_and_leaves_no_station(site, admin_client):
    files = [upload("m.dtd", DTD), upload("d.xml", lexicon("<entry>"))]
    assert "d.xml:5:3: " in admin_client.post("/new/", {"uploads": files}, follow=True).text
    assert site.run("list", "--json").json == []


def test_an_upload_cannot_include_another_upload_or_the_sites_files(site, admin_client):
    subset = '[<!ENTITY s SYSTEM "../../../../site.sqlite3"><!ENTITY k SYSTEM "../../../../secret-key">]>'
    files = [upload("m.dtd", DTD), upload("d.xml", lexicon(entry("a", "&s;&k;")).replace('dtd">', f'dtd" {subset}'))]
    admin_client.post("/new/", {"uploads": files, "name": "s"})
    assert site.codes() == ["entity-unread"] * 2


def test_a_wrong_path_is_explained_and_the_input_kept(site, admin_client):
    site.create(DTD, LINKED)
    form = {"form-TOTAL_FORMS": 1, "form-INITIAL_FORMS": 1, "form-0-element": "entry", "form-0-is_record": "on"}
    shown = html.fromstring(admin_client.post("/s/s/customise/", form | {"form-0-headword": "hww"}).text)
    assert "Did you mean “hw”?" in shown.text_content()
    assert shown.xpath("//input[@name='form-0-headword']/@value") == ["hww"]


def test_an_element_and_its_table_lead_to_each_other(any_site, admin_client):
    any_site.create(DTD, LINKED)
    shown = page(admin_client, "model/elements/entry/")
    assert words(shown.find_class("compact")[0]) == "entry = @id, @pos?, @see?, hw, sense*"
    assert [each.findtext("title") for each in shown.xpath("//svg/a")] == [
        "lexicon",
        "entry",
        "ref",
        "hw",
        "sense",
        "entry",
    ]
    assert "<hw>bank</hw>" in shown.text_content()
    table = page(admin_client, shown.xpath("//a[normalize-space()='entry_see.value']/@href")[0])
    assert [row[-1].text_content() for row in table.find_class("cells")[0].iterfind("tbody/tr")] == ["water", "bank"]
    assert "/s/s/model/elements/entry/" in table.xpath("//a/@href")
