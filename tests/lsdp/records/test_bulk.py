import pytest

from lsdp.store.models import BulkEdit
from lsdp.store.writing.changes import RecordChanges
from tests.support.editor import Editor
from tests.support.queries import DOCUMENT, DTD, bulk_edit, found, page, preview, words
from tests.support.samples import lexicon

VERBS = "element=entry&c1=@pos&c1.test=is&c1.v=v"
RUN = DOCUMENT[DOCUMENT.index('  <entry id="run"') : DOCUMENT.index("</lexicon>")]
# Each edit, with what it does to the text of the document.
EDITS = {
    "replace": (
        "element=def",
        {"verb": "replace", "find": "river", "value": r"A & \1"},
        {"<b>river": r"<b>A &amp; \1", "a river": r"a A &amp; \1"},
    ),
    "regex": (
        VERBS,
        {"verb": "replace", "path": ["sense", "def"], "find": r"^to (\w+)", "value": r"(\1)", "regex": 1},
        {"to move": "(move)", "to flow": "(flow)"},
    ),
    "anchors": (
        "element=def&c1.test=starts&c1.v=side",
        {"verb": "replace", "find": "^|$", "value": "*", "regex": 1},
        {"side of": "*side of", "river</b>": "river*</b>"},
    ),
    "whole": (
        "element=hw&c1.test=is&c1.v=run",
        {"verb": "replace", "find": ".*", "value": "x", "regex": 1},
        {"<hw>run": "<hw>x"},
    ),
    "entity": ("element=usage", {"verb": "replace", "find": "archaic", "value": "figurative"}, {"&old;": "&fig;"}),
    "set attribute": (
        VERBS,
        {"verb": "set", "path": "@rank", "value": "1"},
        {'rank="9"': 'rank="1"', '"run" pos="v"': '"run" pos="v" rank="1"'},
    ),
    "set text": (
        "element=sense&c1=def&c1.test=starts&c1.v=a+",
        {"verb": "set", "path": "usage", "value": "archaic"},
        {"&fig;</usage><def>a store": "&old;</usage><def>a store", "<def>a large": "<usage>&old;</usage><def>a large"},
    ),
    "clear": (
        "element=entry",
        {"verb": "clear", "path": "@rank"},
        {' rank="10"': "", ' rank="9"': "", ' rank="often"': ""},
    ),
    "add": (
        VERBS,
        {"verb": "add", "path": ["sense", "example"], "value": "x"},
        {
            "words flow</example>": "words flow</example><example>x</example>",
            "to flow</def>": "to flow</def><example>x</example>",
        },
    ),
    "delete": (
        "element=example",
        {"verb": "delete"},
        {"<example>on the bank</example>": "", "<example>words flow</example>": ""},
    ),
    "delete record": ("element=entry&c1=hw&c1.test=is&c1.v=run", {"verb": "delete"}, {RUN: ""}),
}


def undo(site, client):
    with site.store() as store:
        key = store.objects(BulkEdit).latest("change").pk
    return client.post(f"/s/s/queries/bulk/{key}/undo/", follow=True).text


def test_each_kind_of_edit_changes_just_what_was_asked_and_is_undone_to_the_letter(any_site, admin_client):
    any_site.create(DTD, DOCUMENT)
    for name, (address, operation, replacements) in EDITS.items():
        expected = DOCUMENT
        for old, new in replacements.items():
            expected = expected.replace(old, new)
        assert "would change" in words(preview(admin_client, address, **operation)), name
        assert any_site.dump() == DOCUMENT
        bulk_edit(admin_client, address, **operation)
        assert (name, any_site.dump()) == (name, expected)
        undo(any_site, admin_client)
        assert (name, any_site.dump()) == (name, DOCUMENT)
    assert "has already undone this" in undo(any_site, admin_client)
    assert found(any_site, "element=entry&c1.test=words&c1.v=bank") == ["bank"]


