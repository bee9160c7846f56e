import tomllib
from unittest import mock

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from lxml import html

from generator.domains import domain
from lsdp.modelling.suggestions import suggest_settings
from lsdp.store.schema import customising
from tests.support.editor import Editor, key_of
from tests.support.forms import as_sent
from tests.support.samples import DTD, LINKED, entry, lexicon

PNG = b"\x89PNG\r\n\x1a\n" + bytes(range(256)) * 5_000
TYPES = {
    "integer": {"7": 7, "007": 7, "seven": None, "": None},
    "decimal": {"2.5": 2.5, "2.50": 2.5, "-0.0000001": -1e-07, "100": 100, "1e3": None, "0." + "1" * 20: None},
    "boolean": {"true": 1, "No": 0, "1": 1, "perhaps": None},
    "date": {"2002-05-29": "2002-05-29", " 2002-05-29": "2002-05-29", "2002-02-30": None, "May": None},
}


def customise(site, text, status=0):
    return site.run("customise", "s", site.write("c.toml", text), status=status)


def noting(values):
    senses = (f'<sense note="{it}">{it}</sense>' if it else '<sense note=""/>' for it in values)
    return lexicon(*(entry(f"e{at}", more=sense) for at, sense in enumerate(senses)))


def shown(client, identifier="bank"):
    entry = html.fromstring(client.get(f"/s/s/?q={identifier}").text).find_class("entry")[0]
    return " ".join(entry.text_content().split())


@pytest.mark.parametrize("kind", TYPES)
def test_a_change_of_type_migrates_the_column_and_loses_no_value(any_site, kind):
    document, cells = noting(TYPES[kind]), list(TYPES[kind].values())
    any_site.create(DTD, document)
    said = customise(
        any_site, f'[elements.sense.attributes.note]\ntype = "{kind}"\n[elements.sense.text]\ntype = "{kind}"'
    ).err
    assert f"note of <sense>: {cells.count(None)} of {len(cells)} values are not" in said
    assert any_site.sql("SELECT note, text FROM sense ORDER BY id_row") == [(cell, cell) for cell in cells]
    assert (any_site.dump(), any_site.codes()) == (document, ["value-unfit"] * 2 * cells.count(None))
    any_site.load(document.replace('"e', '"f'))
    assert any_site.dump("--document", "more.xml") == document.replace('"e', '"f')
    customise(any_site, "")
    assert any_site.sql("SELECT note, text FROM sense ORDER BY id_row") == [(it, it) for it in TYPES[kind]] * 2
    assert (any_site.dump("--document", "d.xml"), any_site.codes()) == (document, [])


@pytest.mark.parametrize("dies_after_altering", [False, True])
def test_a_retyping_that_dies_half_way_leaves_a_whole_station(any_site, admin_client, dies_after_altering):
    document, settings = noting(["007", "x"]), '[elements.sense.attributes.note]\ntype = "integer"'
    any_site.create(DTD, document)
    alter = customising.apply_retyping_migration

    def die(*arguments):
        if dies_after_altering:
            alter(*arguments)
        raise KeyboardInterrupt

    with mock.patch.object(customising, "apply_retyping_migration", die):
        customise(any_site, settings, status=130)
    assert any_site.dump() == document
    Editor.on(any_site, admin_client, "e1").set(["sense"], "note", "08").save()
    customise(any_site, settings)
    assert any_site.sql("SELECT note FROM sense ORDER BY id_row") == [(7,), (8,)]
    assert any_site.dump() == document.replace('note="x"', 'note="08"')


@pytest.mark.parametrize(
    ("rule", "unfit", "said"),
    [
        ('pattern = "[a-z]+"', "A1", "It must be of the pattern [a-z]+."),
        ("max_length = 2", "abc", "It must be at most 2 characters long."),
        ("min_length = 2", "a", "It must be at least 2 characters long."),
        ('vocabulary = {ab = "Alpha", cd = ""}', "x", "It must be ab or cd."),
    ],
)
def test_a_rule_is_checked_on_the_data_and_in_the_editor(site, admin_client, rule, unfit, said):
    site.create(DTD, noting(["ab", unfit]))
    customise(site, f"[elements.sense.attributes.note]\n{rule}")
    assert [(each["code"], each["record"]) for each in site.problems()] == [("value-unfit", "e1")]
    assert said in Editor.on(site, admin_client, "e0").set(["sense"], "note", unfit).press("save").complaints
    Editor.on(site, admin_client, "e1").set(["sense"], "note", "ab").save()
    assert site.codes() == []


def test_a_rule_for_text_holds_from_the_first_element_on(site, admin_client):
    rule = site.write("c.toml", '[elements.hw.text]\npattern = "[a-z]+"\n[elements.title.text]\ntype = "date"')
    site.create(DTD, lexicon("<title>T</title>", entry("a", "A1"), entry("b")), "--customisation", rule)
    assert [each["element"] for each in site.problems()] == ["title", "hw"]
    assert (
        "It must be of the pattern [a-z]+."
        in Editor.on(site, admin_client, "b").type(["hw"], "B").press("save").complaints
    )
    assert "nothing could fit" in customise(site, "[elements.hw.text]\nmin_length = 9\nmax_length = 2", 2).err


def test_an_open_vocabulary_suggests_and_labels_but_allows_others(site, admin_client):
    site.create(DTD, noting(["ab", "x"]))
    customise(site, '[elements.sense.attributes.note]\nvocabulary = {ab = "Alpha"}\nopen = true')
    assert (site.codes(), "Alpha" in shown(admin_client, "e0")) == ([], True)
    assert Editor.on(site, admin_client, "e1").node("sense").xpath(".//datalist/option/@value") == ["ab"]


