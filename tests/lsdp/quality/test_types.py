import re

from tests.support import parole
from tests.support.editor import Editor
from tests.support.queries import DOCUMENT, DTD, found, page, preview, save, words

VERB = "element=entry&c1=@pos&c1.test=is&c1.v=v"
FIGURATIVE = "element=entry&c1=sense&c1=usage&c1.test=exactly&c1.v=figurative"


def members(key):
    return f"element=entry&c1.test=type&c1.v={key}"


def typed_station(site, client):
    site.create(DTD, DOCUMENT)
    save(client, VERB, "verb", "type")
    save(client, FIGURATIVE, "figurative verb", "type", parent=1)


def departures(site):
    return [each for each in site.warnings() if each[0].startswith("type")]


def test_a_type_filters_by_its_own_conditions_and_those_it_inherits(any_site, admin_client):
    typed_station(any_site, admin_client)
    assert (found(any_site, members(1)), found(any_site, members(2))) == (["flow", "run"], ["flow"])


def test_a_member_that_ceases_to_fit_is_reported_until_it_is_released(any_site, admin_client):
    typed_station(any_site, admin_client)
    Editor.on(any_site, admin_client, "river").set(["entry"], "pos", "v").save()
    for name in ("flow", "river"):
        Editor.on(any_site, admin_client, name).set(["entry"], "pos", "n").save()
    assert departures(any_site) == [("type-2", "flow"), ("type-1", "flow"), ("type-1", "river")]
    admin_client.post(page(admin_client, "quality/?code=type-2").xpath("//tbody//form/@action")[0])
    assert departures(any_site) == [("type-1", "flow"), ("type-1", "river")]


def test_a_new_entry_starts_with_all_that_its_type_settles(any_site, admin_client):
    typed_station(any_site, admin_client)
    Editor(admin_client, "/s/s/entries/new/?type=2&headword=drift").type(["sense", "def"], "to wander").save()
    assert "<usage>&fig;</usage>" in any_site.dump("--id", "drift")
    assert found(any_site, members(2)) == ["drift", "flow"]


def test_an_entry_started_from_a_type_is_checked_against_it(site, admin_client):
    site.create(DTD, DOCUMENT)
    save(admin_client, "element=entry&c1=hw&c1.test=ends&c1.v=ing", "gerund", "type")
    Editor(admin_client, "/s/s/entries/new/?type=1&headword=drift").save()
    assert departures(site) == [("type-1", "drift")]


def test_a_template_makes_the_records_that_its_type_points_to(site, admin_client):
    site.create(parole.DTD, parole.DOCUMENT, "--customisation", site.write("c.toml", parole.TARGETS))
    address = "element=MuS&c1=synulist>SynU&c1=@example&c1.test=exactly&c1.v=one&c1.v=two"
    save(admin_client, address, "twofold", "type")
    Editor(admin_client, "/s/s/entries/new/?type=1&headword=mar").save()
    assert (found(site, address), site.codes()) == (["mar"], [])


def test_types_form_no_circle_and_one_in_use_is_not_deleted(site, admin_client):
    typed_station(site, admin_client)
    assert "would depend on itself" in save(admin_client, f"{VERB}&saved=1", "verb", "type", parent=2).text
    assert "only from a type of the same element" in save(admin_client, "element=sense", "any", "type", parent=1).text
    assert "depends on the type" in admin_client.post("/s/s/queries/saved/1/delete/", follow=True).text
    assert "inherits from verb" in words(page(admin_client, "queries/types/"))


def test_the_text_of_a_container_is_never_written_into_it(site, admin_client):
    dtd = DTD.replace("<!ELEMENT usage (#PCDATA)>", "<!ELEMENT usage (#PCDATA | b)*>")
    site.create(dtd, DOCUMENT.replace("&fig;", "<b>v</b> <b>caus</b>").replace("&old;", "<b>n</b>"))
    save(admin_client, "element=entry&c1=sense&c1=usage&c1.test=is&c1.v=v+caus", "causative", "type")
    Editor(admin_client, "/s/s/entries/new/?type=1&headword=drift").save()
    assert re.search(r"<usage>\s*<b>v</b>\s*<b>caus</b>", site.dump("--id", "drift"))
    assert found(site, members(1)) == ["bank", "drift", "flow"]
    assert "holds parts, and no text" in words(
        preview(admin_client, "element=sense", verb="add", path="usage", value="x")
    )
