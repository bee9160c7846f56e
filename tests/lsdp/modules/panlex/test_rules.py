import pytest

from lsdp.store.access import Role
from tests.support.panlex import assert_pairs, create, translated
from tests.support.team import RECORDS, member, put


@pytest.fixture
def admin(any_site):
    create(any_site)
    assert_pairs(any_site, "one", "eng,spa", "dog perro", "cat gato")
    return member("admin", Role.ADMIN)


def id_of(site, text):
    return site.sql(f"SELECT id FROM expression WHERE text = '{text}'")[0][0]


def test_an_expression_is_once_in_its_variety_and_its_degraded_text_follows_it(any_site, admin):
    def post(variety, text):
        return admin.post(RECORDS, f'<expression variety="{variety}">{text}</expression>', "application/xml")

    assert "already has the expression “dog”" in post("eng-000", "dog").json()["detail"]
    assert [post(*each).status_code for each in [("spa-000", "dog"), ("eng-000", "Dog"), ("eng-000", " a")]] == [
        201,
        201,
        422,
    ]
    assert put(admin, id_of(any_site, "cat"), ">cat<", ">dog<").status_code == 422
    assert put(admin, id_of(any_site, "cat"), ">cat<", ">Ca\u0301t’s<").status_code == 200
    assert any_site.sql("SELECT tt FROM ex WHERE td = 'cats'") == [("Cát’s",)]
    twin = '<panlex><expression id="x" variety="eng-000">dog</expression></panlex>'
    assert "already has" in any_site.load(twin, status=2).err


def test_labels_denotations_and_codes_are_checked(any_site, admin):
    assert admin.post(RECORDS, '<approver label="one" quality="1"/>', "application/xml").status_code == 422
    assert admin.post(RECORDS, '<variety id="zzy-000" name="x"/>', "application/xml").status_code == 422
    meaning, dog = any_site.sql("SELECT MIN(id) FROM meaning")[0][0], id_of(any_site, "dog")
    refused = put(admin, meaning, "</meaning>", f'<denotation expression="{dog}"/></meaning>')
    assert "already has this" in refused.json()["problems"][0]["message"]


def test_the_flags_of_a_variety_are_enforced(any_site, admin):
    assert put(admin, "spa-000", " name=", ' synonymy="false" ambiguity="false" name=').status_code == 200
    refused = any_site.load(".\n2\neng-000\nspa-000\n\ncow\nvaca\n\ndog\nperro\ncan\n", file="two.txt", status=2)
    assert "two.txt:9:1: spa-000 permits no synonymy, but “can” and “perro”" in refused.err
    assert "no ambiguity" in assert_pairs(any_site, "two", "eng,spa", "dog perro", "hound perro", status=2).err
    assert_pairs(any_site, "two", "eng,spa", "dog perro", "dog can")
    assert "no ambiguity" in put(admin, "eng-000", " name=", ' ambiguity="false" name=').json()["detail"]


def test_only_permitted_editors_change_an_approver_or_a_variety(any_site, admin):
    ann, ben = member("ann", Role.EDITOR), member("ben", Role.EDITOR)
    assert put(ben, "one", "</approver>", "<editor>ann</editor></approver>").status_code == 200
    assert put(admin, "eng-000", 'number="0">', 'number="0"><editor>ann</editor>').status_code == 200
    assert any_site.sql("SELECT al FROM us JOIN au ON au.us = us.us JOIN lu ON lu.us = us.us") == [("ann",)]
    meaning = any_site.sql("SELECT MIN(id) FROM meaning")[0][0]
    changes = [
        ("one", 'quality="5"', 'quality="6"'),
        (meaning, " approver=", ' identifier="x" approver='),
        ("eng-000", "English", "Anglais"),
        (id_of(any_site, "cat"), ">cat<", ">kitten<"),
    ]
    with any_site.write("one.txt", "eng\tspa\ncow\tvaca\n").open() as file:
        job = ben.post("/api/v1/stations/s/load", {"files": file}).json()
    assert "only by ann" in job["result"]["error"]
    assert [put(ben, *each).status_code for each in changes] == [403] * 4
    assert [put(ann, *each).status_code for each in changes] == [200] * 4
    assert translated(any_site, "kitten") == [("gato", 1, 6)]


def test_characters_that_are_not_approved_get_a_warning(any_site, admin):
    ranges = '<approved first="0002D" last="0002D"/><approved first="00061" last="00073"/>'
    assert put(admin, "eng-000", 'number="0">', f'number="0">{ranges}').status_code == 200
    assert any_site.warnings() == [("panlex-character", "cat")]


def test_the_model_may_be_added_to_but_not_taken_from(site):
    create(site)
    dtd = site.run("schema", "s").out
    site.run("evolve", "s", site.write("a.dtd", dtd + "<!ATTLIST meaning note CDATA #IMPLIED>"))
    refused = site.run("evolve", "s", site.write("b.dtd", dtd.replace("degraded CDATA", "bare CDATA")), status=2)
    assert "PanLex needs <expression>" in refused.err
    assert site.sql("SELECT COUNT(*) FROM mn") == [(0,)]