@pytest.mark.parametrize(
    ("address", "operation", "said"),
    [
        ("element=entry", {"verb": "set", "path": "@pos", "value": "adj"}, "pos: It must be n or v."),
        ("element=def", {"verb": "replace", "find": "a river", "value": "x"}, "runs across markup"),
        ("element=usage", {"verb": "replace", "find": "fig", "value": "Fig"}, "one of the model’s fixed labels"),
        ("element=entry&c1=hw&c1.test=is", {"verb": "delete"}, "lacks its value"),
        ("element=def", {"verb": "delete"}, "Def is required here."),
        ("element=def", {"verb": "set", "value": "x"}, "def has parts inside it, which would be lost."),
        ("element=sense&c1=@id&c1.test=present", {"verb": "delete"}, "“flow” points to what would be removed."),
        (
            "element=entry&c1=hw&c1.test=is&c1.v=river",
            {"verb": "delete"},
            "“bank” points to it, and stays.",
        ),
        ("element=entry", {"verb": "set", "path": "@id", "value": "x"}, "IDs are changed one at a time"),
        ("element=def", {"verb": "replace", "find": "a", "value": r"\2", "regex": 1}, "The replacement cannot be used"),
        (
            "element=sense",
            {"verb": "set", "path": ["^entry", "@rank"], "value": "1"},
            "changes what is inside each match",
        ),
    ],
)
def test_what_would_break_or_lose_something_is_left_alone_with_its_reason(site, admin_client, address, operation, said):
    site.create(DTD, DOCUMENT)
    assert said in words(preview(admin_client, address, **operation))


def test_undoing_keeps_later_edits_and_names_those_that_clash(site, admin_client):
    site.create(DTD, DOCUMENT)
    bulk_edit(admin_client, VERBS, verb="set", path="@rank", value="1")
    Editor.on(site, admin_client, "flow").type(["hw"], "stream").save()
    Editor.on(site, admin_client, "run").set(["entry"], "rank", "2").save()
    assert "Someone has since changed the same part" in undo(site, admin_client)
    assert site.sql(
        "SELECT e.rank, h.text FROM entry e JOIN entry_hw h ON h.id_parent = e.id_row WHERE pos = 'v' ORDER BY 2"
    ) == [("2", "run"), ("9", "stream")]


def test_an_edit_is_refused_if_the_query_finds_something_else_than_in_the_preview(site, admin_client):
    site.create(DTD, DOCUMENT)
    action = (
        preview(admin_client, VERBS, verb="set", path="@rank", value="1").find_class("result-tools")[0].get("action")
    )
    Editor.on(site, admin_client, "river").set(["entry"], "pos", "v").save()
    assert "Look at the preview again" in admin_client.post(action, follow=True).text
    assert 'rank="1"' not in site.dump()


@pytest.mark.stress
def test_many_records_are_one_change_or_none(any_site, admin_client, monkeypatch):
    document = lexicon(
        *(f'<entry id="e{at}"><hw>w{at}</hw><sense><def>cafe\u0301 cafe</def></sense></entry>' for at in range(450))
    )
    any_site.create(DTD, document)
    with monkeypatch.context() as patch:
        rewrite = RecordChanges.rewrite_all
        patch.setattr(
            RecordChanges,
            "rewrite_all",
            lambda self, trees, **how: rewrite(self, trees, **how) if len(trees) == 200 else 1 / 0,
        )
        assert "Nothing was changed" in words(
            bulk_edit(admin_client, "element=def", verb="replace", find="café", value="tea")
        )
    assert any_site.dump() == document
    bulk_edit(admin_client, "element=def", verb="replace", find="café", value="tea")
    assert any_site.dump() == document.replace("cafe\u0301", "tea")
    assert "450 records" in words(page(admin_client, "queries/bulk/"))
    undo(any_site, admin_client)
    assert any_site.dump() == document


def test_an_undo_that_met_an_obstacle_can_be_tried_again(site, admin_client):
    site.create(DTD, DOCUMENT)
    for value in "12":
        bulk_edit(admin_client, VERBS, verb="set", path="@rank", value=value)
    older, newer = page(admin_client, "queries/bulk/").xpath("//main//form/@action")[::-1]
    admin_client.post(older)
    assert "2 records could not be undone" in words(page(admin_client, "queries/bulk/"))
    admin_client.post(newer)
    admin_client.post(older)
    assert site.dump() == DOCUMENT


def test_records_that_point_only_to_one_another_are_deleted_together(any_site, admin_client):
    any_site.create(DTD, DOCUMENT)
    assert "2 records would be left alone" in words(
        preview(admin_client, "element=entry&c1=@pos&c1.test=is&c1.v=n", verb="delete")
    )
    bulk_edit(admin_client, "element=entry", verb="delete")
    assert found(any_site, "element=entry") == []
    undo(any_site, admin_client)
    assert (any_site.dump(), any_site.codes()) == (DOCUMENT, [])
