import re

import pytest
from django.contrib.auth.models import User

from lsdp.examples.stations import FOLDER
from lsdp.stations import members
from lsdp.stations.catalogue import find_station
from lsdp.store.access import Role
from lsdp.store.models import Record
from tests.support import oracles
from tests.support.mile import create_demo, create_layer, create_lexicons
from tests.support.queries import page, words


def key_in(site, station, identifier):
    with site.store(station) as store:
        return store.objects(Record).get(identifier=identifier).key


def replace_in(site, station, identifier, old, new):
    """Change a record of a lexicon behind the layer's back, as a load does."""
    record = site.dump("--id", identifier, name=station)
    site.run("load", station, site.write("changed.xml", record.replace(old, new)), "--on-conflict", "replace")


def markup(text):
    return re.findall(r"<[A-Za-z][^>]*>|(?<=>)[^<\s][^<]*", text[text.rindex("]>") if "]>" in text else 0 :])


def test_the_dictionary_reads_in_both_directions(site, admin_client):
    create_demo(site)
    forward, back = (
        [words(each) for each in page(admin_client, f"mile/?side={side}").xpath("//*[@class='articles']/p")]
        for side in ("source", "target")
    )
    assert "fish noun (animal) pez; (food) pescado" in forward
    assert "like verb gustar [subject → indirect object; object → subject]" in forward
    assert "almorzar verb have lunch" in back
    assert [each.split()[0] for each in back[:4]] == ["abrigo", "agua", "almorzar", "almuerzo"]


def test_coverage_and_suggestions_shrink_as_correspondences_are_saved(any_site, admin_client):
    create_lexicons(any_site)
    create_layer(any_site)
    form = page(admin_client, "mile/suggestions/").xpath("//tr[td/b='bird']//form")[0]
    before = len(page(admin_client, "mile/suggestions/").xpath("//tbody/tr"))
    assert "Saved bird → pájaro." in admin_client.post(form.action, dict(form.form_values()), follow=True).text
    assert len(page(admin_client, "mile/suggestions/").xpath("//tbody/tr")) == before - 1
    shown = page(admin_client, "mile/coverage/")
    assert words(shown.find(".//h1")) == "1 of 45 senses covered"
    assert shown.xpath("//tbody//a/text()")[:4] == ["animal", "answer", "big", "book"]
    given = dict(page(admin_client, shown.xpath("//a[.='big']/@href")[0]).get_element_by_id("encoding").form_values())
    onward = admin_client.post("/s/s/mile/save/", given | {"target": key_in(any_site, "spanish", "UM-grande")}).url
    assert "USEM-book-1" in onward


def test_a_lexicon_shows_its_correspondences_and_warns_before_a_delete_breaks_one(any_site, admin_client):
    create_demo(any_site)
    assert "(food) pescado" in words(page(admin_client, "/s/english/?q=fish").find_class("panel")[0])
    assert "stab" in words(page(admin_client, "/s/spanish/?q=dar").find_class("panel")[0])
    url = f"/s/spanish/entries/{key_in(any_site, 'spanish', 'UM-punalada')}/delete/"
    action = page(admin_client, url).xpath("//main//form/@action")[0]
    assert "This would break 1 correspondence in “s”." in admin_client.post(url + action).text
    assert words(page(admin_client, "quality/").find(".//h1")) == "No problems"
    admin_client.post(url + action, {"anyway": ""})
    assert [(each["code"], each["headword"]) for each in any_site.run("validate", "s", "--json", status=1).json] == [
        ("mile-broken", "stab")
    ]
    assert "no longer has the word “puñalada”" in words(page(admin_client, "quality/"))


@pytest.mark.parametrize(
    ("identifier", "old", "new", "broken", "said"),
    [
        ("USYN-like-1", "USEM-like-1", "USEM-see-1", {"like"}, "No word of “english” has the sense USEM-like-1"),
        ("USYN-leave-1", "D-optional-object", "D-intransitive", {"leave"}, "Position 1 is not in the frame of “leave”"),
        ("P-content", "SY-NP SY-Clause", "SY-NP", {"know"}, "SY-Clause cannot fill position 1 (object) of “know”"),
    ],
)
def test_a_change_of_a_lexicon_that_breaks_a_link_is_a_problem_of_the_layer(
    site, admin_client, identifier, old, new, broken, said
):
    create_demo(site)
    replace_in(site, "english", identifier, old, new)
    problems = site.problems()
    assert {each["headword"] for each in problems} == broken
    assert said in problems[0]["message"]
    entry = key_in(site, "s", problems[0]["record"])
    assert said in words(page(admin_client, f"entries/{entry}/"))
    assert page(admin_client, f"mile/encode/?entry={entry}").find_class("headword")[0].text in broken


