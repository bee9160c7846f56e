"""IDs stay single, and links keep their meaning, when old versions come back and when files are loaded."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from lxml import html

from lsdp.store.access import Role
from lsdp.store.history import revisions
from lsdp.store.models import BulkEdit, Document
from tests.support.editor import Editor, key_of
from tests.support.queries import bulk_edit
from tests.support.samples import DTD, LINKED, entry, lexicon
from tests.support.team import RECORDS, member, put

YAK = entry("yak", more='<sense id="yak.1">an ox</sense><sense id="yak.2">see <ref to="yak.1">1</ref></sense>')
ANY_VERSION = {"If-Match": "*"}


@pytest.fixture
def admin(any_site):
    any_site.create(DTD, lexicon(YAK, entry("zebu", attributes=' see="yak"')))
    return member("keeper", Role.ADMIN)


def create(client, xml):
    response = client.post(RECORDS, xml, "application/xml")
    assert response.status_code == 201, response.text
    return html.fromstring(response.content).xpath("//@id")


def delete(client, identifier):
    assert client.delete(f"{RECORDS}/{identifier}?force=true", headers=ANY_VERSION).status_code == 204


def restore(site, client, key, back=0, **answers):
    with site.store() as store:
        revision = revisions.revisions_of(store, key)[back]
    return client.post(f"/s/s/revisions/{revision.pk}/restore/", answers, follow=True).text


def undo(site, client):
    with site.store() as store:
        key = store.objects(BulkEdit).latest("change").pk
    return client.post(f"/s/s/queries/bulk/{key}/undo/", follow=True).text


def values(site, xpath):
    return html.fromstring(site.dump().encode()).xpath(xpath)


def test_a_restored_record_gets_free_ids_and_its_own_links_follow(any_site, admin):
    key = key_of(any_site, "yak")
    delete(admin, "yak")
    create(admin, entry("yak", more='<sense id="yak.1">to chat</sense>'))
    page = restore(any_site, admin, key)
    assert "“yak” → “yak-2”, “yak.1” → “yak-2.1”" in page
    assert values(any_site, "//@id") == ["yak-2", "yak-2.1", "yak.2", "zebu", "yak", "yak.1"]
    assert values(any_site, "//@to") == ["yak-2.1"]
    assert any_site.codes() == []


def test_history_leaves_an_id_with_the_sense_that_it_has_moved_to(any_site, admin):
    put(admin, "yak", 'id="yak.2"', 'id="other"')
    put(admin, "zebu", "</hw>", '</hw><sense id="yak.2">moved</sense>')
    page = restore(any_site, admin, key_of(any_site, "yak"), back=1)
    assert "“yak.2” → “other”" in page
    assert values(any_site, "//sense/@id") == ["yak.1", "other", "yak.2"]


def test_a_restored_link_follows_its_target_to_a_new_id(any_site, admin):
    key = key_of(any_site, "zebu")
    delete(admin, "zebu")
    put(admin, "yak", 'id="yak"', 'id="bos"')
    create(admin, entry("yak", "to chat"))
    restore(any_site, admin, key)
    assert values(any_site, "//@see") == ["bos"]


def test_restoring_asks_before_it_adds_a_link_to_nothing(any_site, admin):
    key = key_of(any_site, "zebu")
    delete(admin, "zebu")
    delete(admin, "yak")
    assert "This version points to “yak”, which is not in the station." in restore(any_site, admin, key)
    assert values(any_site, "//entry") == []
    restore(any_site, admin, key, anyway="")
    assert any_site.codes() == ["reference-dangling"]


def test_saving_a_record_that_was_deleted_meanwhile_gives_it_a_free_id(any_site, admin):
    editor = Editor.on(any_site, admin, "zebu").type(["hw"], "zébu")
    delete(admin, "zebu")
    create(admin, entry("zebu"))
    editor.press("save").press("save-anyway")
    assert values(any_site, "//entry/@id") == ["yak", "zébu", "zebu"]
    assert "“zebu” → “zébu”" in editor.form.text_content()


@pytest.mark.parametrize("way", ["record", "rename", "load", "document"])
def test_a_new_id_is_never_one_that_has_been_in_use(any_site, admin, way):
    if way == "record":
        delete(admin, "yak")
    elif way == "rename":
        put(admin, "yak", '"yak', '"bos')
    elif way == "load":
        any_site.load(lexicon(entry("yak")), "--on-conflict", "replace")
        delete(admin, "yak")
    else:
        any_site.run("delete", "s", "--document", "d.xml", "--yes")
    any_site.run("customise", "s", any_site.write("c.toml", '[elements.sense]\nid_pattern = "{headword}.{n}"'))
    assert create(admin, "<entry><hw>yak</hw><sense>to chat</sense></entry>") == ["yak-2", "yak.3"]


def test_undoing_a_bulk_deletion_frees_taken_ids_and_keeps_the_links_between_them(any_site, admin):
    bulk_edit(admin, "element=entry", verb="delete")
    create(admin, entry("yak", "to chat"))
    assert "“yak” → “yak-2”" in undo(any_site, admin)
    assert values(any_site, "//entry[hw='yak']/@id") == values(any_site, "//@see") == ["yak-2"]
    assert any_site.codes() == []


def test_undoing_leaves_an_id_with_the_sense_of_the_same_record_that_has_it_now(any_site, admin):
    put(admin, "yak", '<ref to="yak.1">1</ref>', "it")
    bulk_edit(admin, "element=sense&c1=@id&c1.test=is&c1.v=yak.1", verb="delete")
    put(admin, "yak", 'id="yak.2"', 'id="yak.1"')
    undo(any_site, admin)
    assert values(any_site, "//sense[@id='yak.1']/text()") == ["see it"]
    assert values(any_site, "//sense[text()='an ox']/@id") == ["yak.3"]


def test_a_load_does_not_break_a_pointer_written_with_a_hash_unless_forced(any_site, admin):
    put(admin, "zebu", "</hw>", '</hw><sense note="#yak.2">x</sense>')
    refusal = any_site.load(lexicon(entry("yak")), "--on-conflict", "replace", status=2).err
    assert "would remove “yak.2”, and “zebu” points to it" in refusal


def test_undoing_leaves_a_record_whose_target_has_gone(any_site, admin):
    bulk_edit(admin, "element=entry", verb="clear", path="@see")
    delete(admin, "yak")
    assert "It points to “yak”, which has gone since." in undo(any_site, admin)
    assert any_site.codes() == []


def test_undoing_brings_back_the_faults_that_the_edit_mended(site, admin_client):
    faulty = lexicon(entry("a", attributes=' see="nowhere"'))
    site.create(DTD, faulty)
    bulk_edit(admin_client, "element=entry", verb="clear", path="@see")
    undo(site, admin_client)
    assert site.dump() == faulty


@pytest.mark.parametrize("choice", ["skip", "replace"])
def test_a_load_does_not_repeat_the_id_of_a_part_unless_forced(any_site, admin, choice):
    file = lexicon(entry("ox", more='<sense id="yak.2">x</sense>'))
    refusal = any_site.load(file, "--on-conflict", choice, status=2).err
    assert "more.xml:4:" in refusal
    assert "already has the ID “yak.2”, in “yak”" in refusal
    assert any_site.codes() == []
    any_site.load(file, "--on-conflict", choice, "--force")
    assert any_site.codes() == ["id-duplicate"]


def test_a_load_may_move_an_id_from_one_record_to_another(any_site, admin):
    any_site.load(lexicon(entry("ox", more='<sense id="yak.2">x</sense>'), entry("yak")), "--on-conflict", "replace")
    assert any_site.codes() == []


def test_the_page_of_a_load_that_would_break_a_link_offers_to_go_on(site, admin_client):
    site.create(DTD, lexicon(YAK, entry("zebu", attributes=' see="yak.2"')))
    upload = SimpleUploadedFile("more.xml", lexicon(entry("yak")).encode())
    page = admin_client.post("/s/s/load/", {"uploads": upload, "on_conflict": "replace"}, follow=True).text
    assert "would remove “yak.2”, and “zebu” points to it" in page
    assert "--force" not in page
    assert site.codes() == []
    admin_client.post(html.fromstring(page).xpath("//form[button/@name='force']/@action")[0], {"force": ""})
    assert site.codes() == ["reference-dangling"]


def test_deleting_a_document_says_what_points_into_it(site, admin_client):
    site.create(DTD, LINKED)
    site.load(lexicon(entry("brook", attributes=' see="river"')))
    with site.store() as store:
        key = store.objects(Document).get(name="d.xml").pk
    page = html.fromstring(admin_client.get(f"/s/s/documents/{key}/").text)
    assert page.xpath("//details//li/a/text()") == ["brook"]
    assert "breaks 1 link" in site.run("delete", "s", "--document", "d.xml", status=2).err
