import pytest
from lxml import html

from lsdp.store import history
from tests.support.editor import Editor, key_of
from tests.support.samples import DTD, LINKED, entry, lexicon

SENSES = "<sense>one</sense><sense>two</sense><sense>three</sense>"
THREE = lexicon(entry("a", more=SENSES))


def write(editor, label, text):
    editor.values[f"m.{editor.key(label)}"] = f'["{text}"]'
    return editor


def add_sense(editor, text):
    return write(editor.press(f"add {editor.key('entry')} sense"), "sense 4", text)


def remove(editor, label):
    return editor.press(f"remove {editor.key(label)}")


def delete(site, client, identifier, **answers):
    key = key_of(site, identifier)
    form = html.fromstring(client.get(f"/s/s/entries/{key}/delete/").text).forms[-1]
    return key, client.post(f"/s/s/entries/{key}/delete/{form.action}", answers)


def restore(site, client, key, back=0):
    with site.store() as store:
        return client.post(f"/s/s/revisions/{history.revisions(store, key)[back].pk}/restore/")


def senses(site):
    return " ".join(html.fromstring(site.dump().encode()).xpath("//sense/text()"))


@pytest.mark.parametrize(
    ("first", "second", "wanted"),
    [
        (lambda it: write(it, "sense 1", "uno"), lambda it: write(it, "sense 3", "tres"), "uno two tres"),
        (lambda it: add_sense(it, "four"), lambda it: add_sense(it, "five"), "one two three four five"),
        (lambda it: remove(it, "sense 1"), lambda it: write(it, "sense 2", "dos"), "dos three"),
        (lambda it: it.press(f"up {it.key('sense 3')}"), lambda it: write(it, "sense 3", "tres"), "one tres two"),
        (lambda it: write(it, "sense 1", "uno"), lambda it: write(it, "sense 1", "uno"), "uno two three"),
    ],
)
def test_changes_to_different_parts_merge(any_site, admin_client, first, second, wanted):
    any_site.create(DTD, THREE)
    editors = [Editor.on(any_site, admin_client, "a") for _ in range(2)]
    first(editors[0]).save()
    second(editors[1]).save()
    assert senses(any_site) == wanted


@pytest.mark.parametrize(
    ("first", "side", "wanted"),
    [
        (lambda it: write(it, "sense 1", "eins"), "mine", "uno two tres"),
        (lambda it: write(it, "sense 1", "eins"), "theirs", "eins two tres"),
        (lambda it: remove(it, "sense 1"), "mine", "uno two tres"),
        (lambda it: remove(it, "sense 1"), "theirs", "two tres"),
    ],
)
def test_a_clash_shows_both_versions_and_waits_for_a_choice(site, admin_client, first, side, wanted):
    site.create(DTD, THREE)
    editors = [Editor.on(site, admin_client, "a") for _ in range(2)]
    first(editors[0]).save()
    theirs = site.dump()
    (clash,) = write(write(editors[1], "sense 1", "uno"), "sense 3", "tres").press("save").form.find_class("clash")
    assert [each.text for each in clash.find_class("lexical")] in (["uno", "eins"], ["uno", "(removed)"])
    assert editors[1].press("save").form.find_class("clash")
    assert site.dump() == theirs
    editors[1].values[clash.find(".//input").name] = side
    editors[1].save()
    assert senses(site) == wanted


def test_an_edit_merges_with_a_load_that_replaced_the_record(site, admin_client):
    site.create(DTD, THREE)
    editor = write(Editor.on(site, admin_client, "a"), "sense 1", "uno")
    site.load(THREE.replace("three", "drei"), "--on-conflict", "replace")
    editor.save()
    assert senses(site) == "uno two drei"