def test_the_layer_needs_membership_of_both_lexicons(site, client):
    create_demo(site)
    site.run("create", "private", "--template", "parole")
    members.set_role(find_station("s"), user := User.objects.create_user("someone"), Role.ADMIN)
    members.set_role(find_station("english"), user, Role.READER)
    client.force_login(user)
    assert "of which you are not a member" in words(page(client, "mile/encode/", status=422))
    assert client.post("/s/s/mile/dump/", {"format": "mile-xml"}).status_code == 422
    assert page(client, "/s/english/?q=fish").find_class("panel") == []
    patch = '[[["modules", "mile", "target"], "private"]]'
    client.post("/s/s/customise/apply/", {"patch": patch, "summary": "x", "back": "/"})
    assert find_station("s").ties == {"source": "english", "target": "spanish"}
    assert "“s” depends on this one" in site.run("delete", "english", "--yes", status=2).err


def test_the_templates_and_the_layer_are_valid_in_both_syntaxes_and_load_again(site):
    create_demo(site)
    layer = site.dump()
    assert layer == (FOLDER / "english-spanish.xml").read_text()
    for name, dtd in (("s", "mile.dtd"), ("english", "parole.dtd")):
        site.write(dtd, site.run("schema", name).out)
        assert oracles.xmllint_accepts(site.write(f"{name}.xml", site.dump(name=name)))
        assert oracles.esis(site.write(f"{name}.sgml", site.dump("--format", "sgml", name=name)))[-1] == "C"
    site.write("parole.dtd", site.run("schema", "spanish").out)
    assert oracles.esis(site.write("spanish.sgml", site.dump(name="spanish")))[-1] == "C"
    create_layer(site, site.folder / "s.sgml", "--strict", name="again")
    assert markup(site.dump("--format", "xml", name="again")) == markup(layer)


@pytest.mark.parametrize("syntax", ["xml", "sgml"])
def test_one_document_holds_all_three_and_makes_them_again(site, syntax):
    create_demo(site)
    whole = site.write(f"whole.{syntax}", site.dump("--format", f"mile-{syntax}"))
    assert oracles.xmllint_accepts(whole) if syntax == "xml" else oracles.esis(whole)[-1] == "C"
    site.run("create", "copy", "--template", "mile", whole, "--strict")
    for original, copy in (("s", "copy"), ("english", "copy-source"), ("spanish", "copy-target")):
        assert markup(site.dump("--format", "xml", name=copy)) == markup(site.dump("--format", "xml", name=original))
        assert site.codes(copy) == []
    create_layer(site, name="layer")
    site.run("load", "layer", whole, "--strict")
    assert markup(site.dump(name="layer")) == markup(site.dump())


def test_the_parole_template_types_every_reference(site):
    site.run("create", "s", "--template", "parole", "--format", "sgml")
    with site.store() as store:
        model = store.model
    references = [
        (it.name, each.name)
        for it in model.dtd.elements.values()
        for each in it.attributes.values()
        if each.declared.is_reference
    ]
    assert len(references) > 20
    assert [each for each in references if not model.customisation.element(each[0]).attribute(each[1]).targets] == []


def test_a_failure_after_the_first_lexicon_was_made_leaves_nothing_and_claims_no_change(site):
    create_demo(site)
    whole = site.write("whole.xml", site.dump("--format", "mile-xml"))
    site.run("create", "copy-target", "--template", "dictionary")
    said = site.run("create", "copy", "--template", "mile", whole, status=2).err
    assert "There is already a station “copy-target”" in said
    assert "had been saved" not in said
    assert "copy-source" not in site.run("list").out


def test_a_template_that_is_not_given_what_it_needs_says_so_and_leaves_nothing(site):
    site.run("create", "plain", "--template", "dictionary")
    assert "Name its target station" in site.run("create", "s", "--template", "mile", "--source", "plain", status=2).err
    assert (
        "There is no station “gone”"
        in site.run("create", "s", "--template", "mile", "--source", "plain", "--target", "gone", status=2).err
    )
    assert "Did you mean “parole”?" in site.run("create", "s", "--template", "parol", status=2).err
    assert [each["name"] for each in site.run("list", "--json").json] == ["plain"]
