import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from lxml import etree, html

from lsdp.store.access import Role
from tests.support import corpus, needs
from tests.support.samples import DTD, LINKED, entry, lexicon
from tests.support.team import RECORDS, member, put

STATION = "/api/v1/stations/s"


@pytest.fixture
def api(site):
    site.create(DTD, LINKED)
    return member("program", Role.EDITOR)


def test_records_are_listed_searched_and_paged(api):
    first = api.get(f"{RECORDS}?limit=3").json()
    assert ([each["id"] for each in first["items"]], first["total"]) == (["bank", "river", "stone"], 4)
    assert [each["headword"] for each in api.get(first["next"]).json()["items"]] == ["water"]
    assert [each["id"] for each in api.get(f"{RECORDS}?q=river").json()["items"]] == ["river", "bank"]
    assert api.get(f"{RECORDS}?limit=x").status_code == 422


def test_a_record_stands_alone_and_a_change_touches_nothing_else(site, api):
    found = api.get(f"{RECORDS}/bank")
    assert found["Content-Type"] == "application/xml"
    assert etree.fromstring(found.content).findall("sense")[1].text == "noun heap"
    assert put(api, "bank", "side", "edge").status_code == 200
    assert site.dump() == LINKED.replace("side", "edge")
    revisions = api.get(f"{RECORDS}/bank/history").json()["items"]
    assert [(it["action"], "edge" in it["xml"]) for it in revisions] == [("edited", True), ("loaded", False)]


@pytest.mark.parametrize("method", ["PUT", "DELETE"])
def test_a_write_needs_the_current_etag(site, api, method):
    found = api.get(f"{RECORDS}/stone")
    put(api, "stone", ">stone<", ">rock<")

    def status(**headers):
        return api.generic(method, f"{RECORDS}/stone", found.content, "application/xml", headers=headers).status_code

    assert (status(), status(If_Match=found["ETag"])) == (428, 412)
    assert site.dump() == LINKED.replace(">stone<", ">rock<")
    assert status(If_Match=api.get(f"{RECORDS}/stone")["ETag"]) == (200 if method == "PUT" else 204)
    assert "rock" not in site.dump()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<hw>stone</hw>", "", "hw"),
        ('id="stone"', 'id="stone" pos="x"', "n or v"),
        ('id="stone"', 'id="bank"', "bank"),
        ('id="stone"', 'id="stone" see="nothing"', "nothing"),
        ("</hw>", "", "hw"),
        ("entry", "sense", "must be one <entry>"),
    ],
)
def test_an_invalid_record_is_refused_with_its_problems(site, api, old, new, message):
    answer = put(api, "stone", old, new)
    assert (answer.status_code, site.dump()) == (422, LINKED)
    assert message in answer.json()["problems"][0]["message"]


def test_a_record_is_made_and_what_others_point_to_is_not_deleted_unasked(site, api):
    made = api.post(RECORDS, "<entry><hw>año</hw></entry>".encode("utf-16"), "application/xml")
    assert (made.status_code, made["Location"]) == (201, f"{RECORDS}/a%C3%B1o")
    assert api.get(made["Location"])["ETag"] == made["ETag"]
    statuses = [api.delete(f"{RECORDS}/water{it}", headers={"If-Match": "*"}).status_code for it in ("", "?force=1")]
    assert statuses == [409, 204]
    assert [each["record"] for each in api.get(f"{STATION}/problems").json()["items"]] == ["river"]


def test_queries_and_the_model_are_served(api):
    def rows(query):
        return api.get(f"{STATION}/queries/results", {"query": query}).json()["items"]

    assert [(it["record"]["id"], it["cells"]) for it in rows("element=b&col1=")] == [("river", [["large"]])]
    assert [(it["count"], it["cells"]) for it in rows("element=entry&col1=@pos&view=counts")] == [(4, [["n"]])]
    assert api.get(f"{STATION}/queries/results", {"query": "element=nothing"}).status_code == 422
    model = api.get(f"{STATION}/model").json()
    assert {it["name"]: it["count"] for it in model["elements"]}["sense"] == 3
    assert "<!ELEMENT entry" in api.get(f"{STATION}/model/dtd").text


def test_a_load_and_a_dump_are_jobs(api):
    more = lexicon(entry("sea"))
    loaded = api.post(f"{STATION}/load", {"files": SimpleUploadedFile("more.xml", more.encode())})
    assert (loaded.status_code, api.get(f"/api/v1/jobs/{loaded.json()['id']}").json()["state"]) == (202, "done")
    job = api.post(f"{STATION}/dump", {"document": "more.xml"}, "application/json").json()["id"]
    assert b"".join(api.get(f"/api/v1/jobs/{job}/output").streaming_content).decode() == more
    assert member("other", Role.ADMIN).get(f"/api/v1/jobs/{job}/output").status_code == 404


def test_the_docs_need_no_other_host(site, client):
    page = html.fromstring(client.get("/api/v1/docs").text)
    files = page.xpath("//script/@src | //link/@href")
    assert {client.get(each).status_code if each.startswith("/") else each for each in files} == {200}
    assert "/api/v1/stations/{station}/records/{id}" in client.get("/api/v1/openapi.json").json()["paths"]


def test_the_guides_script_runs(site, capfdbinary):
    site.create(DTD, LINKED, name="harbour")
    exec(re.search(r"```python\n(.*?)```", (needs.PROJECT / "docs/api.md").read_text(), re.S)[1], {})
    assert capfdbinary.readouterr().out.decode().splitlines()[:2] == ["4", "bank"]


def test_a_script_reads_rows_and_cannot_write_them(any_site):
    from lsdp.scripting import Refusal, open_station

    any_site.create(DTD, LINKED)
    with open_station("s") as station:
        [row] = station.objects("sense").filter(id="bank1")
        assert "<hw>bank</hw>" in station.xml(row.id_record)
        assert [each["id"] for each in station.search("stream")] == ["river"]
        with pytest.raises(Refusal, match="cannot be written"):
            station.objects("sense").update(note="x")


@pytest.mark.corpus
@pytest.mark.parametrize("name", corpus.CASES)
def test_real_records_are_well_formed_alone_and_are_put_back_unchanged(site, name):
    case = corpus.Case.copied(name, site.folder)
    site.run("create", "s", *case.dtd, case.files[0])
    api, before = member("program", Role.EDITOR), site.dump()
    for each in api.get(f"{RECORDS}?limit=8").json()["items"]:
        found = api.get(url := f"{RECORDS}/{each['id']}")
        assert etree.QName(etree.fromstring(found.content)).localname == each["element"]
        answer = api.put(url, found.content, "application/xml", headers={"If-Match": found["ETag"]})
        assert answer.get("ETag") == found["ETag"], answer.text
    assert site.dump() == before


@pytest.mark.parametrize(
    ("method", "route", "body"),
    [
        ("PATCH", "review", '{"quality": 0}'),
        ("PATCH", "review", '{"statu": "x"}'),
        ("POST", "comments", r'{"text": "\ud800"}'),
    ],
)
def test_a_faulty_review_is_refused(api, method, route, body):
    assert api.generic(method, f"{RECORDS}/bank/{route}", body, "application/json").status_code == 422
