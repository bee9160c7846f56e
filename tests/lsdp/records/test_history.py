import pytest
from lxml import html

from lsdp.store.history import revisions
from tests.support.editor import Editor, key_of
from tests.support.samples import DECLARATION, DTD, LINKED, entry, lexicon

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


def restore(site, client, key, back=0, **answers):
    with site.store() as store:
        return client.post(f"/s/s/revisions/{revisions.revisions_of(store, key)[back].pk}/restore/", answers)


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
        restore(any_site, admin_client, keys[name], anyway="")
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
    assert editor.complaints[0].startswith("Other records point to a part that would be removed.")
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


def test_a_record_that_is_a_whole_file_is_restored_with_its_prolog(any_site, admin_client):
    whole = f'{DECLARATION}<!-- licence -->\n<!DOCTYPE entry [<!ENTITY q "Q">]>\n{entry("a", "&q;")}\n<!-- end -->\n'
    any_site.create(DTD, whole, "--customisation", any_site.write("c.toml", "[elements.entry]\nrecord = true"))
    any_site.load(entry("b"))
    key, _ = delete(any_site, admin_client, "a")
    assert any_site.info()["documents"] == ["more.xml"]
    restore(any_site, admin_client, key)
    assert any_site.dump("--document", "d.xml") == whole


def test_a_record_whose_document_is_gone_is_restored_elsewhere_only_if_asked(site, admin_client):
    site.create(DTD, lexicon(entry("b")))
    site.load(with_entities(entry("a", more='<sense note="&t;">&s;&n;</sense>'), entry("c")))
    key, _ = delete(site, admin_client, "a")
    site.run("delete", "s", "--document", "more.xml", "--yes")
    question = restore(site, admin_client, key)
    assert "would be put somewhere else" in question.text
    admin_client.post(question.request["PATH_INFO"], {"anyway": ""})
    assert '<sense note="T"><b>one</b>&n;</sense>' in site.dump()


def with_entities(*entries):
    subset = """[<!ENTITY t "T"><!ENTITY s "<b>one</b>"><!ENTITY whole "<sense id='w'>one</sense>">]"""
    return lexicon(*entries).replace('dtd">', f'dtd" {subset}>')


def make_record(site, element):
    site.run("customise", "s", site.write("c.toml", f"[elements.{element}]\nrecord = true"))


def test_a_change_inside_an_entity_is_never_hidden_by_its_reference(site, admin_client):
    site.create(DTD, with_entities(entry("a", more="<sense>&s;</sense>&whole;")))
    editor = Editor.on(site, admin_client, "a")
    editor.press(editor.menu("sense 1")["Copy"]["Duplicate"])
    editor.type(["sense 2", "b"], "two").save()
    assert '<sense>&s;</sense><sense id="a.1"><b>two</b></sense>&whole;' in site.dump()
    make_record(site, "sense")
    write(Editor.on(site, admin_client, "w"), "sense", "edited").save()
    assert '</sense><sense id="w">edited</sense></entry>' in site.dump()


def test_an_edit_made_while_the_records_were_others_is_not_overwritten(site, admin_client):
    site.create(DTD, lexicon(entry("a", more='<sense id="s">one</sense>')))
    stale = Editor.on(site, admin_client, "a").type(["hw"], "mine")
    make_record(site, "sense")
    assert "no longer a record of its own" in stale.press("save-anyway").complaints[0]
    write(Editor.on(site, admin_client, "s"), "sense", "theirs").save()
    make_record(site, "entry")
    stale.save()
    assert site.dump() == lexicon(entry("a", "mine", '<sense id="s">theirs</sense>'))


def test_an_edit_made_before_a_deletion_survives_a_stale_save(site, admin_client):
    site.create(DTD, THREE)
    stale = write(Editor.on(site, admin_client, "a"), "sense 3", "tres")
    write(Editor.on(site, admin_client, "a"), "sense 1", "uno").save()
    delete(site, admin_client, "a")
    stale.press("save-anyway")
    assert senses(site) == "uno two tres"


