import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from lsdp.store.access import Role
from lsdp.store.models import Revision
from tests.support.editor import Editor, key_of
from tests.support.queries import bulk_edit, page, preview, words
from tests.support.samples import DTD, entry, lexicon
from tests.support.team import RECORDS, member, put

DOCUMENT = lexicon(entry("a", more='<sense note="n">one</sense>'), entry("b"))
REFUSED = "The role “trainee” may not change sense"


@pytest.fixture
def trainee(site, admin_client):
    """May write headwords, and the note of a sense."""
    site.create(DTD, DOCUMENT)
    admin_client.post("/s/s/roles/", {"name": "trainee", "field": ["hw", "sense/@note"]})
    return member("pupil", Role.EDITOR, "trainee")


def test_the_form_offers_only_what_the_role_may_write(site, trainee):
    editor = Editor.on(site, trainee, "a")
    assert [words(each) for each in editor.node("sense").iter("output")][:1] == ["one"]
    assert f"t.{editor.key('sense')}" not in editor.values
    editor.type(["hw"], "z").set(["sense"], "note", "m").save()
    assert site.dump() == DOCUMENT.replace(">a<", ">z<").replace('"n"', '"m"')


def test_the_source_tab_and_a_forged_form_obey(site, trainee):
    source = Editor.on(site, trainee, "a", "source/")
    assert REFUSED in source.press("save", source=source.values["source"].replace("one", "two")).complaints[0]
    Editor.on(site, trainee, "a").type(["sense"], "two").press("save")
    assert site.dump() == DOCUMENT


@pytest.mark.parametrize(
    ("old", "new", "status"),
    [
        (">a<", ">z<", 200),
        (' note="n"', "", 200),
        ("one", "two", 403),
        ("one", "<b>one</b>", 403),
        ("one", "one<!-- x -->", 403),
        ('id="a"', 'id="z"', 403),
        ('id="a"', 'id="a" pos="v"', 403),
        ('<sense note="n">one</sense>', "", 403),
        ("</sense>", "</sense><sense>more</sense>", 403),
        ("</sense>", "</sense><sense/>", 403),
        ("one", "one<b/>", 403),
    ],
)
def test_the_api_obeys(site, trainee, old, new, status):
    assert put(trainee, "a", old, new).status_code == status
    assert site.dump() == (DOCUMENT.replace(old, new) if status == 200 else DOCUMENT)


def test_records_are_added_only_if_the_role_says_so_and_never_deleted(site, trainee, admin_client):
    def create(more=""):
        return trainee.post(RECORDS, f"<entry><hw>c</hw>{more}</entry>", "application/xml").status_code

    assert create() == 403
    admin_client.post("/s/s/roles/1/", {"field": ["hw"], "may_create": "on"})
    assert (create("<sense>x</sense>"), create()) == (403, 201)
    assert trainee.delete(f"{RECORDS}/b", headers={"If-Match": "*"}).status_code == 403


def test_a_bulk_edit_obeys_and_so_does_its_undoing(site, trainee, admin_client):
    assert REFUSED in words(preview(trainee, "element=sense", verb="set", value="two"))
    bulk_edit(admin_client, "element=sense", verb="set", value="two")
    with site.store() as store:
        edit = store.select("SELECT MAX(lsdp_bulk_edit.change) FROM lsdp_bulk_edit")[0][0]
    trainee.post(f"/s/s/queries/bulk/{edit}/undo/")
    bulk_edit(trainee, "element=sense", verb="set", path="@note", value="m")
    assert site.dump() == DOCUMENT.replace('"n">one', '"m">two')


@pytest.mark.parametrize(
    ("name", "text"),
    [("x.xml", DOCUMENT.replace("one", "two")), ("x.xml", lexicon(entry("c"))), ("x.csv", "hw,sense\na,two\n")],
)
def test_a_load_obeys(site, trainee, name, text):
    given = {"files": SimpleUploadedFile(name, text.encode()), "on_conflict": "replace"}
    job = trainee.post("/api/v1/stations/s/load", given).json()
    assert (job["state"], job["result"]["refusal"], site.dump()) == ("failed", "NotAllowed", DOCUMENT)


def test_restoring_a_revision_obeys(site, trainee, admin_client):
    Editor.on(site, admin_client, "a").type(["sense"], "two").save()
    with site.store() as store:
        first = store.objects(Revision).earliest("pk").pk
    assert REFUSED in trainee.post(f"/s/s/revisions/{first}/restore/", follow=True).text
    assert "two" in site.dump()


def test_the_table_shades_what_is_locked_and_writes_the_rest(site, trainee):
    query, key = "element=entry&col1=hw&col2=sense&col3=@id", key_of(site, "a")
    cells = page(trainee, f"queries/table/?{query}").xpath("//tbody/tr[1]/td")
    assert [each.get("aria-readonly") for each in cells] == [None, "true", "true"]

    def write(column, shown):
        given = {"query": query, "row": key, "record": key, "column": column, "shown": shown, "text": "z"}
        return trainee.post("/s/s/queries/table/write/", given).json()

    assert "may not" in write(1, "one")["error"]
    assert write(0, "a") == {"cells": ["z", "one", "a"]}
    assert write(0, "a")["now"] == "z"
    assert site.dump() == DOCUMENT.replace(">a<", ">z<")


def test_a_role_follows_a_rename_and_stays_while_it_is_held(site, trainee, admin_client):
    site.run("evolve", "s", site.write("new/m.dtd", DTD.replace("hw", "word")), "--rename", "hw=word")
    assert put(trainee, "a", ">a<", ">z<").status_code == 200
    assert "pupil has this role" in admin_client.post("/s/s/roles/1/", {"delete": "1"}).text


def test_a_table_of_inner_elements_is_open_where_they_really_stand(site, admin_client):
    site.create(DTD.replace("hw (#PCDATA)", "hw (#PCDATA | b)*"), lexicon(entry("a", more="<sense><b>x</b></sense>")))
    admin_client.post("/s/s/roles/", {"name": "specialist", "field": ["sense"]})
    shown = page(member("someone", Role.EDITOR, "specialist"), "queries/table/?element=b&col1=")
    assert [each.get("aria-readonly") for each in shown.iter("td")] == [None]
