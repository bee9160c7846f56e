import pytest
from lxml import html

from lsdp.modules.cellar.reading import model_of
from tests.support.cellar import CLASSES, OBJECTS, create
from tests.support.editor import Editor, key_of


def change(client, url, *, drops=False, **typed):
    """Fill in the class manager's form, and apply its plan. Returns the words of the plan."""
    form = html.fromstring(client.get(url).text).xpath("//main//form")[0]
    values = dict(form.form_values()) | {
        name.replace("_", "-") if name[:5] == "form_" else name: it for name, it in typed.items()
    }
    plan = client.post(url, values, follow=True)
    if not plan.redirect_chain:
        return plan.text
    if drops:
        plan = client.post(plan.redirect_chain[-1][0], {"drops_data": "on"}, follow=True)
    done = client.post(
        plan.redirect_chain[-1][0], {"apply": "1"} | ({"drops_data": "on"} if drops else {}), follow=True
    )
    assert "The model is now at version" in done.text
    return html.fromstring(plan.text).text_content()


def test_a_new_subclass_is_accepted_wherever_its_base_is(any_site, admin_client):
    create(any_site)
    change(admin_client, "/s/s/new-class/?base=Category", name="Colour", form_0_name="hue", form_0_signature="Integer")
    colour = "<Colour id='red'><hue><Integer val='7'/></hue></Colour>"
    any_site.load(f"<objects>{colour}<Sense><type><Link target='red'/></type></Sense></objects>")
    assert any_site.codes() == []
    assert any_site.sql("SELECT id FROM Category_ ORDER BY 1") == [("noun",), ("red",)]
    assert any_site.sql("SELECT hue FROM Colour_") == [(7,)]


def test_renaming_a_property_of_one_class_leaves_its_namesakes_and_can_be_taken_back(any_site, admin_client):
    create(any_site)
    Editor.on(any_site, admin_client, "yacht").set(["year", "value"], "val", "1558").save()
    before = any_site.dump()
    plan = change(admin_client, "/s/s/classes/Entry/change/", name="Word", form_0_name="form")
    assert "<name> of <Word> becomes <form>" in plan
    wanted = (
        before.replace("<name><Str>", "<form><Str>").replace("</Str></name>", "</Str></form>").replace("Entry", "Word")
    )
    assert (any_site.dump(), any_site.codes()) == (wanted, [])
    assert any_site.sql("SELECT form FROM Word_ WHERE id = 'yacht'") == [("yacht",)]
    assert [each["headword"] for each in any_site.run("search", "s", "yacht", "--json").json] == ["yacht"]
    history = admin_client.get(f"/s/s/entries/{key_of(any_site, 'yacht')}/history/").text
    assert "1557" in history
    any_site.run("evolve", "s", "--to-version", "1")
    assert (any_site.dump(), any_site.sql("SELECT COUNT(name) FROM Entry_")) == (before, [(2,)])


@pytest.mark.parametrize("drops", [False, True])
def test_the_values_of_a_removed_property_stay_unless_they_are_dropped(site, admin_client, drops):
    create(site)
    change(admin_client, "/s/s/classes/Category/change/", drops=drops, form_0_DELETE="on")
    assert ("<Uni>noun</Uni>" in site.dump(), bool(site.codes())) == (not drops, not drops)
    assert site.sql("SELECT COUNT(name) FROM Entry_") == [(2,)]


def test_a_narrower_signature_shows_what_would_turn_invalid(site, admin_client):
    create(site)
    plan = change(admin_client, "/s/s/classes/Entry/change/", form_3_signature="Loan")
    assert "points to “reef”, which is not <Loan>" in plan
    assert (site.codes(), site.dump()) == (["reference-target"], OBJECTS)


def test_a_description_is_changed_and_shown(site, admin_client):
    create(site)
    change(admin_client, "/s/s/classes/Entry/change/", summary="A <b>lexeme</b>.")
    assert "A &lt;b&gt;lexeme&lt;/b&gt;." in admin_client.get("/s/s/classes/Entry/").text
    assert '<basic id="year" sig="Integer"/>' in admin_client.get("/s/s/classes.xml").text


def test_a_bad_change_is_explained_and_keeps_what_was_typed(site, admin_client):
    create(site)
    page = change(admin_client, "/s/s/classes/Loan/change/", form_1_name="senses", summary="kept")
    assert "already has a property senses" in page
    assert "kept" in page
    assert "still used by" in admin_client.post("/s/s/classes/Entry/remove/", follow=True).text
    with site.store() as store:
        assert store.model.version == 1


def test_the_command_takes_a_model_and_not_a_dtd(site):
    create(site)
    site.run(
        "evolve",
        "s",
        site.write("new.xml", CLASSES.replace('id="gloss"', 'id="equivalent"')),
        "--rename",
        "gloss=equivalent",
    )
    assert site.sql("SELECT equivalent FROM Sense_") == [("chain",), ("chain",)]
    assert "generated" in site.run("evolve", "s", site.write("own.dtd", site.run("schema", "s").out), status=2).err
    with site.store() as store:
        assert "equivalent" in model_of(store).properties("Sense")
