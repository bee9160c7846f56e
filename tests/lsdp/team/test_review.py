import pytest

from lsdp.store.access import Role
from tests.support.editor import Editor, key_of
from tests.support.queries import bulk_edit, found, page, words
from tests.support.samples import DTD, LINKED
from tests.support.team import RECORDS, member, put


@pytest.fixture
def editor(any_site):
    any_site.create(DTD, LINKED)
    return member("writer", Role.EDITOR)


def review(site, client, identifier, **given):
    return client.post(f"/s/s/entries/{key_of(site, identifier)}/review/write/", given, follow=True)


def test_management_data_is_queried_and_stays_out_of_dumps(any_site, editor):
    site, critic = any_site, member("critic", Role.COMMENTER)
    review(site, editor, "bank", status="in review", quality="4", assignee="critic")
    review(site, editor, "river", quality="2")
    review(site, critic, "water", text="Too short")
    assert "needs the role of editor" in review(site, critic, "water", status="approved").text
    assert "Choose draft, in review or approved" in review(site, editor, "water", status="odd").text
    assert site.dump() == LINKED
    put(editor, "stone", ">stone<", ">rock<")
    for field, test, expected in [
        ("status", "is&c1.v=in+review", ["bank"]),
        ("status", "missing", ["river", "rock", "water"]),
        ("quality", "between&c1.v=3&c1.v=5", ["bank"]),
        ("assignee", "is&c1.v=critic", ["bank"]),
        ("last-editor", "is&c1.v=writer", ["rock"]),
        ("comment", "contains&c1.v=short", ["water"]),
    ]:
        assert found(site, f"element=entry&c1=%23{field}&c1.test={test}") == expected, field
    assert '{"status": "in review", "quality": 4, "assignee": "critic"}?>' in site.dump("--management")


def test_management_data_is_edited_in_bulk_and_that_is_undone(any_site, editor):
    review(any_site, editor, "bank", status="draft")
    bulk_edit(editor, "element=entry", verb="set", path="#status", value="approved")
    approved = "element=entry&c1=%23status&c1.test=is&c1.v=approved"
    assert len(found(any_site, approved)) == 4
    review(any_site, editor, "river", status="in review")
    editor.post(page(editor, "queries/bulk/").xpath("//form[contains(@action, 'undo')]/@action")[0])
    statuses = [editor.get(f"{RECORDS}/{each}/review").json()["status"] for each in ("bank", "river", "water")]
    assert statuses == ["draft", "in review", None]


def test_a_thread_on_a_field_reaches_those_concerned_until_it_is_resolved(any_site, editor):
    site, critic, bank = any_site, member("critic", Role.COMMENTER), key_of(any_site, "bank")
    field = page(critic, f"entries/{bank}/review/").xpath("//option[contains(., 'side of a')]/@value")[0]
    review(site, critic, "bank", text="Which side, @writer?", field=field)
    assert "Which side, @writer?" in words(page(editor, "work/"))
    review(site, editor, "bank", text="Either", thread=1)
    assert "Either" in words(page(critic, "work/"))
    assert "Only an editor" in review(site, member("other", Role.COMMENTER), "bank", thread=1, resolve="1").text
    review(site, critic, "bank", thread=1, resolve="1")
    assert "Either" not in words(page(critic, "work/"))
    said = [
        (it["by"], it["about"], it["resolved_by"]) for it in editor.get(f"{RECORDS}/bank/review").json()["comments"]
    ]
    assert said == [("critic", "sense 1: side of a river", "critic"), ("writer", "", "")]


def test_my_work_and_the_feed_tell_what_waits_and_what_was_done(any_site, editor):
    review(any_site, editor, "river", assignee="writer")
    Editor.on(any_site, editor, "stone").type(["hw"], "rock").save()
    assert "river" in words(page(editor, "work/"))
    feed = words(page(editor, "work/recent/"))
    assert feed.index("writer edited rock") < feed.index("writer set the assignee of river") < feed.index("d.xml")


def test_whoever_opens_a_record_hears_who_else_has(any_site, editor):
    other, url = member("other", Role.EDITOR), f"/s/s/entries/{key_of(any_site, 'bank')}/presence/"
    assert "other" not in editor.post(url).text
    assert "writer" in other.post(url).text
    assert "writer" not in other.post(f"/s/s/entries/{key_of(any_site, 'river')}/presence/").text