def test_one_part_moved_to_two_places_is_a_clash(site, admin_client):
    site.create(DTD, THREE)
    first, second = (Editor.on(site, admin_client, "a") for _ in range(2))
    first.press(first.menu("sense 1")["Move into"]["sense 2"]).save()
    second.press(second.menu("sense 1")["Move into"]["sense 3"]).press("save")
    second.values[second.form.find_class("clash")[0].find(".//input").name] = "mine"
    second.save()
    assert senses(site) == "two three one"


def test_references_follow_their_elements_when_ids_change_hands(site, admin_client):
    def document(first, second):
        own = f'<sense id="{first}">1</sense><sense id="{second}">2</sense>'
        pointing = f' see="{first} {second}"'
        return lexicon(entry("a", more=own, attributes=pointing), entry("b", attributes=pointing))

    site.create(DTD, document("s1", "s2"))
    Editor.on(site, admin_client, "a").set(["sense 1"], "id", "s2").set(["sense 2"], "id", "s3").save()
    assert (site.dump(), site.codes()) == (document("s2", "s3"), [])


@pytest.mark.parametrize(("text", "is_renamed"), [("the first", True), ("brand new", False)])
def test_the_source_tab_tells_a_new_id_from_a_new_element(site, admin_client, text, is_renamed):
    site.create(DTD, lexicon(entry("a", more='<sense id="s1">the first</sense>'), entry("b", attributes=' see="s1"')))
    editor = Editor.on(site, admin_client, "a", "source/")
    editor.press("save", source=editor.values["source"].replace('"s1">the first', f'"s9">{text}'))
    assert ('see="s9"' in site.dump(), bool(editor.complaints)) == (is_renamed, not is_renamed)


def test_text_that_would_end_an_sgml_cdata_element_is_refused(site, admin_client):
    dtd = "<!ELEMENT list - - (entry*)><!ELEMENT entry - O (hw)><!ATTLIST entry id ID #IMPLIED><!ELEMENT hw - - CDATA>"
    site.create(dtd, "<list><entry id=a><hw>x</hw></list>", file="d.sgml")
    assert "SGML cannot hold" in Editor.on(site, admin_client, "a").type(["hw"], "x</b>y").press("save").complaints[1]


@pytest.mark.parametrize(
    ("old", "new", "removed", "added"),
    [
        ("a stone landing place here", "a wall for ships here", "stone landing place", "wall for ships"),
        ("राम घर गया", "राम घर गयी", "गया", "गयी"),
    ],
)
def test_a_rewritten_phrase_is_shown_as_one_change_of_whole_words(site, admin_client, old, new, removed, added):
    site.create(DTD, lexicon(entry("a", more=f"<sense>{old}</sense>")))
    write(Editor.on(site, admin_client, "a"), "sense", new).save()
    page = html.fromstring(admin_client.get(f"/s/s/entries/{key_of(site, 'a')}/history/").text)
    assert (page.xpath("//del/text()"), page.xpath("//ins/text()")) == ([removed], [added])


@pytest.mark.parametrize("gap", ["", "\n    "])
def test_a_load_leaves_alone_the_records_that_it_does_not_change(site, gap):
    def document(last):
        senses = {"a": "<sense>&n; <b>x</b></sense>", "b": f"<sense>{last}</sense>"}
        return lexicon(*(f'<entry id="{it}">{gap}<hw>{it}</hw>{gap}{senses[it]}{gap[:-2]}</entry>' for it in senses))

    site.create(DTD, document("<b>y</b>"))
    site.load(changed := document("\n      <b>y</b>\n    "), "--on-conflict", "replace")
    keys = [key_of(site, each) for each in "ab"]
    with site.store() as store:
        assert [revisions.revisions_of(store, key).count() for key in keys] == [0, 2]
    assert site.dump() == changed
