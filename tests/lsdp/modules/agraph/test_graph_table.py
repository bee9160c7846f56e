import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from lxml import html

from lsdp import agraph
from lsdp.modules.agraph.table import remove_row, write_cell
from lsdp.store.access import OPERATOR, Author, Role
from tests.support import needs
from tests.support.corpora import record_key
from tests.support.team import member

COLUMNS = ["#start", "#end", "label", "gloss"]


class Table:
    def __init__(self, site):
        site.run("create", "s", "--template", "agraph", *needs.formats("timit/agtk").glob("sa1.*"))
        self.key = record_key(site, "sa1")
        self.url = f"/s/s/graphs/{self.key}"

    def rows(self, client):
        page = html.fromstring(client.get(f"{self.url}/table/?type=wrd&column=gloss").text)
        return {each[3].text: each for each in page.xpath("//tbody/tr")}

    def write(self, client, word, column, text):
        row = self.rows(client)[word]
        sent = {"names": json.dumps(COLUMNS), "row": row.get("data-row"), "column": column, "text": text}
        return client.post(f"{self.url}/cell/", sent | {"shown": row[column + 1].text or ""})


@pytest.fixture
def table(site):
    return Table(site)


def test_people_in_different_rows_never_clash(any_site):
    table, client = Table(any_site), member("ana", Role.EDITOR)

    def gloss(word, row):
        with any_site.store() as store:
            write_cell(store, table.key, int(row.get("data-row")), "gloss", "", word.upper(), Author(word, Role.EDITOR))

    rows = table.rows(client)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(gloss, rows, rows.values()))
    assert {word: row[4].text for word, row in table.rows(client).items()} == {each: each.upper() for each in rows}
    with pytest.raises(agraph.Refusal, match="meanwhile made this “HAD”"):
        gloss("had", rows["had"])


def test_a_role_locks_columns_in_the_table_and_in_the_store(table):
    admin = member("root", Role.ADMIN)
    table.write(admin, "she", 3, "elle")
    assert 'value="Feature[gloss]"' in admin.get("/s/s/roles/").text
    admin.post("/s/s/roles/", {"name": "glosser", "field": "Feature[gloss]"})
    client = member("ana", Role.EDITOR, "glosser")
    assert [bool(each.get("aria-readonly")) for each in table.rows(client)["had"][1:]] == [True, True, True, False]
    assert table.write(client, "had", 3, "avait").status_code == 200
    for column, text in ((2, "has"), (0, "0.4")):
        assert "may not change" in table.write(client, "had", column, text).json()["error"]


def test_a_time_moves_its_anchor_and_rows_come_and_go(table):
    client = member("ana", Role.EDITOR)
    table.write(client, "had", 0, "0,35")
    assert table.rows(client)["she"][2].text == "0.350"
    assert "would end before it begins" in table.write(client, "had", 0, "2").json()["error"]
    client.post(f"{table.url}/change/", {"type": "stress", "start": "0.35", "end": "0.4"})
    assert len(agraph.query("s", "SELECT I WHERE X.[:had] <- db/wrd X.[id:I] <- db/stress")) == 1
    client.post(f"{table.url}/change/", {"remove": table.rows(client)["had"].get("data-row")})
    assert agraph.query("s", "SELECT X WHERE X.[:she].[]*.[:dark] <- db/wrd") == []


def test_an_uploaded_signal_can_be_sought_in(table):
    client, sound = member("ana", Role.EDITOR), b"RIFF\0\0\0\0WAVE0123456789"
    client.post(f"{table.url}/change/", {"signal": SimpleUploadedFile("sa1.wav", sound)})
    (source,) = html.fromstring(client.get(f"{table.url}/").text).xpath("//audio/@src")
    part = client.get(source, headers={"Range": "bytes=12-15"})
    assert (part.status_code, part.content, part["Content-Range"]) == (206, b"0123", "bytes 12-15/22")
    assert client.get(source).content == sound


def test_a_row_that_others_depend_on_is_not_removed(site):
    site.run("create", "s", next(needs.formats("eaf/chatino").glob("*.eaf")))
    table = site.run("info", "s", "--json").json["elements"]["Annotation"]["table"]
    ((record, row),) = site.sql(f"SELECT id_record, id_row FROM {table} WHERE id = 'a2'")
    with site.store() as store, pytest.raises(agraph.Refusal, match="Rows of en, pos depend"):
        remove_row(store, record, row, OPERATOR)