def test_an_heir_takes_its_ancestors_settings_and_a_group_is_one_target(site):
    site.create(DTD + "<!ATTLIST b note CDATA #IMPLIED>", LINKED.replace("<b>", '<b note="x">'))
    settings = """[groups]\nany = ["entry", "sense"]\n[elements.ref.attributes.to]\ntargets = ["any"]
        [elements.sense]\nlabel = "Meaning"\nstyle = "note"\nattributes.note.type = "integer"
        [elements.b]\ninherits = "sense\""""
    customise(site, settings)
    assert site.codes() == ["value-unfit"]
    with site.store() as store:
        model = store.model
    assert (model.customisation.element("b").style, model.label("b")) == ("note", "b")
    assert model.customisation.element("ref").attribute("to").targets == ("entry", "sense")
    looped = settings.replace('label = "Meaning"', 'inherits = "b"')
    assert "c.toml:6:1: elements.sense.inherits: Inheritance goes round in a circle" in customise(site, looped, 2).err


def test_a_domain_follows_containment_and_typed_references_through_cycles(site):
    site.create(DTD, LINKED)
    customise(site, '[elements.ref.attributes.to]\ntargets = ["entry"]')

    def spelled(node):
        inside = f"({' '.join(map(spelled, node.branches))})" if node.branches else "…" * node.is_repeat
        return f"{node.through + '→' if node.through else ''}{node.element}{inside}"

    with site.store() as store:
        assert spelled(domain(store.model, "sense")) == "sense(b ref(to→entry(hw sense…)) sense…)"


def test_targets_types_and_vocabularies_are_suggested_from_the_data(site):
    senses = (f'<sense note="{n}.5"><b>{"xy"[n % 2]}</b><ref to="e0">a{n}.png</ref></sense>' for n in range(6))
    site.create(DTD, lexicon(*(entry(f"e{at}", more=each) for at, each in enumerate(senses))))
    with site.store() as store:
        found = [
            (it.element, it.attribute, it.value)
            for name in store.model.dtd.elements
            for it in suggest_settings(store, name)
        ]
    assert found == [
        ("sense", "note", "decimal"),
        ("b", None, ["x", "y"]),
        ("ref", None, "image"),
        ("ref", "to", ["entry"]),
    ]


def test_typesetting_follows_the_customisation(site, admin_client):
    site.create(DTD, LINKED)
    customise(
        site,
        '[elements.sense]\nnumbering = "I"\nbefore = "["\nafter = "]"\nseparator = " | "\n'
        '[elements.ref]\nstyle = "hidden"',
    )
    assert shown(admin_client) == "bank I [side of a ] | II [noun heap]"


def test_new_ids_follow_their_pattern(site, admin_client):
    site.create(DTD, LINKED)
    customise(site, '[elements.entry]\nid_pattern = "w{n}"\n[elements.sense]\nid_pattern = "{parent}-{headword}"')
    editor = Editor(admin_client, "/s/s/entries/new/?headword=sea bed")
    editor.values[f"m.{editor.key('sense')}"] = '["floor"]'
    editor.save()
    assert site.sql("SELECT id FROM sense WHERE text = 'floor'") == [("w5-sea-bed",)]


def test_each_change_in_the_browser_is_a_version_and_a_type_is_previewed_first(site, admin_client):
    site.create(DTD, noting(["1", "x"]))
    url = "/s/s/customise/elements/sense/"
    form = as_sent(html.fromstring(admin_client.get(url).text).get_element_by_id("settings"))
    assert "nothing to change" in admin_client.post(url, form, follow=True).text
    preview = html.fromstring(
        admin_client.post(url, form | {"label": "Meaning", "attributes/note-type": "integer"}).text
    )
    assert "1 of 2 values is not a whole number" in preview.text_content()
    assert site.codes() == []
    admin_client.post("/s/s/customise/apply/", as_sent(preview.forms[-1]) | {"seen": ""})

    def download(query):
        return admin_client.get(f"/s/s/model/download/{query}").getvalue().decode()

    assert tomllib.loads(download("customisation/"))["elements"]["sense"]["label"] == "Meaning"
    assert "Meaning" not in download("customisation/?version=1")
    assert "migrations.AddField(" in download("migration/?version=2")
    assert 'ADD COLUMN "note" bigint' in download("sql/?version=2")
    admin_client.post(
        "/s/s/customise/versions/", {"file": SimpleUploadedFile("c.toml", b"[elements.hw]\nlabel = 'Word'")}
    )
    assert (
        "Word" not in site.run("schema", "s", "--format", "customisation").out
    )  # The column changes: previewed first.


def test_a_downloaded_customisation_applies_as_it_is(site):
    site.create(DTD, LINKED)
    text = site.run("schema", "s", "--format", "customisation").out
    assert "version 2" in customise(site, text).out
    assert site.run("schema", "s", "--format", "customisation").out == text


def test_a_picture_is_kept_shown_and_cannot_be_a_page(any_site, admin_client):
    any_site.create(DTD, noting(["x"]))
    customise(any_site, '[elements.sense.attributes.note]\ntype = "image"')

    def upload(content):
        return admin_client.post(
            "/s/s/media/", {"file": SimpleUploadedFile("My bank.png", content), "kind": "image"}
        ).json()

    assert [upload(PNG)["name"], upload(PNG)["name"]] == ["my-bank.png", "my-bank-2.png"]
    assert "is not a PNG" in upload(b"<svg onload='alert(1)'/>")["error"]
    Editor.on(any_site, admin_client, "e0").set(["sense"], "note", "my-bank.png").save()
    (source,) = html.fromstring(admin_client.get(f"/s/s/entries/{key_of(any_site, 'e0')}/").text).xpath("//img/@src")
    assert (admin_client.get(source).content, admin_client.get(source)["Content-Type"]) == (PNG, "image/png")