def test_every_save_is_a_revision_with_a_diff_that_can_be_restored(any_site, admin_client):
    any_site.create(DTD, THREE)
    remove(write(Editor.on(any_site, admin_client, "a"), "sense 1", "one more"), "sense 3").save()
    key = key_of(any_site, "a")
    newest, oldest = html.fromstring(admin_client.get(f"/s/s/entries/{key}/history/").text).find_class("revision")
    assert "Edited by admin" in " ".join(newest.text_content().split())
    assert (newest.xpath(".//ins/text()"), newest.xpath(".//del/text()")) == ([" more"], ["three"])
    admin_client.post(oldest.find(".//form").action)
    assert any_site.dump() == THREE


@pytest.mark.parametrize("order", [("bank", "river", "stone"), ("stone", "bank", "river")])
def test_deleted_records_come_back_whole_and_in_their_places(any_site, admin_client, order):
    any_site.create(DTD, LINKED)
    keys = {name: delete(any_site, admin_client, name, anyway="")[0] for name in ("bank", "river", "stone")}
    assert any_site.dump() == lexicon("<title>Rivers</title>", entry("water"))
    assert "heap" in admin_client.get(f"/s/s/entries/{keys['bank']}/").text
    for name in order:
        restore(any_site, admin_client, keys[name])
    assert (any_site.dump(), any_site.codes(), key_of(any_site, "bank")) == (LINKED, [], keys["bank"])


def test_deleting_a_target_shows_its_referrers_and_asks(site, admin_client):
    site.create(DTD, LINKED)
    _, answer = delete(site, admin_client, "water")
    assert html.fromstring(answer.text).xpath("//main//li/a/text()") == ["river"]
    assert site.dump() == LINKED
    delete(site, admin_client, "water", anyway="")
    assert site.codes() == ["reference-dangling"]


def test_removing_a_part_that_is_a_target_asks_too(site, admin_client):
    site.create(DTD, lexicon(entry("a", more='<sense id="s">x</sense>'), entry("b", attributes=' see="s"')))
    editor = remove(Editor.on(site, admin_client, "a"), "sense").press("save")
    assert editor.complaints[0].startswith("Other records point to a part that you removed.")
    assert site.codes() == []
    editor.press("save-anyway")
    assert site.codes() == ["reference-dangling"]


def test_saving_a_record_that_was_deleted_meanwhile_asks_and_brings_it_back(site, admin_client):
    site.create(DTD, LINKED)
    editor = Editor.on(site, admin_client, "stone").type(["hw"], "rock")
    delete(site, admin_client, "stone")
    assert "admin deleted this record" in editor.press("save").complaints[0]
    editor.press("save-anyway")
    assert site.dump() == LINKED.replace("<hw>stone", "<hw>rock")


def test_a_record_that_changed_since_it_was_seen_is_not_deleted(site, admin_client):
    site.create(DTD, LINKED)
    Editor.on(site, admin_client, "stone").type(["hw"], "rock").save()
    assert "Someone has changed" in admin_client.post(f"/s/s/entries/{key_of(site, 'stone')}/delete/?seen=1").text
    assert "rock" in site.dump()


def test_renaming_an_id_updates_all_that_points_to_it(any_site, admin_client):
    pointing = entry("b", more='<sense note="#old"><ref to="old">x</ref></sense>', attributes=' see="b old old"')
    document = lexicon('<title of="old">T</title>', entry("old", "a", attributes=' see="old"'), pointing)
    any_site.create(DTD + "<!ATTLIST title of IDREF #IMPLIED>", document)
    Editor.on(any_site, admin_client, "old").set(["entry"], "id", "new").save()
    assert (any_site.dump(), any_site.codes()) == (document.replace("old", "new"), [])


def test_a_record_that_is_a_whole_file_can_be_deleted_and_restored(site, admin_client):
    settings = site.write("c.toml", "[elements.entry]\nrecord = true")
    site.create(DTD, entry("a"), "--customisation", settings)
    site.load(entry("b"))
    key, _ = delete(site, admin_client, "a")
    assert site.info()["documents"] == ["more.xml"]
    restore(site, admin_client, key)
    assert site.dump("--document", "a.xml").count("<hw>a</hw>") == 1
